package fault_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/internal/text/fault"
)

func TestPath(t *testing.T) {
	inner := fault.At(fault.Missing(), fault.Index(2), "arp")
	err := fault.At(inner, "derivation", "rows")
	require.EqualError(t, err, "derivation.rows[2].arp: is required")
	require.ErrorIs(t, err, fault.ErrInvalid)
	require.EqualError(t, inner, "[2].arp: is required", "the inner error is unchanged")
	require.EqualError(t, fault.Missing(), "is required")
	require.NoError(t, fault.At(nil, "field"))
}

func TestForeignErrorIsInvalidInput(t *testing.T) {
	err := fault.At(errors.New("odd"), "field")
	require.EqualError(t, err, "field: odd")
	require.ErrorIs(t, err, fault.ErrInvalid)
}

func TestUsersTextStaysText(t *testing.T) {
	require.EqualError(t, fault.At(fault.Missing(), "a.b", "x\ny", "", "[x]"), `"a.b"."x\ny"."".[x]: is required`)
	assert.Equal(t, `"`+strings.Repeat("x", 64)+`"`, fault.Quote(strings.Repeat("x", 64)))
	assert.Equal(t, `"`+strings.Repeat("x", 64)+`"...`, fault.Quote(strings.Repeat("x", 65)))
}

func TestID(t *testing.T) {
	require.NoError(t, fault.ID(strings.Repeat("x", 256)))
	require.ErrorIs(t, fault.ID(strings.Repeat("x", 257)), fault.ErrLimit)
	require.ErrorIs(t, fault.ID(strings.Repeat(" ", 256)), fault.ErrInvalid)
	require.NoError(t, fault.OptionalID(""))
}
