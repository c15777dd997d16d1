package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/session"
)

// summary names what an event is about.
func summary(event session.Event) string {
	switch e := event.(type) {
	case session.Authorize:
		return authorizeSummary(&e)
	case session.Report:
		return strings.Join(reportParts(&e), "; ")
	case session.Release:
		return string(e.AF)
	case session.SetRule:
		return string(e.ID)
	case session.RemoveRule:
		return string(e.ID)
	case session.Resend:
		return joinNames(e.Remove)
	case session.SetRoaming:
		return when(e.Roaming, "visited") + when(!e.Roaming, "at home")
	case session.SetAccess:
		return joinWords(e.PLMN, e.RATType, e.DNN, e.Slice)
	case session.End:
		return string(e.Cause)
	case session.SetDefaultQoS:
		return shortQoS(e.QoS)
	}
	return ""
}

func authorizeSummary(a *session.Authorize) string {
	forked, _ := a.SeveralDialogues.Get()
	words := []string{string(a.AF), when(forked, "forked"), a.MPSAction.String(), given(a.ResPrio), given(a.PreemptControlInfo)}
	for i := range a.Components {
		c := &a.Components[i]
		sharing, _ := c.PrioSharing.Get()
		words = append(words, "("+joinWords(c.Key, given(c.MediaType), given(c.ResPrio), when(sharing, "sharing"), when(c.Remove, "removed"))+")")
	}
	return joinWords(words...)
}

func given[T interface {
	comparable
	fmt.Stringer
}](f session.Field[T]) string {
	value, _ := f.Get()
	return value.String()
}

func reportParts(r *session.Report) (parts []string) {
	for _, rr := range r.Rules {
		words := []string{joinNames(rr.IDs)}
		for _, v := range rr.Versions {
			words = append(words, fmt.Sprintf("v%d", v))
		}
		parts = append(parts, joinWords(append(words, rr.Status.String(), string(rr.FailureCode))...))
	}
	if r.DefaultQoS != 0 {
		parts = append(parts, defaultName+" "+r.DefaultQoS.String())
	}
	return parts
}

// inputKey is zero for a tick.
func inputKey(input arbitration.Input) arbitration.Key {
	switch in := input.(type) {
	case arbitration.Request:
		return in.Key()
	case arbitration.Release:
		return arbitration.Key(in)
	case arbitration.Renew:
		return arbitration.Key(in)
	}
	return arbitration.Key{}
}

func inputSummary(input arbitration.Input) string {
	var words []string
	if key := inputKey(input); key != (arbitration.Key{}) {
		words = append(words, key.String())
	}
	if r, ok := input.(arbitration.Request); ok {
		words = append(words, fmt.Sprint("priority ", r.Priority), when(r.Preempt, "preempt"), when(r.Queue, "queue"))
	}
	return joinWords(words...)
}

func when(condition bool, word string) string {
	if condition {
		return word
	}
	return ""
}

func joinNames[T ~string](names []T) string {
	texts := make([]string, len(names))
	for i, name := range names {
		texts[i] = string(name)
	}
	return strings.Join(texts, ", ")
}

// joinWords leaves out the empty ones.
func joinWords(words ...string) string {
	return strings.Join(slices.DeleteFunc(words, func(w string) bool { return w == "" }), " ")
}
