package ue

import (
	"net/netip"
	"slices"
	"strings"

	"github.com/pccprio/pccprio/wire/internal/message"
)

// Fit returns zero if a session does not fit a request, and else the more
// the longer its prefix is. An IPv4 address counts as the longest.
func Fit(own, asked *message.UE) (length int) {
	switch {
	case own.DNN != "" && asked.DNN != "" && !SameDNN(string(own.DNN), string(asked.DNN)),
		own.IPDomain != "" && asked.IPDomain != "" && own.IPDomain != asked.IPDomain,
		own.Slice.Given && asked.Slice.Given && own.Slice != asked.Slice,
		conflict(own.Identity.SUPI, asked.Identity.SUPI), conflict(own.Identity.GPSI, asked.Identity.GPSI):
		return 0
	}
	for _, prefix := range own.Addresses {
		if !slices.ContainsFunc(asked.Addresses, func(a netip.Prefix) bool { return prefix.Contains(a.Addr()) }) {
			continue
		}
		if length = max(length, 1+prefix.Bits()); prefix.Addr().Is4() {
			return 1 + LongestPrefix
		}
	}
	return length
}

// conflict reports whether two identities are of one kind, such as "imsi-", and differ.
func conflict(a, b message.Text) bool {
	kind, _, _ := strings.Cut(string(a), "-")
	return a != b && strings.HasPrefix(string(b), kind+"-")
}

// Alike reports whether no request can tell two sessions apart.
func Alike(a, b *message.UE) bool {
	return SameDNN(string(a.DNN), string(b.DNN)) && a.IPDomain == b.IPDomain && a.Slice == b.Slice &&
		a.Identity.SUPI == b.Identity.SUPI && a.Identity.GPSI == b.Identity.GPSI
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
