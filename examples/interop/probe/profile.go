package main

import (
	"cmp"
	"maps"
	"net/netip"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/internal/text/source"
)

// profile is what the probe must be told of its target. docs/probe.md describes
// each member.
type profile struct {
	Services *[]service      `json:"services" blank:"refuse" max:"64"`
	Accepted map[string]word `json:"accepted" max:"256"` // from a case to the reason

	IMSI          word `json:"imsi"`
	MSISDN        word `json:"msisdn"`
	IMEISV        word `json:"imeisv"`
	OtherIMSI     word `json:"otherImsi"`
	MPSAuthorized bool `json:"mpsAuthorized"`
	AMPolicy      bool `json:"amPolicy"`

	UEAddress     address `json:"ueAddress"`
	UnusedAddress address `json:"unusedAddress"`
	RemoteAddress address `json:"remoteAddress"`

	IMSDNN       word `json:"imsDnn"`
	MCDNN        word `json:"mcDnn"`
	DataDNN      word `json:"dataDnn"`
	EmergencyDNN word `json:"emergencyDnn"`

	IMSDefaultQoS  *subscribedQoS `json:"imsDefaultQos"`
	DataDefaultQoS *subscribedQoS `json:"dataDefaultQos"`

	MCC word   `json:"mcc"`
	MNC word   `json:"mnc"`
	SST *uint8 `json:"sst"`
	SD  word   `json:"sd"`

	MCPTTID    word          `json:"mcpttId"`
	MCVideoID  word          `json:"mcVideoId"`
	MPSID      word          `json:"mpsId"`
	ServiceURN word          `json:"servUrn"`
	AppID      word          `json:"afAppId"`
	MCAppID    word          `json:"mcAfAppId"`
	MCResPrios []arp.ResPrio `json:"mcResPrios" max:"16"`
	MPSResPrio arp.ResPrio   `json:"mpsResPrio"`

	GatewayHost      word `json:"gatewayHost"`
	AFHost           word `json:"afHost"`
	OriginRealm      word `json:"originRealm"`
	DestinationRealm word `json:"destinationRealm"`
}

type subscribedQoS struct {
	QCI arp.QCI `json:"5qi"`
	ARP arp.ARP `json:"arp"`
}

func (q subscribedQoS) validate() error { return arp.QoS{QCI: q.QCI, ARP: q.ARP}.Validate() }

// word is text from a profile, without the spaces around it.
type word string

func (w *word) UnmarshalText(text []byte) error {
	*w = word(strings.TrimSpace(string(text)))
	if strings.ContainsFunc(string(*w), func(r rune) bool { return !unicode.IsPrint(r) }) {
		return fault.Invalid("%s has a character that is not printable", fault.Quote(string(*w)))
	}
	return fault.OptionalID(string(*w))
}

type address struct{ netip.Addr }

func (a *address) UnmarshalText(text []byte) error {
	parsed, err := netip.ParseAddr(strings.TrimSpace(string(text)))
	if err != nil || parsed.Zone() != "" {
		return fault.Invalid("%s is not an IP address", fault.Quote(string(text)))
	}
	a.Addr = parsed.Unmap()
	return nil
}

func (s *service) UnmarshalText(text []byte) error {
	for _, known := range allServices {
		if strings.EqualFold(strings.TrimSpace(string(text)), string(known)) {
			*s = known
			return nil
		}
	}
	return fault.Invalid("%s is not one of %v", fault.Quote(string(text)), allServices)
}

// loadProfile returns the default profile for an empty path.
func loadProfile(path string) (profile, error) {
	if path == "" {
		return profile{}.withDefaults(), nil
	}
	f, err := source.Open(path, nil)
	if err != nil {
		return profile{}, err
	}
	return source.Decode(f, func(p *profile) error {
		*p = p.withDefaults()
		return p.validate()
	})
}

// withDefaults fills in what fits the example servers. The numbers and addresses
// are those reserved for tests and documentation.
func (p profile) withDefaults() profile {
	if p.IMSI == "" { // beside a lab's own subscriber, a guess could be someone else's
		p.OtherIMSI = cmp.Or(p.OtherIMSI, "001010000000002")
	}
	// Rx and N5 both leave the scheme out.
	p.ServiceURN = word(regexp.MustCompile(`^(?i)urn:service:(.)`).ReplaceAllString(string(p.ServiceURN), "$1"))
	for member, value := range map[*word]word{
		&p.IMSI: "001010000000001", &p.MSISDN: "15555550100", &p.IMEISV: "0010000000000101",
		&p.IMSDNN: "ims", &p.DataDNN: "internet", &p.EmergencyDNN: "sos", &p.MCC: "001", &p.MNC: "01",
		&p.MCPTTID: "mcpttp", &p.MCVideoID: "mcpttp", &p.MPSID: "ets", &p.ServiceURN: "sos",
		&p.GatewayHost: "gateway.probe.example", &p.AFHost: "af.probe.example", &p.OriginRealm: "probe.example",
	} {
		*member = cmp.Or(*member, value)
	}
	p.MCDNN = cmp.Or(p.MCDNN, p.IMSDNN)
	p.Services = cmp.Or(p.Services, &allServices)
	p.SST = cmp.Or(p.SST, new(uint8(1)))
	p.IMSDefaultQoS = cmp.Or(p.IMSDefaultQoS, &subscribedQoS{QCI: 5, ARP: arp.MustParse("11/NOT_PREEMPT/PREEMPTABLE")})
	p.DataDefaultQoS = cmp.Or(p.DataDefaultQoS, &subscribedQoS{QCI: 9, ARP: arp.MustParse("12/NOT_PREEMPT/PREEMPTABLE")})

	addresses := [...]string{"192.0.2.7", "192.0.2.254", "198.51.100.1"}
	if p.UEAddress.Is6() {
		addresses = [...]string{"", "2001:db8:ffff::1", "2001:db8:fffe::1"}
	}
	for i, member := range []*address{&p.UEAddress, &p.UnusedAddress, &p.RemoteAddress} {
		if !member.IsValid() {
			member.Addr = netip.MustParseAddr(addresses[i])
		}
	}

	p.MPSResPrio = cmp.Or(p.MPSResPrio, arp.Prio16)
	if len(p.MCResPrios) == 0 {
		for prio := arp.Prio1; prio <= arp.Prio16; prio++ {
			p.MCResPrios = append(p.MCResPrios, prio)
		}
	}
	p.MCResPrios = slices.Compact(slices.Sorted(slices.Values(p.MCResPrios)))
	return p
}

func (p profile) validate() error {
	for _, m := range []struct {
		name          string
		value         word
		pattern, want string
	}{
		{"imsi", p.IMSI, `\d{6,15}`, "6 to 15 digits"},
		{"otherImsi", p.OtherIMSI, `(\d{6,15})?`, "6 to 15 digits"},
		{"msisdn", p.MSISDN, `\d{5,15}`, "5 to 15 digits"},
		{"imeisv", p.IMEISV, `\d{16}`, "16 digits"},
		{"mcc", p.MCC, `\d{3}`, "3 digits"},
		{"mnc", p.MNC, `\d{2,3}`, "2 or 3 digits"},
		{"sd", p.SD, `([[:xdigit:]]{6})?`, "6 hexadecimal digits"},
		{"servUrn", p.ServiceURN, `(?i)sos(\..+)?`, `"sos" or a name that begins with "sos."`},
	} {
		if !regexp.MustCompile(`^` + m.pattern + `$`).MatchString(string(m.value)) {
			return fault.At(fault.Invalid("%s is not %s", fault.Quote(string(m.value)), m.want), m.name)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(p.Accepted)) {
		if !slices.ContainsFunc(allCases, func(c testCase) bool { return c.name == name }) {
			return fault.At(fault.Invalid("%s is no case; see -list", fault.Quote(name)), "accepted")
		}
		if p.Accepted[name] == "" {
			return fault.At(fault.Invalid("%s has no reason", fault.Quote(name)), "accepted")
		}
	}
	switch {
	case p.OtherIMSI == p.IMSI:
		return fault.At(fault.Invalid("is the same as imsi"), "otherImsi")
	case p.claims(dts) && strings.EqualFold(string(p.DataDNN), string(p.IMSDNN)):
		return fault.At(fault.Invalid("is the same as imsDnn, on which there is no DTS"), "dataDnn")
	case strings.EqualFold(string(p.AFHost), string(p.GatewayHost)):
		return fault.At(fault.Invalid("is the same as gatewayHost, and a PCRF takes one connection from each host"), "afHost")
	case slices.Contains(*p.Services, ""):
		return fault.At(fault.Invalid("has an item with no value"), "services")
	case slices.Contains(p.MCResPrios, 0):
		return fault.At(fault.Invalid("has an item with no value"), "mcResPrios")
	case p.claims(preemption) && !p.claims(sharing):
		return fault.At(fault.Invalid("has preemption without sharing, of which it is a part"), "services")
	case p.RemoteAddress.Is4() != p.UEAddress.Is4():
		return fault.At(fault.Invalid("is not of the same IP version as ueAddress"), "remoteAddress")
	case sessionPrefix(p.UEAddress.Addr).Contains(p.UnusedAddress.Addr):
		return fault.At(fault.Invalid("belongs to the session of ueAddress"), "unusedAddress")
	}
	return cmp.Or(fault.At(p.IMSDefaultQoS.validate(), "imsDefaultQos"), fault.At(p.DataDefaultQoS.validate(), "dataDefaultQos"))
}

func (p profile) claims(s service) bool { return slices.Contains(*p.Services, s) }

// sessionPrefix returns the addresses of a UE's session: one, or a /64.
func sessionPrefix(ue netip.Addr) netip.Prefix {
	return netip.PrefixFrom(ue, min(ue.BitLen(), 64)).Masked()
}

// on returns the setup of a session on one of the profile's DNNs.
func (p profile) on(dnn word) setup {
	q := p.IMSDefaultQoS
	if dnn == p.DataDNN {
		q = p.DataDefaultQoS
	}
	return setup{dnn: dnn, imsi: p.IMSI, msisdn: p.MSISDN, subscribed: qos{qci(q.QCI), priority{
		level(q.ARP.Level()), flags{q.ARP.Capability() == arp.MayPreempt, q.ARP.Vulnerability() == arp.Preemptable},
	}}}
}

func (p profile) mcPriorities() (all []resPrio) {
	for _, prio := range p.MCResPrios {
		all = append(all, resPrioOf(prio))
	}
	return all
}

func resPrioOf(prio arp.ResPrio) resPrio { return resPrio(prio-arp.Prio1) + 1 }
