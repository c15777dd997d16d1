package wire_test

import (
	"encoding/json"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/testkit"
	"github.com/pccprio/pccprio/internal/test/testkit/peer"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire"
	"github.com/pccprio/pccprio/wire/diameter"
	"github.com/pccprio/pccprio/wire/sbi"
)

// busyLab is in the middle of a pre-emption. The retry of "high" and the removal of
// "low" are unanswered, and so is the notice to "low". "late" waits to be sent.
func busyLab(t require.TestingT, d peer.Dialect) *lab {
	l := closedLab(t, d, wire.Config{})
	l.ok(d.Open(peer.Open{Addresses: peer.Prefixes(peer.Address, "2001:db8::/64"), DNN: "ims"}))
	watch := session.SubComponent{Signalling: session.Set(true)}
	l.ask(session.Authorize{AF: "watcher", Components: []session.Component{{SubComponents: []session.SubComponent{watch}}}})
	own := wire.SetRule{Rule: session.SetRule{ID: "own", QoS: testkit.QoS(8, "9")}, Descriptions: session.NewFlowDescriptions("permit out ip from any to any")}
	l.reply(l.ok(own), peer.OK)
	l.establish(ptt("low", arp.Prio2))
	sent := l.ok(d.Request(peer.Request{Authorize: ptt("high", arp.Prio16), First: true, Version: 7}))
	l.report(failed("high/1", session.Inactive))
	l.reply(sent, peer.OK)
	l.ask(voice("late"))
	return l
}

func conversationV1(t require.TestingT, d peer.Dialect) []byte {
	data, err := os.ReadFile("testdata/conversation-v1-" + strings.ToLower(d.String()) + ".json")
	require.NoError(t, err)
	return data
}

func TestAStoredConversationCarriesOn(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l := closedLab(t, d, wire.Config{})
		require.NoError(t, json.Unmarshal(conversationV1(t, d), &l.Conversation))
		live := busyLab(t, d)
		assert.Equal(t, live.Conversation.Keys(), l.Conversation.Keys())
		l.Now, l.number = live.Now, live.number
		assert.Empty(t, l.ok(wire.Tick{}).Send, "opening it sends nothing")
		again, waited := l.waitForMessage()
		assert.Equal(t, 3500*time.Millisecond, waited)
		assert.Equal(t, ruleIDs{"low/1"}, again.Change.Remove)
		assert.ElementsMatch(t, ruleIDs{"own", "high/1", "late/1"}, ids(again.Change.Install))
		assert.Equal(t, []peer.Notice{{AF: "low", Kind: session.Terminate, Cause: session.AllSDFDeactivation}}, again.Notices)
		assert.Equal(t, []peer.Notice{{AF: "high", Kind: session.Allocated, Component: 1, Version: 7}}, l.report(active("high/1")).Notices)
		assert.Equal(t, "ims", l.Conversation.State().Setup().DNN, "rows can test what it had stored")
	})
}

func TestADamagedConversationIsRefused(t *testing.T) {
	good := testkit.Compact(t, conversationV1(t, peer.SBI{}))
	kept := busyLab(t, &peer.Diameter{}).Conversation
	refused := func(data []byte, cause string) {
		t.Helper()
		c := kept
		testkit.Refused(t, c.UnmarshalJSON(data), session.ErrInvalid, cause)
		assert.Equal(t, kept, c)
	}
	change := func(old, by string) []byte {
		require.Contains(t, good, old)
		return []byte(strings.Replace(good, old, by, 1))
	}
	refused(change(`"dnn":"ims"`, `"dnn":"sos"`), "checksum")
	refused(change(`"version":1`, `"version":99`), "99")
	for cause, data := range map[string][]byte{
		"facts: is required": change(`"id":"gateway-1"`, `"id":""`),
		"facts.gateway":      change(`"dialect":1`, `"dialect":3`),
		"facts.ue.addresses": change(`"192.0.2.7/32"`, `""`),
		"rules: lacks":       change(`{"id":"late/1","due"`, `{"id":"other","due"`),
		"notices[0]":         change(`"notice":{"af":"low"`, `"notice":{"af":"other"`),
	} {
		refused(testkit.Reseal(t, data), cause)
	}
}

func FuzzStoredConversation(f *testing.F) {
	for _, d := range dialects {
		f.Add([]byte(testkit.Compact(f, conversationV1(f, d))))
	}
	policy := closedLab(f, peer.SBI{}, wire.Config{}).Policy
	f.Fuzz(func(t *testing.T, data []byte) {
		var c wire.Conversation
		if err := c.UnmarshalJSON(testkit.Reseal(t, data)); err != nil {
			require.ErrorIs(t, err, session.ErrInvalid)
			return
		}
		carryOn(t, policy, c)
	})
}

// carryOn requires that a restored conversation takes any input, and can be stored again.
func carryOn(t *testing.T, policy *wire.Policy, c wire.Conversation) {
	t.Helper()
	now := peer.Epoch()
	for _, d := range []peer.Dialect{peer.SBI{}, &peer.Diameter{}} {
		report := session.Report{Rules: []session.RuleReport{lost("own"), failed("high/1", 0)}}
		next := c
		for _, input := range []wire.Input{
			wire.Tick{}, wire.Tick{}, d.Open(usual()), d.Update(peer.Update{Number: 2, Report: report}), d.Release("low"),
			d.Request(peer.Request{Authorize: voice("late", flow(2))}), wire.Tick{}, d.Close(9, ""), wire.Tick{},
		} {
			var out wire.Output
			now = now.Add(time.Minute)
			wire.Bind(input, []wire.Conversation{next})
			next, out, _ = next.Handle(policy, now, input)
			sbi.Endpoint{}.Answer(out)
			diameter.Node{}.CCA(diameter.CCR{}, out)
			for _, m := range out.Send {
				sbi.Endpoint{}.Callback(m)
				diameter.Node{}.Request(m)
			}
			_, err := json.Marshal(next)
			require.NoError(t, err)
		}
	}
}
