package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestWithNoFlagsItPlaysAnEmergencyCall(t *testing.T) {
	var out strings.Builder
	require.NoError(t, run(t.Context(), nil, &out))
	assert.Contains(t, out.String(), `
AF -> PCRF       AAR    emergency: Reservation-Priority 15, sharing; answered 2001
PCRF -> gateway  RAR    install dispatch/1 v2 QCI 65 2/MAY_PREEMPT/NOT_PREEMPTABLE
                        install logistics/1 v2 QCI 65 2/MAY_PREEMPT/NOT_PREEMPTABLE
                        install emergency/1 v1 QCI 65 2/MAY_PREEMPT/NOT_PREEMPTABLE
                        default QCI 69 2/MAY_PREEMPT/NOT_PREEMPTABLE
gateway -> PCRF  CCR-U  dispatch/1 v2 ACTIVE RES_ALLO_FAIL
                        logistics/1 v2 ACTIVE RES_ALLO_FAIL
                        emergency/1 v1 INACTIVE RES_ALLO_FAIL
PCRF -> gateway  CCA-U  remove logistics/1
                        install dispatch/1 v3 QCI 65 2/MAY_PREEMPT/NOT_PREEMPTABLE
                        install emergency/1 v2 QCI 65 2/MAY_PREEMPT/NOT_PREEMPTABLE
gateway -> PCRF  CCR-U  dispatch/1 v3 ACTIVE
                        emergency/1 v2 ACTIVE
PCRF -> AF       ASR    logistics: Abort-Cause 0
PCRF -> AF       RAR    emergency: Specific-Action 8
`)
}
