package session

import (
	"encoding/json"
	"fmt"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/fault"
)

// Why is a typed reason: an [arp.Reason], a Reason of package sharing, preempt
// or mps, or a [Basis]. Compare it with a constant of any of them.
type Why interface {
	String() string
	Clause() string
	// MarshalText gives a code that never changes.
	MarshalText() ([]byte, error)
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

// MarshalJSON writes the reason for a log: rule or af if it has one, the code of
// its Why, text and clause. There is no way back to a Reason.
func (r Reason) MarshalJSON() ([]byte, error) {
	return json.Marshal(struct {
		Rule   RuleID `json:"rule,omitempty"`
		AF     AFID   `json:"af,omitempty"`
		Code   Why    `json:"code"`
		Text   string `json:"text"`
		Clause string `json:"clause"`
	}{r.Rule, r.AF, r.Why, r.String(), r.Clause()})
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
