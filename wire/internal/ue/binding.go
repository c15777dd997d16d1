package ue

import (
	"net/netip"
	"slices"
	"strings"

	"github.com/pccprio/pccprio/wire/internal/message"
	"github.com/pccprio/pccprio/wire/internal/record"
)

// Fit returns zero if a session does not fit a request, and else the more the longer its
// prefix is. One of IPv4 is longer than any of IPv6.
func Fit(own, asked *message.UE) (length int) {
	switch {
	case own.DNN != "" && asked.DNN != "" && !SameDNN(string(own.DNN), string(asked.DNN)),
		own.IPDomain != "" && asked.IPDomain != "" && own.IPDomain != asked.IPDomain,
		own.Slice.Given && asked.Slice.Given && own.Slice != asked.Slice,
		differ(&own.Identity, &asked.Identity):
		return 0
	}
	for _, prefix := range Networks(own) {
		// Version 1 took prefixes that are too short.
		if prefix.Bits() < Shortest(prefix.Addr()) || !slices.ContainsFunc(asked.Addresses, func(a netip.Prefix) bool { return prefix.Contains(a.Addr()) }) {
			continue
		}
		const ipv6Bits = 128
		if length = max(length, prefix.Bits()); prefix.Addr().Is4() {
			length = max(length, ipv6Bits+prefix.Bits())
		}
	}
	return length
}

// Prevails reports whether a call binds to the first of two sessions that fit it equally.
// Each prevails over the other if they are of one millisecond.
func Prevails(a, b *record.Facts) bool {
	switch {
	case !samePlace(&a.UE, &b.UE):
		return false
	case sameUser(&a.UE.Identity, &b.UE.Identity):
		return a.Opened >= b.Opened
	}
	return sameGateway(&a.Gateway, &b.Gateway) && addressed(a) >= addressed(b)
}

// Ends reports whether one session shows that the gateway has lost another: it has its
// address for another user, or its URI where that is unique.
func Ends(a, b *record.Facts) bool {
	switch {
	case a.ID == b.ID:
		return false
	case a.UniqueURI && a.Gateway.Peer.Address == b.Gateway.Peer.Address && a.Opened >= b.Opened:
		return true
	}
	return !sameUser(&a.UE.Identity, &b.UE.Identity) && Prevails(a, b) &&
		slices.ContainsFunc(a.UE.Addresses, func(p netip.Prefix) bool { return slices.Contains(b.UE.Addresses, p) })
}

func addressed(f *record.Facts) record.Time { return max(f.Opened, f.Readdressed) }

func samePlace(a, b *message.UE) bool {
	return SameDNN(string(a.DNN), string(b.DNN)) && a.IPDomain == b.IPDomain && a.Slice == b.Slice
}

// sameUser lets a user change the terminal, whose identity is all that some callers have.
func sameUser(a, b *message.Identity) bool {
	return !differ(a, b) && (a.SUPI != "" && a.SUPI == b.SUPI || a.GPSI != "" && a.GPSI == b.GPSI || a.PEI != "" && a.PEI == b.PEI)
}

func differ(a, b *message.Identity) bool { return conflict(a.SUPI, b.SUPI) || conflict(a.GPSI, b.GPSI) }

// conflict reports whether two identities are of one kind, such as "imsi-", and differ.
func conflict(a, b message.Text) bool {
	kind, _, _ := strings.Cut(string(a), "-")
	return a != b && strings.HasPrefix(string(b), kind+"-")
}

func sameGateway(a, b *message.Gateway) bool {
	return a.Dialect == b.Dialect && strings.EqualFold(authority(a), authority(b))
}

// authority is the Origin-Host, or the host and port of the notification URI.
func authority(g *message.Gateway) string {
	_, rest, _ := strings.Cut(string(g.Peer.Address), "://")
	if g.Dialect != message.SBI {
		return string(g.Peer.Address)
	}
	return rest[:strings.IndexAny(rest+"/", "/?")]
}

// SameDNN ignores case, and an operator identifier that only one of the two has
// (TS 29.213 annex I).
func SameDNN(a, b string) bool {
	networkA, operatorA := splitDNN(a)
	networkB, operatorB := splitDNN(b)
	return networkA == networkB && (operatorA == operatorB || operatorA == "" || operatorB == "")
}

func splitDNN(dnn string) (network, operator string) {
	dnn = strings.ToLower(strings.TrimSpace(dnn))
	if at := strings.LastIndex(dnn, ".mnc"); at >= 0 && strings.HasSuffix(dnn, ".gprs") {
		return dnn[:at], dnn[at:]
	}
	return dnn, ""
}
