package wire

import (
	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/gateway"
	"github.com/pccprio/pccprio/wire/internal/message"
	"github.com/pccprio/pccprio/wire/internal/record"
	"github.com/pccprio/pccprio/wire/internal/ue"
)

// provision sends the gateway its next message, if it can have one.
func (t *turn) provision() {
	if !t.gateway.Ready() {
		return
	}
	content := t.queued()
	if m := t.gateway.Send(t.facts.ID, &content); m != nil {
		t.send(m)
	}
}

// queued returns the content of what waits for the gateway.
func (t *turn) queued() gateway.Content {
	c := gateway.Content{Default: t.state.Default(), AMBR: t.facts.AuthorizedAMBR()}
	for i := range t.gateway.Rules {
		switch r := &t.gateway.Rules[i]; {
		case !r.Queued:
		case c.Rules == nil: // it is usually the only one, with a filter for each direction
			room := new(struct {
				rules   [1]message.Rule
				filters [2]message.Filter
			})
			c.Rules = append(room.rules[:0], t.gatewayRule(r, room.filters[:0]))
		default:
			c.Rules = append(c.Rules, t.gatewayRule(r, nil))
		}
	}
	return c
}

// whole returns all that the gateway is to have.
func (t *turn) whole() *message.Provision {
	p := &message.Provision{DefaultQoS: t.state.Default().QoS, AMBR: t.facts.AuthorizedAMBR(), Awaited: t.gateway.AppendAwaited(nil)}
	for i := range t.gateway.Rules {
		if out := t.gatewayRule(&t.gateway.Rules[i], nil); len(out.Filters) > 0 {
			p.Install = append(p.Install, out)
		}
	}
	return p
}

// gatewayRule has no filters if the rule cannot be installed yet.
func (t *turn) gatewayRule(r *record.Rule, room []message.Filter) message.Rule {
	rule := t.policy.rated(&t.state, session.RuleID(r.ID))
	out := message.Rule{
		ID: r.Name(), Version: rule.Version, Precedence: r.Precedence, QoS: rule.QoS, Pinned: rule.DefQoSFlowIndication,
		SIP: r.Extra != nil && r.Extra.SIP,
	}
	out.Max, out.Guaranteed = ratesOf(&rule)
	out.Filters, out.Gate = ue.AppendFilters(room, &rule, r)
	return out
}

func ratesOf(rule *session.Rule) (maximum, guaranteed message.Rate) {
	return message.Rate{Uplink: rule.Uplink, Downlink: rule.Downlink}, message.Rate{Uplink: rule.GuaranteedUplink, Downlink: rule.GuaranteedDownlink}
}

// rated returns a rule with the default rates that it needs.
func (p *Policy) rated(state *session.State, id session.RuleID) session.Rule {
	rule, _ := state.Rule(id)
	switch rate := p.cfg.DefaultRates[rule.QoS.QCI]; {
	case rate == 0:
	case rule.AF == "":
		rule.Uplink, rule.Downlink, rule.GuaranteedUplink, rule.GuaranteedDownlink = rate, rate, rate, rate
	default:
		rule, _ = state.RatedRule(id, rate, ue.Directions)
	}
	return rule
}

// checkRate refuses a GBR rule that needs a default rate which the operator has not given.
func (t *turn) checkRate(rule *session.Rule) error {
	if !rule.QoS.QCI.IsGBR() || t.policy.cfg.DefaultRates[rule.QoS.QCI] != 0 {
		return nil
	}
	err := fault.Invalid("is required for the GBR QCI %d, which has no default rate", rule.QoS.QCI)
	switch probe, _ := t.state.RatedRule(rule.ID, arp.Bps, ue.Directions); {
	case rule.AF == "":
		return fault.At(fault.Invalid("%d is GBR, and has no default rate", rule.QoS.QCI), "5qi")
	case probe.Uplink != rule.Uplink:
		return fault.At(err, "medComponents", rule.Component, "marBwUl")
	case probe.Downlink != rule.Downlink:
		return fault.At(err, "medComponents", rule.Component, "marBwDl")
	}
	return nil
}

// rerate sends again the rules whose default rates a request has changed. The session sees no
// change if a rate that was left out is now given as 0, or the reverse.
func (t *turn) rerate(a *session.Authorize) error {
	for i := 0; i < len(a.Components) && !t.newAF; i++ {
		id := ruleID(a.AF, &a.Components[i])
		r := t.gateway.Rule(id)
		if r == nil {
			continue
		}
		before, after := t.policy.rated(&t.arranged, id), t.policy.rated(&t.state, id)
		if err := t.checkRate(&after); err != nil {
			return err
		}
		maximum, guaranteed := ratesOf(&before)
		if m, g := ratesOf(&after); m != maximum || g != guaranteed {
			r.Queued = true
		}
	}
	return nil
}
