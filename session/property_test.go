package session_test

import (
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func TestTheSameRequestTwiceChangesNothing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		h := newHost(t, drawConfig(t))
		for range 8 {
			a := drawAuthorize(t)
			a.MPSAction = 0
			h.step(a)
			rules := h.state.Rules()
			d := h.step(a)
			require.Empty(t, actions(d))
			require.False(t, d.SendDefault)
			require.Equal(t, rules, h.state.Rules())
		}
	})
}
