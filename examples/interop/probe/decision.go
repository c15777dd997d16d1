package main

import (
	"fmt"
	"slices"

	"github.com/pccprio/pccprio/internal/text/fault"
)

// decision is what one message asks of the gateway, on Gx or N7.
type decision struct {
	remove     []string
	install    []ruleChange
	confirm    []string // the rules whose success is to be reported
	defaultQoS *qosChange
	triggers   *triggers
}

// ruleChange installs or modifies a rule. What it omits stays as it was.
type ruleChange struct {
	name       string
	filters    []string
	precedence *uint32
	qos        qosChange
	onDefault  *bool
	version    *uint64
}

// triggers are the reports that the target has armed.
type triggers struct{ allocation, qosUpdate bool }

// report is what the gateway tells the target.
type report struct {
	rules          []ruleReport
	defaultUpdated bool
	defaultKept    *qos // the change of the default QoS has failed
}

type ruleReport struct {
	name    string
	flow    flow
	active  bool
	failure failure
	version *uint64
}

// failure is a failure code by its name on N7.
type failure string

const (
	noResources failure = "RES_ALLO_FAIL"
	malfunction failure = "NF_MAL"
)

func (r report) isEmpty() bool { return len(r.rules) == 0 && !r.defaultUpdated && r.defaultKept == nil }

func (r report) hasSuccess() bool {
	return slices.ContainsFunc(r.rules, func(rule ruleReport) bool { return rule.failure == "" })
}

func (r report) hasFailure() bool {
	return r.defaultKept != nil || slices.ContainsFunc(r.rules, func(rule ruleReport) bool { return rule.failure != "" })
}

func (r report) message(name string) message {
	return message{Name: name, Summary: r.summary(), Trouble: r.hasFailure()}
}

func (r report) summary() (lines []string) {
	for _, rule := range r.rules {
		status := " INACTIVE"
		if rule.active {
			status = " ACTIVE"
		}
		if rule.failure != "" {
			status += ", " + string(rule.failure)
		}
		lines = append(lines, ruleLine(rule.name, rule.flow, status))
	}
	if r.defaultUpdated {
		lines = append(lines, "default QoS updated")
	}
	if r.defaultKept != nil {
		lines = append(lines, "default QoS not updated")
	}
	return lines
}

// ruleLine puts the call first, since a rule's name tells a reader little.
func ruleLine(name string, f flow, what string) string {
	if f.call == nil {
		return fault.Quote(name) + what
	}
	return fmt.Sprintf("%s%s (%s)", f, what, fault.Quote(name))
}
