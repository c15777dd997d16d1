package match

import (
	"fmt"
	"iter"
	"math/bits"
	"strconv"
	"strings"

	"github.com/pccprio/pccprio/internal/text/canon"
)

// Key is a key of a match that takes a list of names.
type Key uint8

// The keys: the AF's identifiers, then who asks and where.
const (
	MPSID Key = iota
	MCSID
	MCPTTID
	MCVideoID
	GCSID
	AFAppID
	QoSReference
	DNN
	Slice
	PLMN
	RATType
	Category
	Peer

	// Keys counts them.
	Keys
)

var keyNames = [Keys]string{
	"mpsId", "mcsId", "mcpttId", "mcVideoId", "gcsId", "afAppId", "qosReference", "dnn", "slice", "plmn", "ratType", "category", "peer",
}

// String returns the key as a policy has it.
func (k Key) String() string { return keyNames[k] }

// Wildcard in a list stands for every value that is present.
const Wildcard = "*"

// AppendCanonical appends the form in which values of the key are compared.
func (k Key) AppendCanonical(dst []byte, value string) []byte {
	switch k {
	case DNN:
		return canon.AppendDNN(dst, value)
	case Slice:
		return canon.AppendSlice(dst, value)
	case RATType:
		return canon.AppendRATType(dst, value)
	default:
		return append(dst, strings.TrimSpace(value)...)
	}
}

// Canonical returns what AppendCanonical appends.
func (k Key) Canonical(value string) string {
	if k < DNN {
		return strings.TrimSpace(value)
	}
	return string(k.AppendCanonical(nil, value))
}

// RATTypes holds the values of RatType in TS 29.571 5.4.3.2, the commonest first.
var RATTypes = [...]string{
	"NR", "EUTRA", "WLAN", "VIRTUAL", "NBIOT", "WIRELINE", "WIRELINE_CABLE", "WIRELINE_BBF", "LTE-M", "NR_U", "EUTRA_U",
	"TRUSTED_N3GA", "TRUSTED_WLAN", "UTRA", "GERA", "NR_LEO", "NR_MEO", "NR_GEO", "NR_OTHER_SAT", "NR_REDCAP", "NR_EREDCAP",
	"WB_E_UTRAN_LEO", "WB_E_UTRAN_MEO", "WB_E_UTRAN_GEO", "WB_E_UTRAN_OTHERSAT", "NB_IOT_LEO", "NB_IOT_MEO", "NB_IOT_GEO",
	"NB_IOT_OTHERSAT", "LTE_M_LEO", "LTE_M_MEO", "LTE_M_GEO", "LTE_M_OTHERSAT", "HSPA_EVOLUTION",
}

// sample returns another valid, canonical value for each n from 0.
func (k Key) sample(n int) string {
	switch {
	case k == Slice && n < 255:
		return strconv.Itoa(n + 1)
	case k == Slice:
		return fmt.Sprintf("1-%06x", n)
	case k == PLMN:
		return fmt.Sprintf("%05d", 101+n)
	case k == RATType && n < len(RATTypes):
		return RATTypes[n]
	case n == 0:
		return "other"
	}
	return k.Canonical("other" + strconv.Itoa(n+1))
}

// KeySet has a bit for each key.
type KeySet uint16

// PriorityIDs holds the identifiers that a barred request loses.
const PriorityIDs KeySet = 1<<MPSID | 1<<MCSID | 1<<MCPTTID | 1<<MCVideoID | 1<<GCSID

// Has reports whether k is in the set.
func (s KeySet) Has(k Key) bool { return s&(1<<k) != 0 }

// All yields the keys in order.
func (s KeySet) All() iter.Seq[Key] {
	return func(yield func(Key) bool) {
		for rest := s; rest != 0 && yield(Key(bits.TrailingZeros16(uint16(rest)))); {
			rest &= rest - 1
		}
	}
}
