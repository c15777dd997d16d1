package main

import (
	"cmp"
	"maps"
	"slices"
)

// binding is where a rule's traffic goes.
type binding struct {
	qos       qos
	onDefault bool
}

type rule struct {
	flow       flow // zero for a rule of the target's own
	filters    []string
	precedence *uint32
	version    *uint64
	wanted     binding
	inForce    *binding
	pending    bool // wanted is neither taken nor refused yet
	confirm    bool // the target wants to hear of success
	unreported bool
}

// congestion refuses a call's new or changed rules: once in any case, and then
// until enough other flows have gone.
type congestion struct {
	call    *call
	code    failure
	victims int
	before  []flow
}

// gateway is the state of a PCEF or SMF. It takes all that it is sent, unless a
// case has set an obstacle.
type gateway struct {
	rules          map[string]*rule
	defaultQoS     qos
	pendingDefault *qos
	armed          triggers
	versioned      bool // some rule has had a content version
	mixed          bool // some message has had both a removal and another rule

	congestion    *congestion
	refuseDefault bool
	dtsAsked      bool // only then is the success of a default QoS reported
}

// apply stores a decision for admit, and describes it.
func (g *gateway) apply(d decision, flows []flow) (lines []string) {
	g.mixed = g.mixed || len(d.remove) > 0 && len(d.install) > 0
	for _, name := range d.remove {
		var f flow
		if r := g.rules[name]; r != nil {
			f = r.flow
		}
		lines = append(lines, "remove "+ruleLine(name, f, ""))
		delete(g.rules, name)
	}
	for _, change := range d.install {
		lines = append(lines, g.install(change, flows))
	}
	for _, name := range d.confirm {
		if r := g.rules[name]; r != nil {
			r.confirm = true
		}
	}
	if d.defaultQoS != nil {
		base := g.defaultQoS
		if g.pendingDefault != nil {
			base = *g.pendingDefault
		}
		g.pendingDefault = new(d.defaultQoS.over(base))
		lines = append(lines, "default flow: "+g.pendingDefault.String())
	}
	if d.triggers != nil {
		g.armed = *d.triggers
	}
	return lines
}

func (g *gateway) install(change ruleChange, flows []flow) string {
	r := g.rules[change.name]
	if r == nil {
		r = &rule{}
		g.rules[change.name] = r
	}
	if len(change.filters) > 0 {
		r.flow, r.filters = flow{}, change.filters
		if i := slices.IndexFunc(flows, func(f flow) bool { return slices.ContainsFunc(change.filters, f.matches) }); i >= 0 {
			r.flow = flows[i]
		}
	}
	r.precedence = cmp.Or(change.precedence, r.precedence)
	if change.onDefault != nil {
		r.wanted.onDefault = *change.onDefault
	}
	if change.version != nil {
		r.version, g.versioned = change.version, true
	}
	r.wanted.qos, r.pending = change.qos.over(r.wanted.qos), true
	if r.wanted.onDefault {
		return "install " + ruleLine(change.name, r.flow, " on the default flow")
	}
	return "install " + ruleLine(change.name, r.flow, ": "+r.wanted.qos.String())
}

// admit carries out what is pending and returns what there is to report. A rule
// is refused only once the target is quiet, since the removal that makes room for
// it may come in another message.
func (g *gateway) admit(quiet bool) (out report) {
	var refused *call
	for _, name := range slices.Sorted(maps.Keys(g.rules)) {
		r := g.rules[name]
		switch blocked := r.pending && g.blocks(r); {
		case blocked && quiet:
			refused = r.flow.call
			out.rules = append(out.rules, g.fail(name, g.congestion.code, r.inForce))
		case r.pending && !blocked:
			r.inForce, r.pending, r.unreported = new(r.wanted), false, true
		}
		if !r.pending && r.unreported && r.confirm && g.armed.allocation {
			r.unreported, r.confirm = false, false
			out.rules = append(out.rules, ruleReport{name: name, flow: r.flow, active: true, version: r.version})
		}
	}
	if refused != nil {
		refused.refusals++
	}
	switch q := g.pendingDefault; {
	case q == nil:
	case g.refuseDefault && *q != g.defaultQoS:
		out.defaultKept = new(g.defaultQoS)
	default:
		g.defaultQoS, out.defaultUpdated = *q, g.dtsAsked && g.armed.qosUpdate
	}
	g.pendingDefault = nil
	return out
}

func (g *gateway) blocks(r *rule) bool {
	c := g.congestion
	if c == nil || r.flow.call != c.call || r.inForce != nil && *r.inForce == r.wanted {
		return false
	}
	gone := 0
	for _, f := range c.before {
		if f.call != c.call && len(g.rulesOf(f)) == 0 {
			gone++
		}
	}
	return c.call.refusals == 0 || gone < c.victims
}

// fail leaves a rule at kept, or drops it if that is nil (TS 29.212 4.5.12).
func (g *gateway) fail(name string, code failure, kept *binding) ruleReport {
	r := g.rules[name]
	r.pending, r.unreported = false, false
	if kept == nil {
		delete(g.rules, name)
	} else {
		r.wanted = *kept
	}
	return ruleReport{name: name, flow: r.flow, active: kept != nil, failure: code, version: r.version}
}

// lose drops a flow's rules, as when the radio releases its bearer.
func (g *gateway) lose(f flow) (out report) {
	for _, name := range g.rulesOf(f) {
		out.rules = append(out.rules, g.fail(name, noResources, nil))
	}
	return out
}

func (g *gateway) isBusy() bool {
	for _, r := range g.rules {
		if r.pending {
			return true
		}
	}
	return g.pendingDefault != nil
}

func (g *gateway) rulesOf(f flow) (names []string) {
	for name, r := range g.rules {
		if r.flow == f {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}

// qosOf returns the distinct QoS of a flow's rules in force. A target may give a
// flow several rules, such as one for each direction.
func (g *gateway) qosOf(f flow) (all []qos) {
	for _, name := range g.rulesOf(f) {
		b := g.rules[name].inForce
		if b == nil {
			continue
		}
		q := b.qos
		if b.onDefault {
			q = g.defaultQoS
		}
		if !slices.Contains(all, q) {
			all = append(all, q)
		}
	}
	return all
}
