package diameter_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/wire"
	"github.com/pccprio/pccprio/wire/diameter"
)

func TestTheFirstCCA(t *testing.T) {
	ccr := initial("gx")
	ccr.DefaultEPSBearerQoS.ARP = &diameter.ARP{PriorityLevel: 12}
	ccr.QoSInformation = &diameter.QoSInformation{AMBRUL: u(1000), AMBRDL: u(every), ExtendedAMBRDL: u(5_000_000)}
	assert.Equal(t, &diameter.CCA{
		Head:   diameter.Head{SessionID: "gx", AuthApplicationID: 16777238, OriginHost: "pcrf.example", OriginRealm: "core.example"},
		Result: ok, RequestType: 1, RequestNumber: u(0), BearerControlMode: u(2), EventTriggers: []uint32{22, 4, 20, 1, 7, 2, 57},
		SupportedFeatures: features(1<<0|1<<1|1<<2|1<<3|1<<22|1<<25, 1<<2|1<<5|1<<7|1<<9|1<<13),
		Provision: diameter.Provision{
			DefaultEPSBearerQoS: qos(9, 12), QoSInformation: &diameter.QoSInformation{AMBRUL: u(1000), ExtendedAMBRDL: u(5_000_000)},
		},
	}, closedLab(t).ccr(ccr))
}

func TestAGatewayThatOffersNothing(t *testing.T) {
	cca := closedLab(t).ccr(diameter.CCR{Head: head("gx", "gateway"), RequestType: 1, RequestNumber: u(0)})
	assert.Nil(t, cca.SupportedFeatures)
	assert.Equal(t, u(0), cca.BearerControlMode, "an absent Network-Request-Support is NOT SUPPORTED")
	assert.Equal(t, []uint32{22, 4, 20, 1, 7, 2}, cca.EventTriggers)
	assert.Equal(t, diameter.Provision{DefaultEPSBearerQoS: qos(9, 12)}, cca.Provision, "the operator's default")
}

func TestFeatureLists(t *testing.T) {
	ccr := initial("gx")
	ccr.SupportedFeatures = []diameter.SupportedFeatures{
		{FeatureListID: 1, FeatureList: 0b1011 | 1<<16}, {VendorID: 9, FeatureListID: 2, FeatureList: every}, {VendorID: 10415, FeatureListID: 3, FeatureList: 1},
	}
	assert.Equal(t, features(0b1011), closedLab(t).ccr(ccr).SupportedFeatures)
}

func TestBearerControlModeFollowsAnUpdate(t *testing.T) {
	l := newLab(t)
	assert.Equal(t, u(0), l.update(diameter.CCR{NetworkRequestSupport: u(0)}).BearerControlMode)
	assert.Equal(t, u(2), l.update(diameter.CCR{NetworkRequestSupport: u(1)}).BearerControlMode)
	plain := l.update(diameter.CCR{})
	assert.Nil(t, plain.BearerControlMode)
	assert.Nil(t, plain.EventTriggers, "a list would replace the first")
}

func TestOpenGivesTheHostWhatToLookUp(t *testing.T) {
	for want, ids := range map[string][]diameter.SubscriptionID{
		"imsi-001010000000001": {{Type: 3, Data: "a@b"}, {Type: 0, Data: "4930"}, {Type: 1, Data: " 001010000000001"}},
		"nai-a@b":              {{Type: 3, Data: "a@b"}},
		"":                     {{Type: 2, Data: "sip:a@b"}},
	} {
		ccr := initial("gx")
		ccr.SubscriptionIDs, ccr.CalledStationID = ids, "ims"
		open := ccr.Input().(*wire.Open)
		assert.Equal(t, []string{want, "ims"}, []string{open.SUPI, open.DNN})
	}
}

func TestARule(t *testing.T) {
	l := newLab(t)
	l.ask(voice("a"))
	rule := qos(1, 10)
	rule.MaxUL, rule.MaxDL, rule.GBRUL, rule.GBRDL = u(24000), u(32000), u(24000), u(32000)
	assert.Equal(t, diameter.Request{
		Application: 16777238, Command: 258, Host: "gateway.example", Realm: "gateway-realm",
		Body: &diameter.GxRAR{
			Head: diameter.Head{
				SessionID: "gx", AuthApplicationID: 16777238, OriginHost: "pcrf.example", OriginRealm: "core.example",
				DestinationHost: "gateway.example", DestinationRealm: "gateway-realm",
			},
			Provision: diameter.Provision{Install: &diameter.ChargingRuleInstall{
				ResourceAllocationNotification: u(0),
				Definitions: []diameter.ChargingRuleDefinition{{
					Name: "a/1", Flows: []diameter.FlowInformation{{Description: down, Direction: 1}, {Description: down, Direction: 2}},
					DefaultBearerIndication: u(1), FlowStatus: u(2), QoSInformation: rule, Precedence: 17, ContentVersion: ptr[uint64](1),
				}},
			}},
		},
	}, node.Request(l.sent[0]))

	l.raa(ok)
	require.EqualValues(t, 2001, l.str("a").ResultCode)
	assert.Equal(t, diameter.Provision{Remove: &diameter.ChargingRuleRemove{Names: []string{"a/1"}}}, one[*diameter.GxRAR](l).Provision)
}

func TestARuleForRelease8HasNoLaterAVP(t *testing.T) {
	sip := func(r *diameter.AAR) { r.Components[0].SubComponents[0].AFSignallingProtocol = u(1) }
	d := newLab(t, offering(1)).ask(voice("a", sip)).Install.Definitions[0]
	d.QoSInformation = nil
	assert.Equal(t, diameter.ChargingRuleDefinition{
		Name: "a/1", Flows: []diameter.FlowInformation{{Description: down}, {Description: up}}, FlowStatus: u(2), Precedence: 17,
	}, d)
	assert.Equal(t, u(1), newLab(t, offering(1<<2)).ask(voice("a", sip)).Install.Definitions[0].AFSignallingProtocol)
}

func TestRates(t *testing.T) {
	type component = diameter.MediaComponentDescription
	type rates = diameter.QoSInformation
	const extendedBW = 1 << 7
	for name, c := range map[string]struct {
		list2 uint32
		asked component
		want  rates
	}{
		"GBR audio with none takes the default": {0, component{MediaType: u(0)}, rates{MaxUL: u(64000), MaxDL: u(64000), GBRUL: u(64000), GBRDL: u(64000)}},
		"GBR has its zeros":                     {0, component{MediaType: u(0), MaxUL: u(0), MaxDL: u(9)}, rates{MaxUL: u(0), MaxDL: u(9), GBRUL: u(0), GBRDL: u(9)}},
		"the minimum is guaranteed": {
			0, component{MediaType: u(0), MaxUL: u(9000), MaxDL: u(9000), MinUL: u(5), ExtendedMinDL: u(6)},
			rates{MaxUL: u(9000), MaxDL: u(9000), GBRUL: u(5), GBRDL: u(6000)},
		},
		"non-GBR has no zero": {0, component{MediaType: u(2), MaxUL: u(9)}, rates{MaxUL: u(9)}},
		"extended above 32 bits only": {
			extendedBW, component{MediaType: u(0), MaxUL: u(every), MaxDL: u(every), ExtendedMaxDL: u(4_294_968)},
			rates{MaxUL: u(every), GBRUL: u(every), ExtendedMaxDL: u(4_294_968), ExtendedGBRDL: u(4_294_968)},
		},
		"the most that fits, without the feature": {0, component{MediaType: u(2), ExtendedMaxUL: u(5_000_000)}, rates{MaxUL: u(every)}},
		"a sum is rounded up, and capped": {
			extendedBW, component{MediaType: u(2), SubComponents: []diameter.MediaSubComponent{
				{FlowNumber: u(2), ExtendedMaxUL: u(5_000_000), ExtendedMaxDL: u(every)}, {FlowNumber: u(3), MaxUL: u(1), MaxDL: u(5000)},
			}},
			rates{ExtendedMaxUL: u(5_000_001), ExtendedMaxDL: u(every)},
		},
	} {
		t.Run(name, func(t *testing.T) {
			c.asked.Number, c.asked.SubComponents = u(1), append(c.asked.SubComponents, audio(1).SubComponents...)
			got := *newLab(t, offering(every, c.list2)).ask(voice("a", func(r *diameter.AAR) { r.Components[0] = c.asked })).Install.Definitions[0].QoSInformation
			got.QCI, got.ARP = 0, nil
			assert.Equal(t, c.want, got)
		})
	}
}

func TestBadCCRs(t *testing.T) {
	for message, c := range map[string]struct {
		code  uint32
		spoil func(*diameter.CCR)
	}{
		"Session-Id: ":        {5005, func(r *diameter.CCR) { r.SessionID = "" }},
		"Origin-Host: ":       {5005, func(r *diameter.CCR) { r.OriginHost = "" }},
		"Origin-Realm: ":      {5005, func(r *diameter.CCR) { r.OriginRealm = "" }},
		"CC-Request-Type: is": {5005, func(r *diameter.CCR) { r.RequestType = 0 }},
		"CC-Request-Number: ": {5005, func(r *diameter.CCR) { r.RequestNumber = nil }},
		"CC-Request-Type: 4":  {5140, func(r *diameter.CCR) { r.RequestType = 4 }},
		"Framed-IP-Address: ": {5140, func(r *diameter.CCR) { r.FramedIPAddress = []byte("192.0.2.7") }},
		"Framed-IPv6-Prefix":  {5140, func(r *diameter.CCR) { r.FramedIPv6Prefix = []byte{0, 64, 0x20, 1} }},
		"3GPP-SGSN-MCC-MNC: ": {5140, func(r *diameter.CCR) { r.SGSNMCCMNC = "001-01" }},
		"Called-Station-Id: ": {5140, func(r *diameter.CCR) { r.CalledStationID = string(make([]byte, 257)) }},
		"Session-Id: \"gx\"":  {5002, func(r *diameter.CCR) { r.RequestType = 2 }},

		"Default-EPS-Bearer-QoS.QoS-Class-Identifier: 1 is GBR":                   {5140, func(r *diameter.CCR) { r.DefaultEPSBearerQoS.QCI = 1 }},
		"Default-EPS-Bearer-QoS.QoS-Class-Identifier: 300":                        {5140, func(r *diameter.CCR) { r.DefaultEPSBearerQoS = qos(300, 0) }},
		"Default-EPS-Bearer-QoS.Allocation-Retention-Priority: ":                  {5140, func(r *diameter.CCR) { r.DefaultEPSBearerQoS.ARP = nil }},
		"Default-EPS-Bearer-QoS.Allocation-Retention-Priority.Priority-Level: 16": {5140, func(r *diameter.CCR) { r.DefaultEPSBearerQoS = qos(9, 16) }},
	} {
		t.Run(message, func(t *testing.T) {
			l, ccr := closedLab(t), initial("gx")
			c.spoil(&ccr)
			cca := l.ccr(ccr)
			assert.Equal(t, c.code, code(cca.Result))
			assert.Regexp(t, `^\Q`+message, cca.ErrorMessage)
			assert.Equal(t, c.code == 5005, cca.FailedAVP != nil)
			assert.Zero(t, cca.Provision)
			assert.Empty(t, l.conversations)
		})
	}
}

func TestFailedAVPIsAnExampleOfWhatIsMissing(t *testing.T) {
	l, ccr := newLab(t), initial("other")
	ccr.RequestNumber = nil
	assert.Equal(t, []byte{0, 0, 0x01, 0x9f, 0x40, 0, 0, 12, 0, 0, 0, 0}, l.ccr(ccr).FailedAVP)
	assert.Equal(t, []byte{0, 0, 0x01, 0x07, 0x40, 0, 0, 9, 0, 0, 0, 0}, l.str("").FailedAVP)
	aaa := l.aar(voice("a", func(r *diameter.AAR) { r.Components[0].Number = nil }))
	assert.Equal(t, []byte{0, 0, 0x02, 0x06, 0xc0, 0, 0, 16, 0, 0, 0x28, 0xaf, 0, 0, 0, 0}, aaa.FailedAVP)
}

func TestNoDefaultQoSKeepsAnEmergencySessionOut(t *testing.T) {
	for _, subscribed := range []*diameter.QoSInformation{qos(1, 9), qos(9, 0), qos(300, 16), {QCI: 5}} {
		ccr := initial("gx")
		ccr.CalledStationID, ccr.DefaultEPSBearerQoS = "sos", subscribed
		assert.Equal(t, ok, closedLab(t).ccr(ccr).Result)
	}
}

func TestARepeatedCCRGetsTheSameAnswer(t *testing.T) {
	l := closedLab(t)
	opened := l.ccr(initial("gx"))
	assert.Equal(t, opened, l.ccr(initial("gx")))
	assert.Len(t, l.conversations, 1)

	update := diameter.CCR{Head: head("gx", "gateway"), RequestType: 2, RequestNumber: u(1), EventTriggers: []uint32{20}, DefaultEPSBearerQoS: qos(8, 5)}
	first := l.ccr(update)
	assert.Equal(t, qos(8, 5), first.DefaultEPSBearerQoS)
	assert.Equal(t, first, l.ccr(update))
}

func TestANewSubscribedQoSOutlastsDTS(t *testing.T) {
	l := newLab(t)
	l.update(diameter.CCR{EventTriggers: []uint32{20}, DefaultEPSBearerQoS: qos(8, 5)})
	raised := l.ask(dts(1)).DefaultEPSBearerQoS
	assert.EqualValues(t, 4, raised.ARP.PriorityLevel)
	l.raa(ok)

	l.update(diameter.CCR{EventTriggers: []uint32{57}, DefaultEPSBearerQoS: raised}) // an echo is no subscription
	assert.EqualValues(t, 19, one[*diameter.RxRAR](l).SpecificAction)
	assert.Equal(t, qos(8, 5), l.ask(dts(0)).DefaultEPSBearerQoS)
}

func TestWhatComesWithAFailureIsWhatTheGatewayKept(t *testing.T) {
	l := newLab(t)
	l.ask(dts(1))
	l.raa(ok)
	ambr := &diameter.QoSInformation{AMBRUL: u(1), AMBRDL: u(2)}
	cca := l.update(diameter.CCR{EventTriggers: []uint32{34, 29}, DefaultEPSBearerQoS: qos(7, 7), QoSInformation: ambr})
	rar := one[*diameter.RxRAR](l)
	assert.EqualValues(t, 20, rar.SpecificAction)
	assert.Nil(t, rar.Flows)
	assert.Nil(t, cca.QoSInformation)
	assert.EqualValues(t, 9, l.conversations[0].State().Setup().DefaultQoS.QCI)

	assert.Equal(t, ambr, l.update(diameter.CCR{EventTriggers: []uint32{1}, QoSInformation: ambr}).QoSInformation)
}

func TestTheDefaultBearerComesDownThoughNeverConfirmed(t *testing.T) {
	l := newLab(t, offering(0b1011))
	rar := l.ask(voice("a", func(r *diameter.AAR) {
		r.MCPTTIdentifier, r.ReservationPriority, r.Components[0].PrioritySharingIndicator = ptr("mcpttp"), u(15), u(0)
	}))
	require.EqualValues(t, 2, rar.DefaultEPSBearerQoS.ARP.PriorityLevel)
	assert.Equal(t, u(0), rar.DRMP, "the best priority is written, though it is 0")
	l.raa(ok)
	assert.Equal(t, u(0), l.str("a").DRMP)
	assert.Equal(t, qos(9, 12), one[*diameter.GxRAR](l).DefaultEPSBearerQoS)
}

func TestAChangeOfPLMN(t *testing.T) {
	l := newLab(t, func(r *diameter.CCR) { r.SGSNMCCMNC = "00101f" })
	assert.EqualValues(t, 10, l.establish(voice("a")).Install.Definitions[0].QoSInformation.ARP.PriorityLevel)
	cca := l.update(diameter.CCR{EventTriggers: []uint32{4}, SGSNMCCMNC: "999999"})
	assert.EqualValues(t, 14, cca.Install.Definitions[0].QoSInformation.ARP.PriorityLevel)
}

func TestAnswersOfTheGateway(t *testing.T) {
	const taken, again, refused, ended = "taken", "sent again", "refused", "ended"
	nonsense := diameter.ChargingRuleReport{Names: []string{"a/1"}, Status: u(7)}
	for i, c := range []struct {
		answer diameter.Answer
		want   string
	}{
		{diameter.Answer{Result: ok}, taken},
		{diameter.Answer{Result: diameter.Result{ResultCode: 2002}}, taken},
		{diameter.Answer{Result: diameter.Result{ResultCode: 3004}}, again},
		{diameter.Answer{Result: experimental(4144)}, again},
		{diameter.Answer{Result: experimental(4141)}, again},
		{diameter.Answer{}, again},
		{diameter.Answer{Result: ok, Reports: []diameter.ChargingRuleReport{nonsense}}, again},
		{diameter.Answer{Result: experimental(4141), Reports: []diameter.ChargingRuleReport{lost("a/1")}}, refused},
		{diameter.Answer{Result: experimental(5142), Reports: []diameter.ChargingRuleReport{lost("a/1")}}, refused},
		{diameter.Answer{Result: experimental(5142)}, refused},
		{diameter.Answer{Result: diameter.Result{ResultCode: 2001, ExperimentalResult: experimental(5142).ExperimentalResult}}, refused},
		{diameter.Answer{Result: diameter.Result{ResultCode: 5012}}, refused},
		{diameter.Answer{Result: experimental(5002)}, refused},
		{diameter.Answer{Result: diameter.Result{ResultCode: 5002}}, ended},
	} {
		t.Run(fmt.Sprint(i, " ", code(c.answer.Result)), func(t *testing.T) {
			l := newLab(t)
			first := l.ask(voice("a"))
			l.handle(c.answer.Input(l.sent[0]))
			assert.Equal(t, c.want == ended, l.conversations[0].State().Ended())
			switch c.want {
			case taken:
				assert.Empty(t, l.sent)
				assert.Zero(t, l.conversations[0].Deadline())
			case again:
				l.wait()
				assert.Equal(t, first, one[*diameter.GxRAR](l))
			default:
				assert.Equal(t, "a", one[*diameter.ASR](l).SessionID)
				assert.Equal(t, ok, l.str("a").Result, "the release that was asked for")
			}
		})
	}
}

func TestReports(t *testing.T) {
	type report = diameter.ChargingRuleReport
	rule := []string{"a/1"}
	for name, c := range map[string]struct {
		triggers []uint32
		report   report
		action   uint32
	}{
		"success":                 {[]uint32{22}, report{Names: rule, Status: u(0), ContentVersions: []uint64{1}}, 8},
		"success without trigger": {nil, report{Names: rule, Status: u(0)}, 8},
		"version 0 is none":       {nil, report{Names: rule, Status: u(0), ContentVersions: []uint64{0}}, 8},
		"another trigger":         {[]uint32{15}, report{Names: rule, Status: u(0)}, 0},
		"another version":         {nil, report{Names: rule, Status: u(0), ContentVersions: []uint64{9}}, 0},
		"temporarily inactive":    {[]uint32{5}, report{Names: rule, Status: u(2)}, 0},
		"a base name alone":       {nil, report{Status: u(1), FailureCode: u(1)}, 0},
		"a rule of the host's":    {nil, lost("charging"), 0},
		"a failure has no status": {nil, report{Names: rule, FailureCode: u(10)}, 9},
	} {
		t.Run(name, func(t *testing.T) {
			l := newLab(t)
			l.ask(voice("a", twoComponents))
			l.raa(ok)
			require.Equal(t, ok, l.update(diameter.CCR{EventTriggers: c.triggers, Reports: []report{c.report}}).Result)
			if c.action == 0 {
				assert.Empty(t, l.sent)
			} else {
				assert.Equal(t, c.action, one[*diameter.RxRAR](l).SpecificAction)
			}
		})
	}
	cca := newLab(t).report(lost("x"), report{Names: rule, Status: u(3)})
	assert.EqualValues(t, 5140, code(cca.Result))
	assert.Contains(t, cca.ErrorMessage, "Charging-Rule-Report[1].PCC-Rule-Status: 3")
}

func TestWhatIsNotFromWire(t *testing.T) {
	assert.Zero(t, node.Request(wire.Message{}))
	assert.EqualValues(t, 5012, node.CCA(diameter.CCR{}, wire.Output{}).ResultCode)
	assert.EqualValues(t, 5012, node.AAA(diameter.AAR{}, wire.Output{}).ResultCode)
	assert.EqualValues(t, 5012, node.STA(diameter.STR{}, wire.Output{}).ResultCode)
	assert.Zero(t, newLab(t).handle(diameter.Answer{}.Input(wire.Message{})))
}
