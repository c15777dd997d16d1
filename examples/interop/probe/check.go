package main

import (
	"fmt"
	"slices"
	"strings"
)

// check is a statement about the gateway or an AF. Its test runs under the
// session's lock, and says what is so instead.
type check struct {
	want string
	test func(*gateway) (got string, ok bool)
}

func either(a, b check) check {
	return check{a.want + ", or " + b.want, func(g *gateway) (string, bool) {
		gotA, okA := a.test(g)
		gotB, okB := b.test(g)
		return gotA + "; " + gotB, okA || okB
	}}
}

func join[T fmt.Stringer](items []T, separator string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = item.String()
	}
	return strings.Join(texts, separator)
}

// state describes a flow, and if it has no rule, those that have.
func (g *gateway) state(f flow) string {
	if all := g.qosOf(f); len(all) > 0 {
		return fmt.Sprintf("%s has %s", f, join(all, " and "))
	}
	return fmt.Sprintf("%s has no rule; %s", f, g.survivors())
}

func (g *gateway) survivors() string {
	var names []string
	for _, r := range g.rules {
		if r.flow.call != nil && r.inForce != nil {
			names = append(names, r.flow.String())
		}
	}
	if len(names) == 0 {
		return "no call has one"
	}
	slices.Sort(names)
	return "there are rules for " + strings.Join(slices.Compact(names), ", ")
}

// holds wants a flow to have one QoS, which passes ok.
func holds(f flow, want string, ok func(qos) bool) check {
	return check{f.String() + " " + want, func(g *gateway) (string, bool) {
		all := g.qosOf(f)
		return g.state(f), len(all) == 1 && ok(all[0])
	}}
}

func has(c *call, want qos) check {
	return holds(c.main(), "has "+want.String(), func(q qos) bool { return q == want })
}

// allHave wants the calls to have one QoS.
func allHave(want qos, calls ...*call) (checks []check) {
	for _, c := range calls {
		checks = append(checks, has(c, want))
	}
	return checks
}

func installed(f flow) check {
	return check{f.String() + " has a rule", func(g *gateway) (string, bool) { return g.state(f), len(g.qosOf(f)) > 0 }}
}

func gone(f flow) check {
	return check{f.String() + " has no rule", func(g *gateway) (string, bool) { return g.survivors(), len(g.rulesOf(f)) == 0 }}
}

func defaultFlow(want string, ok func(qos) bool) check {
	return check{"the default flow " + want, func(g *gateway) (string, bool) {
		return "the default flow has " + g.defaultQoS.String(), ok(g.defaultQoS)
	}}
}

func defaultIs(want qos) check {
	return defaultFlow("has "+want.String(), func(q qos) bool { return q == want })
}

// defaultCovers wants the default flow to be no easier to drop than a call.
func defaultCovers(call qos) check {
	want := fmt.Sprintf("is at level %d or better", call.level)
	if call.mayPreempt {
		want += ", and may pre-empt"
	}
	return defaultFlow(want, func(q qos) bool { return !call.outranks(q.priority) && (q.mayPreempt || !call.mayPreempt) })
}

// hearing wants ok of what an AF has been told.
func hearing(c *call, want string, ok func([]notice) bool) check {
	return check{"the AF of " + c.String() + " " + want, func(*gateway) (string, bool) {
		if len(c.notices) == 0 {
			return "it has heard nothing", ok(nil)
		}
		return "it has heard " + join(c.notices, ", "), ok(c.notices)
	}}
}

func told(c *call, e event) check {
	return hearing(c, "hears "+string(e), func([]notice) bool { return c.heard(e) })
}

// toldOfSuccess is told for an event that rests on a report, which the gateway gives
// only if the target asks for it. Where it has not asked, the check says so.
func (t *trial) toldOfSuccess(c *call, e event) check {
	heard := told(c, e)
	return check{heard.want, func(g *gateway) (string, bool) {
		got, ok := heard.test(g)
		unreported := e == allocated && slices.ContainsFunc(g.rulesOf(c.main()), func(name string) bool { return g.rules[name].unreported })
		var why [2]string
		switch {
		case e == qosUpdated && !g.armed.qosUpdate:
			why = [2]string{"did not arm Event-Trigger 57", "did not arm " + n7DefaultUpdated}
		case unreported && !g.armed.allocation:
			why = [2]string{"did not arm Event-Trigger 22", "did not arm " + n7Allocated}
		case unreported:
			why = [2]string{
				"armed Event-Trigger 22, but gave the rule no Resource-Allocation-Notification (TS 29.212 5.3.50)",
				"armed " + n7Allocated + ", but did not name the rule in lastReqRuleData (TS 29.512 4.2.6.5.5)",
			}
		default:
			return got, ok
		}
		return got + ": the gateway held its report of success back, since the target " + why[t.generation], ok
	}}
}

func notTold(c *call, e event) check {
	return hearing(c, "does not hear "+string(e), func([]notice) bool { return !c.heard(e) })
}

func (f flow) isLostIn(notices []notice) bool {
	return slices.ContainsFunc(notices, func(n notice) bool { return n.isLoss() && n.covers(f.number) })
}

// toldOfLoss accepts an event or a termination.
func toldOfLoss(f flow) check {
	return hearing(f.call, fmt.Sprintf("hears that component %d has no resources", f.number), f.isLostIn)
}

// lossStands wants no word of success after the last of a loss.
func lossStands(f flow) check {
	return hearing(f.call, fmt.Sprintf("hears last that component %d has no resources", f.number), func(notices []notice) (lost bool) {
		for _, n := range notices {
			if n.covers(f.number) {
				lost = n.isLoss() || lost && n.event != allocated
			}
		}
		return lost
	})
}

// spared wants each flow to have its rule, and its AF to have heard of no loss.
func spared(flows ...flow) (checks []check) {
	for _, f := range flows {
		checks = append(checks, installed(f), hearing(f.call, fmt.Sprintf("hears of no loss of component %d", f.number),
			func(notices []notice) bool { return !f.isLostIn(notices) }))
	}
	return checks
}

func mains(calls ...*call) (flows []flow) {
	for _, c := range calls {
		flows = append(flows, c.main())
	}
	return flows
}

// refused waits for the gateway's refusal, before which nothing can follow from it.
func refused(c *call) check {
	return check{"a rule for " + c.String() + " reaches the gateway", func(g *gateway) (string, bool) { return g.survivors(), c.refusals > 0 }}
}

// replaces wants the winner to have the victim's place, and the others to go on.
func replaces(winner *call, victim flow, others ...*call) []check {
	return slices.Concat([]check{refused(winner), gone(victim)}, spared(mains(others...)...), spared(winner.main()))
}

// turnedAway wants a call to fail, and the others to go on.
func turnedAway(c *call, others ...*call) []check {
	return slices.Concat([]check{refused(c)}, spared(mains(others...)...), []check{toldOfLoss(c.main()), gone(c.main())})
}
