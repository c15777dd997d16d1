package main

// The messages, with only the AVPs that this example reads or writes. A pointer
// is nil if its AVP is absent.

// head is in every message.
type head struct {
	SessionID        string `avp:"Session-Id"`
	ApplicationID    uint32 `avp:"Auth-Application-Id,omitempty"`
	OriginHost       string `avp:"Origin-Host"`
	OriginRealm      string `avp:"Origin-Realm"`
	DestinationHost  string `avp:"Destination-Host,omitempty"`
	DestinationRealm string `avp:"Destination-Realm,omitempty"`
}

type result struct {
	Code         uint32              `avp:"Result-Code,omitempty"`
	Experimental *experimentalResult `avp:"Experimental-Result"`
	Message      string              `avp:"Error-Message,omitempty"`
}

type experimentalResult struct {
	Vendor uint32 `avp:"Vendor-Id"`
	Code   uint32 `avp:"Experimental-Result-Code"`
}

// answer is an AAA, an STA, an ASA, or an RAA without reports.
type answer struct {
	head
	result
}

// Rx

type aar struct {
	head
	UE         string           `avp:"Framed-IP-Address,omitempty"`
	AFAppID    *string          `avp:"AF-Application-Identifier"`
	MPSID      *string          `avp:"MPS-Identifier"`
	MCPTTID    *string          `avp:"MCPTT-Identifier"`
	MCVideoID  *string          `avp:"MCVideo-Identifier"`
	GCSID      *string          `avp:"GCS-Identifier"`
	ResPrio    *uint32          `avp:"Reservation-Priority"`
	Control    *uint32          `avp:"Pre-emption-Control-Info"`
	MPSAction  *uint32          `avp:"MPS-Action"`
	Forking    *uint32          `avp:"SIP-Forking-Indication"`
	Components []mediaComponent `avp:"Media-Component-Description"`
}

type mediaComponent struct {
	Number        uint32         `avp:"Media-Component-Number"`
	Subs          []subComponent `avp:"Media-Sub-Component"`
	AFAppID       *string        `avp:"AF-Application-Identifier"`
	MediaType     *uint32        `avp:"Media-Type"`
	Uplink        *uint32        `avp:"Max-Requested-Bandwidth-UL"`
	Downlink      *uint32        `avp:"Max-Requested-Bandwidth-DL"`
	MinUplink     *uint32        `avp:"Min-Requested-Bandwidth-UL"`
	MinDownlink   *uint32        `avp:"Min-Requested-Bandwidth-DL"`
	RS            *uint32        `avp:"RS-Bandwidth"`
	RR            *uint32        `avp:"RR-Bandwidth"`
	FlowStatus    *uint32        `avp:"Flow-Status"`
	Sharing       *uint32        `avp:"Priority-Sharing-Indicator"`
	Capability    *uint32        `avp:"Pre-emption-Capability"`
	Vulnerability *uint32        `avp:"Pre-emption-Vulnerability"`
	ResPrio       *uint32        `avp:"Reservation-Priority"`
}

type subComponent struct {
	Number       uint32   `avp:"Flow-Number"`
	Descriptions []string `avp:"Flow-Description"`
	FlowStatus   *uint32  `avp:"Flow-Status"`
	FlowUsage    *uint32  `avp:"Flow-Usage"`
	Uplink       *uint32  `avp:"Max-Requested-Bandwidth-UL"`
	Downlink     *uint32  `avp:"Max-Requested-Bandwidth-DL"`
}

// rxNotice is an RAR or an ASR.
type rxNotice struct {
	head
	SpecificAction *uint32  `avp:"Specific-Action"`
	AbortCause     *uint32  `avp:"Abort-Cause"`
	Flows          *flows   `avp:"Flows"`
	Causes         []string `avp:"RAN-NAS-Release-Cause"`
}

type flows struct {
	Number uint32  `avp:"Media-Component-Number"`
	Status *uint32 `avp:"Media-Component-Status"`
}

type str struct {
	head
	TerminationCause uint32 `avp:"Termination-Cause"`
}

// Gx

// ccr is a CCR. An RAA's reports read the same.
type ccr struct {
	head
	Type     uint32       `avp:"CC-Request-Type"`
	Number   uint32       `avp:"CC-Request-Number"`
	UE       string       `avp:"Framed-IP-Address,omitempty"`
	Default  *qosInfo     `avp:"Default-EPS-Bearer-QoS"`
	Triggers []uint32     `avp:"Event-Trigger"`
	Reports  []ruleReport `avp:"Charging-Rule-Report"`
}

type ruleReport struct {
	Names       []string `avp:"Charging-Rule-Name"`
	Status      uint32   `avp:"PCC-Rule-Status"`
	FailureCode *uint32  `avp:"Rule-Failure-Code"`
	Causes      []string `avp:"RAN-NAS-Release-Cause"`
	Versions    []uint64 `avp:"Content-Version"`
}

type cca struct {
	head
	result
	Type     uint32   `avp:"CC-Request-Type"`
	Number   uint32   `avp:"CC-Request-Number"`
	Triggers []uint32 `avp:"Event-Trigger"`
	Default  *qosInfo `avp:"Default-EPS-Bearer-QoS"`
}

type gxRAR struct {
	head
	Type    uint32       `avp:"Re-Auth-Request-Type"`
	Remove  *ruleRemove  `avp:"Charging-Rule-Remove"`
	Install *ruleInstall `avp:"Charging-Rule-Install"`
	Default *qosInfo     `avp:"Default-EPS-Bearer-QoS"`
}

type ruleRemove struct {
	Names []string `avp:"Charging-Rule-Name"`
}

type ruleInstall struct {
	Rules []ruleDefinition `avp:"Charging-Rule-Definition"`
	// Notification is 0, which asks the gateway to report success too.
	Notification uint32 `avp:"Resource-Allocation-Notification"`
}

type ruleDefinition struct {
	Name    string     `avp:"Charging-Rule-Name"`
	Flows   []flowInfo `avp:"Flow-Information"`
	QoS     qosInfo    `avp:"QoS-Information"`
	Version uint64     `avp:"Content-Version"`
}

type flowInfo struct {
	Description string `avp:"Flow-Description"`
	Direction   uint32 `avp:"Flow-Direction"`
}

type qosInfo struct {
	QCI                uint32 `avp:"QoS-Class-Identifier"`
	Uplink             uint32 `avp:"Max-Requested-Bandwidth-UL,omitempty"`
	Downlink           uint32 `avp:"Max-Requested-Bandwidth-DL,omitempty"`
	GuaranteedUplink   uint32 `avp:"Guaranteed-Bitrate-UL,omitempty"`
	GuaranteedDownlink uint32 `avp:"Guaranteed-Bitrate-DL,omitempty"`
	ARP                arpAVP `avp:"Allocation-Retention-Priority"`
}

// arpAVP converts to and from arp.Diameter.
type arpAVP struct {
	PriorityLevel uint32  `avp:"Priority-Level"`
	Capability    *uint32 `avp:"Pre-emption-Capability"`
	Vulnerability *uint32 `avp:"Pre-emption-Vulnerability"`
}
