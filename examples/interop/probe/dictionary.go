package main

import "github.com/fiorix/go-diameter/v4/diam/avp"

type application uint32

const (
	baseApp application = 0
	rxApp   application = 16777236
	gxApp   application = 16777238
)

// Vendors.
const (
	tgpp = 10415
	etsi = 13019
)

// avpDefs is filled by the declarations below, before main runs.
var avpDefs []avpDef

func define(name string, code, vendor uint32, format avpFormat, flags uint8) avpDef {
	d := avpDef{name, code, vendor, format, flags}
	avpDefs = append(avpDefs, d)
	return d
}

// From RFC 6733, RFC 7155 and RFC 8506.
var (
	avpUEAddress4        = define("Framed-IP-Address", 8, 0, octets, avp.Mbit)
	avpCalledStation     = define("Called-Station-Id", 30, 0, octets, avp.Mbit)
	avpUEPrefix6         = define("Framed-IPv6-Prefix", 97, 0, octets, avp.Mbit)
	avpHostIP            = define("Host-IP-Address", 257, 0, octets, avp.Mbit)
	avpAuthApplication   = define("Auth-Application-Id", 258, 0, number, avp.Mbit)
	avpVendorApplication = define("Vendor-Specific-Application-Id", 260, 0, grouped, avp.Mbit)
	avpSessionID         = define("Session-Id", 263, 0, octets, avp.Mbit)
	avpOriginHost        = define("Origin-Host", 264, 0, octets, avp.Mbit)
	avpSupportedVendor   = define("Supported-Vendor-Id", 265, 0, number, avp.Mbit)
	avpVendorID          = define("Vendor-Id", 266, 0, number, avp.Mbit)
	avpResultCode        = define("Result-Code", 268, 0, number, avp.Mbit)
	avpProductName       = define("Product-Name", 269, 0, octets, 0)
	avpDisconnectCause   = define("Disconnect-Cause", 273, 0, number, avp.Mbit)
	avpDestinationRealm  = define("Destination-Realm", 283, 0, octets, avp.Mbit)
	avpDestinationHost   = define("Destination-Host", 293, 0, octets, avp.Mbit)
	avpTerminationCause  = define("Termination-Cause", 295, 0, number, avp.Mbit)
	avpOriginRealm       = define("Origin-Realm", 296, 0, octets, avp.Mbit)
	avpExperimental      = define("Experimental-Result", 297, 0, grouped, avp.Mbit)
	avpExperimentalCode  = define("Experimental-Result-Code", 298, 0, number, avp.Mbit)
	avpRequestNumber     = define("CC-Request-Number", 415, 0, number, avp.Mbit)
	avpRequestType       = define("CC-Request-Type", 416, 0, number, avp.Mbit)
	avpSubscription      = define("Subscription-Id", 443, 0, grouped, avp.Mbit)
	avpSubscriptionData  = define("Subscription-Id-Data", 444, 0, octets, avp.Mbit)
	avpSubscriptionType  = define("Subscription-Id-Type", 450, 0, number, avp.Mbit)
	avpEquipment         = define("User-Equipment-Info", 458, 0, grouped, 0)
	avpEquipmentType     = define("User-Equipment-Info-Type", 459, 0, number, 0)
	avpEquipmentValue    = define("User-Equipment-Info-Value", 460, 0, octets, 0)
)

// From TS 29.229, TS 29.061 and ETSI TS 183 017.
var (
	avpFeatures      = define("Supported-Features", 628, tgpp, grouped, 0)
	avpFeatureListID = define("Feature-List-ID", 629, tgpp, number, 0)
	avpFeatureList   = define("Feature-List", 630, tgpp, number, 0)
	avpPLMN          = define("3GPP-SGSN-MCC-MNC", 18, tgpp, octets, 0)
	avpResPrio       = define("Reservation-Priority", 458, etsi, number, 0)
)

// From TS 29.214.
var (
	_                     = define("Abort-Cause", 500, tgpp, number, avp.Mbit)
	avpAppID              = define("AF-Application-Identifier", 504, tgpp, octets, avp.Mbit)
	avpFlowDescription    = define("Flow-Description", 507, tgpp, octets, avp.Mbit)
	avpFlowNumber         = define("Flow-Number", 509, tgpp, number, avp.Mbit)
	avpFlows              = define("Flows", 510, tgpp, grouped, avp.Mbit)
	avpFlowStatus         = define("Flow-Status", 511, tgpp, number, avp.Mbit)
	avpFlowUsage          = define("Flow-Usage", 512, tgpp, number, avp.Mbit)
	avpSpecificAction     = define("Specific-Action", 513, tgpp, number, avp.Mbit)
	avpMaxDL              = define("Max-Requested-Bandwidth-DL", 515, tgpp, number, avp.Mbit)
	avpMaxUL              = define("Max-Requested-Bandwidth-UL", 516, tgpp, number, avp.Mbit)
	avpComponent          = define("Media-Component-Description", 517, tgpp, grouped, avp.Mbit)
	avpComponentNumber    = define("Media-Component-Number", 518, tgpp, number, avp.Mbit)
	avpSubComponent       = define("Media-Sub-Component", 519, tgpp, grouped, avp.Mbit)
	avpMediaType          = define("Media-Type", 520, tgpp, number, avp.Mbit)
	avpServiceURN         = define("Service-URN", 525, tgpp, octets, avp.Mbit)
	avpMPSID              = define("MPS-Identifier", 528, tgpp, octets, 0)
	avpSignallingProtocol = define("AF-Signalling-Protocol", 529, tgpp, number, 0)
	avpRxRequestType      = define("Rx-Request-Type", 533, tgpp, number, 0)
	avpMCPTTID            = define("MCPTT-Identifier", 547, tgpp, octets, 0)
	avpSharing            = define("Priority-Sharing-Indicator", 550, tgpp, number, 0)
	avpRequestedData      = define("AF-Requested-Data", 551, tgpp, number, 0)
	avpVersion            = define("Content-Version", 552, tgpp, long, 0)
	avpControl            = define("Pre-emption-Control-Info", 553, tgpp, number, 0)
	avpMCVideoID          = define("MCVideo-Identifier", 562, tgpp, octets, 0)
	avpMPSAction          = define("MPS-Action", 582, tgpp, number, 0)
)

// From TS 29.212.
var (
	avpInstall         = define("Charging-Rule-Install", 1001, tgpp, grouped, avp.Mbit)
	avpRemove          = define("Charging-Rule-Remove", 1002, tgpp, grouped, avp.Mbit)
	avpDefinition      = define("Charging-Rule-Definition", 1003, tgpp, grouped, avp.Mbit)
	avpRuleName        = define("Charging-Rule-Name", 1005, tgpp, octets, avp.Mbit)
	avpTrigger         = define("Event-Trigger", 1006, tgpp, number, avp.Mbit)
	avpPrecedence      = define("Precedence", 1010, tgpp, number, avp.Mbit)
	avpQoS             = define("QoS-Information", 1016, tgpp, grouped, avp.Mbit)
	avpRuleReport      = define("Charging-Rule-Report", 1018, tgpp, grouped, avp.Mbit)
	avpRuleStatus      = define("PCC-Rule-Status", 1019, tgpp, number, avp.Mbit)
	avpNetworkRequest  = define("Network-Request-Support", 1024, tgpp, number, avp.Mbit)
	avpIPCANType       = define("IP-CAN-Type", 1027, tgpp, number, avp.Mbit)
	avpQCI             = define("QoS-Class-Identifier", 1028, tgpp, number, avp.Mbit)
	avpFailureCode     = define("Rule-Failure-Code", 1031, tgpp, number, avp.Mbit)
	avpRATType         = define("RAT-Type", 1032, tgpp, number, 0)
	avpARP             = define("Allocation-Retention-Priority", 1034, tgpp, grouped, 0)
	avpAMBRDL          = define("APN-Aggregate-Max-Bitrate-DL", 1040, tgpp, number, 0)
	avpAMBRUL          = define("APN-Aggregate-Max-Bitrate-UL", 1041, tgpp, number, 0)
	avpReleaseCause    = define("Session-Release-Cause", 1045, tgpp, number, avp.Mbit)
	avpLevel           = define("Priority-Level", 1046, tgpp, number, 0)
	avpCapability      = define("Pre-emption-Capability", 1047, tgpp, number, 0)
	avpVulnerability   = define("Pre-emption-Vulnerability", 1048, tgpp, number, 0)
	avpDefaultQoS      = define("Default-EPS-Bearer-QoS", 1049, tgpp, grouped, 0)
	avpFlowInformation = define("Flow-Information", 1058, tgpp, grouped, 0)
	avpNotification    = define("Resource-Allocation-Notification", 1063, tgpp, number, 0)
	avpDefaultBearer   = define("Default-Bearer-Indication", 2844, tgpp, number, 0)
)
