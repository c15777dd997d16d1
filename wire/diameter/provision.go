package diameter

import (
	"encoding/hex"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/wire/internal/filter"
	"github.com/pccprio/pccprio/wire/internal/message"
)

// GxRAR is an RAR to the gateway (TS 29.212 5.6.4).
type GxRAR struct {
	Head
	// ReAuthRequestType is 0, AUTHORIZE_ONLY.
	ReAuthRequestType uint32 `avp:"Re-Auth-Request-Type"`
	Provision
}

func (*GxRAR) isRequest() {}

// Provision is what a CCA or an RAR changes at the gateway.
type Provision struct {
	Remove              *ChargingRuleRemove  `avp:"Charging-Rule-Remove"`
	Install             *ChargingRuleInstall `avp:"Charging-Rule-Install"`
	DefaultEPSBearerQoS *QoSInformation      `avp:"Default-EPS-Bearer-QoS"`
	// QoSInformation has the APN-AMBR.
	QoSInformation *QoSInformation `avp:"QoS-Information"`
}

// ChargingRuleRemove removes rules (TS 29.212 5.3.3).
type ChargingRuleRemove struct {
	Names []string `avp:"Charging-Rule-Name"`
}

// ChargingRuleInstall installs or changes rules (TS 29.212 5.3.2).
type ChargingRuleInstall struct {
	Definitions []ChargingRuleDefinition `avp:"Charging-Rule-Definition"`
	// ResourceAllocationNotification is 0, which asks for a report of success.
	ResourceAllocationNotification *uint32 `avp:"Resource-Allocation-Notification"`
}

// ChargingRuleDefinition is a whole rule (TS 29.212 5.3.4). Its name is the
// session's RuleID.
type ChargingRuleDefinition struct {
	Name  string            `avp:"Charging-Rule-Name"`
	Flows []FlowInformation `avp:"Flow-Information"`
	// DefaultBearerIndication needs the feature Rule-Bound-to-Default-Bearer.
	DefaultBearerIndication *uint32         `avp:"Default-Bearer-Indication"`
	FlowStatus              *uint32         `avp:"Flow-Status"`
	QoSInformation          *QoSInformation `avp:"QoS-Information"`
	Precedence              uint32          `avp:"Precedence"`
	// AFSignallingProtocol needs ProvAFsignalFlow, and ContentVersion RuleVersioning.
	AFSignallingProtocol *uint32 `avp:"AF-Signalling-Protocol"`
	ContentVersion       *uint64 `avp:"Content-Version"`
}

// FlowInformation is one filter (TS 29.212 5.3.53). Without the feature Rel9 it has no
// Direction, and an uplink filter is written as "permit in".
type FlowInformation struct {
	Description string `avp:"Flow-Description"`
	Direction   uint32 `avp:"Flow-Direction,omitempty"`
	// ToSTrafficClass is two octets, or empty.
	ToSTrafficClass string `avp:"ToS-Traffic-Class,omitempty"`
}

const (
	downlink, uplink                = 1, 2 // Flow-Direction
	bindToDefault, bindToApplicable = 0, 1 // Default-Bearer-Indication
	enableNotification              = 0    // Resource-Allocation-Notification
	sipSignalling                   = 1    // AF-Signalling-Protocol
)

func newProvision(from *message.Provision, features message.Features) (p Provision) {
	if from == nil {
		return p
	}
	if len(from.Remove) > 0 {
		p.Remove = &ChargingRuleRemove{Names: plain(from.Remove)}
	}
	if len(from.Install) > 0 {
		p.Install = &ChargingRuleInstall{ResourceAllocationNotification: ptr[uint32](enableNotification)}
		for i := range from.Install {
			p.Install.Definitions = append(p.Install.Definitions, newDefinition(&from.Install[i], features))
		}
	}
	if from.DefaultQoS != (arp.QoS{}) {
		p.DefaultEPSBearerQoS = newQoS(from.DefaultQoS)
	}
	if from.AMBR != (message.Rate{}) {
		p.QoSInformation = newAMBR(from.AMBR, features)
	}
	return p
}

// newDefinition also writes the values that are defaults, as the gateway would keep the
// earlier value of an absent AVP.
func newDefinition(r *message.Rule, features message.Features) ChargingRuleDefinition {
	d := ChargingRuleDefinition{Name: string(r.ID), QoSInformation: newRuleQoS(r, features), Precedence: uint32(r.Precedence)}
	for _, f := range r.Filters {
		d.Flows = append(d.Flows, newFlow(f, features))
	}
	if gate, ok := r.Gate.Gx(); ok {
		d.FlowStatus = &gate
	}
	if features.Has(gxDefaultBearer) {
		d.DefaultBearerIndication = choose(r.Pinned, bindToDefault, bindToApplicable)
	}
	if features.Has(gxSignallingFlow) && r.SIP {
		d.AFSignallingProtocol = ptr[uint32](sipSignalling)
	}
	if features.Has(gxVersioning) {
		d.ContentVersion = ptr(uint64(r.Version))
	}
	return d
}

func newFlow(f message.Filter, features message.Features) FlowInformation {
	class, _ := hex.DecodeString(string(f.Class)) // it was checked when it came
	flow := FlowInformation{Description: f.Description, Direction: *choose(f.Uplink, uplink, downlink), ToSTrafficClass: string(class)}
	if !features.Has(gxRel9) {
		flow.Description, flow.Direction = filter.Release8(f), 0
	}
	return flow
}

func choose(condition bool, yes, no uint32) *uint32 {
	if condition {
		return &yes
	}
	return &no
}

func plain(texts []message.Text) (all []string) {
	for _, text := range texts {
		all = append(all, string(text))
	}
	return all
}
