package ue

import (
	"math"

	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/message"
	"github.com/pccprio/pccprio/wire/internal/record"
)

// FreePrecedence returns the lowest that no rule has.
func FreePrecedence(rules []record.Rule, first, last message.Precedence, dialect message.Dialect) (message.Precedence, error) {
	onN7 := dialect == message.SBI
	if onN7 {
		last = min(last, math.MaxUint8)
	}
	var taken [320]bool // a session's 256 rules and N7's gap of 30 leave one of these free
	for i := range rules {
		if offset := rules[i].Precedence - first; offset < message.Precedence(len(taken)) {
			taken[offset] = true
		}
	}
	for offset := range taken {
		// 70 to 99 are for the rules that a UE derives (TS 29.512 5.6.2.6).
		if p := first + message.Precedence(offset); p >= first && p <= last && !taken[offset] && (!onN7 || p < 70 || p > 99) {
			return p, nil
		}
	}
	return 0, fault.New(session.ErrLimit, "no precedence from %d to %d is left", first, last)
}
