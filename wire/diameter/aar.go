package diameter

import (
	"cmp"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire"
	"github.com/pccprio/pccprio/wire/internal/message"
)

// AAR is an AF's request (TS 29.214 5.6.1). Its Session-Id is the session's AFID. An
// absent AVP keeps its earlier value, and each is read whatever the features are.
type AAR struct {
	Head
	UE
	IPDomainID              string                      `avp:"IP-Domain-Id,omitempty"`
	AFApplicationIdentifier *string                     `avp:"AF-Application-Identifier"`
	AFChargingIdentifier    string                      `avp:"AF-Charging-Identifier,omitempty"`
	Components              []MediaComponentDescription `avp:"Media-Component-Description"`
	// SIPForkingIndication does not keep its value: absent, it is a single dialogue.
	SIPForkingIndication *uint32 `avp:"SIP-Forking-Indication"`
	// SpecificActions adds to those of earlier requests. Any but 2, 4, 6, 8, 9, 16, 19
	// and 20 is ignored.
	SpecificActions     []uint32            `avp:"Specific-Action"`
	SupportedFeatures   []SupportedFeatures `avp:"Supported-Features"`
	ReservationPriority *uint32             `avp:"Reservation-Priority"`
	ServiceURN          *string             `avp:"Service-URN"`
	MPSIdentifier       *string             `avp:"MPS-Identifier"`
	GCSIdentifier       *string             `avp:"GCS-Identifier"`
	MCPTTIdentifier     *string             `avp:"MCPTT-Identifier"`
	MCVideoIdentifier   *string             `avp:"MCVideo-Identifier"`
	// RxRequestType is 1 for an update, which is refused if its AF session is unknown.
	// Otherwise an unknown Session-Id is a new AF session.
	RxRequestType         *uint32 `avp:"Rx-Request-Type"`
	AFRequestedData       uint32  `avp:"AF-Requested-Data,omitempty"`
	PreemptionControlInfo *uint32 `avp:"Pre-emption-Control-Info"`
	MPSAction             *uint32 `avp:"MPS-Action"`
}

// AAA is the answer to an AAR (TS 29.214 5.6.2).
type AAA struct {
	Head
	Result
	SupportedFeatures []SupportedFeatures `avp:"Supported-Features"`
	// SubscriptionIDs and UserEquipmentInfo are for an emergency call whose AF asks for
	// the caller's identities (TS 29.214 4.4.1).
	SubscriptionIDs   []SubscriptionID   `avp:"Subscription-Id"`
	UserEquipmentInfo *UserEquipmentInfo `avp:"User-Equipment-Info"`
}

const (
	rxUpdateRequest  = 1      // Rx-Request-Type
	severalDialogues = 1      // SIP-Forking-Indication
	epcIdentities    = 1 << 0 // AF-Requested-Data
)

// Input translates the request.
func (r AAR) Input() wire.Input {
	features := commonFeatures(r.SupportedFeatures, rxFeatures)
	request := &message.Request{
		Dialect: message.Diameter, Peer: r.peer(features), Also: readActions(r.SpecificActions), WantsIdentity: r.AFRequestedData&epcIdentities != 0,
	}
	if is(r.RxRequestType, rxUpdateRequest) {
		request.Intent = message.Modify
	}
	var ueErr, serviceErr error
	request.UE, ueErr = r.read()
	request.UE.IPDomain, request.ChargingID = message.Text(r.IPDomainID), message.Text(r.AFChargingIdentifier)
	request.Authorize, serviceErr = r.authorize()
	err := cmp.Or(r.check(), ueErr, atMost(r.RxRequestType, rxUpdateRequest, "Rx-Request-Type"), serviceErr)
	if err == nil {
		err = readComponents(request, r.Components)
	}
	if err != nil {
		return &message.Unreadable{Err: err}
	}
	return request
}

func (r *AAR) authorize() (session.Authorize, error) {
	err := atMost(r.SIPForkingIndication, severalDialogues, "SIP-Forking-Indication")
	a := session.Authorize{
		AF: session.AFID(r.SessionID), AFAppID: text(r.AFApplicationIdentifier), ServiceURN: text(r.ServiceURN), MPSID: text(r.MPSIdentifier),
		MCPTTID: text(r.MCPTTIdentifier), MCVideoID: text(r.MCVideoIdentifier), GCSID: text(r.GCSIdentifier),
		ResPrio:            checked(r.ReservationPriority, arp.ResPrioFromRx, &err),
		PreemptControlInfo: checked(r.PreemptionControlInfo, preempt.ControlFromRx, &err),
		SeveralDialogues:   session.Set(is(r.SIPForkingIndication, severalDialogues)),
	}
	a.MPSAction, _ = checked(r.MPSAction, mps.ActionFromRx, &err).Get()
	return a, err
}

// AAA writes the answer to a request, from the output of its input.
func (n Node) AAA(request AAR, out wire.Output) *AAA {
	a := answerOf(out)
	return &AAA{
		Head: n.head(request.SessionID, Rx, a.Priority), Result: newResult(a),
		SupportedFeatures: answerFeatures(request.SupportedFeatures, rxFeatures, a),
		SubscriptionIDs:   newSubscriptionIDs(a.Identity), UserEquipmentInfo: newUserEquipmentInfo(a.Identity.PEI),
	}
}

func atMost(avp *uint32, last uint32, name string) error {
	if avp != nil && *avp > last {
		return fault.At(fault.Invalid("%d is not from 0 to %d", *avp, last), name)
	}
	return nil
}

func text(avp *string) session.Field[string] { return field(avp, func(s string) string { return s }) }

func field[A, T comparable](avp *A, convert func(A) T) session.Field[T] {
	if avp == nil {
		return session.Field[T]{}
	}
	return session.Set(convert(*avp))
}

// checked is field for a conversion that can fail. It keeps the first failure.
func checked[T comparable](avp *uint32, convert func(uint32) (T, error), first *error) session.Field[T] {
	return field(avp, func(raw uint32) T {
		value, err := convert(raw)
		*first = cmp.Or(*first, err)
		return value
	})
}
