package diameter_test

import (
	"net/netip"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pccprio/pccprio/wire"
	"github.com/pccprio/pccprio/wire/diameter"
)

func TestEightBareOctetsAreA64(t *testing.T) {
	l := newLab(t, func(r *diameter.CCR) { r.FramedIPv6Prefix = netip.MustParseAddr("2001:db8:0:2::").AsSlice()[:8] })
	assert.Contains(t, l.conversations[0].Keys(), wire.Key("ip 2001:db8:0:2::/64"))
	malformed := initial("other")
	malformed.FramedIPv6Prefix = netip.MustParseAddr("2040:db8::").AsSlice()
	assert.EqualValues(t, 5140, code(l.ccr(malformed).Result))
}

func TestAHandoverBindsThoughOnlyOneSessionHasTheMSISDN(t *testing.T) {
	imsi := diameter.SubscriptionID{Type: 1, Data: "001010000000001"}
	l, newer := newLab(t, func(r *diameter.CCR) { r.SubscriptionIDs = []diameter.SubscriptionID{imsi} }), initial("newer")
	newer.OriginHost, newer.SubscriptionIDs = "lte.example", []diameter.SubscriptionID{imsi, {Data: "15550100001"}}
	l.ccr(newer)
	assert.Equal(t, "newer", l.ask(voice("a")).SessionID)
}

func TestASecondAFSessionWithAChargingIdentifierIsRefused(t *testing.T) {
	l := newLab(t)
	for i, want := range []uint32{2001, 5064, 2001, 2001} {
		aar := voice(string(rune('a' + i)))
		switch aar.AFChargingIdentifier = "icid"; i {
		case 2:
			aar.OriginHost = "another.example"
		case 3:
			aar.ServiceURN = ptr("sos")
		}
		assert.Equal(t, want, code(l.aar(aar).Result), i)
	}
}

func TestATrafficClassGoesWithItsFilters(t *testing.T) {
	l, aar := newLab(t), voice("a")
	aar.Components[0].SubComponents[0].ToSTrafficClass = []byte{0xb8, 0xfc}
	assert.Equal(t, "\xb8\xfc", l.ask(aar).Install.Definitions[0].Flows[0].ToSTrafficClass)
	aar.Components[0].SubComponents[0].ToSTrafficClass = []byte{0xb8}
	assert.Contains(t, l.aar(aar).ErrorMessage, "ToS-Traffic-Class")
}

func TestAUEsRequestIsRefusedAndSoIsItsRepeat(t *testing.T) {
	l := newLab(t)
	l.establish(voice("a"))
	ccr := diameter.CCR{EventTriggers: []uint32{23}, Reports: []diameter.ChargingRuleReport{{Names: []string{"a/1"}, Status: u(1)}}}
	first := l.update(ccr)
	assert.EqualValues(t, 5144, code(first.Result))
	assert.Len(t, all[*diameter.ASR](l), 1, "the report counts")
	l.number--
	assert.Equal(t, first, l.update(ccr))
}

func TestADefaultBearerForSignallingIsConfirmed(t *testing.T) {
	ccr := initial("gx")
	ccr.BearerUsage = 1
	assert.EqualValues(t, 1, closedLab(t).ccr(ccr).BearerUsage)
}

func TestAnAFHearsOfANewNetworkAndAccess(t *testing.T) {
	l, aar := newLab(t, func(r *diameter.CCR) { r.IPCANType, r.RATType, r.SGSNMCCMNC = u(5), u(1004), "00101" }), voice("a")
	assert.Equal(t, "EUTRA", l.conversations[0].State().Setup().RATType)
	aar.SpecificActions = []uint32{6, 16}
	l.establish(aar)
	l.update(diameter.CCR{EventTriggers: []uint32{7}, IPCANType: u(6), RATType: u(0), SGSNMCCMNC: "00101"})
	rar := one[*diameter.RxRAR](l)
	assert.Equal(t, []uint32{6, 6, 0}, []uint32{rar.SpecificAction, *rar.IPCANType, *rar.RATType})
	assert.Equal(t, "WLAN", l.conversations[0].State().Setup().RATType)
	l.update(diameter.CCR{EventTriggers: []uint32{4}, SGSNMCCMNC: "00102"})
	rar = one[*diameter.RxRAR](l)
	assert.EqualValues(t, 16, rar.SpecificAction)
	assert.Equal(t, "00102", rar.SGSNMCCMNC)
}
