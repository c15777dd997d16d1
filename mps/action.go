package mps

import (
	"github.com/pccprio/pccprio/internal/text/enum"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// Action is an AF's mpsAction or MPS-Action (TS 29.514, TS 29.214). Zero is
// "not given".
type Action uint8

// The actions. With EnableDTS and EnableMessaging the AF has authorized the
// user itself. The two that start with Authorize leave that to the PCF.
const (
	DisableDTS Action = iota + 1
	EnableDTS
	AuthorizeAndEnableDTS
	// AuthorizeAndEnableAFSignalling only checks the subscription. The flow to
	// the AF gets its priority from the derivation table, like any other rule.
	AuthorizeAndEnableAFSignalling
	EnableMessaging
	DisableMessaging
)

var actionNames = enum.Names[Action]{
	DisableDTS:                     "DISABLE_MPS_FOR_DTS",
	EnableDTS:                      "ENABLE_MPS_FOR_DTS",
	AuthorizeAndEnableDTS:          "AUTHORIZE_AND_ENABLE_MPS_FOR_DTS",
	AuthorizeAndEnableAFSignalling: "AUTHORIZE_AND_ENABLE_MPS_FOR_AF_SIGNALLING",
	EnableMessaging:                "ENABLE_MPS_FOR_MESSAGING_FOR_AF_SIGNALLING",
	DisableMessaging:               "DISABLE_MPS_FOR_MESSAGING_FOR_AF_SIGNALLING",
}

// ActionFromRx converts an MPS-Action AVP (582). It knows the four values of
// Release 18, and so not the two for messaging.
func ActionFromRx(value uint32) (Action, error) {
	if last, _ := AuthorizeAndEnableAFSignalling.Rx(); value > last {
		return 0, fault.At(fault.Invalid("%d is not from 0 to %d", value, last), "MPS-Action")
	}
	return DisableDTS + Action(value), nil
}

// Rx returns the value of the MPS-Action AVP, if [ActionFromRx] knows one.
func (a Action) Rx() (value uint32, ok bool) {
	if a < DisableDTS || a > AuthorizeAndEnableAFSignalling {
		return 0, false
	}
	return uint32(a - DisableDTS), true
}

// IsDTS reports whether a enables or disables DTS. The AF is then owed word of
// whether the default QoS was updated.
func (a Action) IsDTS() bool { return a == DisableDTS || a == EnableDTS || a == AuthorizeAndEnableDTS }

// String returns the N5 name, or "" for zero.
func (a Action) String() string { return actionNames.String(a) }

// MarshalText writes the N5 name.
func (a Action) MarshalText() ([]byte, error) { return actionNames.Marshal(a) }

// UnmarshalText reads the N5 name in any case, and blank text as zero.
func (a *Action) UnmarshalText(text []byte) error { return actionNames.Unmarshal(a, text) }
