package simulation

import (
	"os"
	"slices"
	"time"

	"github.com/pccprio/pccprio/internal/test/testkit/peer"
	"github.com/pccprio/pccprio/session"
)

// open5GS is the SMF of Open5GS 2.7.7, as "Real gateways" in docs/wire.md describes it. It
// sends no rule report, and ignores a default QoS in mid-session.
var open5GS = profile{name: "Open5GS", config: string(must(os.ReadFile("../../../examples/policies/wire/open5gs.yaml"))), echoes: true, fragile: true}

// It answers at once, and is then busy for this long. The times are our estimates.
const (
	atUPF   = 100 * time.Millisecond
	atRadio = 500 * time.Millisecond
)

func (w *world) enforceAsOpen5GS(c peer.Change) {
	g := &w.gateway
	if len(c.Install)+len(c.Remove) == 0 {
		return
	}
	if why := w.upsetsOpen5GS(c); why != "" {
		w.harmed("Open5GS crashes or loses a call", "%s", why)
	}
	for _, id := range c.Remove {
		delete(g.rules, id)
		g.touched[id], g.removingUntil = w.now+atRadio, w.now+atUPF
	}
	for _, r := range c.Install {
		if old, had := g.rules[r.ID]; had {
			r = w.changedByOpen5GS(old, r)
		}
		if w.onDiameter() {
			r.Gate = session.FlowEnabled // a hold changes no bearer
		}
		g.rules[r.ID], g.touched[r.ID] = r, w.now+atRadio
	}
}

func (w *world) upsetsOpen5GS(c peer.Change) string {
	g := &w.gateway
	var changes int
	for _, r := range c.Install {
		if _, had := g.rules[r.ID]; had {
			changes++
		} else if g.touched[r.ID] > w.now {
			return "it is still removing a rule of that name"
		}
	}
	for _, id := range c.Remove {
		if g.touched[id] > w.now {
			return "a rule to remove is still at the radio"
		}
	}
	switch {
	case len(c.Remove) > 0 && len(c.Install) > 0:
		return "a message both removes and installs"
	case changes > 0 && changes < len(c.Install):
		return "a change stands beside an install"
	case g.removingUntil > w.now:
		return "a message follows a removal at once"
	}
	return ""
}

// changedByOpen5GS returns what it takes of a change.
func (w *world) changedByOpen5GS(old, r peer.Rule) peer.Rule {
	if r.Precedence != old.Precedence {
		w.gateway.unmoved = append(slices.Clip(w.gateway.unmoved), r.ID)
	}
	if r.Precedence = old.Precedence; r.Max == old.Max && slices.Equal(r.Filters, old.Filters) {
		r.QoS = old.QoS // a change of the ARP alone is dropped
	}
	if w.onDiameter() {
		r.Filters = slices.Compact(slices.Sorted(slices.Values(slices.Concat(old.Filters, r.Filters))))
	}
	return r
}
