package session

import (
	"cmp"

	"github.com/pccprio/pccprio/internal/text/enum"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/internal/text/npcf"
	"github.com/pccprio/pccprio/preempt"
)

// Report is the gateway's word on rules and on the default QoS. Build it by
// hand, or with [ParseN7]. Put all of one message into one Report: its failures
// are weighed together, and their order does not matter.
//
// A rule is outstanding from when a request changes it and it is sent, until a
// report settles it. Only an outstanding rule that fails may join its group or
// pre-empt another. One that was sent because of others keeps its earlier QoS.
//
// A report on an unknown rule is ignored. One on an older version notifies and
// pre-empts nobody, and only tells the session what stands if the newer one is
// refused.
type Report struct {
	Rules []RuleReport
	// DefaultQoS is the outcome of a change to the default QoS, or zero.
	DefaultQoS DefaultOutcome
	// DefaultVersion is the DefaultFlow.Version that DefaultQoS is about. Zero
	// means the latest.
	DefaultVersion Version
}

// RuleReport is a Charging-Rule-Report or QoS-Rule-Report AVP, or a RuleReport
// of N7.
type RuleReport struct {
	IDs []RuleID
	// Status is required. Active without a FailureCode is a success. Active with a
	// code of credit management (CM_*) says nothing of resources, and is ignored.
	Status      RuleStatus
	FailureCode preempt.FailureCode
	// Versions holds the content versions that the report is about, and is empty
	// for the latest. Do not put 0 here for an absent one: no rule has that
	// version. Several versions need a single rule (TS 29.512 4.2.6.2.14). With
	// Active and a FailureCode, the newest is refused and the one before it stands.
	Versions []Version
	Causes   []ReleaseCause
	// OtherTrigger is set if the message names its triggers, and successful
	// resource allocation is not among them. Active without a FailureCode is then
	// no success and is ignored: EPS fallback and credit reports have that status
	// too (TS 29.512 4.2.4.14 and B.3.4.6).
	OtherTrigger bool
}

// ReleaseCause is a RAN or NAS release cause, which is passed on to the AF
// unread: the octets of a RAN-NAS-Release-Cause AVP, or the JSON text of a
// RanNasRelCause.
type ReleaseCause string

// RuleStatus says whether the gateway has a rule (TS 29.212 5.3.19). Zero is
// "not given".
type RuleStatus uint8

// The statuses.
const (
	Active RuleStatus = iota + 1
	Inactive
)

var statusNames = enum.Names[RuleStatus](npcf.RuleStatusNames)

// RuleStatusFromGx converts a PCC-Rule-Status AVP (1019). It refuses
// TEMPORARILY_INACTIVE: such a rule is still installed, so report nothing.
func RuleStatusFromGx(value uint32) (RuleStatus, error) {
	const gxInactive = 1
	if value > gxInactive {
		return 0, fault.At(fault.Invalid("%d is neither 0 (ACTIVE) nor 1 (INACTIVE)", value), "PCC-Rule-Status")
	}
	return Active + RuleStatus(value), nil
}

// String returns the N7 name, or "" for zero.
func (s RuleStatus) String() string { return statusNames.String(s) }

// MarshalText writes the N7 name.
func (s RuleStatus) MarshalText() ([]byte, error) { return statusNames.Marshal(s) }

// UnmarshalText reads the N7 name in any case.
func (s *RuleStatus) UnmarshalText(text []byte) error { return statusNames.Unmarshal(s, text) }

// DefaultOutcome says whether the gateway took a default QoS. Zero is "not given".
type DefaultOutcome uint8

// The outcomes.
const (
	Success DefaultOutcome = iota + 1
	Failure
)

var outcomeNames = enum.Names[DefaultOutcome]{Success: "SUCCESS", Failure: "FAILURE"}

// String returns "SUCCESS", "FAILURE", or "" for zero.
func (o DefaultOutcome) String() string { return outcomeNames.String(o) }

// MarshalText writes what String returns.
func (o DefaultOutcome) MarshalText() ([]byte, error) { return outcomeNames.Marshal(o) }

// UnmarshalText reads what String returns, in any case.
func (o *DefaultOutcome) UnmarshalText(text []byte) error { return outcomeNames.Unmarshal(o, text) }

const (
	maxReported = npcf.MaxReported
	maxCauses   = npcf.MaxCauses
)

func (r *Report) validate() error {
	reported := 0
	for i := range r.Rules {
		rr := &r.Rules[i]
		reported += max(len(rr.IDs), len(rr.Versions))
		if err := fault.Count(reported, maxReported, "rule identifiers or versions"); err != nil {
			return fault.At(err, "ruleReports")
		}
		if err := rr.validate(); err != nil {
			return fault.At(err, "ruleReports", fault.Index(i))
		}
	}
	return fault.At(outcomeNames.Check(r.DefaultQoS), "defaultQos")
}

func (r *RuleReport) validate() error {
	switch {
	case len(r.IDs) == 0:
		return fault.At(fault.Missing(), "pccRuleIds")
	case r.Status == 0:
		return fault.At(fault.Missing(), "ruleStatus")
	case len(r.IDs) > 1 && len(r.Versions) > 1:
		return fault.At(fault.Invalid("%d versions for %d rules are ambiguous; give each rule a report", len(r.Versions), len(r.IDs)), "contVers")
	}
	return cmp.Or(
		fault.At(validateRuleIDs(r.IDs), "pccRuleIds"),
		fault.At(statusNames.Check(r.Status), "ruleStatus"),
		fault.At(fault.OptionalID(string(r.FailureCode)), "failureCode"),
		fault.At(fault.Count(len(r.Causes), maxCauses, "causes"), "ranNasRelCauses"),
	)
}

func validateRuleIDs(ids []RuleID) error {
	for i, id := range ids {
		// The longest is an AF session's name, "/" and a key.
		if err := cmp.Or(fault.Count(len(id), 2*fault.MaxID+1, "bytes"), missingIf(id == "")); err != nil {
			return fault.At(err, fault.Index(i))
		}
	}
	return nil
}

func missingIf(missing bool) error {
	if missing {
		return fault.Missing()
	}
	return nil
}
