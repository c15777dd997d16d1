// Package npcf reads the JSON bodies of N5 (TS 29.514) and N7 (TS 29.512) into
// plain data. It knows their syntax, and nothing of what they mean to a session.
package npcf

import (
	"cmp"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/decode"
	"github.com/pccprio/pccprio/internal/fault"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/sharing"
)

// MaxComponents is the most members of medComponents or medSubComps.
const MaxComponents = 256

// AscReqData is the service information of a create or an update.
type AscReqData struct {
	MPSID         Member[string]          `json:"mpsId"`
	MCSID         Member[string]          `json:"mcsId"`
	MCPTTID       Member[string]          `json:"mcpttId"`
	MCVideoID     Member[string]          `json:"mcVideoId"`
	GCSID         Member[string]          `json:"gcsId"`
	AFAppID       Member[string]          `json:"afAppId"`
	ResPrio       Member[arp.ResPrio]     `json:"resPrio"`
	Control       Member[preempt.Control] `json:"preemptControlInfo"`
	MPSAction     mps.Action              `json:"mpsAction"`
	MedComponents Map[MediaComponent]     `json:"medComponents"`
}

// MediaComponent is a member of medComponents.
type MediaComponent struct {
	Number       uint32                    `json:"medCompN"`
	Status       FlowStatus                `json:"fStatus"`
	AFAppID      Member[string]            `json:"afAppId"`
	QoSReference Member[string]            `json:"qosReference"`
	MediaType    Member[MediaType]         `json:"medType"`
	ResPrio      Member[arp.ResPrio]       `json:"resPrio"`
	PreemptCap   Member[arp.Capability]    `json:"preemptCap"`
	PreemptVuln  Member[arp.Vulnerability] `json:"preemptVuln"`
	Sharing      Member[SharingIndicator]  `json:"prioSharingInd"`
	Class        Member[sharing.Class]     `json:"prioSharingClass"`
	Uplink       Member[arp.BitRate]       `json:"marBwUl"`
	Downlink     Member[arp.BitRate]       `json:"marBwDl"`
	MedSubComps  Map[MediaSubComponent]    `json:"medSubComps"`
}

// MediaSubComponent is a member of medSubComps.
type MediaSubComponent struct {
	Number   uint32              `json:"fNum"`
	Status   FlowStatus          `json:"fStatus"`
	Usage    Member[FlowUsage]   `json:"flowUsage"`
	Uplink   Member[arp.BitRate] `json:"marBwUl"`
	Downlink Member[arp.BitRate] `json:"marBwDl"`
}

// ReadN5 reads the body of a create or an update.
func ReadN5(body []byte) (*AscReqData, error) {
	doc, err := decode.Document(body)
	if err != nil {
		return nil, err
	}
	b, err := decode.Lenient[struct {
		Data *AscReqData `json:"ascReqData"`
	}](doc)
	if err == nil && b.Data == nil {
		err = fault.At(fault.Missing(), "ascReqData")
	}
	return b.Data, err
}

// Map is medComponents or medSubComps, in the order of the body.
type Map[T MediaComponent | MediaSubComponent] struct {
	Entries []Entry[T]
	Null    bool
}

// Entry is one member of a Map. Value is nil for null.
type Entry[T MediaComponent | MediaSubComponent] struct {
	Key   string
	Value *T
}

// UnmarshalJSON implements json.Unmarshaler.
func (m *Map[T]) UnmarshalJSON(data []byte) error {
	v := decode.Value(data)
	if m.Null = v.IsNull(); !m.Null && !v.IsObject() {
		return decode.Want("an object", v)
	}
	if err := fault.Count(v.Len(), MaxComponents, "components"); err != nil {
		return err
	}
	for key, member := range v.Members() {
		value, err := decode.Lenient[*T](member)
		if err := cmp.Or(fault.ID(key), err); err != nil {
			return fault.At(err, key)
		}
		m.Entries = append(m.Entries, Entry[T]{key, value})
	}
	return nil
}
