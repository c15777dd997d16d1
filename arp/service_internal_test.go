package arp

import (
	"math/bits"
	"reflect"
	"testing"

	"github.com/stretchr/testify/assert"
)

// A miss would give the same result, but slowly, and for the most urgent calls.
func TestTheGreatestValuesTakeTheQuickWay(t *testing.T) {
	s := Service{MediaType: OtherMedia, ResPrio: Prio16, SessionResPrio: Prio16, PreemptCap: MayPreempt, PreemptVuln: Preemptable}
	assert.True(t, s.plainlyValid())
}

// Any other size copies much more slowly, and copying is a quarter of the time of Derive.
func TestTheSizesAreMultiplesOf16(t *testing.T) {
	if bits.UintSize == 64 {
		assert.Zero(t, reflect.TypeFor[Service]().Size()%16)
		assert.Zero(t, reflect.TypeFor[Derivation]().Size()%16)
	}
}
