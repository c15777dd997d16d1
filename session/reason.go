package session

import (
	"fmt"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/enum"
	"github.com/pccprio/pccprio/internal/text/fault"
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
	ourChoice       // the specification has the Why, but not in this case
	byRow           // row and name are those of the row that refuses
	readBack        // name is the text and then the clause, which starts at row
)

// String returns the reason in words, without its subject or clause.
func (r Reason) String() string {
	if r.Why == nil {
		return ""
	}
	source := arp.Source{Row: int(r.row), Name: r.name}
	switch r.form {
	case derivedQCI:
		return fmt.Sprintf("QCI %d from %s, %s%s", r.qos.QCI, source, r.Why, oursForQCI(r.Why))
	case derivedARP:
		return fmt.Sprintf("ARP level %d from %s, %s", r.qos.ARP.Level(), source, r.Why)
	case victim:
		return fmt.Sprintf("pre-empted for %s: %s", fault.Quote(r.name), r.Why)
	case withCode:
		return fmt.Sprintf("%s: %s", fault.Name(r.name), r.Why)
	case byRow:
		return fmt.Sprintf("%s: %s", source, r.Why)
	case ourChoice:
		return r.Why.String() + enum.Ours
	case readBack:
		return r.name[:r.row]
	default:
		return r.Why.String()
	}
}

// oursForQCI marks the one input that 3GPP ranks for the ARP alone.
func oursForQCI(why Why) string {
	if why == arp.ByResPrio {
		return enum.Ours
	}
	return ""
}

// Clause returns the specification and clause behind the reason.
func (r Reason) Clause() string {
	switch {
	case r.Why == nil:
		return ""
	case r.form == readBack:
		return r.name[r.row:]
	}
	return r.Why.Clause()
}
