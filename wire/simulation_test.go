package wire_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/testkit/peer"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire"
)

var simulationRuns = flag.Uint64("runs", 150, "how many seeds the simulation takes on each pair of interfaces")

// TestSimulation lets AFs call through a gateway and a network that lose, delay,
// repeat and refuse, while the host restarts from its snapshot.
func TestSimulation(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		seen := map[string]int{}
		for seed := range *simulationRuns {
			t.Run(fmt.Sprint(seed), func(t *testing.T) { simulate(t, d, seed, seen) })
		}
		t.Log(seen)
		for _, what := range []string{
			"lost", "delayed", "repeated", "restart", "busy", "error", "refused rule", "refused default", "lost bearer", "victim", "told", "silent", "plain",
		} {
			require.Greater(t, seen[what], 10, what)
		}
	})
}

// world is a host, its peers and the network between them.
type world struct {
	*lab
	random *rand.Rand
	faulty bool
	agenda []happening
	// down holds the time of the last message to the gateway, and up that of its last
	// request. Neither is overtaken by a later one.
	down, up time.Time
	gateway  gateway
	calls    map[session.AFID]*call
	made     int
	seen     map[string]int
	trace    []string
	t        *testing.T
}

type happening struct {
	at time.Time
	do func()
}

// call is what an AF knows.
type call struct {
	// owed holds the components whose loss it has not heard of.
	owed       map[session.Ordinal]bool
	terminated bool
}

func simulate(t *testing.T, d peer.Dialect, seed uint64, seen map[string]int) {
	t.Helper()
	w := &world{random: rand.New(rand.NewPCG(seed, 0)), faulty: true, calls: map[session.AFID]*call{}, seen: seen, t: t}
	w.gateway.silent, w.gateway.plain = w.fault(3, "silent"), w.fault(2, "plain")
	w.note("seed %d, silent %v, plain %v", seed, w.gateway.silent, w.gateway.plain)
	cfg := wire.Config{NoticeTries: 255}
	if w.gateway.silent {
		cfg.AssumeSuccessAfter = wire.Duration(2 * time.Second)
	}
	w.lab = closedLab(w, d, cfg)
	w.Restart = false
	open := usual()
	open.Plain = w.gateway.plain || w.gateway.silent // one that never reports offers no MPSforDTS
	w.gateway.plain, w.gateway.base = open.Plain, subscribed
	w.gateway.Apply(w.ok(d.Open(open)).Answer.Change)

	for range 25 {
		w.act()
		w.runUntil(w.Now.Add([]time.Duration{0, time.Millisecond, 30 * time.Millisecond, time.Second, 6 * time.Second}[w.random.IntN(5)]))
	}
	w.faulty = false
	w.settle()
	for af, c := range w.calls {
		require.Empty(w, c.owed, "%s was not told", af)
	}
	for _, af := range w.Conversation.State().AFSessions() {
		w.release(af)
	}
	w.settle()
	require.Empty(w, w.gateway.Rules)
	require.Equal(w, w.gateway.base, w.gateway.DefaultQoS, "priority outlasts the calls")
}

func (w *world) Errorf(format string, args ...any) {
	w.t.Errorf("%s\n%s", strings.Join(w.trace, "\n"), fmt.Sprintf(format, args...))
}

func (w *world) FailNow() { w.t.FailNow() }

func (w *world) note(format string, args ...any) {
	var since time.Duration
	if w.lab != nil {
		since = w.Now.Sub(peer.Epoch())
	}
	w.trace = append(w.trace, fmt.Sprintf("%8v ", since)+fmt.Sprintf(format, args...))
}

func (w *world) oneIn(n int) bool { return w.random.IntN(n) == 0 }

func (w *world) fault(oneIn int, what string) bool {
	if !w.faulty || !w.oneIn(oneIn) {
		return false
	}
	w.seen[what]++
	w.note("fault: %s", what)
	return true
}

func (w *world) at(when time.Time, do func()) {
	w.agenda = append(w.agenda, happening{when, do})
	slices.SortStableFunc(w.agenda, func(a, b happening) int { return a.at.Compare(b.at) })
}

// carry takes a message over a link.
func (w *world) carry(link *time.Time, arrive func()) {
	when := w.Now.Add(time.Duration(1+w.random.IntN(10)) * time.Millisecond)
	if w.fault(12, "delayed") {
		when = when.Add(time.Duration(w.random.IntN(8000)) * time.Millisecond)
	}
	if when.After(*link) {
		*link = when
	}
	if !w.fault(12, "lost") {
		w.at(*link, arrive)
	}
	if w.fault(20, "repeated") {
		w.at(*link, arrive)
	}
}

// runUntil reports whether anything is left to happen.
func (w *world) runUntil(end time.Time) bool {
	for {
		next := happening{w.Conversation.Deadline(), func() { w.handle(wire.Tick{}) }}
		fromAgenda := len(w.agenda) > 0 && (next.at.IsZero() || !w.agenda[0].at.After(next.at))
		if fromAgenda {
			next = w.agenda[0]
		}
		if next.at.IsZero() || next.at.After(end) {
			w.Now = end
			return !next.at.IsZero()
		}
		if fromAgenda {
			w.agenda = w.agenda[1:]
		}
		w.Now = next.at
		next.do()
	}
}

// settle requires that the gateway comes to hold just what the session says.
func (w *world) settle() {
	require.False(w, w.runUntil(w.Now.Add(5*time.Minute)), "it does not come to rest")
	state := w.Conversation.State()
	var want, got []string
	for _, r := range state.Rules() {
		require.False(w, r.InFlight || r.Unsettled, "%+v", r)
		rule := w.Carried(peer.RuleOf(&r, 0))
		for f := range r.Flows.All() {
			rule.Filters, rule.Gate = slices.AppendSeq(rule.Filters, f.Descriptions.All()), f.Status
		}
		rule.Version = 0
		want = append(want, fmt.Sprint(rule))
	}
	precedences := map[wire.Precedence]bool{}
	for _, r := range w.gateway.Rules {
		precedences[r.Precedence] = true
		r.Version, r.Precedence, r.Watched = 0, 0, false
		got = append(got, fmt.Sprint(r))
	}
	require.Equal(w, slices.Sorted(slices.Values(want)), slices.Sorted(slices.Values(got)))
	require.Len(w, precedences, len(got))
	require.False(w, state.Default().InFlight || state.Default().Unsettled)
	require.Equal(w, state.Default().QoS, w.gateway.DefaultQoS)
}

// handle is the host. A restart loses what was about to be sent.
func (w *world) handle(input wire.Input) peer.Turn { return w.serve(input, func(peer.Answer) {}) }

func (w *world) serve(input wire.Input, answer func(peer.Answer)) peer.Turn {
	before := w.Conversation.State().Rules()
	t := w.Handle(input)
	w.audit(before, t.Reasons)
	if w.fault(25, "restart") {
		w.Restore()
		return t
	}
	answer(t.Answer)
	if m := t.ToGateway; m != nil {
		w.note("to the gateway: %s", brief(t.Change))
		if w.fault(25, "lost") {
			w.at(w.Now, func() { w.handle(m.Failed()) })
		} else {
			w.carry(&w.down, func() { w.provision(*m, t.Change) })
		}
	}
	for i, m := range t.ToAFs {
		w.carry(new(time.Time), func() { w.notified(m, t.Notices[i]) })
	}
	return t
}

// audit books the rules that have gone without their AF's asking.
func (w *world) audit(before []session.Rule, reasons []session.Reason) {
	for _, r := range before {
		asked := slices.ContainsFunc(reasons, func(why session.Reason) bool {
			return why.Rule == r.ID && (why.Why == session.RemovedOnRequest || why.Why == session.AFReleased)
		})
		if _, kept := w.Conversation.State().Rule(r.ID); kept || asked || w.calls[r.AF] == nil {
			continue
		}
		w.note("%s has gone", r.ID)
		if c := w.calls[r.AF]; !c.terminated {
			c.owed[r.Number] = true
		}
		if slices.ContainsFunc(reasons, func(why session.Reason) bool {
			return why.Rule == r.ID && strings.Contains(why.String(), "pre-empted for")
		}) {
			w.seen["victim"]++
		}
	}
}

func (w *world) notified(m wire.Message, n peer.Notice) {
	reply := peer.Reply{}
	switch c := w.calls[n.AF]; {
	case c == nil:
		reply.Outcome = peer.Unknown
	case w.fault(10, "busy"):
		reply.Outcome = peer.Busy
	case n.Kind == session.Terminate:
		w.seen["told"] += len(c.owed)
		if c.terminated, c.owed = true, map[session.Ordinal]bool{}; !w.oneIn(4) {
			w.at(w.Now.Add(20*time.Millisecond), func() { w.release(n.AF) })
		}
	case n.Kind == session.Failed && c.owed[n.Component]:
		w.seen["told"]++
		delete(c.owed, n.Component)
	}
	w.carry(new(time.Time), func() { w.handle(w.Reply(m, reply)) })
}

func (w *world) release(af session.AFID) {
	w.note("release %s", af)
	delete(w.calls, af)
	w.handle(w.Release(af))
}

// act lets an AF or the gateway do something of its own accord.
func (w *world) act() {
	var af session.AFID
	if live := w.Conversation.State().AFSessions(); len(live) > 0 {
		af = live[w.random.IntN(len(live))]
	}
	switch n := w.random.IntN(12); {
	case n < 4 || af == "":
		w.made++
		af = session.AFID(fmt.Sprint("call", w.made))
		w.calls[af] = &call{owed: map[session.Ordinal]bool{}}
		w.request(w.drawCall(af), true)
	case n < 8:
		w.request(w.drawChange(af), false)
	case n < 10:
		w.release(af)
	case n < 11:
		w.loseBearer()
	default:
		w.changeSubscription()
	}
}

func (w *world) request(a session.Authorize, first bool) {
	for _, c := range a.Components { // it asks anew, or gives up
		w.note("%s asks for %d, remove %v", a.AF, c.Number, c.Remove)
		delete(w.calls[a.AF].owed, c.Number)
	}
	w.note("%s: %v", a.AF, a.MPSAction)
	require.NoError(w, w.handle(w.Request(peer.Request{Authorize: a, First: first})).Err)
}

func (w *world) drawPriority() arp.ResPrio {
	return []arp.ResPrio{arp.Prio2, arp.Prio8, arp.Prio16}[w.random.IntN(3)]
}

func (w *world) drawCall(af session.AFID) session.Authorize {
	a := voice(af)
	switch w.random.IntN(8) {
	case 0:
	case 1:
		a.MPSID = session.Set("GETS")
	case 2:
		a = dts(af, true)
	default:
		a = ptt(af, w.drawPriority())
	}
	return a
}

func (w *world) drawChange(af session.AFID) session.Authorize {
	c := audio(session.Ordinal(1 + w.random.IntN(2)))
	switch w.random.IntN(6) {
	case 0:
		return dts(af, w.oneIn(2))
	case 1:
		c = session.Component{Number: c.Number, Remove: true}
	case 2:
		c.Status = session.Set([]session.FlowStatus{session.FlowEnabled, session.FlowDisabled}[w.random.IntN(2)])
	case 3:
		c.Uplink = session.Set(arp.BitRate(1+w.random.IntN(3)) * arp.Mbps)
	default:
		c.ResPrio, c.PrioSharing = session.Set(w.drawPriority()), session.Set(true)
	}
	return session.Authorize{AF: af, Components: []session.Component{c}}
}

func brief(c peer.Change) string {
	var parts []string
	for _, r := range c.Install {
		parts = append(parts, fmt.Sprintf("%s v%d level %d %v %v", r.ID, r.Version, r.QoS.ARP.Level(), r.Max[0], r.Gate))
	}
	return fmt.Sprintf("install %q remove %v default %d/%d", parts, c.Remove, c.DefaultQoS.QCI, c.DefaultQoS.ARP.Level())
}
