package main

import (
	"cmp"
	"errors"
	"strings"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/session"
)

// subject is a component, or an AF session that has none.
type subject struct {
	key     string
	service arp.Service
	// provisioned is its QoS once it has shared, and has been raised and lifted to the
	// floor. It is zero if the request is refused.
	provisioned arp.QoS
}

// subjects takes a body as the first request of a session. The flags that go with a
// body take the place of what stands beside its ascReqData.
func subjects(policy *session.Policy, body decode.Value, flags *arp.Service) ([]subject, error) {
	if !body.Has("ascReqData") {
		return nil, fault.At(fault.Invalid("is required; the body is an object that has it"), "ascReqData")
	}
	beside, err := readCircumstances(body)
	if err != nil {
		return nil, err
	}
	a, err := session.ParseN5("af", body)
	if err != nil {
		return nil, err
	}
	a.MPSAction, a.Peer = 0, cmp.Or(flags.Peer, beside.Peer) // no row reads the action
	setup := newSetup(&beside, flags)
	all, err := authorize(policy, setup, &a)
	if err != nil || len(all) > 0 {
		return all, fault.At(err, "ascReqData")
	}
	a.Components, a.RemoveComponents = []session.Component{{Number: 1}}, false
	if all, err = authorize(policy, setup, &a); len(all) > 0 {
		all[0].key = ""
	}
	return all, err
}

// readCircumstances is strict about the facts, which are ours, though not about the body.
func readCircumstances(body decode.Value) (circumstances, error) {
	beside, err := decode.Lenient[circumstances](body)
	for name, member := range body.Members() {
		if err == nil && strings.EqualFold(strings.TrimSpace(name), "facts") {
			_, err = decode.Strict[arp.Facts](member)
			err = fault.At(cmp.Or(err, beside.Facts.Validate()), name)
		}
	}
	return beside, err
}

func newSetup(beside *circumstances, flags *arp.Service) session.Setup {
	f, b := &flags.Facts, &beside.Facts
	return session.Setup{
		// No real rule has this QoS, so none rides the default flow.
		DefaultQoS: arp.QoS{QCI: 254, ARP: arp.MustParse("15"), PriorityLevel: 127}, Roaming: flags.Roaming || beside.Roaming,
		DNN: cmp.Or(f.DNN, b.DNN), Slice: cmp.Or(f.Slice, b.Slice), PLMN: cmp.Or(f.PLMN, b.PLMN), RATType: cmp.Or(f.RATType, b.RATType),
		Subscription: mps.Subscription{
			Category: cmp.Or(f.Category, b.Category), MPSPriority: f.MPSPriority || b.MPSPriority, MCSPriority: f.MCSPriority || b.MCSPriority,
		},
	}
}

func authorize(policy *session.Policy, setup session.Setup, a *session.Authorize) (all []subject, err error) {
	start, _, err := session.New(policy, setup)
	if err != nil {
		return nil, err
	}
	state, _, err := start.Step(policy, *a)
	refused := errors.Is(err, session.ErrNotAuthorized)
	if refused {
		state, err = unbarred(start, *a)
	}
	for _, rule := range state.Rules() {
		s := subject{key: rule.Component}
		if s.service, _ = state.Service(rule.ID); !refused {
			s.provisioned = rule.QoS
		}
		all = append(all, s)
	}
	return all, err
}

// unbarred takes a request under a policy without rows. The result shows what the rows
// of another policy read of a request that they refuse.
func unbarred(state session.State, a session.Authorize) (session.State, error) {
	open, err := session.Compile(session.Config{Derivation: arp.Config{Default: arp.QoS{QCI: 9, ARP: arp.MustParse("15")}}})
	if a.MPSAction = 0; err == nil {
		state, _, err = state.Step(open, a)
	}
	return state, err
}
