package wire_test

import (
	"encoding/json"
	"fmt"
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

// pacedLab has what version 2 added. The removal of "over" waits for its rule to be in
// force, and the install of "sos" is unanswered.
func pacedLab(t require.TestingT, d peer.Dialect) *lab {
	cfg := open5GS
	cfg.NumericIDs, cfg.UniqueNotificationURIs, cfg.CheckAfter = true, true, wire.Duration(time.Hour)
	l := closedLab(t, d, cfg)
	l.ok(d.Open(peer.Open{Addresses: peer.Prefixes(peer.Address), Routes: peer.Prefixes("203.0.113.0/25"), Epoch: 7, PLMN: "00101"}))
	l.reply(l.ask(voice("over")), peer.OK)
	l.ok(d.Release("over"))
	l.ok(wire.From("p-cscf", d.Request(peer.Request{Authorize: sos("sos", flow(2)), First: true})))
	l.wait()
	return l
}

// The files must never be changed or regenerated.
func TestVersion2OpensForGood(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		name := strings.ToLower(d.String())
		for file, open := range map[string]func(*wire.Conversation, []byte) error{
			"conversation-v2-" + name + ".json": (*wire.Conversation).UnmarshalJSON, "binary-v2-" + name + ".bin": (*wire.Conversation).UnmarshalBinary,
		} {
			l := pacedLab(t, d)
			data, err := os.ReadFile("testdata/" + file)
			require.NoError(t, err)
			require.NoError(t, open(&l.Conversation, data))
			assert.Subset(t, l.Conversation.Keys(), []wire.Key{"session gateway-1", "af sos", "ip 192.0.2.7/32", "ip 203.0.113.0/24"})
			unanswered := l.Conversation.Unanswered()
			require.Len(t, unanswered, 1)
			assert.Equal(t, "-[] +[3]", outline(d.Change(unanswered[0])))
			l.ok(d.Reply(unanswered[0], peer.Reply{}))
			removal, waited := l.waitForMessage()
			assert.Equal(t, "800ms -[2] +[]", fmt.Sprint(waited, " ", outline(removal.Change)))
			assert.Equal(t, peer.NotAuthorized, l.Handle(wire.From("other", d.Release("sos"))).Answer.Outcome)
		}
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
		latest, err := json.Marshal(pacedLab(f, d).Conversation)
		require.NoError(f, err)
		f.Add(latest)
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
