package main

import (
	"bytes"
	"net/netip"
	"testing"

	"github.com/fiorix/go-diameter/v4/diam"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/internal/text/escape"
)

// These tests have what other targets may do and the example servers never do.

var (
	routine = qos{65, priority{8, flags{false, true}}}
	urgent  = qos{65, priority{2, flags{true, false}}}
)

func twoCalls() (s *session, a, b flow) {
	s = newSession(setup{subscribed: qos{9, priority{12, defaultFlags}}}, timers{})
	a, b = flow{&call{index: 0}, 1}, flow{&call{index: 1}, 1}
	s.flows = []flow{a, b}
	return s, a, b
}

func TestRetryBeforeRemoval(t *testing.T) {
	s, a, b := twoCalls()
	g := &s.gateway
	install := func(name, filter string, q qos) {
		g.apply(decision{install: []ruleChange{{name: name, filters: []string{filter}, qos: qosChange(q)}}}, s.flows)
	}
	install("up", "permit out 17 from any to assigned 20010-20011", routine)
	install("down", "permit out ip from 198.51.100.1 5060,30010 to any", routine)
	install("own", "permit out ip from any to assigned 120010", urgent)
	assert.True(t, g.admit(false).isEmpty(), "success was not asked for")
	assert.Equal(t, []string{"down", "up"}, g.rulesOf(a))

	g.congestion = &congestion{b.call, noResources, 1, s.flows}
	install("new", "permit out 17 from any 30110 to any", urgent)
	assert.Equal(t, []ruleReport{{name: "new", flow: b, failure: noResources}}, g.admit(true).rules)

	install("new", "permit out 17 from any 30110 to any", urgent)
	for _, name := range []string{"up", "down"} {
		assert.True(t, g.admit(false).isEmpty())
		assert.Empty(t, g.qosOf(b))
		g.apply(decision{remove: []string{name}}, s.flows)
	}
	assert.True(t, g.admit(true).isEmpty())
	assert.Equal(t, []qos{urgent}, g.qosOf(b))
}

// RFC 6733 4.3.1.
func TestFiltersThatCoverACall(t *testing.T) {
	ue, remote := netip.MustParseAddrPort("192.0.2.7:20010"), netip.MustParseAddrPort("198.51.100.1:30010")
	for filter, want := range map[string]bool{
		"permit out ip from any to assigned":                         true,
		"permit out ip from assigned to any":                         true,
		"PERMIT  out UDP from 198.51.100.0/24 to 192.0.2.7":          true,
		"permit out 17 from any 5060,1024-65535 to any 20000-20010":  true,
		"permit out 17 from 192.0.2.7 1-20010 to 198.51.100.1 30010": true,
		"permit out 6 from any to assigned":                          false,
		"permit out 17 from any 5060 to assigned":                    false,
		"permit out 17 from any to assigned 20011-29999":             false,
		"permit out ip from 198.51.101.0/24 to any":                  false,
		"permit out ip from assigned to assigned":                    false,
		"permit out ip from ::/0 to any":                             false,
		"permit out ip from any - to any ,":                          false,
	} {
		assert.Equal(t, want, covers(filter, ue, remote), filter)
	}
}

// TS 29.212 5.3.11: the lowest value takes the packet.
func TestPrecedence(t *testing.T) {
	for _, c := range []struct {
		own, wide *uint32
		want      bool
	}{
		{new(uint32(1)), new(uint32(2)), true}, {new(uint32(2)), new(uint32(1)), false}, {new(uint32(1)), new(uint32(1)), false},
		{new(uint32(9)), nil, true}, {nil, new(uint32(9)), false},
	} {
		s, a, _ := twoCalls()
		s.gateway.apply(decision{install: []ruleChange{
			{name: "own", filters: []string{"permit out 17 from any to any 20010"}, precedence: c.own},
			{name: "wide", filters: []string{"permit out ip from any to any"}, precedence: c.wide},
			{name: "web", filters: []string{"permit out 6 from any to any"}, precedence: new(uint32(0))},
			{name: "own"}, {name: "wide"}, // a change keeps what it omits
		}}, s.flows)
		s.gateway.admit(true)
		got, ok := comesFirst(a, profile{}.withDefaults()).test(&s.gateway)
		assert.Equal(t, c.want, ok, got)
	}
}

func n7Session(s *session) *sbiDialogue {
	return (&sbiLink{}).attach(s).(*sbiDialogue)
}

// TS 29.512 4.2.6.1: a decision names only what changes.
func TestN7Deltas(t *testing.T) {
	s, a, b := twoCalls()
	d := n7Session(s)
	push := func(decision string) report {
		d.notified(message{}, []byte(`{"smPolicyDecision": `+decision+`}`))
		require.Nil(t, s.broken)
		return s.gateway.admit(true)
	}
	assert.True(t, push(`{"qosDecs": {"q": {"5qi": 65, "arp": {"priorityLevel": 8, "preemptCap": "NOT_PREEMPT", "preemptVuln": "PREEMPTABLE"}}}}`).isEmpty())
	push(`{"pccRules": {"1": {"flowInfos": [{"flowDescription": "permit out 17 from any to any 20010"}], "refQosData": ["q"], "contVer": 7},
		"2": {"flowInfos": [{"flowDescription": "permit out 17 from any to any 20110"}], "refQosData": ["q"]}, "predefined": {}}}`)
	assert.Equal(t, [][]qos{{routine}, {routine}}, [][]qos{s.gateway.qosOf(a), s.gateway.qosOf(b)})

	assert.True(t, push(`{"lastReqRuleData": [{"refPccRuleIds": ["1"], "reqData": ["SUCC_RES_ALLO"]}, {"refPccRuleIds": ["2"], "reqData": ["CH_ID"]}]}`).isEmpty())
	assert.Equal(t, []ruleReport{{name: "1", flow: a, active: true, version: new(uint64(7))}}, push(`{"policyCtrlReqTriggers": ["SUCC_RES_ALLO"]}`).rules)

	assert.True(t, push(`{"policyCtrlReqTriggers": null,
		"qosDecs": {"q": {"arp": {"priorityLevel": 2, "preemptCap": "MAY_PREEMPT", "preemptVuln": "NOT_PREEMPTABLE"}}}}`).isEmpty())
	assert.Equal(t, [][]qos{{urgent}, {urgent}}, [][]qos{s.gateway.qosOf(a), s.gateway.qosOf(b)})
	assert.Empty(t, s.remarks)

	push(`{"pccRules": {"1": null, "2": {"refQosData": ["d"]}}, "qosDecs": {"d": {"defQosFlowIndication": true}},
		"sessRules": {"a": {"refCondData": "night", "authDefQos": {"5qi": 6}}, "b": {"authDefQos": {"arp": {"priorityLevel": 3, "preemptCap": ""}}}}}`)
	assert.Equal(t, [][]qos{nil, {{9, priority{3, defaultFlags}}}}, [][]qos{s.gateway.qosOf(a), s.gateway.qosOf(b)})
	assert.Len(t, s.remarks, 1)
}

// TS 29.212 5.3.4, 5.3.46 and 5.3.47.
func TestGxDeltas(t *testing.T) {
	s, a, _ := twoCalls()
	d := &diameterDialogue{session: s}
	push := func(members ...*diam.AVP) []qos {
		d.provision(message{}, avps{avpInstall.group(avpRuleName.text("predefined"), avpDefinition.group(append(members, avpRuleName.text("r"))...))})
		s.gateway.admit(true)
		return s.gateway.qosOf(a)
	}
	assert.Equal(t, []qos{routine}, push(avpFlowInformation.group(avpFlowDescription.text("permit out 17 from any to any 20010")),
		avpQoS.group(avpQCI.number(65), avpARP.group(avpLevel.number(8)))))
	assert.Equal(t, []qos{routine}, push())
	assert.Equal(t, []qos{urgent}, push(avpQoS.group(avpARP.group(avpLevel.number(2), avpCapability.number(0), avpVulnerability.number(1)))))
	assert.Equal(t, []qos{s.setup.subscribed}, push(avpDefaultBearer.number(0)))
}

func TestN5FlowsInEitherPlace(t *testing.T) {
	for _, body := range []string{
		`{"evNotifs": [{"event": "FAILED_RESOURCES_ALLOCATION", "flows": [{"medCompN": 2}]}]}`,
		`{"evNotifs": [{"event": "FAILED_RESOURCES_ALLOCATION"}], "failedResourcAllocReports": [{"flows": [{"medCompN": 2}]}],
			"succResourcAllocReports": [{"flows": [{"medCompN": 1}]}]}`,
	} {
		notices, err := n5Notices([]byte(body))
		require.NoError(t, err)
		assert.Equal(t, []notice{{notAllocated, []componentNumber{2}}}, notices)
	}
}

// Worked out from the feature tables of the four specifications.
func TestOfferedFeatures(t *testing.T) {
	assert.Equal(t, "80000000010480", suppFeat(gatewaySide, nil))
	assert.Equal(t, "18000f50", suppFeat(afSide, nil))
	for s, want := range [][]uint32{gatewaySide: {0x0200000f, 0x2224}, afSide: {0x00660017, 0x4000}} {
		var lists []uint32
		for _, group := range featureAVPs(side(s), nil).groups(avpFeatures) {
			lists = append(lists, group.numbers(avpFeatureList)...)
		}
		assert.Equal(t, want, lists)
	}
}

func requirePrintable(t *testing.T, s *session) {
	for _, m := range s.messages {
		for _, line := range m.Summary {
			require.Equal(t, escape.Text(line), line)
		}
	}
	require.NoError(t, writeHTML(&bytes.Buffer{}, results{Messages: s.messages}))
}

func FuzzDiameter(f *testing.F) {
	seed, err := newMessage(diam.ReAuth, diam.RequestFlag, gxApp, avps{
		avpResultCode.number(2001), defaultQoSAVP(urgent), avpRemove.group(avpRuleName.text("a")), avpFlows.group(avpComponentNumber.number(1)),
		avpInstall.group(avpDefinition.group(avpRuleName.text("b"), avpVersion.long(1), avpFlowInformation.group(avpFlowDescription.text("20010")))),
	}).Serialize()
	require.NoError(f, err)
	f.Add(seed)
	f.Fuzz(func(t *testing.T, data []byte) {
		m, err := readMessage(bytes.NewReader(data))
		if err != nil {
			return
		}
		s, a, _ := twoCalls()
		_, _ = readAnswer(m)
		(&diameterDialogue{session: s}).provision(message{Body: dump(m)}, m.AVP)
		s.notify(message{}, a.call, rxNotices(diam.ReAuth, m.AVP)...)
		s.gateway.admit(true)
		requirePrintable(t, s)
	})
}

func FuzzJSON(f *testing.F) {
	f.Add([]byte(`{"evNotifs": [{"event": "x", "flows": [{"medCompN": 1}]}], "smPolicyDecision": {"sessRules": {"a": null}, "policyCtrlReqTriggers": [],
		"pccRules": {"1": {"refQosData": ["q"], "flowInfos": [{"flowDescription": "20010"}]}}, "qosDecs": {"q": {"5qi": 1, "arp": {"priorityLevel": 1}}}}}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		s, a, _ := twoCalls()
		n7Session(s).notified(message{Body: indented(data)}, data)
		notices, _ := n5Notices(data)
		s.notify(message{}, a.call, notices...)
		s.gateway.admit(true)
		requirePrintable(t, s)
	})
}
