package diameter

import (
	"cmp"
	"net/netip"
	"strings"

	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/wire/internal/filter"
	"github.com/pccprio/pccprio/wire/internal/message"
)

// UE holds the AVPs by which an AF session binds to an IP-CAN session (TS 29.213 5.2).
type UE struct {
	SubscriptionIDs []SubscriptionID `avp:"Subscription-Id"`
	// FramedIPAddress is the four octets of an IPv4 address.
	FramedIPAddress []byte `avp:"Framed-IP-Address,omitempty"`
	// FramedIPv6Prefix is a zero, the prefix length and the prefix (RFC 3162 2.3). Eight
	// octets that do not start with a zero are a bare /64, as Magma sends it.
	FramedIPv6Prefix []byte `avp:"Framed-IPv6-Prefix,omitempty"`
	// CalledStationID is the APN.
	CalledStationID string `avp:"Called-Station-Id,omitempty"`
}

// SubscriptionID is a user's identity (RFC 8506 8.46). Those that are read are an E.164
// number (0), an IMSI (1) and an NAI (3).
type SubscriptionID struct {
	Type uint32 `avp:"Subscription-Id-Type"`
	Data string `avp:"Subscription-Id-Data"`
}

// UserEquipmentInfo is the identity of a terminal (RFC 8506 8.49).
type UserEquipmentInfo struct {
	Type  uint32 `avp:"User-Equipment-Info-Type"`
	Value string `avp:"User-Equipment-Info-Value"`
}

// Values of Subscription-Id-Type, and how TS 29.571 starts each.
const (
	endUserE164, msisdnPrefix = 0, "msisdn-"
	endUserIMSI, imsiPrefix   = 1, "imsi-"
	endUserNAI, naiPrefix     = 3, "nai-"
)

func (u *UE) read() (message.UE, error) {
	ipv4, ipv6, err := u.addresses()
	return message.UE{Addresses: append(ipv4, ipv6...), DNN: message.Text(u.CalledStationID), Identity: u.identity()}, err
}

// addresses returns at most one of each family.
func (u *UE) addresses() (ipv4, ipv6 []netip.Prefix, err error) {
	ipv4, err4 := readIPv4(u.FramedIPAddress)
	ipv6, err6 := readIPv6(u.FramedIPv6Prefix)
	return ipv4, ipv6, cmp.Or(fault.At(err4, "Framed-IP-Address"), fault.At(err6, "Framed-IPv6-Prefix"))
}

func readIPv4(octets []byte) ([]netip.Prefix, error) {
	if len(octets) == 6 && octets[0] == 0 && octets[1] == 1 { // some stacks write the type Address
		octets = octets[2:]
	}
	addr, _ := netip.AddrFromSlice(octets)
	switch {
	case len(octets) == 0 || addr == netip.IPv4Unspecified(): // none is allocated yet
		return nil, nil
	case !addr.Is4():
		return nil, fault.Invalid("%s is not the 4 octets of an IPv4 address", fault.Quote(string(octets)))
	}
	return []netip.Prefix{netip.PrefixFrom(addr, addr.BitLen())}, nil
}

func readIPv6(octets []byte) ([]netip.Prefix, error) {
	if len(octets) == 0 {
		return nil, nil
	}
	var full [16]byte
	if len(octets) == 8 && octets[0] != 0 {
		octets = append([]byte{0, 64}, octets...)
	}
	if len(octets) < 2 || octets[0] != 0 || len(octets) > 2+len(full) || int(octets[1]) > 8*(len(octets)-2) {
		return nil, fault.Invalid("%s is not a zero, a prefix length and that much of an IPv6 address", fault.Quote(string(octets)))
	}
	copy(full[:], octets[2:])
	if prefix := netip.PrefixFrom(netip.AddrFrom16(full), int(octets[1])).Masked(); !prefix.Addr().IsUnspecified() {
		return []netip.Prefix{prefix}, nil
	}
	return nil, nil
}

func appendRoutes(all []netip.Prefix, avp string, routes []string) ([]netip.Prefix, error) {
	for _, route := range routes {
		network, _, _ := strings.Cut(strings.TrimSpace(route), " ") // its gateway and metric follow
		p, err := filter.Address(network)
		if err != nil {
			return nil, fault.At(err, avp)
		}
		all = append(all, p)
	}
	return all, nil
}

// identity leaves out a number that is not all digits: a P-CSCF gives a tel URI as
// E.164, and that public identity need not be the MSISDN.
func (u *UE) identity() (id message.Identity) {
	var nai message.Text
	for _, s := range u.SubscriptionIDs {
		data := strings.TrimSpace(s.Data)
		switch number := strings.TrimPrefix(data, "+"); {
		case s.Type == endUserE164 && isDigits(number):
			id.GPSI = cmp.Or(id.GPSI, message.Text(msisdnPrefix+number))
		case s.Type == endUserIMSI && isDigits(data):
			id.SUPI = cmp.Or(id.SUPI, message.Text(imsiPrefix+data))
		case s.Type == endUserNAI && data != "":
			nai = cmp.Or(nai, message.Text(naiPrefix+data))
		}
	}
	id.SUPI = cmp.Or(id.SUPI, nai)
	return id
}

func isDigits(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }

func newSubscriptionIDs(id message.Identity) (ids []SubscriptionID) {
	add := func(identity message.Text, prefix string, kind uint32) {
		if data, ok := strings.CutPrefix(string(identity), prefix); ok {
			ids = append(ids, SubscriptionID{kind, data})
		}
	}
	add(id.GPSI, msisdnPrefix, endUserE164)
	add(id.SUPI, imsiPrefix, endUserIMSI)
	add(id.SUPI, naiPrefix, endUserNAI)
	return ids
}

func (e *UserEquipmentInfo) pei() message.Text {
	if e == nil || e.Value == "" || e.Type > 0xff {
		return ""
	}
	return message.Text([]byte{byte(e.Type)}) + message.Text(e.Value)
}

func newUserEquipmentInfo(pei message.Text) *UserEquipmentInfo {
	if pei == "" {
		return nil
	}
	return &UserEquipmentInfo{uint32(pei[0]), string(pei[1:])}
}
