package session_test

import (
	"bytes"
	"encoding/json"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/testkit"
	"github.com/pccprio/pccprio/session"
)

// binaryFixtures maps what hosts have stored to the same session in JSON. The files
// must never be changed or regenerated.
var binaryFixtures = map[string]string{
	"binary-v1-busy.bin":     "snapshot-v1.json",
	"binary-v1-gaps.bin":     "snapshot-v1-flows.json",
	"binary-v1-forked.bin":   "snapshot-v2.json",
	"binary-v1-services.bin": "snapshot-v2-services.json",
	"binary-v2.bin":          "snapshot-v3.json",
}

func binaryOf(t require.TestingT, s session.State) []byte {
	data, err := s.MarshalBinary()
	require.NoError(t, err)
	return data
}

// checkBothForms compares every field of what the two forms restore.
func checkBothForms(t require.TestingT, s session.State) {
	var restored session.State
	data := binaryOf(t, s)
	require.NoError(t, restored.UnmarshalBinary(data))
	require.Equal(t, data, binaryOf(t, restored))
	clear(data)
	text, err := json.Marshal(s)
	require.NoError(t, err)
	var fromJSON session.State
	require.NoError(t, json.Unmarshal(text, &fromJSON))
	require.Equal(t, fromJSON, restored)
}

func TestBinaryRestoresExactlyWhatJSONDoes(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		m := modelDrawModel(t, modelSeen{})
		subject := modelStart(t, m.config, m.setup, m.result())
		for range 15 {
			for _, step := range modelDrawSteps(t, m) {
				subject.check(t, step)
			}
			checkBothForms(t, subject.state)
			require.NoError(t, subject.state.UnmarshalBinary(binaryOf(t, subject.state))) // and it must go on as the model does
		}
	})
}

func TestEveryBinaryVersionOpensForGood(t *testing.T) {
	for name, twin := range binaryFixtures {
		var got, want session.State
		require.NoError(t, got.UnmarshalBinary(fixture(t, name)), name)
		require.NoError(t, want.UnmarshalJSON(fixture(t, twin)))
		assert.Equal(t, want, got, name)
	}
}

// oneCall is the binary form of a session with one call, in parts that tests replace.
// It is written from the order of the values.
func oneCall(changes map[string]string) []byte {
	const q9, q65 = "\x09\x9c\x00", "\x41\x98\x00" // levels 12 and 8, not pre-empting, pre-emptable
	const flow = "\x03\x011\x05\x01a\x02bc"        // enabled, key 1, the texts a and bc
	var document string
	for _, part := range [][2]string{
		{"header", "pccs\x02"}, {"started", "\x01"}, {"defaultQos", q9}, {"subscription", "\x00\x00\x00"}, {"vplmnQos", "\x00\x00\x00\x00"},
		{"base", q9}, {"ended", "\x00"}, {"retired", "\x00"},
		{"default", "\x05\x00" + "\x01" + q9 + "\x00" + "\x02\x09\x98\x00\x00"}, // the floor's level 8 is in flight
		{"afSessions", "\x01"}, {"af", "\x01a"}, {"inheritsFrom", "\x00"}, {"inherited", "\x00\x00\x06mcpttp\x00\x00\x00\x00\x00"}, {"control", "\x00"}, {"afFlags", "\x00"},
		{"rules", "\x01"}, {"owner", "\x01"}, {"key", "\x011"}, {"requests", "\x01"}, {"component", "\x01\x01"}, {"enums", "\x01\x02\x00\x00"},
		{"media", "\x15" + "\x03\xc0\xbb\x01\xc0\xbb\x01\x00\x01" + "\x00\x00\x00" + flow},
		{"using", "\x00"}, {"ledger", "\x05\x01" + "\x00\x00\x00\x00" + "\x01" + q65 + "\x00"}, {"derived", q65}, {"own", q65}, {"victims", "\x00"}, {"ruleFlags", "\x0a"},
	} {
		if changed, ok := changes[part[0]]; ok {
			part[1] = changed
		}
		document += part[1]
	}
	return testkit.ResealBinary([]byte(document + "_CRC"))
}

func TestTheLayoutOfTheBinaryForm(t *testing.T) {
	h, call := newHost(t, baseConfig()), ptt("a", arp.Prio2)
	call.Components[0].SubComponents = []session.SubComponent{{Number: 1, Descriptions: described("bc", "a")}}
	h.step(call)
	appended, err := h.state.AppendBinary([]byte("key="))
	require.NoError(t, err)
	assert.Equal(t, append([]byte("key="), oneCall(nil)...), appended)
}

func TestARuleCanBeBothInFlightAndUnsettled(t *testing.T) {
	var s session.State
	require.NoError(t, s.UnmarshalBinary(oneCall(map[string]string{"ledger": "\x03\x01" + "\x01\x41\x98\x00\x00"})))
	assert.Equal(t, []bool{true, true}, []bool{s.Rules()[0].InFlight, s.Rules()[0].Unsettled})
}

func TestInconsistentBinaryIsRefusedDespiteItsChecksum(t *testing.T) {
	media := func(status, sub, flows string) string {
		packed := "\x00" + status + "\x01" + sub + flows
		return string([]byte{byte(len(packed))}) + packed
	}
	const sub, flow, none = "\x00\x00\x00", "\x03\x011\x00", "\x00\x00\x00"
	require.NoError(t, new(session.State).UnmarshalBinary(oneCall(map[string]string{"media": media("\x00", sub, flow)})))
	long := "\x81\x02" + strings.Repeat("x", 257)
	for _, c := range []struct{ part, damaged, want string }{
		{"header", "pccs\x03", "version: 3 is newer"},
		{"header", "pccs\x00", "version: 0 is no version"},
		{"header", "pccc\x01", `format: is not the binary form of "pccprio.session"`},
		{"started", "\x00", "bytes follow its last value"},
		{"defaultQos", none, "setup.defaultQos.5qi"},
		{"defaultQos", "\x09\x90\x00", "0x90 is no ARP"},
		{"vplmnQos", "\x00\x00\x00\x01\x00", "setup.vplmnQos.add5QiList"},
		{"base", none, "base.5qi"},
		{"default", "\x00\x00\x01" + none, "ledger: has no QoS"},
		{"af", "\x01 ", "afSessions[0].id: is required"},
		{"af", long, "afSessions[0].id: 257 bytes"},
		{"inheritsFrom", "\x01", "afSessions[0]: 1 is out of range"},
		{"inherited", "\x00\x00\x00\x00\x00\x00\x11\x00", "afSessions[0].resPrio"},
		{"control", "\x04", "preemptControlInfo: 4"},
		{"owner", "\x02", "rules[0]: 2 is out of range"},
		{"key", long, "rules[0].id: 257 bytes"},
		{"requests", "\x00", "rules[0].requests: is required"},
		{"requests", "\x7f", "a length of 127 is beyond the end"},
		{"component", "\x04\x00\x00" + long + "\x01", "prioSharingClass: 257 bytes"},
		{"enums", "\x09\x02\x00\x00", "rules[0].requests[0].medType"},
		{"media", "\x00", "malformed media"},
		{"media", media("\x05", sub, "\x05\x011\x00"), "malformed media"},
		{"media", media("\x00", "\x00\x05\x00", "\x05\x011\x00"), "malformed media"},
		{"media", media("\x00", sub, "\x04\x011\x00"), "malformed media"},
		{"media", media("\x00", sub, flow+"\x00"), "malformed media"},
		{"media", media("\x00", sub, "\x03\x011\x04\x01b\x01a"), "malformed media"},
		{"media", media("\x00", sub, "\x03\x011\x04\x01a\x01a"), "malformed media"},
		{"media", media("\x00", sub, "\x03\x011\x03\x02a "), "malformed media"},
		{"media", media("\x00", sub, "\x03\x011\x03\x81\x00a"), "malformed media"},
		{"media", media("\x00", sub, "\x03\x011\x02\x02a"), "malformed media"},
		{"media", "\x11\x00\x00\x02" + sub + sub + "\x03\x012\x00" + flow, "malformed media"},
		{"using", "\x01", "rules[0]: 1 is out of range"},
		{"own", none, "rules[0].own"},
		{"victims", "\x80\x80\x80\x80\x08", "2147483648 is out of range"},
		{"ruleFlags", "\x80\x01", "128 is out of range"},
		{"ruleFlags", "", "cut off"},
	} {
		err := new(session.State).UnmarshalBinary(oneCall(map[string]string{c.part: c.damaged}))
		testkit.Refused(t, err, session.ErrInvalid, c.want)
	}
}

func TestAnyDamageToTheBinaryFormIsRefused(t *testing.T) {
	h := busySession(t)
	good, before := binaryOf(t, h.state), h.state
	for damaged := range testkit.Damage(good) {
		require.ErrorIs(t, h.state.UnmarshalBinary(damaged), session.ErrInvalid)
	}
	testkit.Refused(t, h.state.UnmarshalBinary(snapshotV1(t)), session.ErrInvalid, "is JSON")
	testkit.Refused(t, h.state.UnmarshalBinary(nil), session.ErrInvalid, "0 bytes are too few")
	assert.Equal(t, before, h.state)
}

func TestEndedAndZeroStatesInBinary(t *testing.T) {
	h := busySession(t)
	h.step(session.End{})
	checkBothForms(t, h.state)
	require.NoError(t, h.state.UnmarshalBinary(binaryOf(t, session.State{})))
	assert.Zero(t, h.state)
}

func TestTheLargestSessionInBinary(t *testing.T) {
	h, _ := failureShapes[0].build(t, 256)
	texts := []string{strings.Repeat("a", 127), strings.Repeat("b", 128), strings.Repeat("c", 1024)}
	var subs []session.SubComponent
	for n := range session.Ordinal(256) {
		subs = append(subs, session.SubComponent{Number: n, Descriptions: described(texts...), Uplink: session.Set(arp.Tbps)})
	}
	h.step(update("call-255", session.Component{SubComponents: subs}))
	checkBothForms(t, h.state)
}

// The race detector sees if saving or stepping stores to what states share.
func TestGoroutinesShareAState(t *testing.T) {
	for _, h := range []*host{busySession(t), forkedSession(t)} {
		want := binaryOf(t, h.state)
		var wg sync.WaitGroup
		for _, e := range slices.Concat(probes, probes) {
			wg.Add(1)
			go func() {
				defer wg.Done()
				_, _, _ = h.state.Step(h.policy, e)
				got, _ := h.state.MarshalBinary()
				assert.Equal(t, want, got)
			}()
		}
		wg.Wait()
	}
}

var probes = []session.Event{
	inactive("top/1"), kept("c/1"), accepted("b/1", 2), kept("fork/1"), uplink("voice", 8), uplink("fork", 8), ptt("a", arp.Prio8),
	session.Authorize{AF: "fork", SeveralDialogues: session.Set(false)}, session.Resend{}, session.Confirm{}, session.Release{AF: "b"}, session.End{},
}

// checkForged takes bytes whose checksum is made to fit. They are refused, or are a
// session like any other.
func checkForged(t *testing.T, policy *session.Policy, s session.State, err error) {
	if err != nil {
		require.ErrorIs(t, err, session.ErrInvalid)
		return
	}
	var again session.State
	require.NoError(t, again.UnmarshalBinary(binaryOf(t, s)))
	require.Equal(t, s.Rules(), again.Rules())
	events := slices.Clone(probes)
	for _, r := range s.Rules() {
		events = append([]session.Event{kept(r.ID), inactive(r.ID, r.Version-1), update(r.AF, session.Component{Key: r.Component})}, events...)
	}
	for _, e := range events {
		s, _, _ = s.Step(policy, e)
	}
}

func TestForgedBinaryCannotBreakAStep(t *testing.T) {
	t.Parallel()
	policy := busySession(t).policy
	for name := range binaryFixtures {
		for damaged := range testkit.Damage(fixture(t, name)) {
			var s session.State
			err := s.UnmarshalBinary(testkit.ResealBinary(damaged))
			checkForged(t, policy, s, err)
		}
	}
}

func FuzzBinarySnapshot(f *testing.F) {
	for name := range binaryFixtures {
		f.Add(fixture(f, name))
	}
	f.Add(oneCall(nil))
	f.Add(oneCall(map[string]string{"afSessions": "\x80\x02", "ruleFlags": string(bytes.Repeat([]byte{0x7f}, 300))}))
	policy := busySession(f).policy
	f.Fuzz(func(t *testing.T, data []byte) {
		var s session.State
		err := testkit.OpenForged(t, data, &s)
		if checkForged(t, policy, s, err); err == nil {
			text, err := json.Marshal(s)
			require.NoError(t, err)
			var fromJSON session.State
			require.NoError(t, json.Unmarshal(text, &fromJSON))
			require.Equal(t, s.Rules(), fromJSON.Rules())
		}
	})
}
