package ue

import (
	"iter"
	"net/netip"
	"slices"

	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/filter"
	"github.com/pccprio/pccprio/wire/internal/message"
	"github.com/pccprio/pccprio/wire/internal/record"
)

// Rewrite returns descriptions as the session is to keep them.
func Rewrite(given session.FlowDescriptions, own *message.UE) (session.FlowDescriptions, error) {
	texts := make([]string, 0, 4)
	for description := range given.All() {
		text, err := filter.Rewrite(description, Networks(own))
		if err != nil {
			return given, err
		}
		texts = append(texts, text)
	}
	return session.NewFlowDescriptions(texts...), nil
}

// Filters returns those that the gateway gets of a rule, and its gate. There are none if
// the rule cannot be installed yet.
func Filters(rule *session.Rule, r *record.Rule) (filters []message.Filter, gate session.FlowStatus) {
	if filters, gate = filtersOf(rule.Flows); r.Extra != nil {
		for text := range r.Extra.Filters.All() {
			filters, gate = append(filters, filter.Kept(text)), session.FlowEnabled
		}
	}
	return filters, gate
}

// NamesOnly reports whether a rule has filters, and each has one of the addresses as the UE's.
func NamesOnly(rule *session.Rule, r *record.Rule, addresses []netip.Prefix) (named bool) {
	for flow := range flowsOf(rule, r) {
		for text := range flow.Descriptions.All() {
			if named = filter.Names(text, addresses); !named {
				return false
			}
		}
	}
	return named
}

// flowsOf gives a rule of the host's own its one flow.
func flowsOf(rule *session.Rule, r *record.Rule) iter.Seq[session.Flow] {
	if rule.AF != "" || r.Extra == nil {
		return rule.Flows.All()
	}
	return slices.Values([]session.Flow{{Descriptions: r.Extra.Filters, Status: session.FlowEnabled}})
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
