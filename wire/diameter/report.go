package diameter

import (
	"slices"

	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session"
)

// ChargingRuleReport is the gateway's word on rules (TS 29.212 5.3.18). One that names
// none, or says TEMPORARILY_INACTIVE, is ignored.
type ChargingRuleReport struct {
	Names           []string `avp:"Charging-Rule-Name"`
	Status          *uint32  `avp:"PCC-Rule-Status"`
	FailureCode     *uint32  `avp:"Rule-Failure-Code"`
	Causes          []string `avp:"RAN-NAS-Release-Cause"`
	ContentVersions []uint64 `avp:"Content-Version"`
}

const (
	temporarilyInactive = 2  // PCC-Rule-Status
	psToCSHandover      = 13 // Rule-Failure-Code
	// maxCauses is as many as a session takes. More are no reason to lose a report.
	maxCauses = 16
)

// readReports gives the message's own causes to the failures that have none.
func readReports(reports []ChargingRuleReport, causes []string, otherTrigger bool) (all []session.RuleReport, err error) {
	for i := range reports {
		from := &reports[i]
		if len(from.Names) == 0 || is(from.Status, temporarilyInactive) {
			continue
		}
		r, err := from.read()
		if err != nil {
			return nil, fault.At(err, "Charging-Rule-Report", fault.Index(i))
		}
		if r.OtherTrigger = otherTrigger; r.Causes == nil && (r.Status == session.Inactive || r.FailureCode != "") {
			r.Causes = addCauses(nil, causes)
		}
		all = append(all, r)
	}
	return all, nil
}

func (from *ChargingRuleReport) read() (r session.RuleReport, err error) {
	if from.Status != nil {
		r.Status, err = session.RuleStatusFromGx(*from.Status)
	}
	if from.FailureCode != nil {
		r.FailureCode = preempt.FailureCodeFromGx(*from.FailureCode)
	}
	for _, name := range from.Names {
		r.IDs = append(r.IDs, session.RuleID(name))
	}
	for _, version := range from.ContentVersions {
		if version != 0 { // no rule has that, so it is a gateway's way to give none
			r.Versions = append(r.Versions, session.Version(version))
		}
	}
	r.Causes = addCauses(nil, from.Causes)
	return r, err
}

func addCauses(all []session.ReleaseCause, causes []string) []session.ReleaseCause {
	for _, text := range causes {
		if cause := session.ReleaseCause(text); len(all) < maxCauses && text != "" && len(text) <= fault.MaxID && !slices.Contains(all, cause) {
			all = append(all, cause)
		}
	}
	return all
}

func is(avp *uint32, value uint32) bool { return avp != nil && *avp == value }
