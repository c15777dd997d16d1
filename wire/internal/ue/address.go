// Package ue is what a conversation knows of the UE and its packets: its addresses and
// identities, by which a call binds, and the filters and precedences of its rules. It
// sends nothing.
package ue

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/wire/internal/message"
)

const (
	// LongestPrefix is what a longer IPv6 prefix stands for, as a UE picks the rest
	// of its address itself.
	LongestPrefix = 64
	maxAddresses  = 16
)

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

// Check refuses what a session cannot keep.
func Check(ue *message.UE) error {
	return cmp.Or(
		fault.At(fault.Count(len(ue.Addresses), maxAddresses, "addresses"), "ipv6AddressPrefix"),
		fault.At(fault.OptionalID(string(ue.DNN)), "dnn"), fault.At(fault.OptionalID(string(ue.IPDomain)), "ipDomain"),
		fault.At(fault.OptionalID(string(ue.Identity.SUPI)), "supi"), fault.At(fault.OptionalID(string(ue.Identity.GPSI)), "gpsi"),
		fault.At(fault.OptionalID(string(ue.Identity.PEI)), "pei"),
	)
}
