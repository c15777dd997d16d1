package arp

import (
	"math"

	"github.com/pccprio/pccprio/internal/text/enum"
)

// MediaType is the kind of a media component (TS 29.514 MediaType,
// TS 29.214 5.3.19). Zero is "not given".
type MediaType uint8

// The media types.
const (
	Audio MediaType = iota + 1
	Video
	Data
	Application
	Control // media for control; the AF's choice among victims is preempt.Control
	Text
	Message
	OtherMedia

	// AnyMedia is for a [Match] only, where it is written "*". It stands for
	// every type that is given.
	AnyMedia
)

var mediaTypeNames = enum.Names[MediaType]{
	"", "AUDIO", "VIDEO", "DATA", "APPLICATION", "CONTROL", "TEXT", "MESSAGE", "OTHER", wildcard,
}

// MediaTypeFromRx converts a Media-Type AVP (520). An unknown value is
// [OtherMedia].
func MediaTypeFromRx(value uint32) MediaType {
	if value > Message.Rx() {
		return OtherMedia
	}
	return Audio + MediaType(value)
}

// MediaTypeFromN5 converts a medType, in any case. An unknown name is
// [OtherMedia], and a blank one zero.
func MediaTypeFromN5(name string) MediaType {
	if t, ok := mediaTypeNames.Lookup(name); ok && t != AnyMedia {
		return t
	}
	return OtherMedia
}

// Rx returns the value of the Media-Type AVP.
func (t MediaType) Rx() uint32 {
	if t < Audio || t > Message {
		return math.MaxUint32
	}
	return uint32(t - Audio)
}

// String returns the N5 name, or "" for zero.
func (t MediaType) String() string { return mediaTypeNames.String(t) }

// MarshalText writes the N5 name.
func (t MediaType) MarshalText() ([]byte, error) { return mediaTypeNames.Marshal(t) }

// UnmarshalText reads the N5 name in any case. It is for configuration and
// refuses an unknown name. For an AF's request use [MediaTypeFromN5].
func (t *MediaType) UnmarshalText(text []byte) error { return mediaTypeNames.Unmarshal(t, text) }
