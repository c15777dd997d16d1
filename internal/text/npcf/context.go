package npcf

import (
	"cmp"
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/internal/text/enum"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// Context is what an SMF says beside its rule reports, in any of its requests and
// answers. They give one name one meaning, so one type reads them all.
type Context struct {
	NotificationURI string  `json:"notificationUri"`
	SuppFeat        string  `json:"suppFeat"`
	SUPI            string  `json:"supi"`
	GPSI            string  `json:"gpsi"`
	PEI             string  `json:"pei"`
	DNN             string  `json:"dnn"`
	IPDomain        string  `json:"ipDomain"`
	Slice           *Snssai `json:"sliceInfo"`
	PDUSessionID    uint8   `json:"pduSessionId"`
	PDUSessionType  string  `json:"pduSessionType"`
	InvalidSUPI     bool    `json:"invalidSupi"`
	QoSFlowUsage    string  `json:"qosFlowUsage"`
	SMFID           string  `json:"smfId"`
	RecoveryTime    string  `json:"recoveryTime"`
	AccessType      string  `json:"accessType"`
	RATType         string  `json:"ratType"`

	IPv4              string   `json:"ipv4Address"`
	IPv6              string   `json:"ipv6AddressPrefix"`
	AddedIPv6         string   `json:"addIpv6AddrPrefixes"`
	MoreIPv6          []string `json:"multiIpv6Prefixes" max:"16"`
	ReleasedIPv4      string   `json:"relIpv4Address"`
	ReleasedIPv6      string   `json:"relIpv6AddressPrefix"`
	AddedReleasedIPv6 string   `json:"addRelIpv6AddrPrefixes"`
	MoreReleasedIPv6  []string `json:"multiRelIpv6Prefixes" max:"16"`
	IPv4Routes        []string `json:"ipv4FrameRouteList" max:"256"`
	IPv6Routes        []string `json:"ipv6FrameRouteList" max:"256"`

	DefaultQoS            DefaultQoS `json:"subsDefQos"`
	AMBR                  AMBR       `json:"subsSessAmbr"`
	ServingNetwork        PLMN       `json:"servingNetwork"`
	VPLMNQoS              *VPLMNQoS  `json:"vplmnQos"`
	VPLMNQoSNotApplicable bool       `json:"vplmnQosNotApp"`

	Triggers           []string            `json:"repPolicyCtrlReqTriggers" max:"4096"`
	UERequest          *struct{}           `json:"ueInitResReq"`
	SessionRuleReports []SessionRuleReport `json:"sessRuleReports"          max:"4096"`
	ReleaseCause       string              `json:"pduSessRelCause"`
	Causes             []Cause             `json:"ranNasRelCauses" max:"16"`

	Cause string  `json:"cause"`
	Error Problem `json:"error"`
}

// DefaultQoS is subsDefQos. Unlike arp.QoS, it ignores unknown members.
type DefaultQoS struct {
	QCI           arp.QCI         `json:"5qi"`
	ARP           arp.ARP         `json:"arp"`
	PriorityLevel arp.QCIPriority `json:"priorityLevel"`
}

// AMBR is subsSessAmbr.
type AMBR struct {
	Uplink   arp.BitRate `json:"uplink"`
	Downlink arp.BitRate `json:"downlink"`
}

// UnmarshalJSON refuses half an AMBR, whose other half would be authorized as 0.
func (a *AMBR) UnmarshalJSON(data []byte) error {
	type plain AMBR
	v := decode.Value(data)
	read, err := decode.Lenient[plain](v)
	if *a = AMBR(read); err != nil || *a == (AMBR{}) {
		return err
	}
	return v.Require("uplink", "downlink")
}

// VPLMNQoS is vplmnQos.
type VPLMNQoS struct {
	Default arp.VPLMNQoS
	AMBR    AMBR
}

// UnmarshalJSON implements json.Unmarshaler.
func (v *VPLMNQoS) UnmarshalJSON(data []byte) error {
	read, err := decode.Lenient[struct {
		AMBR AMBR `json:"sessionAmbr"`
	}](decode.Value(data))
	v.AMBR = read.AMBR
	return cmp.Or(v.Default.UnmarshalJSON(data), err)
}

// PLMN is servingNetwork.
type PLMN struct {
	MCC string `json:"mcc"`
	MNC string `json:"mnc"`
}

// Problem is a ProblemDetails.
type Problem struct {
	Cause string `json:"cause"`
}

// SessionRuleReport is a member of sessRuleReports.
type SessionRuleReport struct {
	Status      RuleStatus `json:"ruleStatus"`
	FailureCode string     `json:"sessRuleFailureCode"`
}

// IsFailure reports whether the SMF has refused the session rule.
func (r SessionRuleReport) IsFailure() bool { return r.FailureCode != "" || r.Status != ruleActive }

// ProblemCause returns that of an error, which may be empty.
func (c *Context) ProblemCause() string { return cmp.Or(c.Cause, c.Error.Cause) }

// Triggered reports whether a request names a trigger.
func (c *Context) Triggered(trigger string) bool {
	return slices.ContainsFunc(c.Triggers, func(name string) bool { return enum.Is(name, trigger) })
}

// ReadContext reads a request of an SMF.
func ReadContext(body []byte) (*Context, error) {
	doc, err := decode.Document(body)
	if err != nil {
		return nil, err
	}
	return readContext(doc)
}

func readContext(v decode.Value) (*Context, error) {
	if v.IsNull() {
		return nil, decode.Want("an object", v)
	}
	return decode.Lenient[*Context](v)
}

// ReadVerdict reads an answer of an SMF, which is an object or a list of them.
func ReadVerdict(body []byte) (parts []*Context, err error) {
	doc, err := decode.Document(body)
	if err != nil {
		return nil, err
	}
	if !doc.IsList() {
		c, err := readContext(doc)
		return []*Context{c}, err
	}
	if err := fault.Count(doc.Len(), MaxReported, "reports"); err != nil {
		return nil, err
	}
	for i, part := range doc.Elements() {
		c, err := readContext(part)
		if err != nil {
			return nil, fault.At(err, fault.Index(i))
		}
		parts = append(parts, c)
	}
	return parts, nil
}
