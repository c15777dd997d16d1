package simulation

import (
	"flag"
	"fmt"
	"hash/maphash"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/testkit/peer"
)

var faults = flag.Int("faults", 0, "how many messages TestSearch lets be lost, repeated or late in one run")

// bound limits a search.
type bound struct {
	faults int
	// patient is set if an AF hangs up only while nothing else happens.
	patient bool
}

// TestSearch has an MC call and then an urgent one ask for a gateway's only bearer, and
// either hang up. It tries every order of those acts and of the messages. Patient AFs
// leave time for one more fault.
func TestSearch(t *testing.T) {
	for name, b := range map[string]bound{"hasty": {*faults, false}, "patient": {*faults + 1, true}} {
		t.Run(name, func(t *testing.T) {
			onBoth(t, []profile{thorough, plain, open5GS}, func(t *testing.T, s stage) {
				states, harmed := search(s, b)
				if harmed != nil {
					t.Fatal("\n" + harmed.story())
				}
				t.Logf("%d states with up to %d faults", states, b.faults)
				assert.Positive(t, s.seen["carried urgent"])
				assert.Equal(t, s.fragile, s.seen["victim"] == 0, "there is a victim unless the gateway never reports")
			})
		})
	}
}

// The planted fault is a host that never sends a removal twice. It takes one lost message to show.
func TestSearchFindsAPlantedFault(t *testing.T) {
	onBoth(t, []profile{thorough}, func(t *testing.T, s stage) {
		s.tamper = func(w *world, c *peer.Change) {
			for n := w.trace; n != nil && len(c.Remove) > 0; n = n.earlier {
				if strings.HasPrefix(n.text, "(message") && strings.Contains(n.text, "-"+string(c.Remove[0])) {
					c.Remove = c.Remove[1:]
				}
			}
		}
		_, harmed := search(s, bound{0, true})
		require.Nil(t, harmed)
		_, harmed = search(s, bound{1, true})
		require.NotNil(t, harmed)
		t.Log("\n" + harmed.story())
	})
}

// searcher goes depth first, and knows a state by a hash of 64 bits.
type searcher struct {
	bound
	seed maphash.Seed
	// spare holds the most faults that were left when a state was reached.
	spare  map[uint64]int8
	harmed *world
}

// search returns the number of states, or a world in which a user came to harm.
func search(s stage, b bound) (states int, harmed *world) {
	s.bearers = 1
	x := searcher{bound: b, seed: maphash.MakeSeed(), spare: map[uint64]int8{}}
	x.visit(newWorld(s, 254), b.faults, 0)
	return len(x.spare), x.harmed
}

func (x *searcher) visit(w *world, spare, depth int) {
	key := x.key(w)
	if had, seen := x.spare[key]; seen && int(had) >= spare && w.harm == nil {
		return
	}
	x.spare[key] = int8(spare)
	if w.atRest() {
		w.judge()
		w.judgePreemption()
	}
	if depth > 300 {
		w.harmed("it never comes to rest", "after %d moves", depth)
	}
	if w.harm != nil {
		x.harmed = w
	}
	for _, act := range w.enabled(x.patient) {
		for d := (&counted{}); x.harmed == nil && d.turn(spare); {
			next := w.clone()
			next.dice = d
			act(next)
			x.visit(next, d.spare, depth+1)
		}
	}
}

// enabled returns all that can happen next. A peer takes a message at once, which saves
// most states: the host sees only when the answer comes, and that can be at any time.
func (w *world) enabled(patient bool) (acts []func(*world)) {
	if len(w.down) > 0 {
		return append(acts, func(w *world) { w.carry(&w.down, 0) })
	}
	if at := slices.IndexFunc(w.loose, func(p packet) bool { return p.bounce != nil }); at >= 0 {
		return append(acts, func(w *world) { w.carry(&w.loose, at) })
	}
	if !w.atRest() {
		acts = append(acts, (*world).move)
	}
	if n := len(w.calls); n < 2 {
		acts = append(acts, func(w *world) {
			s := []service{ptt, urgentPTT}[n]
			w.place(s, offer{service: s, filter: filter{udp, server, w.freePort()}, rate: [2]arp.BitRate{24000, 24000}}, nil)
			w.calls[n].claims = w.calls[0].allocated
		})
	}
	for i := range w.calls {
		if !w.calls[i].released && (!patient || w.atRest()) {
			acts = append(acts, func(w *world) { w.release(&w.calls[i]) })
		}
	}
	return acts
}

// judgePreemption requires that the urgent call has taken the place of the other. If that
// hung up first, there may have been no victim. Without rule versions, a second report of
// the first failure cannot be told from a failure of the retry.
func (w *world) judgePreemption() {
	if len(w.calls) < 2 {
		return
	}
	switch low, urgent := &w.calls[0], &w.calls[1]; {
	case !urgent.claims || !urgent.aborted:
	case low.live():
		w.harmed("an urgent call gives way", "%s is still up", low.name)
	case low.aborted && w.versions:
		w.harmed("both calls are lost", "%s was pre-empted in vain", low.name)
	}
}

func (x *searcher) key(w *world) uint64 {
	var h maphash.Hash
	h.SetSeed(x.seed)
	for _, c := range w.store {
		must(h.Write(must(c.MarshalBinary())))
	}
	fmt.Fprintln(&h, w.now, w.gateway, w.calls)
	for i, link := range [][]packet{w.down, w.up, w.loose} {
		texts := make([]string, len(link))
		for j, p := range link {
			texts[j] = p.text
		}
		if i == 2 {
			slices.Sort(texts)
		}
		fmt.Fprintln(&h, strings.Join(texts, "|"))
	}
	return h.Sum64()
}

// counted dice show every sequence of faces in turn, as an odometer does.
type counted struct {
	wheels []wheel
	at     int
	begun  bool
	spare  int
}

type wheel struct{ face, faces int }

// turn sets the next sequence, and reports whether there was one.
func (d *counted) turn(spare int) bool {
	first := !d.begun
	d.at, d.spare, d.begun = 0, spare, true
	for n := len(d.wheels); n > 0; n-- {
		last := &d.wheels[n-1]
		if last.face++; last.face < last.faces {
			d.wheels = d.wheels[:n]
			return true
		}
	}
	return first
}

func (d *counted) pick(n int) int {
	if d.at == len(d.wheels) {
		d.wheels = append(d.wheels, wheel{0, n})
	}
	d.at++
	return d.wheels[d.at-1].face
}

func (d *counted) fault(f fault) bool {
	if d.spare == 0 || f != lost && f != repeated && f != late || d.pick(2) == 0 {
		return false
	}
	d.spare--
	return true
}
