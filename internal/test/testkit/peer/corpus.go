package peer

import (
	"cmp"
	"errors"
	"fmt"
	"hash/crc32"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/scenario"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire"
)

// PlayCorpus plays the session scenarios of a checkout through wire, with flow
// descriptions added. It requires that each step's messages carry the decision that
// package session gives, and returns how many steps it compared.
func PlayCorpus(t *testing.T, root string, d Dialect) (steps int) {
	t.Helper()
	folder := filepath.Join(root, "examples", "conformance")
	for _, name := range must(scenario.Files(folder)) {
		if s := must(scenario.ReadFile(name)).Session; s != nil {
			t.Run(must(filepath.Rel(folder, name)), func(t *testing.T) { steps += play(t, d, s) })
		}
	}
	return steps
}

// player keeps a plain session beside the conversation, and gives both the same events.
type player struct {
	Host
	plain  session.State
	number Number
	// numbers holds what stands for each key of an AF's components and sub-components.
	numbers map[string]session.Ordinal
}

func play(t *testing.T, d Dialect, s *scenario.Session) (steps int) {
	p := player{Host: Host{T: t, Dialect: d, Now: Epoch(), Restart: true}, plain: s.Start}
	p.numbers = map[string]session.Ordinal{}
	p.Policy = compile(s.Policy)
	p.open(s.Setup)
	for step := range s.Run() {
		event := p.Said(p.translate(step.Event))
		if event == nil || p.plain.Ended() { // after the end a conversation still takes releases
			continue
		}
		p.Policy = compile(step.Policy)
		next, want, err := p.plain.Step(step.Policy, event)
		got := p.exchange(p.input(event))
		if errors.Is(got.Err, session.ErrLimit) && strings.Contains(got.Err.Error(), "kept for emergencies") { // only wire keeps a reserve
			break
		}
		require.Equal(t, err == nil, got.Err == nil, "step %d: %v, but %v", step.Number, err, got.Err)
		if steps++; err == nil {
			p.plain = next
			p.compare(fmt.Sprint("step ", step.Number), event, &want, &got)
		}
	}
	return steps
}

const defaultRate = 7 * arp.Kbps

func compile(policy *session.Policy) *wire.Policy {
	rates := map[arp.QCI]arp.BitRate{}
	for qci := range arp.QCI(255) {
		if qci.IsGBR() {
			rates[qci] = defaultRate
		}
	}
	return must(wire.Compile(policy, wire.Config{DefaultRates: rates}))
}

func (p *player) open(setup session.Setup) {
	o := Open{Addresses: Prefixes(Address), DefaultQoS: setup.DefaultQoS, DNN: setup.DNN}
	if setup.Emergency {
		o.DNN = "sos"
	} else if setup.IMS {
		o.DNN = "ims"
	}
	open, ok := p.Open(o).(*wire.Open)
	require.True(p.T, ok)
	open.Subscription = setup.Subscription
	require.NoError(p.T, p.Handle(open).Err)
	if access := (session.SetAccess{PLMN: setup.PLMN, RATType: setup.RATType}); access != (session.SetAccess{}) {
		require.NoError(p.T, p.exchange(wire.Event{Event: access}).Err)
	}
	if roaming := (session.SetRoaming{Roaming: setup.Roaming, VPLMNQoS: setup.VPLMNQoS}); roaming != (session.SetRoaming{}) {
		require.NoError(p.T, p.exchange(wire.Event{Event: roaming}).Err)
	}
}

// exchange has the peers take all that an input sends them. Its Change is the sum of the
// answer and of the messages to the gateway.
func (p *player) exchange(input wire.Input) Turn {
	t := p.Handle(input)
	sum := t.Answer.Change
	for _, m := range t.ToAFs {
		require.Empty(p.T, p.Handle(p.Reply(m, Reply{})).Send)
	}
	for next := t; next.ToGateway != nil; next = p.Handle(p.Reply(*next.ToGateway, Reply{})) {
		c := &next.Change
		sum.Install = slices.DeleteFunc(sum.Install, func(r Rule) bool { // an answer on N7 may be sent again
			return slices.ContainsFunc(c.Install, func(again Rule) bool { return again.ID == r.ID })
		})
		sum = Change{append(sum.Install, c.Install...), append(sum.Remove, c.Remove...), cmp.Or(c.DefaultQoS, sum.DefaultQoS)}
		t.Send = append(t.Send, *next.ToGateway)
	}
	t.Change = sum
	return t
}

// translate returns an event as real peers would cause it, or nil if none could.
func (p *player) translate(event session.Event) session.Event {
	switch e := event.(type) {
	case session.Authorize:
		return p.describe(e)
	case session.Confirm:
		return p.confirmation()
	case session.Report:
		for i := range e.Rules {
			e.Rules[i].IDs = p.rename(e.Rules[i].IDs)
		}
		return e
	case session.Resend:
		return nil
	}
	return event
}

func (p *player) confirmation() (r session.Report) {
	for _, rule := range p.plain.Rules() {
		if rule.InFlight {
			r.Rules = append(r.Rules, session.RuleReport{IDs: []session.RuleID{rule.ID}, Status: session.Active})
		}
	}
	if p.plain.Default().InFlight {
		r.DefaultQoS = session.Success
	}
	return r
}

func (p *player) numberOf(key string) session.Ordinal {
	if p.numbers[key] == 0 {
		p.numbers[key] = session.Ordinal(len(p.numbers) + 1)
	}
	return p.numbers[key]
}

func (p *player) rename(ids []session.RuleID) []session.RuleID {
	ids = slices.Clone(ids)
	for i, id := range ids {
		if af, key := filepath.Split(string(id)); p.numbers[key] != 0 && af != "" {
			ids[i] = session.RuleID(fmt.Sprint(af, p.numbers[key]))
		}
	}
	return ids
}

// describe gives a request numbers for keys, as Rx needs, and gives every rule a filter.
func (p *player) describe(a session.Authorize) session.Authorize {
	a.Components = slices.Clone(a.Components)
	for i := range a.Components {
		c := &a.Components[i]
		c.Number = p.numberOf(c.Key)
		c.Key, c.SubComponents = fmt.Sprint(c.Number), slices.Clone(c.SubComponents)
		rule, _ := p.plain.Rule(session.RuleID(string(a.AF) + "/" + c.Key))
		if len(c.SubComponents) == 0 && rule.Flows == (session.Flows{}) && !c.Remove && !c.RemoveSubComponents {
			c.SubComponents = []session.SubComponent{{Key: "1"}}
		}
		for j := range c.SubComponents {
			p.describeFlow(&c.SubComponents[j])
		}
	}
	return a
}

func (p *player) describeFlow(s *session.SubComponent) {
	s.Number = p.numberOf(s.Key)
	s.Key = fmt.Sprint(s.Number)
	given, _ := s.Descriptions.Get()
	port := crc32.ChecksumIEEE([]byte(s.Key+given.String()))%60000 + 1024
	if !s.Remove {
		s.Descriptions = session.Set(session.NewFlowDescriptions(
			fmt.Sprintf("permit out 17 from 198.51.100.1 to %s %d", Address, port),
			fmt.Sprintf("permit in 17 from %s %d to 198.51.100.1", Address, port),
		))
	}
}

func (p *player) input(event session.Event) wire.Input {
	p.number++
	switch e := event.(type) {
	case session.Authorize:
		return wire.From(e.Peer, p.Request(Request{Authorize: e, First: !slices.Contains(p.plain.AFSessions(), e.AF)}))
	case session.Release:
		return p.Release(e.AF)
	case session.Report:
		return p.Update(Update{Number: p.number, Report: e})
	case session.SetDefaultQoS:
		return p.Update(Update{Number: p.number, DefaultQoS: e.QoS})
	case session.End:
		return p.Close(p.number, e.Cause)
	case session.SetRule:
		return wire.SetRule{Rule: e, Descriptions: session.NewFlowDescriptions("permit out ip from any to any")}
	}
	return wire.Event{Event: event}
}

func (p *player) compare(where string, event session.Event, want *session.Decision, got *Turn) {
	var install []Rule
	for _, r := range want.Install {
		if r.AF != "" {
			r, _ = p.plain.RatedRule(r.ID, defaultRate, func(session.FlowDescriptions) (bool, bool) { return true, true })
		}
		install = append(install, p.Carried(RuleOf(&r, defaultRate)))
	}
	for i := range got.Change.Install {
		r := &got.Change.Install[i]
		require.NotEmpty(p.T, r.Filters, where)
		require.True(p.T, r.Watched, where)
		r.Filters, r.Gate, r.Precedence, r.Watched = nil, 0, 0, false
	}
	require.ElementsMatch(p.T, install, got.Change.Install, where)
	require.Subset(p.T, got.Change.Remove, want.Remove, where)
	for _, id := range got.Change.Remove { // one that may be on its way still is removed too
		_, kept := p.plain.Rule(id)
		require.False(p.T, kept, where)
	}
	var defaultQoS arp.QoS
	if _, asked := event.(session.SetDefaultQoS); want.SendDefault || asked {
		defaultQoS = p.Carried(Rule{QoS: want.Default.QoS}).QoS
	}
	require.Equal(p.T, defaultQoS, got.Change.DefaultQoS, where)
	require.ElementsMatch(p.T, noticesOf(want), got.Notices, where)
	for _, m := range got.Send {
		require.Equal(p.T, want.MessagePriority, m.Priority, where)
	}
}

// RuleOf returns the QoS, rates and version of a session's rule. A GBR rule of the
// host's own takes the given one.
func RuleOf(r *session.Rule, rate arp.BitRate) Rule {
	out := Rule{
		ID: r.ID, Version: r.Version, QoS: r.QoS, Pinned: r.DefQoSFlowIndication,
		Max: [2]arp.BitRate{r.Uplink, r.Downlink}, Guaranteed: [2]arp.BitRate{r.GuaranteedUplink, r.GuaranteedDownlink},
	}
	if r.AF == "" && r.QoS.QCI.IsGBR() && r.Uplink == 0 && r.Downlink == 0 {
		out.Max, out.Guaranteed = [2]arp.BitRate{rate, rate}, [2]arp.BitRate{rate, rate}
	}
	return out
}

func noticesOf(d *session.Decision) (all []Notice) {
	for _, n := range d.Notify {
		kind := cmp.Or(map[session.NotificationKind]session.NotificationKind{session.Lost: session.Failed, session.Preempted: session.Failed}[n.Kind], n.Kind)
		if n.Cause == session.PDUSessionTermination {
			n.Cause = session.AllSDFDeactivation
		}
		if !n.Superseded {
			all = append(all, Notice{AF: n.AF, Kind: kind, Component: n.Number, Cause: n.Cause})
		}
	}
	return all
}
