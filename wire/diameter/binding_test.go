package diameter_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/wire"
	"github.com/pccprio/pccprio/wire/diameter"
)

// boundTo returns the Gx session that a new call binds to, or "".
func (l *lab) boundTo(ue diameter.UE, domain string) string {
	aar := voice("new", func(r *diameter.AAR) { r.UE, r.IPDomainID = ue, domain })
	c := wire.Bind(aar.Input(), l.conversations)
	_, out, _ := c.Handle(l.policy, l.now, aar.Input())
	require.Equal(l.t, map[bool]uint32{false: 2001, true: 5065}[c.ID() == ""], code(node.AAA(aar, out).Result))
	return c.ID()
}

func TestBindingByAddress(t *testing.T) {
	l := newLab(t, func(r *diameter.CCR) { r.FramedIPv6Prefix = at("2001:db8:0:1::/64").FramedIPv6Prefix })
	assert.Equal(t, "gx", l.boundTo(at("2001:db8:0:1::5/128"), ""))
	assert.Equal(t, "gx", l.boundTo(at("2001:db8:0:1::/64"), ""))
	assert.Equal(t, "gx", l.boundTo(diameter.UE{FramedIPAddress: []byte{0, 1, 192, 0, 2, 7}}, ""), "with an address family")
	assert.Empty(t, l.boundTo(at("2001:db8:0:2::5/128"), ""))
	assert.Empty(t, l.boundTo(at("192.0.2.8"), ""))
	assert.Empty(t, l.boundTo(diameter.UE{}, ""))
}

func TestAnAddressOfZerosIsNone(t *testing.T) {
	none := diameter.UE{FramedIPAddress: make([]byte, 4), FramedIPv6Prefix: []byte{0, 0}}
	l := newLab(t, func(r *diameter.CCR) { r.UE = none })
	assert.Empty(t, l.boundTo(none, ""))
	assert.Empty(t, l.boundTo(at("2001:db8::1/128"), ""))
}

func TestAddressesChange(t *testing.T) {
	ipv6 := at("2001:db8:0:1::/64")
	l := newLab(t, func(r *diameter.CCR) { r.UE = ipv6 })
	l.update(diameter.CCR{UE: at("192.0.2.7")})
	assert.Empty(t, l.boundTo(at("192.0.2.7"), ""), "it needs its trigger")
	l.update(diameter.CCR{EventTriggers: []uint32{18}, UE: at("192.0.2.7")})
	assert.Equal(t, "gx", l.boundTo(at("192.0.2.7"), ""))

	l.update(diameter.CCR{EventTriggers: []uint32{19, 18}, UE: at("192.0.2.8")})
	assert.Empty(t, l.boundTo(at("192.0.2.7"), ""))
	assert.Equal(t, "gx", l.boundTo(at("192.0.2.8"), ""))

	l.update(diameter.CCR{EventTriggers: []uint32{19}, UE: diameter.UE{FramedIPAddress: []byte{192, 0, 2, 8}, FramedIPv6Prefix: ipv6.FramedIPv6Prefix}})
	assert.Empty(t, l.boundTo(at("192.0.2.8"), ""))
	assert.Equal(t, "gx", l.boundTo(ipv6, ""))
	l.update(diameter.CCR{EventTriggers: []uint32{19}, UE: ipv6})
	assert.Empty(t, l.boundTo(ipv6, ""))
}

func TestANewSessionOnTheSameAddressOutlivesTheOld(t *testing.T) {
	l := newLab(t)
	l.now = l.now.Add(time.Second)
	l.ccr(initial("newer"))
	require.Equal(t, ok, l.update(diameter.CCR{RequestType: 3}).Result)
	assert.Equal(t, "newer", l.boundTo(at("192.0.2.7"), ""))
}

func TestOneAddressInSeveralSessions(t *testing.T) {
	ue := func(apn string, ids ...diameter.SubscriptionID) diameter.UE {
		return diameter.UE{FramedIPAddress: []byte{192, 0, 2, 7}, CalledStationID: apn, SubscriptionIDs: ids}
	}
	imsi := func(data string) diameter.SubscriptionID { return diameter.SubscriptionID{Type: 1, Data: data} }
	e164 := func(data string) diameter.SubscriptionID { return diameter.SubscriptionID{Type: 0, Data: data} }
	l := closedLab(t)
	for id, own := range map[string]diameter.UE{"ims": ue("ims", imsi("001011"), e164("491")), "data": ue("internet", imsi("001012"), e164("492"))} {
		ccr := initial(id)
		ccr.UE = own
		open := ccr.Input().(*wire.Open)
		open.IPDomain = id + " pool"
		l.handle(open)
	}
	assert.Empty(t, l.boundTo(ue(""), ""))
	assert.Equal(t, "ims", l.boundTo(ue("IMS.mnc001.mcc001.gprs"), ""))
	assert.Equal(t, "data", l.boundTo(ue("internet"), ""))
	assert.Equal(t, "data", l.boundTo(ue(""), "data pool"))
	assert.Equal(t, "ims", l.boundTo(ue("", imsi("001011")), ""))
	assert.Equal(t, "data", l.boundTo(ue("", e164("+492")), ""))
	assert.Empty(t, l.boundTo(ue("ims", e164("492")), ""))
	assert.Equal(t, "ims", l.boundTo(ue("ims", e164("tel:0307"), diameter.SubscriptionID{Type: 2, Data: "sip:a@b"}), ""), "public identities are not compared")
}
