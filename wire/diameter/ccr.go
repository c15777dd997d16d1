package diameter

import (
	"cmp"
	"slices"
	"strings"

	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire"
	"github.com/pccprio/pccprio/wire/internal/message"
)

// CCR is a gateway's request (TS 29.212 5.6.2).
type CCR struct {
	Head
	// RequestType is 1 for the first, 2 for an update and 3 for the last. It and
	// RequestNumber are required.
	RequestType   uint32  `avp:"CC-Request-Type,omitempty"`
	RequestNumber *uint32 `avp:"CC-Request-Number"`
	UE
	SupportedFeatures     []SupportedFeatures `avp:"Supported-Features"`
	NetworkRequestSupport *uint32             `avp:"Network-Request-Support"`
	UserEquipmentInfo     *UserEquipmentInfo  `avp:"User-Equipment-Info"`
	// QoSInformation has the subscribed APN-AMBR.
	QoSInformation      *QoSInformation      `avp:"QoS-Information"`
	DefaultEPSBearerQoS *QoSInformation      `avp:"Default-EPS-Bearer-QoS"`
	SGSNMCCMNC          string               `avp:"3GPP-SGSN-MCC-MNC,omitempty"`
	Causes              []string             `avp:"RAN-NAS-Release-Cause"`
	Reports             []ChargingRuleReport `avp:"Charging-Rule-Report"`
	EventTriggers       []uint32             `avp:"Event-Trigger"`
	// OriginStateID is the gateway's [wire.Epoch].
	OriginStateID uint32  `avp:"Origin-State-Id,omitempty"`
	IPCANType     *uint32 `avp:"IP-CAN-Type"`
	RATType       *uint32 `avp:"RAT-Type"`
	BearerUsage   uint32  `avp:"Bearer-Usage,omitempty"`
	// FramedRoutes and FramedIPv6Routes name the networks behind the UE, in a CCR-I. Each
	// starts with a prefix (RFC 2865 5.22, RFC 3162 2.5).
	FramedRoutes     []string `avp:"Framed-Route"`
	FramedIPv6Routes []string `avp:"Framed-IPv6-Route"`
}

// CCA is the answer to a CCR (TS 29.212 5.6.3).
type CCA struct {
	Head
	Result
	RequestType       uint32              `avp:"CC-Request-Type,omitempty"`
	RequestNumber     *uint32             `avp:"CC-Request-Number"`
	SupportedFeatures []SupportedFeatures `avp:"Supported-Features"`
	BearerControlMode *uint32             `avp:"Bearer-Control-Mode"`
	// BearerUsage confirms that the default bearer is for IMS signalling (TS 29.212 B.3.2).
	BearerUsage uint32 `avp:"Bearer-Usage,omitempty"`
	// EventTriggers is in the first answer only. Append the host's own there. A later
	// list replaces this one at the gateway, so it must repeat these.
	EventTriggers []uint32 `avp:"Event-Trigger"`
	Provision
}

const (
	initialRequest, updateRequest, terminationRequest = 1, 2, 3 // CC-Request-Type
	networkRequestSupported                           = 1       // Network-Request-Support
	ueOnly, ueAndNetwork                              = 0, 2    // Bearer-Control-Mode
	imsSignalling                                     = 1       // Bearer-Usage
)

// Values of Event-Trigger (TS 29.212 5.3.7).
const (
	qosChange            = 1
	ratChange            = 2
	plmnChange           = 4
	ipCANChange          = 7
	addressAllocate      = 18
	addressRelease       = 19
	defaultQoSChange     = 20
	successfulAllocation = 22
	resourceRequest      = 23
	ambrFailure          = 29
	defaultQoSFailure    = 34
	successfulQoSUpdate  = 57
)

// Input translates the request. That of a CCR-I is a [*wire.Open].
func (r CCR) Input() wire.Input {
	input, err := r.read()
	if err != nil {
		return &message.Unreadable{Err: err, Refusal: message.BadInitialParameters}
	}
	return input
}

func (r *CCR) read() (wire.Input, error) {
	switch err := r.check(); {
	case err != nil:
		return nil, err
	case r.RequestType == 0:
		return nil, requestType.missing()
	case r.RequestNumber == nil:
		return nil, requestNumber.missing()
	}
	origin := message.Origin{Name: message.Text(r.OriginHost), Epoch: message.Epoch(r.OriginStateID)}
	switch id, repeat := message.Text(r.SessionID), message.Repeat(*r.RequestNumber); r.RequestType {
	case initialRequest:
		return r.open(&message.Open{Session: id, Repeat: repeat})
	case updateRequest:
		return r.update(&message.Update{Session: id, Repeat: repeat, Origin: origin, WantsResources: r.has(resourceRequest)})
	case terminationRequest:
		return r.end(&message.Close{Session: id, Repeat: repeat, Origin: origin}), nil
	}
	return nil, fault.At(fault.Invalid("%d is not from 1 to 3", r.RequestType), requestType.name)
}

func (r *CCR) open(o *message.Open) (wire.Input, error) {
	features := commonFeatures(r.SupportedFeatures, gxFeatures)
	o.Gateway = message.Gateway{
		Peer: r.peer(features), Dialect: message.Diameter, Versioned: features.Has(gxVersioning), ReportsDTS: features.Has(gxDTS),
		UEOnly: !is(r.NetworkRequestSupport, networkRequestSupported), IMSSignalling: r.BearerUsage == imsSignalling,
	}
	var ueErr, plmnErr, routes4, routes6 error
	o.UE, ueErr = r.UE.read()
	o.UE.Identity.PEI, o.AMBR = r.UserEquipmentInfo.pei(), r.QoSInformation.ambr()
	o.DefaultQoS, _ = r.DefaultEPSBearerQoS.defaultQoS() // package wire refuses it, and CCA says why
	o.Network, plmnErr = r.network()
	o.UE.Routes, routes4 = appendRoutes(nil, "Framed-Route", r.FramedRoutes)
	o.UE.Routes, routes6 = appendRoutes(o.UE.Routes, "Framed-IPv6-Route", r.FramedIPv6Routes)
	open := &wire.Open{SUPI: string(o.UE.Identity.SUPI), DNN: r.CalledStationID, Epoch: wire.Epoch(r.OriginStateID), Request: message.Seal(o)}
	return open, cmp.Or(ueErr, plmnErr, routes4, routes6)
}

func (r *CCR) update(u *message.Update) (wire.Input, error) {
	var reportErr, plmnErr error
	u.Report.Rules, reportErr = readReports(r.Reports, r.Causes, len(r.EventTriggers) > 0 && !r.has(successfulAllocation))
	u.Network, plmnErr = r.network()
	if r.has(successfulQoSUpdate) {
		u.Report.DefaultQoS = session.Success
	}
	// What comes with a failure is what the gateway kept (TS 29.212 4.5.5.8, 4.5.5.10).
	if r.has(defaultQoSFailure) {
		u.Report.DefaultQoS = session.Failure
	} else if r.has(defaultQoSChange) { // Open5GS repeats what it has in every request, which may be what we raised
		u.DefaultQoS, _ = r.DefaultEPSBearerQoS.defaultQoS() // as in open
	}
	if !r.has(ambrFailure) {
		u.AMBR = r.QoSInformation.ambr()
	}
	return u, cmp.Or(reportErr, plmnErr, r.changeAddresses(u))
}

// changeAddresses reads the triggers as TS 29.212 5.3.7 has them, for IPv4, so a
// prefix beside a released address stays.
func (r *CCR) changeAddresses(u *message.Update) error {
	if !r.has(addressAllocate) && !r.has(addressRelease) {
		return nil
	}
	ipv4, ipv6, err := r.addresses()
	switch {
	case r.has(addressAllocate):
		u.Gained = slices.Concat(ipv4, ipv6)
	case ipv4 != nil:
		u.Lost = ipv4
	default:
		u.Lost = ipv6
	}
	return err
}

// end refuses nothing, since the gateway's session is over whatever the answer.
func (r *CCR) end(c *message.Close) wire.Input {
	c.Causes = addCauses(nil, r.Causes)
	for i := range r.Reports {
		if c.Causes = addCauses(c.Causes, r.Reports[i].Causes); is(r.Reports[i].FailureCode, psToCSHandover) {
			c.Cause = session.EndByPSToCSHandover
		}
	}
	return c
}

func (r *CCR) has(trigger uint32) bool { return slices.Contains(r.EventTriggers, trigger) }

// CCA writes the answer to a request, from the output of its input. The first one has
// the default QoS, the APN-AMBR, the bearer control mode and the event triggers.
func (n Node) CCA(request CCR, out wire.Output) *CCA {
	a := answerOf(out)
	cca := &CCA{
		Head: n.head(request.SessionID, Gx, a.Priority), Result: newResult(a), RequestType: request.RequestType,
		Provision: newProvision(a.Provision, a.Peer.Features),
	}
	if request.RequestNumber != nil {
		cca.RequestNumber = ptr(*request.RequestNumber)
	}
	if request.RequestType == initialRequest {
		cca.SupportedFeatures = answerFeatures(request.SupportedFeatures, gxFeatures, a)
	}
	switch _, qosErr := request.DefaultEPSBearerQoS.defaultQoS(); {
	case a.Subject == message.GatewayOpened:
		cca.BearerControlMode = choose(a.Gateway.UEOnly, ueOnly, ueAndNetwork)
		if a.Gateway.IMSSignalling {
			cca.BearerUsage = imsSignalling
		}
		if cca.EventTriggers = []uint32{successfulAllocation, plmnChange, defaultQoSChange, qosChange, ipCANChange, ratChange}; a.Gateway.ReportsDTS {
			cca.EventTriggers = append(cca.EventTriggers, successfulQoSUpdate)
		}
	case a.Subject == message.GatewayUpdated && request.NetworkRequestSupport != nil: // TS 29.212 4.5.10
		cca.BearerControlMode = choose(is(request.NetworkRequestSupport, networkRequestSupported), ueAndNetwork, ueOnly)
	case qosErr != nil && strings.HasPrefix(cca.ErrorMessage, "Default-EPS-Bearer-QoS"):
		cca.ErrorMessage = qosErr.Error()
	}
	return cca
}
