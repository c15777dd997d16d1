package wire_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/internal/test/testkit/peer"
)

func TestTheCorpusGivesTheDecisionsOfSession(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		steps := peer.PlayCorpus(t, "..", d)
		t.Log(steps, "steps")
		require.Greater(t, steps, 1000)
	})
}
