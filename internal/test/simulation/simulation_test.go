package simulation

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"go.yaml.in/yaml/v3"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/testkit/peer"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire"
)

var runs = flag.Uint64("runs", 40, "how many seeds TestSimulation takes for each gateway on each pair of interfaces")

// onBoth runs a test for each gateway on each pair of interfaces.
func onBoth(t *testing.T, profiles []profile, test func(*testing.T, stage)) {
	for _, p := range profiles {
		for _, d := range []peer.Dialect{peer.SBI{}, &peer.Diameter{}} {
			t.Run(p.name+"/"+d.String(), func(t *testing.T) {
				t.Parallel()
				test(t, stage{Dialect: d, profile: p, seen: map[string]int{}})
			})
		}
	}
}

// newWorld has an open session. Its AFs are tried until they answer.
func newWorld(s stage, precedences wire.Precedence) *world {
	var cfg wire.Config
	must(0, yaml.Unmarshal([]byte(s.config), &cfg))
	cfg.NoticeTries, cfg.MaxPrecedence = 255, precedences
	s.policy = must(wire.Compile(must(session.Compile(must(session.ParseConfig([]byte(policyJSON))))), cfg))
	w := &world{stage: &s}
	w.attach(peer.IMSI, netip.MustParseAddr(peer.Address))
	return w
}

// TestSimulation lets the users and the network do as they please. It shows each kind of
// harm once, with the shortest story that it found for it.
func TestSimulation(t *testing.T) {
	onBoth(t, []profile{thorough, plain, echoing, silent, open5GS}, func(t *testing.T, s stage) {
		found := map[string][]*world{}
		for seed := range *runs {
			acts := make([]act, 30)
			for i := range acts {
				acts[i].seed = seed<<8 | uint64(i)
			}
			if w := simulate(s, seed, acts); w.harm != nil && len(found[w.harm.kind]) < 5 {
				found[w.harm.kind] = append(found[w.harm.kind], shrink(s, seed, acts, w))
			}
		}
		for _, harmed := range found {
			t.Error("\n" + slices.MinFunc(harmed, func(a, b *world) int { return len(a.story()) - len(b.story()) }).story())
		}
		t.Log(s.seen)
		tried := []string{"judged", "refusal", "carried sos", "carried urgent", "carried register", "carried data", string(lost), string(repeated), string(late)}
		if !s.fragile {
			tried = append(tried, "victim", string(rejected), string(refusedRule), string(refusedDefault))
		}
		for _, what := range tried {
			assert.Positive(t, s.seen[what], what)
		}
	})
}

// act is one deed and what follows before the next. It has a seed of its own, so that
// others can be left out.
type act struct {
	seed uint64
	// spared has a bit for each of its faults that is not to happen.
	spared uint64
}

// shrink leaves out each act and each fault that the harm does not need.
func shrink(s stage, seed uint64, acts []act, w *world) *world {
	try := func(fewer []act) {
		if other := simulate(s, seed, fewer); other.harm != nil && other.harm.kind == w.harm.kind && len(other.story()) <= len(w.story()) {
			acts, w = fewer, other
		}
	}
	for range 3 {
		for i := len(acts) - 1; i >= 0; i-- {
			try(slices.Delete(slices.Clone(acts), i, i+1))
		}
		for i := range acts {
			for _, faults := range []uint64{1<<64 - 1, 1, 2, 4, 8} {
				milder := slices.Clone(acts)
				milder[i].spared |= faults
				try(milder)
			}
		}
	}
	return w
}

// thrown dice go wrong once in so many times, or never if that is zero.
type thrown struct {
	*rand.Rand
	odds   int
	spared uint64
}

func throw(a act, odds int) *thrown {
	return &thrown{rand.New(rand.NewPCG(a.seed, 19)), odds, a.spared}
}

func (d *thrown) pick(n int) int { return d.IntN(n) }

func (d *thrown) fault(f fault) bool {
	odds := d.odds
	if f == refusedRule || f == refusedDefault {
		odds /= 2
	}
	if odds == 0 || d.IntN(odds) > 0 {
		return false
	}
	spared := d.spared&1 != 0
	d.spared >>= 1
	return !spared
}

// crowd is how many calls it takes to use up the narrowest range of precedences, which
// has as many again in reserve.
const crowd = 12

func simulate(s stage, seed uint64, acts []act) *world {
	d := throw(act{seed: ^seed}, 0)
	s.bearers = []int{0, 0, 3}[d.pick(3)]
	precedences := wire.Precedence([]int{254, 254, 32}[d.pick(3)])
	w, odds := newWorld(s, precedences), []int{0, 40, 12, 12}[d.pick(4)]
	w.note(fmt.Sprintf("seed %d, %d precedences, %d bearers", seed, precedences, s.bearers))
	for _, a := range acts {
		w.dice = throw(a, odds)
		w.act(precedences)
		if w.linger(); w.harm != nil {
			return w
		}
	}
	w.dice = d
	w.finish()
	return w
}

// linger lets anything from nothing to all that is pending happen before the next act.
func (w *world) linger() {
	moves := []int{0, 0, 1, 2, 4, 8, 100}[w.pick(7)]
	for ; moves > 0 && !w.atRest() && w.harm == nil; moves-- {
		w.move()
	}
	if w.atRest() {
		w.judge()
	}
	if w.mayWait() {
		w.wait([]time.Duration{0, time.Millisecond, 150 * time.Millisecond, time.Second}[w.pick(4)])
	}
}

// finish ends a run without further faults.
func (w *world) finish() {
	w.runFor(time.Hour)
	w.judge()

	w.note("a day passes")
	for i := range w.calls {
		w.calls[i].mustHear = w.calls[i].orphan
	}
	w.runFor(24 * time.Hour)
	w.judge()

	for i := range w.calls {
		if c := &w.calls[i]; !c.released {
			w.release(c)
		}
	}
	w.runFor(time.Hour)
	w.judge()

	w.place(emergency, w.drawOffer(emergency), nil)
	w.runFor(time.Hour)
	w.judge()

	w.note("the gateway is gone for good")
	last := &w.calls[len(w.calls)-1]
	w.gateway.gone, last.excused = true, true
	if w.runFor(24 * time.Hour); !last.aborted || len(w.store) > 0 {
		w.harmed("a session outlasts its gateway", "the host still has %d", len(w.store))
	}
}

// act lets a user, an AF, the gateway or the host do something of its own accord.
func (w *world) act(precedences wire.Precedence) {
	c := w.drawCall()
	switch n := w.pick(40); {
	case n < 1:
		w.restartGateway()
	case n < 2:
		w.restartHost()
	case n < 3:
		w.leak(precedences)
	case n < 5:
		w.loseBearer()
	case n < 6:
		w.changeSubscription()
	case n < 7:
		w.outage()
	case n < 10:
		w.changeNetwork()
	case n < 23 || c == nil:
		w.placeAny()
	case n < 31 && !c.aborted && c.service != dts:
		w.change(c)
	default:
		w.release(c)
	}
}

// outage has the gateway hear nothing of a new call for a good while, but for less than
// giveUpAfter.
func (w *world) outage() {
	w.note("the gateway is cut off")
	w.gateway.gone = true
	w.placeAny()
	w.runFor(4 * time.Minute)
	w.gateway.gone = false
	w.note("the gateway is back")
	w.runFor(time.Minute)
}

// drawCall returns one of the last few that are not released, or nil. Older ones leak.
func (w *world) drawCall() *call {
	var open []*call
	for i := len(w.calls) - 1; i >= 0 && len(open) < 4; i-- {
		if !w.calls[i].released {
			open = append(open, &w.calls[i])
		}
	}
	if at := w.pick(4); len(open) > 0 {
		return open[at%len(open)]
	}
	return nil
}

func (w *world) placeAny() {
	all := []service{voice, voice, emergency, emergency, mpsVoice, ptt, ptt, ptt, urgentPTT, urgentPTT, registration, data, dts}
	s := all[w.pick(len(all))]
	// A UE makes one emergency call at a time, though its AF may have leaked the last.
	if s == emergency && w.count(func(c *call) bool { return c.service == s && !c.released && !c.orphan }) > 1 {
		s = voice
	}
	var meanwhile func()
	if s != dts && w.pick(6) == 0 {
		meanwhile = func() {
			for n := w.pick(4); n > 0 && w.underWay() > 0 && w.mayWait(); n-- {
				w.move()
			}
		}
	}
	w.place(s, w.drawOffer(s), meanwhile)
}

func (w *world) count(such func(*call) bool) (n int) {
	for i := range w.calls {
		if such(&w.calls[i]) {
			n++
		}
	}
	return n
}

// leak has an AF register again and again, and release nothing. Filling the usual range
// takes long, so that is rare.
func (w *world) leak(precedences wire.Precedence) {
	if precedences > 32 && w.pick(30) > 0 {
		return
	}
	o := w.drawOffer(registration)
	for range precedences + 4 {
		if o.filter.port != 0 {
			o.filter.port = w.freePort()
		}
		w.place(registration, o, nil)
	}
}

func (w *world) freePort() int { return 10000 + 8*len(w.calls) }

func (w *world) drawOffer(s service) offer {
	o := offer{service: s, filter: filter{udp, []string{server, ""}[w.pick(2)], w.freePort()}}
	switch n := w.pick(8); {
	case s == data, n < 4 && s == registration, n < 1 && s != emergency:
		o.filter = wide[w.pick(len(wide))]
	case n == 7:
		o.filter = filter{udp, server, 5004} // as an earlier call may have had
	}
	if s.qci.IsGBR() {
		o.rate = [][2]arp.BitRate{{24000, 24000}, {24000, 24000}, {80000, 41000}, {0, 41000}, {}}[w.pick(5)]
		o.rtcp = (o.filter.port == w.freePort() || o.filter.port != 0 && s.level <= 8) && w.pick(3) == 0
	}
	return o
}

// change leaves out what cannot work on Open5GS: another level, and narrower filters.
func (w *world) change(c *call) {
	n := w.pick(2)
	if c.service == emergency {
		n = 0
	}
	s := &c.streams[n]
	if len(s.offers) == 0 {
		o := w.drawOffer(c.service)
		if o.filter.port > 10000 {
			o.filter.port = 30000 + 4*slices.IndexFunc(w.calls, func(other call) bool { return other.name == c.name })
		}
		w.update(c, n, &o)
		return
	}
	o := s.offers[len(s.offers)-1]
	switch kind := w.pick(6); {
	case kind == 0 && c.streams[1-n].standing() != nil:
		w.update(c, n, nil)
		return
	case kind == 1:
		o.held = !o.held
	case kind == 2 && o.filter.port == 0 && !w.fragile:
		o.filter = filter{udp, server, 40000 + 4*len(w.calls) + 2*n}
	case kind > 3 && o.service.shares() && !w.fragile:
		o.service = map[service]service{ptt: urgentPTT, urgentPTT: ptt}[o.service]
	default:
		o.rate[1] = arp.BitRate(1+w.pick(3)) * 40 * arp.Kbps
	}
	w.update(c, n, &o)
}
