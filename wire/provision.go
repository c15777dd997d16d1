package wire

import (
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
		t.out.Send = append(t.out.Send, newMessage(m))
	}
}

// queued returns the content of what waits for the gateway.
func (t *turn) queued() gateway.Content {
	c := gateway.Content{Default: t.state.Default(), AMBR: t.facts.AuthorizedAMBR()}
	for i := range t.gateway.Rules {
		if r := &t.gateway.Rules[i]; r.Queued {
			rule, _ := t.state.Rule(session.RuleID(r.ID))
			c.Rules = append(c.Rules, t.gatewayRule(&rule, r))
		}
	}
	return c
}

// whole returns all that the gateway is to have.
func (t *turn) whole() *message.Provision {
	p := &message.Provision{DefaultQoS: t.state.Default().QoS, AMBR: t.facts.AuthorizedAMBR(), Awaited: t.gateway.Awaited()}
	for _, rule := range t.state.Rules() {
		if out := t.gatewayRule(&rule, t.gateway.Rule(rule.ID)); len(out.Filters) > 0 {
			p.Install = append(p.Install, out)
		}
	}
	return p
}

// gatewayRule has no filters if the rule cannot be installed yet.
func (t *turn) gatewayRule(rule *session.Rule, r *record.Rule) message.Rule {
	out := message.Rule{
		ID: r.Name(), Version: rule.Version, Precedence: r.Precedence, QoS: rule.QoS, Pinned: rule.DefQoSFlowIndication,
		Max:        message.Rate{Uplink: rule.Uplink, Downlink: rule.Downlink},
		Guaranteed: message.Rate{Uplink: rule.GuaranteedUplink, Downlink: rule.GuaranteedDownlink},
		SIP:        r.Extra != nil && r.Extra.SIP,
	}
	if lacksRate(rule) {
		rate := t.policy.cfg.DefaultRates[rule.QoS.QCI]
		out.Max = message.Rate{Uplink: rate, Downlink: rate}
		out.Guaranteed = out.Max
	}
	out.Filters, out.Gate = ue.Filters(rule, r)
	return out
}

func lacksRate(rule *session.Rule) bool {
	return rule.Uplink == 0 && rule.Downlink == 0 && rule.QoS.QCI.IsGBR()
}

// checkRate refuses a GBR rule that would be installed without a rate.
func (t *turn) checkRate(rule *session.Rule) error {
	if !lacksRate(rule) || t.policy.cfg.DefaultRates[rule.QoS.QCI] != 0 {
		return nil
	}
	if filters, _ := ue.Filters(rule, t.gateway.Rule(rule.ID)); len(filters) == 0 {
		return nil
	}
	return fault.Invalid("is required for the GBR QCI %d, which has no default rate", rule.QoS.QCI)
}
