package match

import (
	"cmp"
	"math/bits"
)

// box is a set of requests, seen without their identifiers. It has a field for each
// other thing that a row can test, with a bit for each value that passes.
type box uint64

// The fields.
const (
	media          box = 1<<9 - 1 // none, then the eight types
	resPrio        box = (1<<16 - 1) << 9
	sessionResPrio box = (1<<16 - 1) << 25
	emergency      box = 3 << 41 // false, then true
	signalling     box = 3 << 43
	roaming        box = 3 << 45
	mpsPriority    box = 3 << 47
	mcsPriority    box = 3 << 49

	everything = media | resPrio | sessionResPrio | emergency | signalling | roaming | mpsPriority | mcsPriority
)

var fields = [...]box{media, resPrio, sessionResPrio, emergency, signalling, roaming, mpsPriority, mcsPriority}

var fieldNames = [len(fields)]string{"medType", "resPrio", "sessionResPrio", "emergency", "signalling", "roaming", "mpsPriority", "mcsPriority"}

func prioField(ofSession bool) box {
	if ofSession {
		return sessionResPrio
	}
	return resPrio
}

const (
	anyMedia = 9  // arp.AnyMedia
	bestPrio = 16 // arp.Prio16
)

func (m *Match[M, P]) box() box {
	return mediaBox(m.MediaType) |
		prioBox(resPrio, m.MinResPrio, m.MaxResPrio) | prioBox(sessionResPrio, m.MinSessionResPrio, m.MaxSessionResPrio) |
		flagBox(emergency, m.Emergency) | flagBox(signalling, m.Signalling) | flagBox(roaming, m.Roaming) |
		flagBox(mpsPriority, m.MPSPriority) | flagBox(mcsPriority, m.MCSPriority)
}

func mediaBox[M ~uint8](types []M) (b box) {
	if types == nil {
		return media
	}
	for _, t := range types {
		if t == anyMedia {
			return media &^ 1
		}
		b |= 1 << t
	}
	return b
}

func prioBox[P ~uint8](field box, least, most P) box {
	first := field & -field
	return first<<cmp.Or(most, bestPrio) - first<<(cmp.Or(least, 1)-1)
}

func flagBox(field box, test *bool) box {
	switch first := field & -field; {
	case test == nil:
		return field
	case *test:
		return first << 1
	default:
		return first
	}
}

func (b box) isEmpty() bool {
	const falses = (emergency | signalling | roaming | mpsPriority | mcsPriority) & 0xAAAA_AAAA_AAAA_AAAA
	return b&media == 0 || b&resPrio == 0 || b&sessionResPrio == 0 || (b|b>>1)&falses != falses
}

// least returns the first value of a field that is in b, from 0.
func (b box) least(field box) int {
	return bits.TrailingZeros64(uint64(b&field)) - bits.TrailingZeros64(uint64(field))
}

// values returns all the values of a field that are in b.
func (b box) values(field box) (all []int) {
	for rest := b & field; rest != 0; rest &= rest - 1 {
		all = append(all, rest.least(field))
	}
	return all
}

// plainest narrows b to one priority for the component and its AF session, if it can.
func (b box) plainest() box {
	if both := b & resPrio & (b & sessionResPrio >> bestPrio); both != 0 {
		return b&^(resPrio|sessionResPrio) | both | both<<bestPrio
	}
	return b
}
