package session

import (
	"cmp"
	"encoding"
	"strconv"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/decode"
	"github.com/pccprio/pccprio/internal/enum"
	"github.com/pccprio/pccprio/internal/fault"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/sharing"
)

// ParseN5 reads the body of a create or update of Npcf_PolicyAuthorization
// (TS 29.514) as it is: an object with ascReqData. It also reads two members
// that N5 lacks: gcsId in ascReqData, and prioSharingClass in a component.
//
// Members that bear on no decision are ignored. Null clears a member, and an
// enumeration or rate that is "" counts as omitted. Names of values are read in
// any case, and an unknown medType is OTHER.
func ParseN5(af AFID, body []byte) (Authorize, error) {
	doc, err := decode.Document(body)
	if err != nil {
		return Authorize{}, err
	}
	b, err := decode.Lenient[struct {
		Data *n5Request `json:"ascReqData"`
	}](doc)
	if err != nil {
		return Authorize{}, err
	}
	if b.Data == nil {
		return Authorize{}, fault.At(fault.Missing(), "ascReqData")
	}
	a, err := b.Data.authorize(af)
	if err != nil {
		return Authorize{}, fault.At(err, "ascReqData", "medComponents")
	}
	return a, nil
}

type n5Request struct {
	MPSID         member[string]          `json:"mpsId"`
	MCSID         member[string]          `json:"mcsId"`
	MCPTTID       member[string]          `json:"mcpttId"`
	MCVideoID     member[string]          `json:"mcVideoId"`
	GCSID         member[string]          `json:"gcsId"`
	AFAppID       member[string]          `json:"afAppId"`
	ResPrio       member[arp.ResPrio]     `json:"resPrio"`
	Control       member[preempt.Control] `json:"preemptControlInfo"`
	MPSAction     mps.Action              `json:"mpsAction"`
	MedComponents decode.Value            `json:"medComponents"`
}

func (n *n5Request) authorize(af AFID) (Authorize, error) {
	components, err := readMap(n.MedComponents, (*n5Component).component)
	return Authorize{
		AF: af, MPSID: n.MPSID.Field, MCSID: n.MCSID.Field, MCPTTID: n.MCPTTID.Field,
		MCVideoID: n.MCVideoID.Field, GCSID: n.GCSID.Field, AFAppID: n.AFAppID.Field,
		ResPrio: n.ResPrio.Field, PreemptControlInfo: n.Control.Field, MPSAction: n.MPSAction,
		Components: components, RemoveComponents: n.MedComponents.IsNull(),
	}, err
}

type n5Component struct {
	Number       Ordinal                   `json:"medCompN"`
	Status       flowStatus                `json:"fStatus"`
	AFAppID      member[string]            `json:"afAppId"`
	QoSReference member[string]            `json:"qosReference"`
	MediaType    member[n5MediaType]       `json:"medType"`
	ResPrio      member[arp.ResPrio]       `json:"resPrio"`
	PreemptCap   member[arp.Capability]    `json:"preemptCap"`
	PreemptVuln  member[arp.Vulnerability] `json:"preemptVuln"`
	Sharing      member[sharingIndicator]  `json:"prioSharingInd"`
	Class        member[sharing.Class]     `json:"prioSharingClass"`
	Uplink       member[arp.BitRate]       `json:"marBwUl"`
	Downlink     member[arp.BitRate]       `json:"marBwDl"`
	MedSubComps  decode.Value              `json:"medSubComps"`
}

func (n *n5Component) component(key string) (Component, error) {
	if n == nil {
		return Component{Key: key, Remove: true}, nil
	}
	subs, err := readMap(n.MedSubComps, (*n5SubComponent).subComponent)
	return Component{
		Key: key, Number: n.Number, Remove: n.Status == flowRemoved,
		AFAppID: n.AFAppID.Field, QoSReference: n.QoSReference.Field,
		MediaType: Field[arp.MediaType]{arp.MediaType(n.MediaType.value), n.MediaType.state},
		ResPrio:   n.ResPrio.Field, PreemptCap: n.PreemptCap.Field, PreemptVuln: n.PreemptVuln.Field,
		PrioSharing: n.Sharing.is(sharingEnabled), PrioSharingClass: n.Class.Field,
		Uplink: n.Uplink.Field, Downlink: n.Downlink.Field,
		SubComponents: subs, RemoveSubComponents: n.MedSubComps.IsNull(),
	}, fault.At(err, "medSubComps")
}

type n5SubComponent struct {
	Number   Ordinal             `json:"fNum"`
	Status   flowStatus          `json:"fStatus"`
	Usage    member[flowUsage]   `json:"flowUsage"`
	Uplink   member[arp.BitRate] `json:"marBwUl"`
	Downlink member[arp.BitRate] `json:"marBwDl"`
}

func (n *n5SubComponent) subComponent(key string) (SubComponent, error) {
	if n == nil {
		return SubComponent{Key: key, Remove: true}, nil
	}
	return SubComponent{
		Key: key, Number: n.Number, Remove: n.Status == flowRemoved,
		Signalling: n.Usage.is(afSignalling), Uplink: n.Uplink.Field, Downlink: n.Downlink.Field,
	}, nil
}

// readMap converts each member of medComponents or medSubComps. It passes nil
// for a null one.
func readMap[Wire, T any](v decode.Value, convert func(*Wire, string) (T, error)) ([]T, error) {
	if v != nil && !v.IsNull() && !v.IsObject() {
		return nil, decode.Want("an object", v)
	}
	if err := fault.Count(v.Len(), maxComponents, "components"); err != nil {
		return nil, err
	}
	var all []T
	for key, value := range v.Members() {
		wire, wireErr := decode.Lenient[*Wire](value)
		one, err := convert(wire, key)
		if err := cmp.Or(fault.ID(key), wireErr, err); err != nil {
			return nil, fault.At(err, key)
		}
		all = append(all, one)
	}
	return all, nil
}

// member is a Field as JSON merge patch writes it.
type member[T comparable] struct{ Field[T] }

func (m *member[T]) UnmarshalJSON(data []byte) error {
	v := decode.Value(data)
	_, isText := any(new(T)).(encoding.TextUnmarshaler)
	switch {
	case v.IsNull():
		m.Field = Clear[T]()
	case isText && v.IsBlank(): // how a Go struct without omitempty says nothing
	default:
		value, err := decode.Lenient[T](v)
		m.Field = Set(value)
		return err
	}
	return nil
}

func (m *member[T]) is(value T) Field[bool] { return Field[bool]{m.value == value, m.state} }

type n5MediaType arp.MediaType

func (t *n5MediaType) UnmarshalText(text []byte) error {
	if _, err := strconv.Atoi(string(text)); err == nil { // the Rx value of AUDIO must not become OTHER
		return new(arp.MediaType).UnmarshalText(text)
	}
	*t = n5MediaType(arp.MediaTypeFromN5(string(text)))
	return nil
}

type (
	sharingIndicator uint8
	flowStatus       uint8
	flowUsage        uint8
)

// Each is the first name of its list.
const (
	sharingEnabled sharingIndicator = 1
	flowRemoved    flowStatus       = 1
	afSignalling   flowUsage        = 1
)

var (
	sharingNames    = enum.Names[sharingIndicator]{"", "ENABLED", "DISABLED"}
	flowStatusNames = enum.Names[flowStatus]{"", "REMOVED", "ENABLED", "DISABLED", "ENABLED-UPLINK", "ENABLED-DOWNLINK"}
	flowUsageNames  = enum.Names[flowUsage]{"", "AF_SIGNALLING", "NO_INFO", "RTCP"}
)

func (s *sharingIndicator) UnmarshalText(text []byte) error { return sharingNames.Unmarshal(s, text) }
func (s *flowStatus) UnmarshalText(text []byte) error       { return flowStatusNames.Unmarshal(s, text) }
func (u *flowUsage) UnmarshalText(text []byte) error        { return flowUsageNames.Unmarshal(u, text) }
