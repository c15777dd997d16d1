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

const (
	// MaxComponents is the most members of medComponents or medSubComps.
	MaxComponents = 256
	// MaxDescriptions is the most flow descriptions of a component.
	MaxDescriptions = 1024
)

// AscReqData is the service information of a create or an update.
type AscReqData struct {
	MPSID         Member[string]          `json:"mpsId"`
	MCSID         Member[string]          `json:"mcsId"`
	MCPTTID       Member[string]          `json:"mcpttId"`
	MCVideoID     Member[string]          `json:"mcVideoId"`
	GCSID         Member[string]          `json:"gcsId"`
	AFAppID       Member[string]          `json:"afAppId"`
	ServiceURN    Member[string]          `json:"servUrn"`
	ResPrio       Member[arp.ResPrio]     `json:"resPrio"`
	Control       Member[preempt.Control] `json:"preemptControlInfo"`
	Forking       Member[Forking]         `json:"sipForkInd"`
	MPSAction     mps.Action              `json:"mpsAction"`
	MedComponents Map[MediaComponent]     `json:"medComponents"`
}

// MediaComponent is a member of medComponents.
type MediaComponent struct {
	Number       uint32                    `json:"medCompN"`
	Status       Member[FlowStatus]        `json:"fStatus"`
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
	MinUplink    Member[arp.BitRate]       `json:"mirBwUl"`
	MinDownlink  Member[arp.BitRate]       `json:"mirBwDl"`
	RS           Member[arp.BitRate]       `json:"rsBw"`
	RR           Member[arp.BitRate]       `json:"rrBw"`
	MedSubComps  Map[MediaSubComponent]    `json:"medSubComps"`
}

// MediaSubComponent is a member of medSubComps.
type MediaSubComponent struct {
	Number       uint32              `json:"fNum"`
	Status       Member[FlowStatus]  `json:"fStatus"`
	Usage        Member[FlowUsage]   `json:"flowUsage"`
	Uplink       Member[arp.BitRate] `json:"marBwUl"`
	Downlink     Member[arp.BitRate] `json:"marBwDl"`
	Descriptions Descriptions        `json:"fDescs"`
}

// Descriptions is fDescs. Null and an empty list are both given, and empty.
type Descriptions struct {
	Texts []string
	Given bool
}

// UnmarshalJSON implements json.Unmarshaler.
func (d *Descriptions) UnmarshalJSON(data []byte) (err error) {
	if err = fault.Count(decode.Value(data).Len(), MaxDescriptions, "descriptions"); err == nil {
		d.Given = true
		d.Texts, err = decode.Lenient[[]string](data)
	}
	return err
}

// ReadN5 reads the body of a create or an update.
func ReadN5(body []byte) (*AscReqData, error) {
	doc, err := decode.Document(body)
	if err != nil {
		return nil, err
	}
	if doc.IsObject() && doc.Len() == 0 { // a merge patch that changes nothing
		return &AscReqData{}, nil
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
