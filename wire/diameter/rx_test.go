package diameter_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/wire/diameter"
)

func TestTheFirstAAA(t *testing.T) {
	const list1, list2 = 1<<0 | 1<<1 | 1<<2 | 1<<4 | 1<<9 | 1<<10 | 1<<13 | 1<<17 | 1<<18 | 1<<19 | 1<<20 | 1<<21 | 1<<22, 1<<1 | 1<<2 | 1<<14 | 1<<16
	assert.Equal(t, &diameter.AAA{
		Head:   diameter.Head{SessionID: "a", AuthApplicationID: 16777236, OriginHost: "pcrf.example", OriginRealm: "core.example"},
		Result: ok, SupportedFeatures: features(list1, list2),
	}, newLab(t).aar(voice("a")))
	assert.Equal(t, features(list1, list2), closedLab(t).aar(voice("a")).SupportedFeatures, "also in a refusal")
}

func TestWhatAnAFSendsIsReadWithoutItsFeature(t *testing.T) {
	aaa := newLab(t).aar(voice("a", func(r *diameter.AAR) { r.SupportedFeatures, r.MPSIdentifier = nil, ptr("GETS") }))
	assert.Nil(t, aaa.SupportedFeatures)
	assert.Equal(t, u(5), aaa.DRMP, "that of level 3")
}

func TestBadAARsChangeNothing(t *testing.T) {
	const component, sub = "Media-Component-Description.2.", "Media-Component-Description.2.Media-Sub-Component.1."
	second := func(r *diameter.AAR) *diameter.MediaComponentDescription { return &r.Components[1] }
	flow := func(r *diameter.AAR) *diameter.MediaSubComponent { return &r.Components[1].SubComponents[0] }
	for message, c := range map[string]struct {
		code  uint32
		spoil func(*diameter.AAR)
	}{
		"Origin-Host: ":            {5005, func(r *diameter.AAR) { r.OriginHost = "" }},
		"Media-Component-Number":   {5005, func(r *diameter.AAR) { second(r).Number = nil }},
		"Flow-Number":              {5005, func(r *diameter.AAR) { flow(r).FlowNumber = nil }},
		"Session-Id: \"a\"":        {5002, func(r *diameter.AAR) { r.RxRequestType = u(1) }},
		"Session-Id: ":             {5061, func(r *diameter.AAR) { r.SessionID = strings.Repeat("x", 257) }},
		"Rx-Request-Type: 2":       {5061, func(r *diameter.AAR) { r.RxRequestType = u(2) }},
		"Framed-IP-Address":        {5061, func(r *diameter.AAR) { r.FramedIPAddress = make([]byte, 16) }},
		"Framed-IPv6-Prefix":       {5061, func(r *diameter.AAR) { r.FramedIPv6Prefix = []byte{0} }},
		"Reservation-Priority: 16": {5061, func(r *diameter.AAR) { r.ReservationPriority = u(16) }},
		"Pre-emption-Control-Info": {5061, func(r *diameter.AAR) { r.PreemptionControlInfo = u(3) }},
		"SIP-Forking-Indication":   {5061, func(r *diameter.AAR) { r.SIPForkingIndication = u(2) }},
		"MCPTT-Identifier":         {5061, func(r *diameter.AAR) { r.MCPTTIdentifier = ptr(strings.Repeat("\xff", 257)) }},
		"MPS-Action: 99":           {5061, func(r *diameter.AAR) { r.MPSAction = u(99) }},
		"MPS-Action":               {5063, func(r *diameter.AAR) { r.MPSAction = u(2) }},
		"no session":               {5065, func(r *diameter.AAR) { r.UE = at("192.0.2.8") }},

		"Media-Component-Description.1":          {5061, func(r *diameter.AAR) { second(r).Number = u(1) }},
		component + "Flow-Status: 5":             {5061, func(r *diameter.AAR) { second(r).FlowStatus = u(5) }},
		component + "Priority-Sharing-Indicator": {5061, func(r *diameter.AAR) { second(r).PrioritySharingIndicator = u(2) }},
		component + "Pre-emption-Capability":     {5061, func(r *diameter.AAR) { second(r).PreemptionCapability = u(2) }},
		component + "Pre-emption-Vulnerability":  {5061, func(r *diameter.AAR) { second(r).PreemptionVulnerability = u(2) }},
		component + "Max-Requested-Bandwidth-UL": {5061, func(r *diameter.AAR) { second(r).MediaType, second(r).MaxUL, second(r).MaxDL = u(1), nil, nil }},
		sub + "Flow-Usage: 3":                    {5061, func(r *diameter.AAR) { flow(r).FlowUsage = u(3) }},
		sub + "Flow-Description":                 {5062, func(r *diameter.AAR) { flow(r).FlowDescriptions[1] = "permit inout ip from any to any" }},
	} {
		t.Run(message, func(t *testing.T) {
			l := newLab(t)
			before := slices.Clone(l.conversations)
			aaa := l.aar(voice("a", twoComponents, c.spoil))
			assert.Equal(t, c.code, code(aaa.Result))
			assert.Regexp(t, `^\Q`+message, aaa.ErrorMessage)
			assert.Equal(t, before, l.conversations)
			assert.Empty(t, l.sent)
		})
	}
}

func TestAnUpdateAfterTheReleaseCreatesNothing(t *testing.T) {
	l := newLab(t)
	l.establish(voice("a"))
	assert.Equal(t, &diameter.STA{Head: diameter.Head{SessionID: "a", OriginHost: "pcrf.example", OriginRealm: "core.example"}, Result: ok}, l.str("a"))
	assert.EqualValues(t, 5002, l.aar(voice("a", func(r *diameter.AAR) { r.RxRequestType = u(1) })).ResultCode)
	assert.EqualValues(t, 5002, l.str("a").ResultCode)
	assert.Empty(t, l.conversations[0].State().Rules())
}

func TestAnEmergencySession(t *testing.T) {
	ids := []diameter.SubscriptionID{{Type: 0, Data: "4930"}, {Type: 1, Data: "001010000000001"}}
	imei := &diameter.UserEquipmentInfo{Type: 0, Value: "\x00\xff\x10"}
	l := newLab(t, func(r *diameter.CCR) { r.CalledStationID, r.SubscriptionIDs, r.UserEquipmentInfo = "sos", ids, imei })
	assert.EqualValues(t, 5066, code(l.aar(voice("ordinary")).Result))

	sos := func(r *diameter.AAR) { r.ServiceURN = ptr("sos.fire") }
	aaa := l.aar(voice("asks", sos, func(r *diameter.AAR) { r.AFRequestedData = 1 }))
	assert.Equal(t, ids, aaa.SubscriptionIDs)
	assert.Equal(t, imei, aaa.UserEquipmentInfo)

	aaa = l.aar(voice("does not", sos, func(r *diameter.AAR) { r.AFRequestedData = 2 }))
	assert.Equal(t, ok, aaa.Result)
	assert.Nil(t, aaa.SubscriptionIDs)
	assert.Nil(t, aaa.UserEquipmentInfo)
}

func TestAComponentOverridesTheSubComponentsThatItOmits(t *testing.T) {
	l := newLab(t)
	l.establish(voice("a", func(r *diameter.AAR) {
		sub := &r.Components[0].SubComponents[0]
		sub.FlowStatus, sub.MaxUL = u(2), u(1000)
	}))
	held := l.establish(change("a", diameter.MediaComponentDescription{FlowStatus: u(0), MaxUL: u(2000)})).Install.Definitions[0]
	assert.Equal(t, []*uint32{u(0), u(2000), u(32000)}, []*uint32{held.FlowStatus, held.QoSInformation.MaxUL, held.QoSInformation.MaxDL})
	assert.Equal(t, []string{"a/1"}, l.ask(change("a", diameter.MediaComponentDescription{FlowStatus: u(4)})).Remove.Names)
}

func TestAnAbsentForkingIndicationIsTheFinalAnswer(t *testing.T) {
	l := newLab(t)
	l.establish(voice("a", twoComponents, func(r *diameter.AAR) { r.SIPForkingIndication = u(1) }))
	assert.Equal(t, []string{"a/2"}, l.ask(voice("a")).Remove.Names)
}

func TestANoticeOnComponent0(t *testing.T) {
	l := newLab(t)
	l.establish(voice("a", func(r *diameter.AAR) { r.Components[0].Number, r.Components[0].ContentVersion = u(0), ptr[uint64](0) }))
	assert.Equal(t, diameter.Request{
		Application: 16777236, Command: 258, Host: "af.example", Realm: "af-realm",
		Body: &diameter.RxRAR{
			Head: diameter.Head{
				SessionID: "a", AuthApplicationID: 16777236, OriginHost: "pcrf.example", OriginRealm: "core.example",
				DestinationHost: "af.example", DestinationRealm: "af-realm",
			},
			SpecificAction: 8, Flows: &diameter.Flows{MediaComponentNumber: 0, ContentVersion: ptr[uint64](0), MediaComponentStatus: u(0)},
		},
	}, node.Request(l.sent[0]))
}

func TestAFailedChangeSaysThatTheComponentIsActive(t *testing.T) {
	for list1, want := range map[uint32]diameter.RxRAR{
		0:            {SpecificAction: 9, Flows: &diameter.Flows{MediaComponentNumber: 1, MediaComponentStatus: u(0)}},
		1<<9 | 1<<20: {SpecificAction: 9, Flows: &diameter.Flows{MediaComponentNumber: 1, MediaComponentStatus: u(0), ContentVersion: ptr[uint64](1 << 40)}, Causes: []string{"\x21\x1a"}},
	} {
		l := newLab(t)
		l.establish(voice("a", func(r *diameter.AAR) { r.SupportedFeatures = features(list1) }))
		l.ask(change("a", diameter.MediaComponentDescription{MaxUL: u(64000), ContentVersion: ptr[uint64](1 << 40)}))
		l.raa(experimental(5142), diameter.ChargingRuleReport{Names: []string{"a/1"}, Status: u(0), FailureCode: u(11), Causes: []string{"\x21\x1a"}})
		got := *one[*diameter.RxRAR](l)
		got.Head = diameter.Head{}
		assert.Equal(t, want, got)
	}
}

func TestAVictimHearsWhatItSubscribedTo(t *testing.T) {
	for name, c := range map[string]struct {
		actions []uint32
		want    []diameter.RxRAR
	}{
		"failure":  {[]uint32{4, 9}, []diameter.RxRAR{{SpecificAction: 9, Flows: &diameter.Flows{MediaComponentNumber: 1, MediaComponentStatus: u(1)}}}},
		"Kamailio": {[]uint32{1, 2, 3, 4, 5, 6, 12}, []diameter.RxRAR{{SpecificAction: 4, Flows: &diameter.Flows{MediaComponentNumber: 1}, AbortCause: u(0)}}},
		"nothing":  {},
	} {
		t.Run(name, func(t *testing.T) {
			ptt := func(priority uint32) func(*diameter.AAR) {
				return func(r *diameter.AAR) {
					r.MCPTTIdentifier, r.ReservationPriority, r.SpecificActions = ptr("mcpttp"), &priority, c.actions
					r.Components[0].PrioritySharingIndicator = u(0)
				}
			}
			l := newLab(t)
			l.establish(voice("victim", twoComponents, ptt(1)))
			l.ask(voice("urgent", ptt(15)))
			l.raa(ok)
			assert.Equal(t, []string{"victim/1"}, l.report(lost("urgent/1")).Remove.Names)
			var got []diameter.RxRAR
			for _, rar := range all[*diameter.RxRAR](l) {
				require.Equal(t, "victim", rar.SessionID)
				rar.Head = diameter.Head{}
				got = append(got, *rar)
			}
			assert.Equal(t, c.want, got)
		})
	}
}

func TestTheSignallingPath(t *testing.T) {
	for _, action := range []uint32{2, 4} {
		l := newLab(t)
		l.establish(voice("sip", func(r *diameter.AAR) { r.SpecificActions, r.Components[0].SubComponents[0].FlowUsage = nil, u(2) }))
		require.Equal(t, ok, l.aar(voice("path", func(r *diameter.AAR) {
			r.SpecificActions = []uint32{action}
			r.Components[0] = diameter.MediaComponentDescription{Number: u(0), SubComponents: []diameter.MediaSubComponent{{FlowNumber: u(0), FlowUsage: u(2)}}}
		})).Result)
		assert.Empty(t, l.sent, "it makes no rule")

		l.report(lost("sip/1"))
		rar := one[*diameter.RxRAR](l)
		assert.Equal(t, "path", rar.SessionID)
		assert.Equal(t, action, rar.SpecificAction)
		assert.Equal(t, &diameter.Flows{FlowNumber: u(0)}, rar.Flows)
	}
}

func TestCausesReachAnAFThatHasTheFeature(t *testing.T) {
	causes := []string{"\x10\x00", "\x21\x1a"}
	for name, ccr := range map[string]diameter.CCR{
		"in the report": {Reports: []diameter.ChargingRuleReport{lost("a/1", causes...)}},
		"beside it":     {Reports: []diameter.ChargingRuleReport{lost("a/1")}, Causes: causes},
		"in a CCR-T":    {RequestType: 3, Causes: causes[:1], Reports: []diameter.ChargingRuleReport{lost("a/1", causes...)}},
		"too often":     {Reports: []diameter.ChargingRuleReport{lost("a/1", slices.Repeat(causes, 20)...)}},
	} {
		for list1, want := range map[uint32][]string{1 << 9: causes, every &^ (1 << 9): nil} {
			l := newLab(t)
			l.establish(voice("a", func(r *diameter.AAR) { r.SupportedFeatures = features(list1) }))
			require.Equal(t, ok, l.update(ccr).Result, name)
			request := node.Request(l.sent[0])
			assert.Equal(t, []uint32{16777236, 274}, []uint32{request.Application, request.Command}, name)
			assert.Equal(t, want, l.str("a").Causes, name)
		}
	}
}

func TestAbortCauses(t *testing.T) {
	handover := []diameter.ChargingRuleReport{{Names: []string{"a/1"}, Status: u(1), FailureCode: u(13)}}
	for _, c := range []struct {
		ccr  diameter.CCR
		want uint32
	}{{diameter.CCR{RequestType: 3}, 0}, {diameter.CCR{Reports: handover}, 3}, {diameter.CCR{RequestType: 3, Reports: handover}, 3}} {
		l := newLab(t)
		l.establish(voice("a"))
		l.update(c.ccr)
		assert.Equal(t, c.want, one[*diameter.ASR](l).AbortCause)
	}
}

func TestAnAFThatDoesNotKnowItsSessionLosesItsRules(t *testing.T) {
	l := newLab(t)
	l.establish(voice("a"))
	l.handle(diameter.Answer{Result: diameter.Result{ResultCode: 5002}}.Input(l.sent[0]))
	assert.Equal(t, []string{"a/1"}, one[*diameter.GxRAR](l).Remove.Names)
}
