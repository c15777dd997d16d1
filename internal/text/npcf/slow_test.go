package npcf

import (
	"cmp"
	"encoding"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/internal/text/patch"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/sharing"
)

// This file is the obvious reader of N5, by reflection, which ReadN5 must agree with.

type slowMember[T comparable] struct{ patch.Field[T] }

func (m *slowMember[T]) UnmarshalJSON(data []byte) error {
	v := decode.Value(data)
	_, isText := any(new(T)).(encoding.TextUnmarshaler)
	switch {
	case v.IsNull():
		m.Field = patch.Clear[T]()
	case isText && v.IsBlank(): // how a Go struct without omitempty says nothing
	default:
		value, err := decode.Lenient[T](v)
		m.Field = patch.Set(value)
		return err
	}
	return nil
}

type slowAscReqData struct {
	MPSID         slowMember[string]          `json:"mpsId"`
	MCSID         slowMember[string]          `json:"mcsId"`
	MCPTTID       slowMember[string]          `json:"mcpttId"`
	MCVideoID     slowMember[string]          `json:"mcVideoId"`
	GCSID         slowMember[string]          `json:"gcsId"`
	AFAppID       slowMember[string]          `json:"afAppId"`
	ServiceURN    slowMember[string]          `json:"servUrn"`
	ResPrio       slowMember[arp.ResPrio]     `json:"resPrio"`
	Control       slowMember[preempt.Control] `json:"preemptControlInfo"`
	Forking       slowMember[Forking]         `json:"sipForkInd"`
	MPSAction     mps.Action                  `json:"mpsAction"`
	MedComponents slowMap[slowMediaComponent] `json:"medComponents"`
}

type slowMediaComponent struct {
	Number       uint32                         `json:"medCompN"`
	Status       slowMember[FlowStatus]         `json:"fStatus"`
	AFAppID      slowMember[string]             `json:"afAppId"`
	QoSReference slowMember[string]             `json:"qosReference"`
	MediaType    slowMember[MediaType]          `json:"medType"`
	ResPrio      slowMember[arp.ResPrio]        `json:"resPrio"`
	PreemptCap   slowMember[arp.Capability]     `json:"preemptCap"`
	PreemptVuln  slowMember[arp.Vulnerability]  `json:"preemptVuln"`
	Sharing      slowMember[SharingIndicator]   `json:"prioSharingInd"`
	Class        slowMember[sharing.Class]      `json:"prioSharingClass"`
	Uplink       slowMember[arp.BitRate]        `json:"marBwUl"`
	Downlink     slowMember[arp.BitRate]        `json:"marBwDl"`
	MinUplink    slowMember[arp.BitRate]        `json:"mirBwUl"`
	MinDownlink  slowMember[arp.BitRate]        `json:"mirBwDl"`
	RS           slowMember[arp.BitRate]        `json:"rsBw"`
	RR           slowMember[arp.BitRate]        `json:"rrBw"`
	MedSubComps  slowMap[slowMediaSubComponent] `json:"medSubComps"`
}

type slowMediaSubComponent struct {
	Number       uint32                  `json:"fNum"`
	Status       slowMember[FlowStatus]  `json:"fStatus"`
	Usage        slowMember[FlowUsage]   `json:"flowUsage"`
	Uplink       slowMember[arp.BitRate] `json:"marBwUl"`
	Downlink     slowMember[arp.BitRate] `json:"marBwDl"`
	Descriptions slowDescriptions        `json:"fDescs"`
}

type slowDescriptions struct {
	Texts []string
	Given bool
}

func (d *slowDescriptions) UnmarshalJSON(data []byte) (err error) {
	if err = fault.Count(decode.Value(data).Len(), MaxDescriptions, "descriptions"); err == nil {
		d.Given = true
		d.Texts, err = decode.Lenient[[]string](data)
	}
	return err
}

func slowReadN5(body []byte) (*slowAscReqData, error) {
	doc, err := decode.Document(body)
	if err != nil {
		return nil, err
	}
	if doc.IsObject() && doc.Len() == 0 { // a merge patch that changes nothing
		return &slowAscReqData{}, nil
	}
	b, err := decode.Lenient[struct {
		Data *slowAscReqData `json:"ascReqData"`
	}](doc)
	if err == nil && b.Data == nil {
		err = fault.At(fault.Missing(), "ascReqData")
	}
	return b.Data, err
}

type slowMap[T slowMediaComponent | slowMediaSubComponent] struct {
	Entries []slowEntry[T]
	Null    bool
}

type slowEntry[T slowMediaComponent | slowMediaSubComponent] struct {
	Key   string
	Value *T
}

func (m *slowMap[T]) UnmarshalJSON(data []byte) error {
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
		m.Entries = append(m.Entries, slowEntry[T]{key, value})
	}
	return nil
}
