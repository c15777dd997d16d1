package record

import (
	"errors"
	"fmt"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/mps"
)

// Package session exports these.
var (
	ErrNotAuthorized = errors.New("requested service not authorized")
	ErrNonEmergency  = fmt.Errorf("no emergency call: %w", ErrNotAuthorized)
)

// NonEmergency is the error for an ordinary call on an emergency session.
func NonEmergency(serviceURN string) error {
	return fault.At(fault.New(ErrNonEmergency, "%s marks no emergency call, and the session is for those only", fault.Quote(serviceURN)), "servUrn")
}

// Barred is the error for a component that a row refuses. Hosts pass it on to the AF,
// so it does not name the row.
func Barred(d *arp.Derivation, emergency bool) error {
	if !d.Barred || emergency {
		return nil
	}
	return fault.New(ErrNotAuthorized, "the operator's policy refuses this service")
}

func refusedAction(action mps.Action, why mps.Reason) error {
	return fault.At(fault.New(ErrNotAuthorized, "%s is refused: %s", action, why), "mpsAction")
}
