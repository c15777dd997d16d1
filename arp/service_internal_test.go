package arp

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

// A miss would give the same result, but slowly, and for the most urgent calls.
func TestTheGreatestValuesTakeTheQuickWay(t *testing.T) {
	s := Service{MediaType: OtherMedia, ResPrio: Prio16, SessionResPrio: Prio16, PreemptCap: MayPreempt, PreemptVuln: Preemptable}
	assert.True(t, s.plainlyValid())
}
