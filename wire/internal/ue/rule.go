package ue

import (
	"iter"
	"net/netip"

	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/filter"
	"github.com/pccprio/pccprio/wire/internal/message"
	"github.com/pccprio/pccprio/wire/internal/record"
)

// Rewrite returns descriptions as the session is to keep them.
func Rewrite(given session.FlowDescriptions, from filter.Source) (_ session.FlowDescriptions, err error) {
	text, ends := make([]byte, 0, 256), make([]int, 0, FewFilters)
	for description := range given.All() {
		if text, err = from.AppendRewritten(text, description); err != nil {
			return given, err
		}
		ends = append(ends, len(text))
	}
	all, start, texts := string(text), 0, make([]string, 0, FewFilters) // one allocation for all
	for _, end := range ends {
		texts, start = append(texts, all[start:end]), end
	}
	return session.NewFlowDescriptions(texts...), nil
}

// Reclass gives what Rewrite has returned another traffic class.
func Reclass(kept session.FlowDescriptions, class message.Text) session.FlowDescriptions {
	var texts []string
	for text := range kept.All() {
		texts = append(texts, filter.Reclass(text, class))
	}
	return session.NewFlowDescriptions(texts...)
}

// Directions returns those in which a flow has a filter.
func Directions(kept session.FlowDescriptions) (uplink, downlink bool) {
	for text := range kept.All() {
		f := filter.Kept(text)
		uplink, downlink = uplink || f.Uplink, downlink || !f.Uplink
	}
	return uplink, downlink
}

// NamesOnly reports whether a rule has filters, and each has one of the addresses as the UE's.
func NamesOnly(rule *session.Rule, r *record.Rule, addresses []netip.Prefix) (named bool) {
	for f := range filtersOf(rule, r) {
		if named = filter.Names(f, addresses); !named {
			return false
		}
	}
	return named
}

// filtersOf yields all that a rule has, each with its own gate.
func filtersOf(rule *session.Rule, r *record.Rule) iter.Seq2[message.Filter, session.FlowStatus] {
	return func(yield func(message.Filter, session.FlowStatus) bool) {
		for flow := range rule.Flows.All() {
			for text := range flow.Descriptions.All() {
				if !yield(filter.Kept(text), flow.Status) {
					return
				}
			}
		}
		if r.Extra == nil {
			return
		}
		for text := range r.Extra.Filters.All() {
			if !yield(filter.Kept(text), session.FlowEnabled) {
				return
			}
		}
	}
}

// AppendFilters appends those that the gateway gets of a rule, and returns the one gate that
// it has for them. If the flows differ, that is open, and the closed filters are left out.
// There are none if the rule cannot be installed yet.
func AppendFilters(filters []message.Filter, rule *session.Rule, r *record.Rule) (_ []message.Filter, gate session.FlowStatus) {
	var closed []message.Filter
	differ, start := false, len(filters)
	for f, status := range filtersOf(rule, r) {
		if differ, gate = differ || gate != 0 && gate != status, status; passes(status, f) {
			filters = append(filters, f)
		} else {
			closed = append(closed, f)
		}
	}
	switch {
	case !differ:
		return append(filters, closed...), gate
	case len(filters) == start:
		return append(filters, closed...), session.FlowDisabled
	}
	return filters, session.FlowEnabled
}

func passes(gate session.FlowStatus, f message.Filter) bool {
	if f.Uplink {
		return gate == session.FlowEnabled || gate == session.FlowEnabledUplink
	}
	return gate == session.FlowEnabled || gate == session.FlowEnabledDownlink
}
