package npcf

import (
	"encoding"
	"strconv"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/internal/text/enum"
	"github.com/pccprio/pccprio/internal/text/patch"
)

// readName reads a member of a JSON merge patch whose type reads itself from text.
func readName[T comparable, P interface {
	*T
	encoding.TextUnmarshaler
}](c *decode.Cursor, dst *patch.Field[T]) error {
	switch v := c.Take(); {
	case v.IsNull():
		*dst = patch.Clear[T]()
	case !v.IsBlank(): // blank is how a Go struct without omitempty says nothing
		return v.Into(P(dst.Give()))
	}
	return nil
}

// readString reads a member of a JSON merge patch that is any text.
func readString[T ~string](c *decode.Cursor, dst *patch.Field[T]) error {
	if c.Null() {
		*dst = patch.Clear[T]()
		return nil
	}
	return decode.String(c, dst.Give())
}

// MediaType is medType, in which an unknown name is OTHER.
type MediaType arp.MediaType

// UnmarshalText implements encoding.TextUnmarshaler.
func (t *MediaType) UnmarshalText(text []byte) error {
	if known := (*arp.MediaType)(t); known.UnmarshalText(text) == nil && *known != arp.AnyMedia && *known != 0 {
		return nil
	}
	if _, err := strconv.Atoi(string(text)); err == nil { // the Rx value of AUDIO must not become OTHER
		return new(arp.MediaType).UnmarshalText(text)
	}
	*t = MediaType(arp.MediaTypeFromN5(string(text)))
	return nil
}

type (
	// SharingIndicator is prioSharingInd.
	SharingIndicator uint8
	// Forking is sipForkInd.
	Forking uint8
	// FlowStatus is fStatus. Each value is that of the Flow-Status AVP, plus one.
	FlowStatus uint8
	// FlowUsage is flowUsage.
	FlowUsage uint8
)

// The values that mean something of their own, by their place in the lists below.
const (
	SharingEnabled   SharingIndicator = 1
	SeveralDialogues Forking          = 2
	FlowRemoved      FlowStatus       = 5
	AFSignalling     FlowUsage        = 1
	RTCP             FlowUsage        = 3
)

// FlowStatusNames holds the names of fStatus by value.
var FlowStatusNames = enum.Names[FlowStatus]{"", "ENABLED-UPLINK", "ENABLED-DOWNLINK", "ENABLED", "DISABLED", "REMOVED"}

var (
	sharingNames   = enum.Names[SharingIndicator]{"", "ENABLED", "DISABLED"}
	forkingNames   = enum.Names[Forking]{"", "SINGLE_DIALOGUE", "SEVERAL_DIALOGUES"}
	flowUsageNames = enum.Names[FlowUsage]{"", "AF_SIGNALLING", "NO_INFO", "RTCP"}
)

// UnmarshalText implements encoding.TextUnmarshaler.
func (f *Forking) UnmarshalText(text []byte) error { return forkingNames.Unmarshal(f, text) }

// UnmarshalText implements encoding.TextUnmarshaler.
func (s *SharingIndicator) UnmarshalText(text []byte) error { return sharingNames.Unmarshal(s, text) }

// UnmarshalText implements encoding.TextUnmarshaler.
func (s *FlowStatus) UnmarshalText(text []byte) error { return FlowStatusNames.Unmarshal(s, text) }

// UnmarshalText implements encoding.TextUnmarshaler.
func (u *FlowUsage) UnmarshalText(text []byte) error { return flowUsageNames.Unmarshal(u, text) }
