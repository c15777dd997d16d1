// Package message holds what peers say and are told, in terms that are the same
// on Diameter and on HTTP/2. Packages sbi and diameter translate to and from it.
//
// Types with json tags are part of a conversation's snapshot.
package message

import (
	"net/netip"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/stored"
)

// Text is a peer's text, which on Diameter can be any octets.
type Text = stored.Text

// Dialect is the pair of interfaces that a conversation is held on.
type Dialect uint8

// The dialects.
const (
	SBI      Dialect = iota + 1 // N5 and N7
	Diameter                    // Rx and Gx
)

// Features holds the features that both sides support, as the dialect numbers them.
type Features [4]uint32

// Feature is a bit of Features, counted from 0.
type Feature uint8

// NewFeatures returns the set of these features.
func NewFeatures(features ...Feature) (set Features) {
	for _, f := range features {
		set[f/32] |= 1 << (f % 32)
	}
	return set
}

// Has reports whether f is in the set.
func (fs Features) Has(f Feature) bool { return fs[f/32]&(1<<(f%32)) != 0 }

// Common returns the features that are in both sets.
func (fs Features) Common(other Features) Features {
	for i := range fs {
		fs[i] &= other[i]
	}
	return fs
}

// Peer is the way back to a gateway or an AF.
type Peer struct {
	// Address is a notification URI or an Origin-Host.
	Address Text `json:"address"`
	Realm   Text `json:"realm,omitempty"`
	// EventsURI is where an AF on N5 takes events, if that is not Address.
	EventsURI Text     `json:"eventsUri,omitempty"`
	Features  Features `json:"features"`
}

// UE is what binding reads, of a session or of an AF's request. Each part is optional.
type UE struct {
	// Addresses holds IPv4 addresses as /32, and IPv6 prefixes or addresses.
	Addresses []netip.Prefix `json:"addresses,omitempty"`
	DNN       Text           `json:"dnn,omitempty"`
	IPDomain  Text           `json:"ipDomain,omitempty"`
	Slice     Slice          `json:"slice,omitzero"`
	Identity  Identity       `json:"identity,omitzero"`
	// Routes holds the networks behind a session's UE.
	Routes []netip.Prefix `json:"routes,omitempty"`
}

// Access is the type of access and of radio, as the dialect has them: the names of N7, or
// IP-CAN-Type and RAT-Type in decimal. Either may be empty.
type Access struct {
	Type Text `json:"type,omitempty"`
	RAT  Text `json:"rat,omitempty"`
}

// Slice is an S-NSSAI, with SD in lower case.
type Slice struct {
	Given bool  `json:"given"`
	SST   uint8 `json:"sst"`
	SD    Text  `json:"sd,omitempty"`
}

// Identity holds a user's identities as TS 29.571 writes them, such as "imsi-…".
type Identity struct {
	SUPI Text `json:"supi,omitempty"`
	GPSI Text `json:"gpsi,omitempty"`
	// PEI is from N7. On Gx it is the type of User-Equipment-Info as one byte, then its value.
	PEI Text `json:"pei,omitempty"`
}

// Rate is a rate in both directions.
type Rate struct {
	Uplink   arp.BitRate `json:"ul"`
	Downlink arp.BitRate `json:"dl"`
}

// Events is a set of what an AF can subscribe to.
type Events uint32

// The events.
const (
	Allocated Events = 1 << iota
	Failed
	Released
	BearerLoss // for the signalling path only
	QoSUpdated
	QoSUpdateFailed
	ReleaseCauses
	PLMNChanged
	AccessChanged
)

// Subscription is the events that an AF hears, and those of them that it hears once.
type Subscription struct {
	Events Events `json:"events,omitempty"`
	Once   Events `json:"once,omitempty"`
}
