package scenario

import (
	"encoding/json"
	"fmt"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/session"
)

// SessionResult is the result of a step, as the scenario format defines it.
type SessionResult struct {
	Failure
	Install         []string                            `json:"install"`
	Remove          []string                            `json:"remove"`
	SendDefault     bool                                `json:"sendDefault"`
	Notify          []string                            `json:"notify"`
	Rules           map[string]arp.QoS                  `json:"rules"`
	DefaultQoS      arp.QoS                             `json:"defaultQos"`
	Rates           map[string]rate                     `json:"rates"`
	Guaranteed      map[string]rate                     `json:"guaranteed"`
	Causes          map[string]session.TerminationCause `json:"causes"`
	MessagePriority arp.MessagePriority                 `json:"messagePriority,omitzero"`
	Unsettled       []string                            `json:"unsettled"`
	Bearers         int                                 `json:"bearers"`
	Reasons         []Reason                            `json:"reasons"`

	// The format does not define the rest, so expect cannot name it.

	Flows         map[string]flow `json:"flows"`
	Notifications []notification  `json:"notifications"`
}

// rate is in bits a second, as plain numbers.
type rate struct {
	Uplink   uint64 `json:"ul"`
	Downlink uint64 `json:"dl"`
}

func (r rate) String() string { return fmt.Sprintf("%d up and %d down", r.Uplink, r.Downlink) }

type flow struct {
	Own      arp.QoS            `json:"own"`
	Uplink   arp.BitRate        `json:"marBwUl"`
	Downlink arp.BitRate        `json:"marBwDl"`
	Version  session.Version    `json:"contVer"`
	Bearer   int                `json:"bearer"`
	Subs     map[string]subFlow `json:"medSubComps,omitempty"`
}

type subFlow struct {
	Descriptions session.FlowDescriptions `json:"fDescs"`
	Status       session.FlowStatus       `json:"fStatus"`
}

func subFlows(r *session.Rule) map[string]subFlow {
	subs := map[string]subFlow{}
	for f := range r.Flows.All() {
		subs[f.Key] = subFlow{f.Descriptions, f.Status}
	}
	return subs
}

type notification struct {
	Text   string                 `json:"text"`
	N5     session.N5Notification `json:"n5"`
	Causes []json.RawMessage      `json:"ranNasRelCauses,omitempty"`
}

func newSessionResult(step *SessionStep) SessionResult {
	r := SessionResult{
		Failure: newFailure(step.Err),
		Install: []string{}, Remove: []string{}, Notify: []string{}, Unsettled: []string{},
		Rules: map[string]arp.QoS{}, Flows: map[string]flow{}, Reasons: []Reason{}, Notifications: []notification{},
		Rates: map[string]rate{}, Guaranteed: map[string]rate{}, Causes: map[string]session.TerminationCause{},
	}
	r.addState(step.State)
	r.addDecision(&step.Decision)
	return r
}

func (r *SessionResult) addState(s session.State) {
	bearers := s.Bearers()
	r.DefaultQoS, r.Bearers = s.Default().QoS, len(bearers)
	if s.Default().Unsettled {
		r.Unsettled = append(r.Unsettled, "default")
	}
	number := map[arp.QoS]int{}
	for i, b := range bearers {
		number[b.QoS] = i + 1
	}
	for _, rule := range s.Rules() {
		id := string(rule.ID)
		r.Rules[id] = rule.QoS
		r.Flows[id] = flow{rule.Own, rule.Uplink, rule.Downlink, rule.Version, number[rule.QoS], subFlows(&rule)}
		r.Rates[id] = rate{uint64(rule.Uplink), uint64(rule.Downlink)}
		if rule.QoS.QCI.IsGBR() {
			r.Guaranteed[id] = rate{uint64(rule.GuaranteedUplink), uint64(rule.GuaranteedDownlink)}
		}
		if rule.Unsettled {
			r.Unsettled = append(r.Unsettled, id)
		}
	}
}

func (r *SessionResult) addDecision(d *session.Decision) {
	r.SendDefault, r.MessagePriority = d.SendDefault, d.MessagePriority
	for _, rule := range d.Install {
		r.Install = append(r.Install, string(rule.ID))
	}
	for _, id := range d.Remove {
		r.Remove = append(r.Remove, string(id))
	}
	for _, n := range d.Notify {
		detail := newNotification(n)
		r.Notify, r.Notifications = append(r.Notify, detail.Text), append(r.Notifications, detail)
		if n.Kind == session.Terminate {
			r.Causes[string(n.AF)] = n.Cause
		}
	}
	for _, why := range d.Reasons {
		r.Reasons = append(r.Reasons, Reason{Rule: string(why.Rule), AF: string(why.AF), Code: code(why.Why), Text: why.String(), Clause: why.Clause()})
	}
}

func newNotification(n session.Notification) notification {
	subject := string(n.Rule)
	if subject == "" {
		subject = string(n.AF)
	}
	detail := notification{Text: n.Kind.String() + " " + subject, N5: n.N5()}
	for _, cause := range n.Causes {
		detail.Causes = append(detail.Causes, json.RawMessage(cause))
	}
	return detail
}
