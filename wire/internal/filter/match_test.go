package filter_test

import (
	"fmt"
	"math/big"
	"net/netip"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/wire/internal/filter"
	"github.com/pccprio/pccprio/wire/internal/message"
)

// packetsOf returns the set of those that a filter matches, among packets that tell all
// filters of the test apart.
func packetsOf(protocol, remote, local, port string) *big.Int {
	ports := map[string][]int{"": {1, 2, 3}, " 1": {1}, " 1-2": {1, 2}}[port]
	has := func(end, address string) bool {
		prefix, err := netip.ParsePrefix(end)
		return end == "any" || end == address || err == nil && prefix.Contains(netip.MustParseAddr(address))
	}
	ends := [][2]string{
		{"198.51.100.1", "192.0.2.7"}, {"198.51.100.2", "192.0.2.7"}, {"203.0.113.1", "192.0.2.7"},
		{"2001:db8:1::1", "2001:db8::5"}, {"2001:db8:1::1", "2001:db8::6"}, {"2001:db8:2::1", "2001:db8::5"}, {"2001:db8:2::1", "2001:db8::6"},
	}
	set := new(big.Int)
	for n := range len(ends) * 6 {
		end, udp := ends[n/6], n%2 == 0
		if has(remote, end[0]) && has(local, end[1]) && (udp || protocol == "ip") && slices.Contains(ports, 1+n%3) {
			set.SetBit(set, n, 1)
		}
	}
	return set
}

// One filter is within another if it matches no packet that the other does not.
func TestWithinAgreesWithThePackets(t *testing.T) {
	packets := map[string]*big.Int{}
	for _, remote := range []string{"any", "198.51.100.0/24", "198.51.100.1", "2001:db8:1::1"} {
		for _, local := range []string{"any", "192.0.2.7", "2001:db8::/64", "2001:db8::5"} {
			for n := range 6 {
				protocol, port := []string{"ip", "17"}[n%2], []string{"", " 1", " 1-2"}[n%3]
				if set := packetsOf(protocol, remote, local, port); set.Sign() != 0 {
					packets[fmt.Sprintf("permit out %s from %s to %s%s", protocol, remote, local, port)] = set
				}
			}
		}
	}
	for inner, mine := range packets {
		for outer, theirs := range packets {
			a, b := filter.NewMatch(message.Filter{Description: inner}), filter.NewMatch(message.Filter{Description: outer})
			require.Equal(t, new(big.Int).AndNot(mine, theirs).Sign() == 0, a.Within(&b, ue), "%q within %q", inner, outer)
		}
	}
}
