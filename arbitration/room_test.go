package arbitration

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

// Every candidate is taken, so one too many would be work for the hand-back.
func TestLowestStopsAtTheCapacity(t *testing.T) {
	grant := func(p Priority) *entry { return &entry{Request: &Request{Priority: p, Capacity: 2}} }
	grants := []*entry{grant(3), grant(2), grant(1)}
	found, enough := lowest(grants, grant(9), nil, 4)
	assert.True(t, enough)
	assert.Equal(t, []*entry{grants[2], grants[1]}, found)
}
