package preempt

import (
	"github.com/pccprio/pccprio/internal/text/enum"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// Control is the AF's pre-emption control information, which picks among
// candidates of one level (TS 29.214 5.3.51). Zero is "not given". It has nothing
// to do with arp.Control, which is a type of media.
type Control uint8

// The controls.
const (
	MostRecent  Control = iota + 1 // the rule that was installed last
	LeastRecent                    // the rule that was installed first
	HighestBW                      // the rule with the most uplink plus downlink, then the most recent
)

var controlNames = enum.Names[Control]{MostRecent: "MOST_RECENT", LeastRecent: "LEAST_RECENT", HighestBW: "HIGHEST_BW"}

// ControlFromRx converts a Pre-emption-Control-Info AVP (553), a mask in which
// exactly one of the three lowest bits is set.
func ControlFromRx(mask uint32) (Control, error) {
	for c := MostRecent; c <= HighestBW; c++ {
		if c.Rx() == mask {
			return c, nil
		}
	}
	return 0, fault.At(fault.Invalid("mask %d is not 1, 2 or 4", mask), "Pre-emption-Control-Info")
}

// Rx returns the mask of the Pre-emption-Control-Info AVP, or 0 if c is not
// given.
func (c Control) Rx() uint32 {
	if c < MostRecent || c > HighestBW {
		return 0
	}
	return 1 << (c - MostRecent)
}

// String returns the N5 name, such as "MOST_RECENT", or "" for zero.
func (c Control) String() string { return controlNames.String(c) }

// MarshalText writes the N5 name.
func (c Control) MarshalText() ([]byte, error) { return controlNames.Marshal(c) }

// UnmarshalText reads the N5 name in any case, and blank text as zero.
func (c *Control) UnmarshalText(text []byte) error { return controlNames.Unmarshal(c, text) }
