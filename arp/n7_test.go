package arp_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/testkit"
)

func TestQoSFromN7(t *testing.T) {
	n := arp.N7{FiveQI: 65, PriorityLevel: 127, ARPLevel: 15, PreemptCap: "MAY_PREEMPT", PreemptVuln: "NOT_PREEMPTABLE"}
	qos, err := arp.QoSFromN7(n)
	require.NoError(t, err)
	assert.Equal(t, "65 15/MAY_PREEMPT/NOT_PREEMPTABLE pl=127", qos.String())
	assert.Equal(t, n, qos.N7())

	qos, err = arp.QoSFromN7(arp.N7{FiveQI: 254, ARPLevel: 1})
	require.NoError(t, err)
	assert.Equal(t, "254 1/NOT_PREEMPT/PREEMPTABLE", qos.String())

	for want, n := range map[string]arp.N7{
		"arp.priorityLevel: 257": {FiveQI: 9, ARPLevel: 257},
		"arp.priorityLevel: -1":  {FiveQI: 9, ARPLevel: -1},
		"arp.priorityLevel: 0":   {FiveQI: 9},
		"5qi: 265":               {FiveQI: 265, ARPLevel: 1},
		"priorityLevel: 128":     {FiveQI: 9, ARPLevel: 1, PriorityLevel: 128},
		"priorityLevel: -255":    {FiveQI: 9, ARPLevel: 1, PriorityLevel: -255},
		"arp.preemptCap":         {FiveQI: 9, ARPLevel: 1, PreemptCap: "PREEMPTABLE"},
		"arp.preemptVuln":        {FiveQI: 9, ARPLevel: 1, PreemptVuln: "0"},
	} {
		qos, err := arp.QoSFromN7(n)
		testkit.Refused(t, err, arp.ErrInvalid, want)
		assert.Zero(t, qos)
	}
}
