package mps_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/mps"
)

func TestUserLevelFromN7(t *testing.T) {
	for _, value := range []int32{0, 1, 255} {
		level, err := mps.UserLevelFromN7(value)
		require.NoError(t, err)
		assert.EqualValues(t, value, level)
	}
	for _, value := range []int32{-1, 256, 257} {
		_, err := mps.UserLevelFromN7(value)
		require.ErrorIs(t, err, arp.ErrInvalid)
	}
}
