package filter

import (
	"math"
	"net/netip"
	"strconv"

	"github.com/pccprio/pccprio/wire/internal/message"
)

// Match is the packets that a filter matches. Its addresses are still text, as few
// comparisons get as far as those.
type Match struct {
	protocol, remote, local string
	remotePorts, localPorts ports
	class, mask             uint8
	uplink                  bool
}

// ports is a range, ends included.
type ports struct{ first, last uint16 }

var anyPort = ports{0, math.MaxUint16}

func (p ports) within(other ports) bool { return p.first >= other.first && p.last <= other.last }

// NewMatch takes a filter from Kept.
func NewMatch(f message.Filter) Match {
	m := Match{uplink: f.Uplink}
	protocol, remote, local := split(f.Description)
	m.protocol = protocol
	m.remote, m.remotePorts = splitEnd(remote)
	m.local, m.localPorts = splitEnd(local)
	if f.Class != "" {
		both, _ := strconv.ParseUint(string(f.Class), 16, 16)
		m.class, m.mask = uint8(both>>8), uint8(both)
	}
	return m
}

func splitEnd(text string) (address string, p ports) {
	address, given, ok := cut(text, ' ')
	if !ok {
		return address, anyPort
	}
	p, _ = parsePorts(given)
	return address, p
}

// NamesPort reports whether it is for one port of the UE.
func (m *Match) NamesPort() bool { return m.localPorts.first == m.localPorts.last }

// Within reports whether another matches every packet that m does, of a UE with these networks.
func (m *Match) Within(other *Match, ue []netip.Prefix) bool {
	switch {
	case m.uplink != other.uplink, !m.localPorts.within(other.localPorts), !m.remotePorts.within(other.remotePorts),
		m.protocol != other.protocol && other.protocol != "ip", other.mask&^m.mask != 0, (m.class^other.class)&other.mask != 0:
		return false
	case m.remote == other.remote && m.local == other.local:
		return true
	}
	remote, local, otherRemote, otherLocal := prefixOf(m.remote), prefixOf(m.local), prefixOf(other.remote), prefixOf(other.local)
	matched := false // otherwise m is for an address that the session does not have yet
	for _, own := range ue {
		mine := narrow(own, remote, local)
		if !mine[0].IsValid() {
			continue
		}
		matched = true
		if theirs := narrow(own, otherRemote, otherLocal); !contains(theirs[0], mine[0]) || !contains(theirs[1], mine[1]) {
			return false
		}
	}
	return matched || covers(otherRemote, remote) && covers(otherLocal, local)
}

// prefixOf is not valid for "any" and "assigned".
func prefixOf(address string) (p netip.Prefix) {
	if address != anyAddress && address != assigned {
		p, _ = Address(address)
	}
	return p
}

// narrow returns the remote and the local addresses that a filter matches in one network
// of the UE. Neither is valid if there are none.
func narrow(own, remote, local netip.Prefix) [2]netip.Prefix {
	if !remote.IsValid() {
		remote = netip.PrefixFrom(own.Addr(), 0)
	}
	if !local.IsValid() || contains(local, own) {
		local = own
	}
	if remote.Addr().Is4() != own.Addr().Is4() || !contains(own, local) {
		return [2]netip.Prefix{}
	}
	return [2]netip.Prefix{remote, local}
}

func contains(outer, inner netip.Prefix) bool {
	return inner.Bits() >= outer.Bits() && outer.Contains(inner.Addr())
}

// covers is contains for a prefix that may be any address.
func covers(outer, inner netip.Prefix) bool { return !outer.IsValid() || contains(outer, inner) }
