package session

import (
	"bytes"
	"cmp"
	"encoding/json"

	"github.com/pccprio/pccprio/internal/decode"
	"github.com/pccprio/pccprio/internal/fault"
	"github.com/pccprio/pccprio/preempt"
)

// ParseN7 reads the ruleReports of a body of Npcf_SMPolicyControl (TS 29.512):
// an SmPolicyUpdateContextData, an ErrorReport or a list of PartialSuccessReport.
// It ignores all else, so set Report.DefaultQoS yourself.
func ParseN7(body []byte) (Report, error) {
	doc, err := decode.Document(body)
	if err != nil {
		return Report{}, err
	}
	var report Report
	if !doc.IsList() {
		err = report.readN7(doc)
	}
	for i, part := range doc.Elements() {
		if err = fault.At(report.readN7(part), fault.Index(i)); err != nil {
			break
		}
	}
	if err != nil {
		return Report{}, err
	}
	return report, nil
}

func (r *Report) readN7(v decode.Value) error {
	if v.Has("pccRuleIds") {
		return fault.At(fault.Invalid("stands outside ruleReports; pass the whole body"), "pccRuleIds")
	}
	b, err := decode.Lenient[struct {
		Reports []n7RuleReport `json:"ruleReports" max:"4096"`
	}](v)
	for i := range b.Reports {
		r.Rules = append(r.Rules, b.Reports[i].ruleReport())
	}
	return cmp.Or(err, fault.At(fault.Count(len(r.Rules), maxReported, "rule reports"), "ruleReports"))
}

type n7RuleReport struct {
	IDs         []RuleID            `json:"pccRuleIds"      max:"4096"`
	Status      RuleStatus          `json:"ruleStatus"`
	FailureCode preempt.FailureCode `json:"failureCode"`
	Versions    []Version           `json:"contVers"        max:"4096"`
	Causes      []decode.Value      `json:"ranNasRelCauses" max:"16"`
}

func (n *n7RuleReport) ruleReport() RuleReport {
	r := RuleReport{IDs: n.IDs, Status: n.Status, FailureCode: n.FailureCode, Versions: n.Versions}
	for _, cause := range n.Causes {
		var text bytes.Buffer
		_ = json.Compact(&text, cause) // it is valid
		r.Causes = append(r.Causes, ReleaseCause(text.String()))
	}
	return r
}
