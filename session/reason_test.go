package session_test

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/testkit"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/sharing"
)

func TestReasonsOfEachStep(t *testing.T) {
	testkit.Reasons(t, session.DTSFailed)
	h := newHost(t, baseConfig())
	derived := []session.Why{arp.ByMCOrGCSID, arp.ByMCOrGCSID}
	type list = []session.Why
	for i, c := range []struct {
		event session.Event
		want  list
	}{
		{ptt("a", arp.Prio2), append(derived, mps.ByMCFloor, sharing.Alone)},
		{session.Confirm{}, list{session.DefaultConfirmed, session.Confirmed}},
		{ptt("a", arp.Prio2), nil},
		{ptt("a", arp.Prio3), append(derived, sharing.Alone, session.InForceAtOnce)},
		{ptt("b", arp.Prio2), append(derived, sharing.Shared)},
		{session.Confirm{}, list{session.Confirmed}},
		{ptt("c", arp.Prio8), append(derived, mps.ByMCFloor, sharing.Shared, sharing.Shared, sharing.Shared)},
		{kept("a/1"), list{session.EarlierQoSStands, session.HeldBack}},
		{inactive("c/1"), list{preempt.LowestTied, preempt.ByMostRecent, session.Retried, session.LastRuleGone, session.Resent, sharing.Shared, sharing.Shared}},
		{session.Report{DefaultQoS: session.Failure}, list{session.DefaultRefused, session.HeldBack}},
		{session.Resync{}, list{session.Resent, mps.ByMCFloor}},
		{session.Confirm{}, list{session.DefaultConfirmed, session.Confirmed, session.Confirmed}},
		{update("c", session.Component{PreemptCap: session.Set(arp.NotPreempt), PrioSharing: session.Set(false)}),
			append(derived, session.SuggestionsTaken, mps.ByMCFloor, sharing.Alone, sharing.NotEnabled)},
		{session.Release{AF: "a"}, list{session.AFReleased}},
		{kept("c/1"), list{session.CannotPreempt, session.ModificationFailed, arp.ByMCOrGCSID, arp.ByMCOrGCSID, mps.ByMCFloor}},
		{inactive("c/1"), list{session.BearerLost, session.LastRuleGone, session.HasBaseQoS}},
		{accepted("c/1"), list{session.UnknownRule}},
		{session.SetRule{ID: "r", QoS: testkit.QoS(7, "9")}, list{session.SetByHost}},
		{session.SetRule{ID: "r", QoS: testkit.QoS(5, "9"), Signalling: true}, list{session.SetByHost}},
		{ptt("d", arp.Prio2), append(derived, mps.ByMCFloor, mps.ByMCSignallingFloor, sharing.Alone)},
		{session.Release{AF: "d"}, list{session.AFReleased, session.HasBaseQoS, session.HasBaseQoS}},
		{session.RemoveRule{ID: "r"}, list{session.RemovedOnRequest}},
	} {
		assert.Equal(t, c.want, whys(h.step(c.event)), "step %d", i)
	}
}

func TestReasonText(t *testing.T) {
	h := newHost(t, baseConfig())
	d := h.step(session.Authorize{AF: "x", Components: components(1, 2)})
	assert.Contains(t, d.Reasons[0].String(), "QCI 9 from the default")
	d = h.step(ptt("a", arp.Prio2))
	assert.Contains(t, d.Reasons[1].String(), `ARP level 8 from row "background"`)
	d = h.step(session.Confirm{}, ptt("b\n", arp.Prio8), inactive("b\n/1"))
	assert.Equal(t, `pre-empted for "b\n/1": `+preempt.OnlyLower.String(), d.Reasons[0].String())
	d = h.step(inactive("b\n/1"))
	data, err := json.Marshal(d.Reasons[0])
	require.NoError(t, err)
	assert.JSONEq(t, `{"rule": "b\n/1", "code": "NONE_VULNERABLE", "text": "RES_ALLO_FAIL: `+preempt.NoneVulnerable.String()+`", "clause": "TS 29.212 4.5.27"}`, string(data))
	assert.Empty(t, session.Reason{}.String()+session.Reason{}.Clause())
}
