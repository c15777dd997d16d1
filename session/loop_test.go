package session_test

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/testkit"
	"github.com/pccprio/pccprio/session"
)

// loop joins a session to a simulated gateway whose reports come late, out of
// order and more than once.
type loop struct {
	t         *rapid.T
	policy    *session.Policy
	state     session.State
	gateway   gateway
	delivered []session.Report
	seen      map[session.NotificationKind]int
}

func newLoop(t *rapid.T, seen map[session.NotificationKind]int) *loop {
	l := &loop{t: t, policy: newHost(t, drawConfig(t)).policy, seen: seen}
	var err error
	l.state, _, err = session.New(l.policy, session.Setup{DefaultQoS: subscribed, IMS: flip(t), Subscription: drawSubscription(t)})
	require.NoError(t, err)
	l.gateway = gateway{
		maxBearers: oneOf(t, 8, 3, 2), capacity: oneOf[arp.BitRate](t, 100, 60, 150, 1000) * arp.Kbps,
		def: l.state.Default().QoS, rules: map[session.RuleID]installed{},
	}
	return l
}

func (l *loop) step(e session.Event) {
	before, event := l.save(l.state), fmt.Sprintf("%#v", e)
	next, d, err := l.state.Step(l.policy, e)
	require.Equal(l.t, before, l.save(l.state), "the step changed its state")
	require.Equal(l.t, event, fmt.Sprintf("%#v", e), "the step changed its event")
	l.checkTwin(before, l.shuffled(e), next, d, err)
	if err != nil {
		require.True(l.t, errors.Is(err, session.ErrUnknown) || errors.Is(err, session.ErrNotAuthorized), err)
		require.Equal(l.t, before, l.save(next))
		return
	}
	l.state = next
	l.carryOut(d)
	for _, n := range d.Notify {
		l.seen[n.Kind]++
	}
	l.checkPromises()
}

// carryOut at times loses a decision, and sends it again. Only one that finds
// nothing else in flight is lost, so that the gateway gets each version once.
func (l *loop) carryOut(d session.Decision) {
	if len(l.gateway.outbox) == 0 && oneOf(l.t, false, false, true) {
		var err error
		l.state, d, err = l.state.Step(l.policy, session.Resend{Remove: d.Remove})
		require.NoError(l.t, err)
	}
	l.gateway.carryOut(d)
}

func (l *loop) save(s session.State) string {
	data, err := s.MarshalJSON()
	require.NoError(l.t, err)
	return string(data)
}

// checkTwin takes the same step from a restored snapshot, with the event's
// parts in another order.
func (l *loop) checkTwin(snapshot string, e session.Event, next session.State, d session.Decision, err error) {
	var twin session.State
	require.NoError(l.t, twin.UnmarshalJSON([]byte(snapshot)))
	twinNext, twinDecision, twinErr := twin.Step(l.policy, e)
	require.Equal(l.t, err, twinErr)
	require.Equal(l.t, d, twinDecision)
	require.Equal(l.t, l.save(next), l.save(twinNext))
}

func (l *loop) shuffled(e session.Event) session.Event {
	switch e := e.(type) {
	case session.Authorize:
		e.Components = rapid.Permutation(e.Components).Draw(l.t, "")
		return e
	case session.Report:
		e.Rules = rapid.Permutation(e.Rules).Draw(l.t, "")
		return e
	}
	return e
}

// checkPromises holds after every step for the flows that are not unsettled.
func (l *loop) checkPromises() {
	def := l.state.Default()
	require.True(l.t, def.Unsettled || testkit.AtLeast(def.QoS.ARP, def.Base.ARP), "the default is worse than its base")
	rules := slices.DeleteFunc(l.state.Rules(), func(r session.Rule) bool { return r.Unsettled })
	for _, r := range rules {
		if r.RidesDefault {
			require.Equal(l.t, def.QoS, r.QoS, "a rider left the default flow")
			continue
		}
		require.True(l.t, testkit.AtLeast(r.QoS.ARP, r.Derived.ARP), "a rule is worse than its base")
		if r.AF == "" || r.Derived.ARP.Level() > 8 { // in this table, all others are MPS or MC rules
			continue
		}
		floor := r.QoS.ARP.WithFlags(0, arp.Preemptable)
		require.True(l.t, def.Unsettled || testkit.AtLeast(def.QoS.ARP, floor), "the default is below the floor")
		for _, s := range rules {
			require.True(l.t, !s.Signalling || s.RidesDefault || testkit.AtLeast(s.QoS.ARP, floor), "signalling is below the floor")
		}
	}
}

func (l *loop) deliver(i int) {
	r := l.gateway.outbox[i]
	l.gateway.outbox = slices.Delete(l.gateway.outbox, i, i+1)
	l.delivered = append(l.delivered, r)
	l.step(r)
}

func (l *loop) deliverAny() {
	l.deliver(rapid.IntRange(0, len(l.gateway.outbox)-1).Draw(l.t, "report"))
}

// rest delivers reports until there are none, and compares the two sides.
func (l *loop) rest() {
	for n := 0; len(l.gateway.outbox) > 0; n++ {
		require.Less(l.t, n, 200, "reports alone keep the session going")
		l.deliverAny()
	}
	believed := map[session.RuleID]installed{}
	for _, r := range l.state.Rules() {
		require.False(l.t, r.InFlight, r.ID)
		believed[r.ID] = asInstalled(r)
	}
	require.Equal(l.t, l.gateway.rules, believed)
	require.Equal(l.t, l.gateway.def, l.state.Default().QoS)
	require.False(l.t, l.state.Default().InFlight)
}

func (l *loop) act() {
	t, g := l.t, &l.gateway
	switch action := oneOf(t, 0, 1, 0, 1, 0, 1, 0, 2, 3, 4, 5, 6); {
	case len(g.outbox) > 12 || action == 1 && len(g.outbox) > 0: // a ledger follows 16 open versions
		l.deliverAny()
	case action == 2 && len(l.delivered) > 0:
		l.step(oneOf(t, l.delivered...))
	case action == 3 && len(g.rules) > 0:
		g.lose(oneOf(t, slices.Sorted(maps.Keys(g.rules))...))
	case action == 4:
		g.refuseDefault = !g.refuseDefault
	case action == 5:
		l.rest()
	case action == 6:
		l.policy = newHost(t, drawConfig(t)).policy
		l.step(session.Resync{})
	default:
		l.step(drawEvent(t))
	}
}

func (l *loop) releaseAll() {
	for _, af := range afPool {
		l.step(session.Release{AF: af})
	}
	for _, id := range ownPool {
		l.step(session.RemoveRule{ID: id})
	}
	l.rest()
	l.gateway.refuseDefault = false
	l.step(session.SetSubscription{})
	l.rest()
}

func TestClosedLoop(t *testing.T) {
	seen := map[session.NotificationKind]int{}
	rapid.Check(t, func(t *rapid.T) {
		l := newLoop(t, seen)
		for range oneOf(t, 50, 25, 10, 4) {
			l.act()
		}
		checkBothForms(t, l.state)
		l.rest()
		l.releaseAll()
		require.Empty(t, l.gateway.rules)
		require.Equal(t, l.state.Default().Base, l.gateway.def)
	})
	t.Log("notifications:", seen)
}
