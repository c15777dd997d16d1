package scenario

import (
	"errors"

	"github.com/pccprio/pccprio/session"
)

// Outcome is what steps of either kind have in common.
type Outcome struct {
	Number     int // from 1
	Name, Note string
	Err        error
	Mismatches []Mismatch
}

// Reason is one member of reasons.
type Reason struct {
	Rule    string `json:"rule,omitempty"`
	AF      string `json:"af,omitempty"`
	Request string `json:"request,omitempty"`
	Code    string `json:"code"`
	Text    string `json:"text"`
	Clause  string `json:"clause"`
}

func code(why session.Why) string {
	text, _ := why.MarshalText() // the library's own reasons are valid
	return string(text)
}

// Failure is the members of a result that tell of an error.
type Failure struct {
	Error   string `json:"error,omitempty"`
	Message string `json:"message,omitempty"`
}

// newFailure also serves arbitration, whose sentinels are the same values.
func newFailure(err error) Failure {
	switch {
	case err == nil:
		return Failure{}
	case errors.Is(err, session.ErrLimit):
		return Failure{"LIMIT", err.Error()}
	case errors.Is(err, session.ErrUnknown):
		return Failure{"UNKNOWN", err.Error()}
	case errors.Is(err, session.ErrNotAuthorized):
		return Failure{"NOT_AUTHORIZED", err.Error()}
	case errors.Is(err, session.ErrEnded):
		return Failure{"ENDED", err.Error()}
	}
	return Failure{"INVALID", err.Error()}
}
