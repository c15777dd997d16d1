package npcf

import (
	"bytes"
	"cmp"
	"encoding/json"
	"slices"

	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/internal/text/enum"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/preempt"
)

// MaxReported is the most rule reports, rule identifiers or versions of a body.
const MaxReported = 4096

// RuleReport is a member of ruleReports.
type RuleReport struct {
	IDs         []string            `json:"pccRuleIds"      max:"4096"`
	Status      RuleStatus          `json:"ruleStatus"`
	FailureCode preempt.FailureCode `json:"failureCode"`
	Versions    []uint64            `json:"contVers"        max:"4096"`
	Causes      []Cause             `json:"ranNasRelCauses" max:"16"`
	// OtherTrigger is set if the message names its triggers, and SUCC_RES_ALLO is
	// not among them.
	OtherTrigger bool
}

// RuleStatus is ruleStatus, numbered as RuleStatusNames.
type RuleStatus uint8

const ruleActive RuleStatus = 1

// RuleStatusNames holds the names of ruleStatus by value.
var RuleStatusNames = enum.Names[RuleStatus]{"", "ACTIVE", "INACTIVE"}

// UnmarshalText implements encoding.TextUnmarshaler.
func (s *RuleStatus) UnmarshalText(text []byte) error { return RuleStatusNames.Unmarshal(s, text) }

// Cause is the JSON text of a RanNasRelCause, without its white space.
type Cause string

// UnmarshalJSON implements json.Unmarshaler.
func (c *Cause) UnmarshalJSON(data []byte) error {
	var text bytes.Buffer
	err := json.Compact(&text, data)
	*c = Cause(text.String())
	return err
}

// ReadN7 reads the ruleReports of an object, or of each in a list.
func ReadN7(body []byte) (reports []RuleReport, err error) {
	doc, err := decode.Document(body)
	if err != nil {
		return nil, err
	}
	if !doc.IsList() {
		return appendReports(nil, doc)
	}
	for i, part := range doc.Elements() {
		if reports, err = appendReports(reports, part); err != nil {
			return nil, fault.At(err, fault.Index(i))
		}
	}
	return reports, nil
}

func appendReports(reports []RuleReport, v decode.Value) ([]RuleReport, error) {
	if v.Has("pccRuleIds") {
		return nil, fault.At(fault.Invalid("stands outside ruleReports; pass the whole body"), "pccRuleIds")
	}
	b, err := decode.Lenient[struct {
		Reports  []RuleReport `json:"ruleReports" max:"4096"`
		Triggers []string     `json:"repPolicyCtrlReqTriggers" max:"4096"`
	}](v)
	otherTrigger := OtherTrigger(b.Triggers)
	for i := range b.Reports {
		b.Reports[i].OtherTrigger = otherTrigger
	}
	reports = append(reports, b.Reports...)
	return reports, cmp.Or(err, fault.At(fault.Count(len(reports), MaxReported, "rule reports"), "ruleReports"))
}

// MaxCauses is the most release causes of a rule report.
const MaxCauses = 16

// OtherTrigger reports whether a message names its triggers, and SUCC_RES_ALLO is not among them.
func OtherTrigger(triggers []string) bool {
	return len(triggers) > 0 && !slices.ContainsFunc(triggers, func(name string) bool { return enum.Is(name, "SUCC_RES_ALLO") })
}
