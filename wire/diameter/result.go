package diameter

import (
	"cmp"
	"encoding/binary"
	"errors"
	"slices"

	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/wire"
	"github.com/pccprio/pccprio/wire/internal/message"
)

// Result says how a request went. It has a Result-Code or an Experimental-Result.
type Result struct {
	ResultCode         uint32              `avp:"Result-Code,omitempty"`
	ExperimentalResult *ExperimentalResult `avp:"Experimental-Result"`
	// ErrorMessage names the AVP at fault, and what is wrong with it.
	ErrorMessage string `avp:"Error-Message,omitempty"`
	// FailedAVP holds the encoded content of Failed-AVP, for an AVP that is missing.
	// It is not read.
	FailedAVP []byte `avp:"Failed-AVP,omitempty"`
}

// ExperimentalResult is a vendor's result (RFC 6733 7.6).
type ExperimentalResult struct {
	VendorID uint32 `avp:"Vendor-Id"`
	Code     uint32 `avp:"Experimental-Result-Code"`
}

// Values of Result-Code (RFC 6733 7.1).
const (
	success               = 2001
	tooBusy               = 3004
	unknownSessionID      = 5002
	authorizationRejected = 5003
	missingAVP            = 5005
	unableToComply        = 5012
)

// Values of Experimental-Result-Code (TS 29.214 5.5, TS 29.212 5.5.3).
const (
	invalidServiceInformation = 5061
	filterRestrictions        = 5062
	serviceNotAuthorized      = 5063
	duplicatedAFSession       = 5064
	sessionNotAvailable       = 5065
	nonEmergencySession       = 5066
	errorInitialParameters    = 5140
	trafficMappingRejected    = 5144
)

// answerOf returns the answer in an output, or else one that refuses.
func answerOf(out wire.Output) *message.Answer {
	if a := message.Unseal(out.Answer); a != nil {
		return a
	}
	return &message.Answer{Err: errors.New("the output has no answer")}
}

func newResult(a *message.Answer) Result {
	if a.Err == nil {
		return Result{ResultCode: success}
	}
	r := Result{ErrorMessage: errorMessage(a.Err)}
	if missing := (*missingError)(nil); errors.As(a.Err, &missing) {
		r.ResultCode, r.FailedAVP = missingAVP, missing.avp.example()
	} else if code := experimentalCode(a.Refusal); code != 0 {
		r.ExperimentalResult = &ExperimentalResult{vendor3GPP, code}
	} else if a.Refusal == message.Denied {
		r.ResultCode = authorizationRejected
	} else if r.ResultCode = unableToComply; a.Refusal == message.UnknownAF || a.Refusal == message.UnknownSession {
		r.ResultCode = unknownSessionID
	}
	return r
}

// experimentalCode is zero for a refusal that the base protocol has a code for.
func experimentalCode(why message.Refusal) uint32 {
	switch why {
	case message.BadInput:
		return invalidServiceInformation
	case message.BadFilter:
		return filterRestrictions
	case message.NotAuthorized:
		return serviceNotAuthorized
	case message.NoBinding:
		return sessionNotAvailable
	case message.NonEmergency:
		return nonEmergencySession
	case message.BadInitialParameters:
		return errorInitialParameters
	case message.Duplicate:
		return duplicatedAFSession
	case message.NoResources:
		return trafficMappingRejected
	default:
		return 0
	}
}

// errorMessage names the field as Diameter does. Packages session and wire use the
// names of N5 and N7.
func errorMessage(err error) string {
	var at *fault.Error
	if !errors.As(err, &at) {
		return err.Error()
	}
	renamed := fault.Error{Problem: at.Problem, Path: slices.Clone(at.Path)}
	for i, step := range renamed.Path {
		renamed.Path[i] = cmp.Or(avpNames[step], step)
	}
	return renamed.Error()
}

var avpNames = map[string]string{
	"session": "Session-Id", "af": "Session-Id", "dnn": "Called-Station-Id", "ipDomain": "IP-Domain-Id",
	"supi": "Subscription-Id", "gpsi": "Subscription-Id", "pei": "User-Equipment-Info", "ipv6AddressPrefix": "Framed-IPv6-Prefix",
	"subsDefQos": "Default-EPS-Bearer-QoS", "5qi": "QoS-Class-Identifier", "arp": "Allocation-Retention-Priority",
	"medComponents": "Media-Component-Description", "medSubComps": "Media-Sub-Component", "fDescs": "Flow-Description",
	"marBwUl": "Max-Requested-Bandwidth-UL", "marBwDl": "Max-Requested-Bandwidth-DL", "afAppId": "AF-Application-Identifier",
	"mpsId": "MPS-Identifier", "mcpttId": "MCPTT-Identifier", "mcVideoId": "MCVideo-Identifier", "gcsId": "GCS-Identifier",
	"servUrn": "Service-URN", "mpsAction": "MPS-Action", "ruleReports": "Charging-Rule-Report", "pccRuleIds": "Charging-Rule-Name",
	"framedRoutes": "Framed-Route", "ueInitResReq": "Event-Trigger", "afChargId": "AF-Charging-Identifier",
	"contVers": "Content-Version", "ranNasRelCauses": "RAN-NAS-Release-Cause",
}

// requiredAVP is one that a request cannot do without. Each has the M flag.
type requiredAVP struct {
	name         string
	code, vendor uint32
	// size is that of its shortest value.
	size uint8
}

var (
	sessionID       = requiredAVP{"Session-Id", 263, 0, 1}
	originHost      = requiredAVP{"Origin-Host", 264, 0, 1}
	originRealm     = requiredAVP{"Origin-Realm", 296, 0, 1}
	requestNumber   = requiredAVP{"CC-Request-Number", 415, 0, 4}
	requestType     = requiredAVP{"CC-Request-Type", 416, 0, 4}
	flowNumber      = requiredAVP{"Flow-Number", 509, vendor3GPP, 4}
	componentNumber = requiredAVP{"Media-Component-Number", 518, vendor3GPP, 4}
)

// missingError is the error for an absent requiredAVP.
type missingError struct{ avp requiredAVP }

func (avp requiredAVP) missing() error { return &missingError{avp} }

func (e *missingError) Error() string { return e.Unwrap().Error() }

func (e *missingError) Unwrap() error { return fault.At(fault.Missing(), e.avp.name) }

// example encodes the AVP with a value of zeros (RFC 6733 7.5).
func (avp requiredAVP) example() []byte {
	const vendorFlag, mandatoryFlag, flagsAt, lengthAt = 0x80, 0x40, 4, 7
	data := append(binary.BigEndian.AppendUint32(nil, avp.code), mandatoryFlag, 0, 0, 0)
	if avp.vendor != 0 {
		data[flagsAt] |= vendorFlag
		data = binary.BigEndian.AppendUint32(data, avp.vendor)
	}
	data[lengthAt] = byte(len(data)) + avp.size
	return append(data, 0, 0, 0, 0) // the value and its padding
}
