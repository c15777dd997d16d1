package diameter

import (
	"cmp"
	"math"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/message"
)

// QoSInformation is the QoS of a rule, or the APN-AMBR (TS 29.212 5.3.16). With the
// QCI and ARP alone it is also Default-EPS-Bearer-QoS (5.3.48). Extended rates are in
// kbit/s, and the others in bit/s.
type QoSInformation struct {
	QCI           uint32  `avp:"QoS-Class-Identifier,omitempty"`
	MaxUL         *uint32 `avp:"Max-Requested-Bandwidth-UL"`
	MaxDL         *uint32 `avp:"Max-Requested-Bandwidth-DL"`
	ExtendedMaxUL *uint32 `avp:"Extended-Max-Requested-BW-UL"`
	ExtendedMaxDL *uint32 `avp:"Extended-Max-Requested-BW-DL"`
	GBRUL         *uint32 `avp:"Guaranteed-Bitrate-UL"`
	GBRDL         *uint32 `avp:"Guaranteed-Bitrate-DL"`
	ExtendedGBRUL *uint32 `avp:"Extended-GBR-UL"`
	ExtendedGBRDL *uint32 `avp:"Extended-GBR-DL"`
	ARP           *ARP    `avp:"Allocation-Retention-Priority"`

	AMBRUL         *uint32 `avp:"APN-Aggregate-Max-Bitrate-UL"`
	AMBRDL         *uint32 `avp:"APN-Aggregate-Max-Bitrate-DL"`
	ExtendedAMBRUL *uint32 `avp:"Extended-APN-AMBR-UL"`
	ExtendedAMBRDL *uint32 `avp:"Extended-APN-AMBR-DL"`
}

// ARP is Allocation-Retention-Priority (TS 29.212 5.3.32). It converts to and from
// [arp.Diameter].
type ARP struct {
	PriorityLevel uint32  `avp:"Priority-Level"`
	Capability    *uint32 `avp:"Pre-emption-Capability"`
	Vulnerability *uint32 `avp:"Pre-emption-Vulnerability"`
}

// defaultQoS is zero if none is given. With an error it is neither zero nor valid, so
// that package wire refuses it, but not on an emergency session.
func (q *QoSInformation) defaultQoS() (arp.QoS, error) {
	if q == nil || q.QCI == 0 && q.ARP == nil {
		return arp.QoS{}, nil
	}
	qci, qciErr := arp.QCIFromDiameter(q.QCI)
	qos, arpErr := arp.QoS{QCI: qci}, fault.Missing()
	if q.ARP != nil {
		qos.ARP, arpErr = arp.FromDiameter(arp.Diameter(*q.ARP))
	}
	if qos == (arp.QoS{}) {
		qos.PriorityLevel = 1
	}
	return qos, fault.At(cmp.Or(qciErr, fault.At(arpErr, "Allocation-Retention-Priority")), "Default-EPS-Bearer-QoS")
}

func (q *QoSInformation) ambr() message.Rate {
	if q == nil {
		return message.Rate{}
	}
	return message.Rate{Uplink: readLimit(q.AMBRUL, q.ExtendedAMBRUL), Downlink: readLimit(q.AMBRDL, q.ExtendedAMBRDL)}
}

func readLimit(bps, kbps *uint32) arp.BitRate {
	value, _ := readRate(bps, kbps).Get()
	return value
}

func readRate(bps, kbps *uint32) session.Field[arp.BitRate] {
	switch {
	case kbps != nil:
		return session.Set(arp.BitRate(*kbps) * arp.Kbps)
	case bps != nil:
		return session.Set(arp.BitRate(*bps) * arp.Bps)
	}
	return session.Field[arp.BitRate]{}
}

func newQoS(q arp.QoS) *QoSInformation {
	return &QoSInformation{QCI: uint32(q.QCI), ARP: ptr(ARP(q.ARP.Diameter()))}
}

// newRuleQoS writes every rate of a GBR rule, since the gateway would keep the earlier
// value of an absent one. On any other rule a zero is no limit.
func newRuleQoS(r *message.Rule, features message.Features) *QoSInformation {
	q, write := newQoS(r.QoS), newLimit
	if r.QoS.QCI.IsGBR() || r.Guaranteed != (message.Rate{}) {
		write = newRate
		q.GBRUL, q.ExtendedGBRUL = write(r.Guaranteed.Uplink, features)
		q.GBRDL, q.ExtendedGBRDL = write(r.Guaranteed.Downlink, features)
	}
	q.MaxUL, q.ExtendedMaxUL = write(r.Max.Uplink, features)
	q.MaxDL, q.ExtendedMaxDL = write(r.Max.Downlink, features)
	return q
}

func newAMBR(ambr message.Rate, features message.Features) *QoSInformation {
	q := &QoSInformation{}
	q.AMBRUL, q.ExtendedAMBRUL = newLimit(ambr.Uplink, features)
	q.AMBRDL, q.ExtendedAMBRDL = newLimit(ambr.Downlink, features)
	return q
}

func newLimit(rate arp.BitRate, features message.Features) (bps, kbps *uint32) {
	if rate == 0 {
		return nil, nil
	}
	return newRate(rate, features)
}

// newRate follows TS 29.212 4.5.30. A rate that its AVP cannot hold is the most that it can.
func newRate(rate arp.BitRate, features message.Features) (bps, kbps *uint32) {
	if rate <= math.MaxUint32 || !features.Has(gxExtendedRates) {
		return ptr(uint32(min(rate, math.MaxUint32))), nil
	}
	return nil, ptr(uint32(min((rate-1)/arp.Kbps+1, math.MaxUint32)))
}
