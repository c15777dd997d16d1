package wire

import (
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/filter"
	"github.com/pccprio/pccprio/wire/internal/message"
	"github.com/pccprio/pccprio/wire/internal/record"
)

// collect takes all that is due into one provision, and books it as sent. The
// flight has what an answer to it needs. Both are nil if nothing is due. In an
// answer, which costs no message, what the gateway can forget is reason enough.
func (t *turn) collect(inAnswer bool) (*message.Provision, *record.Flight) {
	var p message.Provision
	var f record.Flight
	for i := range t.Rules {
		if r := &t.Rules[i]; r.Due {
			t.collectRule(r, &p, &f)
		}
	}
	if len(p.Install)+len(t.Remove) == 0 && !t.Default.Due && !t.AMBRDue && (!inAnswer || len(t.Forget) == 0) {
		t.Priority = arp.MessagePriority{}
		return nil, nil
	}
	if f.Default = t.Default.Due; f.Default {
		def := t.State.Default()
		p.DefaultQoS = def.QoS
		t.Default.Send(def.Version)
		t.DefaultCrossed = t.DefaultCrossed || t.Default.Phase != record.Awaited
	}
	if f.AMBR = t.AMBRDue; f.AMBR {
		p.AMBR = t.Facts.AMBR
	}
	if len(p.Install)+len(t.Remove) > 0 {
		p.Awaited = t.awaited()
	}
	p.Remove, p.Forget, f.Remove, f.Forget, f.Priority = t.Remove, t.Forget, t.Remove, t.Forget, t.Priority
	t.Remove, t.Forget, t.AMBRDue, t.Priority = nil, nil, false, arp.MessagePriority{}
	provision, flight := p, f // so that a turn with nothing due allocates neither
	return &provision, &flight
}

func (t *turn) collectRule(r *record.Rule, p *message.Provision, f *record.Flight) {
	rule, _ := t.State.Rule(session.RuleID(r.ID))
	out := t.gatewayRule(&rule, r)
	if len(out.Filters) == 0 { // it waits for one
		t.withdraw(r)
		return
	}
	p.Install, f.Rules = append(p.Install, out), append(f.Rules, record.Sent{ID: r.ID, Version: rule.Version, From: r.Phase})
	if slices.Contains(t.Remove, r.ID) { // its predecessor may still be there, and is overwritten
		r.Phase, f.Rules[len(f.Rules)-1].From = record.Doubted, record.Doubted
	}
	t.Remove, t.Forget, r.Unsent = without(t.Remove, r.ID), without(t.Forget, r.ID), 0
	again := r.Phase != record.Absent
	r.Send(rule.Version)
	unreported := r.Phase == record.Overlapped || again && t.policy.cfg.AssumeSuccessAfter > 0
	t.RulesCrossed = t.RulesCrossed || r.Phase == record.Repeated || unreported && !t.Facts.Gateway.Versioned
}

func (t *turn) awaited() (ids []message.Text) {
	for i := range t.Rules {
		if r := &t.Rules[i]; r.Phase.Awaiting() {
			ids = append(ids, r.ID)
		}
	}
	return ids
}

// gatewayRule has no filters if the rule cannot be installed yet.
func (t *turn) gatewayRule(rule *session.Rule, r *record.Rule) message.Rule {
	out := message.Rule{
		ID: r.ID, Version: rule.Version, Precedence: r.Precedence, QoS: rule.QoS, Pinned: rule.DefQoSFlowIndication,
		Max:        message.Rate{Uplink: rule.Uplink, Downlink: rule.Downlink},
		Guaranteed: message.Rate{Uplink: rule.GuaranteedUplink, Downlink: rule.GuaranteedDownlink},
	}
	if lacksRate(rule) {
		rate := t.policy.cfg.DefaultRates[rule.QoS.QCI]
		out.Max = message.Rate{Uplink: rate, Downlink: rate}
		out.Guaranteed = out.Max
	}
	if out.Filters, out.Gate = filtersOf(rule.Flows); r.Extra != nil {
		out.SIP = r.Extra.SIP
		for text := range r.Extra.Filters.All() {
			out.Filters, out.Gate = append(out.Filters, filter.Kept(text)), session.FlowEnabled
		}
	}
	return out
}

func lacksRate(rule *session.Rule) bool {
	return rule.Uplink == 0 && rule.Downlink == 0 && rule.QoS.QCI.IsGBR()
}

// filtersOf gives a rule the one gate that a gateway has for it. If its flows
// differ, that is open, and the closed filters are left out.
func filtersOf(flows session.Flows) (filters []message.Filter, gate session.FlowStatus) {
	var closed []message.Filter
	filters = make([]message.Filter, 0, 2) // one for each direction
	differ := false
	for flow := range flows.All() {
		for text := range flow.Descriptions.All() {
			differ, gate = differ || gate != 0 && gate != flow.Status, flow.Status
			if f := filter.Kept(text); passes(flow.Status, f) {
				filters = append(filters, f)
			} else {
				closed = append(closed, f)
			}
		}
	}
	switch {
	case !differ:
		return append(filters, closed...), gate
	case len(filters) == 0:
		return closed, session.FlowDisabled
	}
	return filters, session.FlowEnabled
}

func passes(gate session.FlowStatus, f message.Filter) bool {
	if f.Uplink {
		return gate == session.FlowEnabled || gate == session.FlowEnabledUplink
	}
	return gate == session.FlowEnabled || gate == session.FlowEnabledDownlink
}
