package diameter

import (
	"github.com/pccprio/pccprio/wire"
	"github.com/pccprio/pccprio/wire/internal/message"
)

// Answer is a peer's RAA, on Gx or Rx, or its ASA.
type Answer struct {
	Head
	Result
	// Reports are the failures that a gateway finds at once (TS 29.212 4.5.12).
	Reports []ChargingRuleReport `avp:"Charging-Rule-Report"`
}

// Input translates the answer to a message, which the host knows by the Hop-by-Hop
// Identifier.
//
// Result-Code 5002 ends the session. Any other code from 5000 on refuses what the
// reports name, or all in the message if there are none. After any other failure, or
// an answer that makes no sense, the message is sent again.
func (a Answer) Input(to wire.Message) wire.Input {
	r := message.NewResponse(to.AF, to.Content, a.outcome())
	if to.AF != "" {
		return r
	}
	var err error
	if r.Report.Rules, err = readReports(a.Reports, nil, false); err != nil && r.Outcome == message.Success {
		r.Outcome = message.Passing
	}
	return r
}

func (r *Result) outcome() message.Outcome {
	const classSize, successful, permanent = 1000, 2, 5 // RFC 6733 7.1
	code := r.ResultCode
	if r.ExperimentalResult != nil && (code == 0 || code/classSize == successful) {
		code = r.ExperimentalResult.Code
	}
	switch {
	case r.ResultCode == unknownSessionID:
		return message.Unknown
	case r.ResultCode == tooBusy:
		return message.Busy
	case code/classSize == successful:
		return message.Success
	case code/classSize >= permanent:
		return message.Error
	}
	return message.Passing
}
