// Package npcf reads the JSON bodies of N5 (TS 29.514) and N7 (TS 29.512) into
// plain data. It knows their syntax, and nothing of what they mean to a session.
package npcf

import (
	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/patch"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/sharing"
)

const (
	// MaxComponents is the most members of medComponents or medSubComps.
	MaxComponents = 256
	// MaxDescriptions is the most flow descriptions of a component.
	MaxDescriptions = 1024
)

// AscReqData is the service information of a create or an update.
type AscReqData struct {
	MPSID         patch.Field[string]
	MCSID         patch.Field[string]
	MCPTTID       patch.Field[string]
	MCVideoID     patch.Field[string]
	GCSID         patch.Field[string]
	AFAppID       patch.Field[string]
	ServiceURN    patch.Field[string]
	ResPrio       patch.Field[arp.ResPrio]
	Control       patch.Field[preempt.Control]
	Forking       patch.Field[Forking]
	MPSAction     mps.Action
	MedComponents Map[MediaComponent]
	// Envelope is for Body.ReadWhole, as are Version, SIP and Class below.
	Envelope
}

// MediaComponent is a member of medComponents.
type MediaComponent struct {
	Number       uint32
	Status       patch.Field[FlowStatus]
	AFAppID      patch.Field[string]
	QoSReference patch.Field[string]
	MediaType    patch.Field[MediaType]
	ResPrio      patch.Field[arp.ResPrio]
	PreemptCap   patch.Field[arp.Capability]
	PreemptVuln  patch.Field[arp.Vulnerability]
	Sharing      patch.Field[SharingIndicator]
	Class        patch.Field[sharing.Class]
	Uplink       patch.Field[arp.BitRate]
	Downlink     patch.Field[arp.BitRate]
	MinUplink    patch.Field[arp.BitRate]
	MinDownlink  patch.Field[arp.BitRate]
	RS           patch.Field[arp.BitRate]
	RR           patch.Field[arp.BitRate]
	MedSubComps  Map[MediaSubComponent]
	Version      patch.Field[uint64]
}

// MediaSubComponent is a member of medSubComps.
type MediaSubComponent struct {
	Number       uint32
	Status       patch.Field[FlowStatus]
	Usage        patch.Field[FlowUsage]
	Uplink       patch.Field[arp.BitRate]
	Downlink     patch.Field[arp.BitRate]
	Descriptions Descriptions
	// SIP is afSigProtocol, and Class tosTrCl, which is empty for null.
	SIP   patch.Field[bool]
	Class patch.Field[string]
}

// Descriptions is fDescs. Null and an empty list are both given, and empty.
type Descriptions struct {
	Texts []string
	Given bool
	room  [2]string // one for each direction
}

// Map is medComponents or medSubComps, in the order of the body.
type Map[T MediaComponent | MediaSubComponent] struct {
	Entries []Entry[T]
	Null    bool
	room    [1]Entry[T]
}

// Entry is one member of a Map.
type Entry[T MediaComponent | MediaSubComponent] struct {
	Key   string
	Null  bool
	Value T
}
