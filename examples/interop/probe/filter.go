package main

import (
	"fmt"
	"maps"
	"math"
	"net/netip"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pccprio/pccprio/internal/text/fault"
)

// udpFilter is an IPFilterRule (RFC 6733 4.3.1) that can match UDP. Its groups are
// the address and the ports of each end.
var udpFilter = regexp.MustCompile(`(?i)^\s*permit\s+\w+\s+(?:ip|17|udp)\s+from\s+(\S+)(?:\s+([\d,-]+))?\s+to\s+(\S+)(?:\s+([\d,-]+))?\s*$`)

// covers reports whether a filter matches the packets between two ends. Targets
// differ in which end they write first, so either order counts.
func covers(filter string, ue, remote netip.AddrPort) bool {
	m := udpFilter.FindStringSubmatch(filter)
	if m == nil {
		return false
	}
	isEnd := func(address, ports string, end netip.AddrPort) bool {
		prefix, _ := netip.ParsePrefix(address)
		exact, _ := netip.ParseAddr(address)
		named := strings.EqualFold(address, "any") || strings.EqualFold(address, "assigned") && end == ue
		return (named || exact == end.Addr() || prefix.Contains(end.Addr())) && hasPort(ports, end.Port())
	}
	return isEnd(m[1], m[2], remote) && isEnd(m[3], m[4], ue) || isEnd(m[1], m[2], ue) && isEnd(m[3], m[4], remote)
}

// hasPort takes no ports for all.
func hasPort(ports string, port uint16) bool {
	return ports == "" || slices.ContainsFunc(strings.Split(ports, ","), func(span string) bool {
		ends := strings.Split(span, "-")
		low, _ := strconv.Atoi(ends[0])
		high, _ := strconv.Atoi(ends[len(ends)-1])
		return low <= int(port) && int(port) <= high
	})
}

// rivals returns the rules in force that are not a flow's own, and match its packets.
func (g *gateway) rivals(f flow, p profile) []string {
	uePort, remotePort := f.ports()
	ue, remote := netip.AddrPortFrom(p.UEAddress.Addr, uePort), netip.AddrPortFrom(p.RemoteAddress.Addr, remotePort)
	return slices.DeleteFunc(slices.Sorted(maps.Keys(g.rules)), func(name string) bool {
		r := g.rules[name]
		return r.flow == f || r.inForce == nil || !slices.ContainsFunc(r.filters, func(filter string) bool { return covers(filter, ue, remote) })
	})
}

// rank is a rule's place in the gateway's search. A rule with no precedence comes last.
func (r *rule) rank() (n uint64, text string) {
	if r.precedence == nil {
		return math.MaxUint64, "no precedence"
	}
	return uint64(*r.precedence), fmt.Sprintf("precedence %d", *r.precedence)
}

// comesFirst wants a flow's packets to reach its own rules. The lowest precedence
// takes a packet (TS 29.212 5.3.11), and of equal ones any may.
func comesFirst(f flow, p profile) check {
	return check{"the packets of " + f.String() + " reach its own rule", func(g *gateway) (string, bool) {
		for _, own := range g.rulesOf(f) {
			ownRank, ownText := g.rules[own].rank()
			for _, name := range g.rivals(f, p) {
				if rank, text := g.rules[name].rank(); rank <= ownRank {
					return fmt.Sprintf("its rule has %s, and the wider rule %s has %s", ownText, fault.Quote(name), text), false
				}
			}
		}
		return "", true
	}}
}
