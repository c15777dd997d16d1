// Package ue is what a conversation knows of the UE and its packets: its addresses and
// identities, by which a call binds, and the filters and precedences of its rules. It
// sends nothing.
package ue

import (
	"cmp"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/pccprio/pccprio/internal/text/canon"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/message"
)

const (
	// LongestPrefix is what a longer IPv6 prefix stands for, as a UE picks the rest
	// of its address itself.
	LongestPrefix = 64
	maxAddresses  = 16
	maxRoutes     = 256
)

// Shortest returns the least length of a prefix. A shorter one would take other users' calls.
func Shortest(family netip.Addr) int {
	if family.Is4() {
		return 8
	}
	return 32
}

// Networks returns a session's addresses and routes.
func Networks(own *message.UE) []netip.Prefix {
	if len(own.Routes) == 0 {
		return own.Addresses
	}
	return slices.Concat(own.Addresses, own.Routes)
}

// ChangeAddresses returns a new list. A session has one IPv4 address at a time.
func ChangeAddresses(addresses, gained, lost []netip.Prefix) []netip.Prefix {
	addresses = slices.Clone(addresses)
	for _, p := range lost {
		addresses = slices.DeleteFunc(addresses, func(old netip.Prefix) bool { return old == ofSession(p) })
	}
	for _, p := range gained {
		p = ofSession(p)
		addresses = slices.DeleteFunc(addresses, func(old netip.Prefix) bool { return old == p || old.Addr().Is4() && p.Addr().Is4() })
		addresses = append(addresses, p)
	}
	return addresses
}

func ofSession(p netip.Prefix) netip.Prefix {
	return netip.PrefixFrom(p.Addr(), min(p.Bits(), LongestPrefix)).Masked()
}

// Check refuses what a session cannot keep, after it has gained some addresses.
func Check(ue *message.UE, gained []netip.Prefix) error {
	return cmp.Or(
		fault.At(checkLengths(gained), "ipv6AddressPrefix"),
		fault.At(cmp.Or(fault.Count(len(ue.Routes), maxRoutes, "routes"), checkLengths(ue.Routes)), "framedRoutes"),
		fault.At(fault.Count(len(ue.Addresses), maxAddresses, "addresses"), "ipv6AddressPrefix"),
		fault.At(fault.OptionalID(string(ue.DNN)), "dnn"), fault.At(fault.OptionalID(string(ue.IPDomain)), "ipDomain"),
		fault.At(fault.OptionalID(string(ue.Identity.SUPI)), "supi"), fault.At(fault.OptionalID(string(ue.Identity.GPSI)), "gpsi"),
		fault.At(fault.OptionalID(string(ue.Identity.PEI)), "pei"),
	)
}

func checkLengths(prefixes []netip.Prefix) error {
	for _, p := range prefixes {
		if least := Shortest(p.Addr()); p.Bits() < least {
			return fault.Invalid("%s is shorter than /%d, and would take other users' calls", p, least)
		}
	}
	return nil
}

// Whereabouts returns what the rows of a table can test. It leaves out a malformed network,
// which is no reason to refuse a session.
func Whereabouts(own *message.UE, n *message.Network) session.SetAccess {
	w := session.SetAccess{DNN: string(own.DNN), RATType: n.RATType}
	if n.PLMN != "" && canon.CheckPLMN(n.PLMN) == nil {
		w.PLMN = n.PLMN
	}
	if own.Slice.Given {
		w.Slice = strings.TrimSuffix(strconv.Itoa(int(own.Slice.SST))+"-"+string(own.Slice.SD), "-")
	}
	return w
}
