package ue_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pccprio/pccprio/internal/test/testkit"
	"github.com/pccprio/pccprio/wire/internal/message"
	"github.com/pccprio/pccprio/wire/internal/record"
	"github.com/pccprio/pccprio/wire/internal/ue"
)

// TS 23.501 5.7.2.2
func TestLevelsOneToEightAreForPriority(t *testing.T) {
	for level := 1; level <= 15; level++ {
		assert.Equal(t, level <= 8, ue.IsPriority(testkit.QoS(1, fmt.Sprint(level))), level)
	}
}

func TestACallerWithoutASubscriptionIsKnownByTheTerminal(t *testing.T) {
	at := func(gateway, terminal message.Text, opened record.Time) *record.Facts {
		f := &record.Facts{Opened: opened}
		f.Gateway.Peer.Address, f.UE.Identity.PEI = gateway, terminal
		return f
	}
	assert.True(t, ue.Prevails(at("http://west.example/smf", "imei-1", 2), at("http://east.example/smf", "imei-1", 1)))
	assert.False(t, ue.Prevails(at("http://west.example/smf", "imei-2", 2), at("http://east.example/smf", "imei-1", 1)))
}
