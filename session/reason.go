package session

import (
	"encoding/json"
	"fmt"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/enum"
	"github.com/pccprio/pccprio/internal/fault"
)

// Why is a typed reason: an [arp.Reason], a Reason of package sharing, preempt
// or mps, or a [Basis]. Compare it with a constant of any of them.
type Why interface {
	String() string
	Clause() string
}

// Reason explains one part of a decision. It holds no text until it is printed.
type Reason struct {
	// Rule or AF is what the reason is about. With neither, it is about the
	// default flow.
	Rule RuleID
	AF   AFID
	Why  Why

	form form
	qos  arp.QoS
	row  int32
	name string
}

// form says what a Reason adds to its Why.
type form uint8

const (
	plain      form = iota
	derivedQCI      // qos.QCI came from the row with this index and name
	derivedARP      // likewise qos.ARP
	victim          // name is the rule that it made room for
	withCode        // name is the failure code
)

// String returns the reason in words, without its subject or clause.
func (r Reason) String() string {
	if r.Why == nil {
		return ""
	}
	source := arp.Source{Row: int(r.row), Name: r.name}
	switch r.form {
	case derivedQCI:
		return fmt.Sprintf("QCI %d from %s, %s", r.qos.QCI, source, r.Why)
	case derivedARP:
		return fmt.Sprintf("ARP level %d from %s, %s", r.qos.ARP.Level(), source, r.Why)
	case victim:
		return fmt.Sprintf("pre-empted for %s: %s", fault.Quote(r.name), r.Why)
	case withCode:
		return fmt.Sprintf("%s: %s", fault.Name(r.name), r.Why)
	default:
		return r.Why.String()
	}
}

// Clause returns the specification and clause behind the reason.
func (r Reason) Clause() string {
	if r.Why == nil {
		return ""
	}
	return r.Why.Clause()
}

// MarshalJSON writes the reason for a log: rule or af if it has one, text and
// clause.
func (r Reason) MarshalJSON() ([]byte, error) {
	return json.Marshal(struct {
		Rule   RuleID `json:"rule,omitempty"`
		AF     AFID   `json:"af,omitempty"`
		Text   string `json:"text"`
		Clause string `json:"clause"`
	}{r.Rule, r.AF, r.String(), r.Clause()})
}

// reasonBuffer gathers a step's reasons on the stack, so that a usual decision
// allocates them once and at their size.
type reasonBuffer struct {
	first [few + 4]Reason
	n     int
	rest  []Reason
}

func (b *reasonBuffer) add(r Reason) {
	if b.n < len(b.first) {
		b.first[b.n] = r
		b.n++
	} else {
		b.rest = append(b.rest, r)
	}
}

func (b *reasonBuffer) list() []Reason {
	if b.n == 0 {
		return nil
	}
	return append(append(make([]Reason, 0, b.n+len(b.rest)), b.first[:b.n]...), b.rest...)
}

// Basis is a reason that belongs to the session itself, and not to one of the
// packages that it joins.
type Basis uint8

// The bases.
const (
	// For a request.

	SetByHost        Basis = iota + 1 // SetRule gave the rule its QoS
	SuggestionsTaken                  // the ARP has flags that the AF suggested
	InForceAtOnce                     // the change needs no sending
	RemovedOnRequest                  // its AF or the host removed the rule
	AFReleased                        // the rule's AF session has ended
	SessionOver                       // the whole session has ended

	// For a flow that is sent or held back.

	HasBaseQoS // nothing raises the flow
	Retried    // the rule is sent again after it joined or pre-empted
	Resent     // the flow is sent again after a refusal
	HeldBack   // the flow is unsettled

	// For a report.

	Confirmed          // the gateway accepted the rule
	CannotPreempt      // the failed rule is in no sharing group
	InstallFailed      // the request failed beyond recovery, and the rule is dropped
	ModificationFailed // likewise, but the rule's last accepted values stand
	EarlierQoSStands   // the gateway refused a change that no request for this rule caused
	BearerLost         // the gateway no longer has the rule
	LastRuleGone       // the AF session has no rule left
	OtherVersion       // the report is not on the version in flight
	UnknownRule        // the report is on a rule that the session does not have
	DefaultConfirmed   // the gateway accepted the default QoS
	DefaultRefused     // the gateway refused the default QoS
	DTSInForce         // the default QoS has what the DTS action asked for
	DTSFailed          // the DTS action failed with the default QoS
)

const (
	provisioning  = "TS 29.212 4.5.2"
	defaultQoS    = "TS 29.212 4.5.5.9"
	errorHandling = "TS 29.212 4.5.12"
	prioSharing   = "TS 29.212 4.5.27"
	versioning    = "TS 29.212 4.5.28"
	deactivation  = "TS 29.214 4.4.6.2"
	dtsControl    = "TS 29.214 4.4.11"
)

var bases = enum.Reasons[Basis]{
	SetByHost:        {Text: "has the QoS that the host set", Clause: provisioning},
	SuggestionsTaken: {Text: "takes the pre-emption flags that its AF suggested", Clause: prioSharing},
	InForceAtOnce:    {Text: "is in force at once, as nothing needs sending" + enum.Ours, Clause: provisioning},
	RemovedOnRequest: {Text: "is removed on request", Clause: provisioning},
	AFReleased:       {Text: "is removed with its AF session", Clause: "TS 29.214 4.4.4"},
	SessionOver:      {Text: "is terminated, as the session has ended", Clause: "TS 29.214 4.4.6.1"},

	HasBaseQoS: {Text: "has its base QoS: nothing raises it", Clause: provisioning},
	Retried:    {Text: "is retried", Clause: prioSharing},
	Resent:     {Text: "is sent again after a refusal" + enum.Ours, Clause: errorHandling},
	HeldBack:   {Text: "waits for a resync: the gateway refused the wanted values" + enum.Ours, Clause: errorHandling},

	Confirmed:          {Text: "is in force", Clause: provisioning},
	CannotPreempt:      {Text: "no victim: the rule takes no part in priority sharing", Clause: prioSharing},
	InstallFailed:      {Text: "the request fails, and the rule is dropped", Clause: errorHandling},
	ModificationFailed: {Text: "the request fails, and the last accepted values stand", Clause: errorHandling},
	EarlierQoSStands:   {Text: "keeps its earlier QoS and, as a bystander, pre-empts nobody" + enum.Ours, Clause: errorHandling},
	BearerLost:         {Text: "the rule is lost; it pre-empts nobody", Clause: deactivation},
	LastRuleGone:       {Text: "is terminated, as it has no rule left", Clause: deactivation},
	OtherVersion:       {Text: "the report is not on a version in flight, and is not acted on", Clause: versioning},
	UnknownRule:        {Text: "the report is on an unknown rule, and is ignored" + enum.Ours, Clause: errorHandling},
	DefaultConfirmed:   {Text: "is in force", Clause: defaultQoS},
	DefaultRefused:     {Text: "was refused, and the earlier QoS stands", Clause: defaultQoS},
	DTSInForce:         {Text: "its DTS action is in force", Clause: dtsControl},
	DTSFailed:          {Text: "its DTS action failed, and a new hold is dropped", Clause: dtsControl},
}

// String returns the reason in words.
func (b Basis) String() string { return bases.Of(b).Text }

// Clause returns the specification and clause behind the reason.
func (b Basis) Clause() string { return bases.Of(b).Clause }
