package session_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/testkit"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/session"
)

var located = session.Setup{
	DefaultQoS: subscribed, DNN: "MCX", Slice: "1-00000a", PLMN: "00101", RATType: "NR", Subscription: mps.Subscription{Category: "police\xff"},
}

// policeHost gives level 4 to one server's calls for the police on NR, and refuses
// every other call that has an identifier.
func policeHost(t *testing.T) *host {
	anyID := []string{"*"}
	police := arp.Match{
		MCPTTID: anyID, Peer: []string{"mcx"}, Category: anyID, DNN: []string{"mcx"},
		Slice: []string{"1-00000A"}, PLMN: []string{"00101"}, RATType: []string{"NR"},
	}
	h := newHost(t, session.Config{Derivation: arp.Config{Default: subscribed, Rows: []arp.Row{
		{Match: police, QCI: 65, ARP: arp.MustParse("4")},
		{Name: "strangers", Match: arp.Match{MCPTTID: anyID}, Refuse: true},
	}}})
	var err error
	h.state, _, err = session.New(h.policy, located)
	require.NoError(t, err)
	return h
}

func from(peer string, a session.Authorize) session.Authorize {
	a.Peer = peer
	return a
}

func fork(a session.Authorize, several bool) session.Authorize {
	a.SeveralDialogues = session.Set(several)
	return a
}

// policeSession is what testdata/snapshot-v3.json holds: a forked call whose second
// dialogue asks for less than its first.
func policeSession(t *testing.T) *host {
	h := policeHost(t)
	h.step(from("mcx", ptt("a", arp.Prio8)), session.Confirm{}, fork(ptt("a", arp.Prio2), true))
	return h
}

// Hosts have stored this format. The file must never be changed or regenerated.
func TestVersion3OpensForGood(t *testing.T) {
	h := policeSession(t)
	checkBothForms(t, h.state)
	require.NoError(t, h.state.UnmarshalJSON(fixture(t, "snapshot-v3.json")))
	assert.Equal(t, located, h.state.Setup())
	service, _ := h.state.Service("a/1")
	assert.Equal(t, "mcx", service.Peer)
	assert.Equal(t, arp.Prio8, service.ResPrio)
	h.step(fork(update("a", session.Component{}), false))
	service, _ = h.state.Service("a/1")
	assert.Equal(t, arp.Prio2, service.ResPrio)
	assert.Equal(t, testkit.QoS(65, "4"), h.rule("a/1").QoS)
}

func TestEachFactDerivesTheRulesAnew(t *testing.T) {
	for name, change := range map[string]session.Event{
		"dnn":      session.SetAccess{PLMN: "00101", RATType: "NR", DNN: "ims"},
		"slice":    session.SetAccess{PLMN: "00101", RATType: "NR", Slice: "1"},
		"plmn":     session.SetAccess{RATType: "NR"},
		"ratType":  session.SetAccess{PLMN: "00101", RATType: "WLAN"},
		"category": session.SetSubscription{},
	} {
		h := policeSession(t)
		assert.Empty(t, actions(h.step(session.SetAccess{PLMN: "00101", RATType: "nr"})), "the DNN and the slice stay")
		d := h.step(change)
		assert.Equal(t, subscribed, h.rule("a/1").QoS, name)
		assert.Empty(t, d.Remove, name)
		assert.Equal(t, session.BarredButStands, d.Reasons[0].Why, name)
	}
}

func TestAnEmergencySessionHasNoCategory(t *testing.T) {
	h, setup := policeHost(t), located
	setup.Emergency = true
	h.state, _, _ = session.New(h.policy, setup)
	call := from("mcx", ptt("a", arp.Prio8))
	call.ServiceURN = session.Set("sos")
	h.step(call)
	assert.Equal(t, subscribed, h.rule("a/1").QoS)
}

func TestWhatARowRefuses(t *testing.T) {
	hold := update("a", session.Component{Status: session.Set(session.FlowDisabled), PreemptCap: session.Set(arp.MayPreempt)})
	for name, c := range map[string]struct {
		request session.Authorize
		why     session.Why
	}{
		"a new call":                   {from("mcx", ptt("b", arp.Prio8)), session.Barred},
		"a new component":              {update("a", session.Component{Key: "2"}), session.Barred},
		"a change of what rows read":   {ptt("a", arp.Prio9), session.Barred},
		"a change that it inherits":    {session.Authorize{AF: "a", MPSID: session.Set("ets")}, session.Barred},
		"an update from another peer":  {from("game", hold), session.OtherPeer},
		"but not a hold":               {from(" mcx ", hold), nil},
		"nor one under no name":        {hold, nil},
		"nor the final answer to fork": {fork(ptt("a", arp.Prio9), false), nil},
	} {
		h := policeSession(t)
		h.step(session.SetAccess{RATType: "WLAN"})
		next, d, err := h.state.Step(h.policy, c.request)
		if c.why == nil {
			require.NoError(t, err, name)
			continue
		}
		require.ErrorIs(t, err, session.ErrNotAuthorized, name)
		assert.NotContains(t, err.Error(), "strangers", "the AF does not learn the policy")
		assert.Equal(t, c.why, d.Reasons[0].Why, name)
		assert.Equal(t, c.why == session.Barred, strings.Contains(d.Reasons[0].String(), `row "strangers"`), name)
		assert.Equal(t, h.state, next, name)
	}
}

func TestMalformedFactsAreRefused(t *testing.T) {
	h, long := policeHost(t), strings.Repeat("x", 257)
	for field, c := range map[string]struct {
		event session.Event
		kind  error
	}{
		"plmn":     {session.SetAccess{PLMN: "1"}, session.ErrInvalid},
		"slice":    {session.SetAccess{Slice: "x"}, session.ErrInvalid},
		"category": {session.SetSubscription{Subscription: mps.Subscription{Category: long}}, session.ErrLimit},
		"peer":     {from(long, session.Authorize{AF: "a"}), session.ErrLimit},
	} {
		_, _, err := h.state.Step(h.policy, c.event)
		testkit.Refused(t, err, c.kind, field)
	}
	_, _, err := session.New(h.policy, session.Setup{DefaultQoS: subscribed, PLMN: "1"})
	testkit.Refused(t, err, session.ErrInvalid, "plmn")
}
