package diameter_test

import (
	"net/netip"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire"
	"github.com/pccprio/pccprio/wire/diameter"
)

// The numbers in these tests are those of TS 29.212 and TS 29.214.

const policyJSON = `{
	"derivation": {"default": {"5qi": 9, "arp": "12"}, "rows": [
		{"match": {"emergency": true}, "5qi": 1, "arp": "1/MAY_PREEMPT/NOT_PREEMPTABLE"},
		{"match": {"mcpttId": ["*"], "minResPrio": "PRIO_14"}, "5qi": 65, "arp": "2/MAY_PREEMPT/NOT_PREEMPTABLE"},
		{"match": {"mcpttId": ["*"]}, "5qi": 65, "arp": "8"},
		{"match": {"mpsId": ["GETS"]}, "5qi": 1, "arp": "3"},
		{"match": {"signalling": true}, "5qi": 5, "arp": "11"},
		{"match": {"roaming": true, "medType": ["AUDIO"]}, "5qi": 1, "arp": "14"},
		{"match": {"medType": ["AUDIO"]}, "5qi": 1, "arp": "10"},
		{"match": {"medType": ["VIDEO"]}, "5qi": 4, "arp": "10"}]},
	"preemption": {"defaultControl": "MOST_RECENT", "maxVictims": 2},
	"mps": {"dts": {"arp": "4/MAY_PREEMPT/NOT_PREEMPTABLE"}},
	"messagePriority": [{"upToLevel": 2, "sbi": 0, "drmp": 0}, {"upToLevel": 8, "sbi": 10, "drmp": 5}]
}`

var node = diameter.Node{Host: "pcrf.example", Realm: "core.example"}

// lab is a PCRF with several sessions and a clock.
type lab struct {
	t             require.TestingT
	policy        *wire.Policy
	now           time.Time
	conversations []wire.Conversation
	// sent holds the messages of the last input.
	sent   []wire.Message
	number uint32
}

func closedLab(t require.TestingT) *lab {
	cfg, err := session.ParseConfig([]byte(policyJSON))
	require.NoError(t, err)
	decisions, err := session.Compile(cfg)
	require.NoError(t, err)
	policy, err := wire.Compile(decisions, wire.Config{HomePLMNs: []string{"00101"}, CheckAfter: wire.Off})
	require.NoError(t, err)
	return &lab{t: t, policy: policy, now: time.Unix(1e9, 0)}
}

// newLab has the session "gx", with every feature.
func newLab(t require.TestingT, changes ...func(*diameter.CCR)) *lab {
	l, ccr := closedLab(t), initial("gx")
	for _, change := range changes {
		change(&ccr)
	}
	require.EqualValues(t, 2001, code(l.ccr(ccr).Result))
	return l
}

func (l *lab) handle(input wire.Input) wire.Output {
	return l.turn(wire.Bind(input, l.conversations), input)
}

func (l *lab) turn(c wire.Conversation, input wire.Input) wire.Output {
	next, out, _ := c.Handle(l.policy, l.now, input)
	l.sent = out.Send
	for i := range l.conversations {
		if c.ID() != "" && l.conversations[i].ID() == c.ID() {
			l.conversations[i] = next
			return out
		}
	}
	if next.ID() != "" {
		l.conversations = append(l.conversations, next)
	}
	return out
}

// wait moves the clock to the first session's deadline.
func (l *lab) wait() {
	l.now = l.conversations[0].Deadline()
	require.False(l.t, l.now.IsZero(), "there is no deadline")
	l.turn(l.conversations[0], wire.Tick{})
}

func (l *lab) ccr(r diameter.CCR) *diameter.CCA { return node.CCA(r, l.handle(r.Input())) }

func (l *lab) aar(r diameter.AAR) *diameter.AAA { return node.AAA(r, l.handle(r.Input())) }

func (l *lab) str(id string) *diameter.STA {
	r := diameter.STR{Head: head(id, "af")}
	return node.STA(r, l.handle(r.Input()))
}

// update sends a CCR-U, unless r has a type, in the session "gx".
func (l *lab) update(r diameter.CCR) *diameter.CCA {
	l.number++
	r.Head, r.RequestType, r.RequestNumber = head("gx", "gateway"), max(r.RequestType, 2), u(l.number)
	return l.ccr(r)
}

func (l *lab) report(reports ...diameter.ChargingRuleReport) *diameter.CCA {
	return l.update(diameter.CCR{Reports: reports})
}

// ask returns the RAR that an AF's request causes, which is not answered yet.
func (l *lab) ask(r diameter.AAR) *diameter.GxRAR {
	aaa := l.aar(r)
	require.EqualValues(l.t, 2001, aaa.ResultCode, aaa.ErrorMessage)
	return one[*diameter.GxRAR](l)
}

// raa answers the RAR to the gateway, which is the first of those sent.
func (l *lab) raa(result diameter.Result, reports ...diameter.ChargingRuleReport) {
	require.Empty(l.t, l.sent[0].AF)
	l.handle(diameter.Answer{Result: result, Reports: reports}.Input(l.sent[0]))
}

// establish has the gateway take and confirm a request's rules.
func (l *lab) establish(r diameter.AAR) *diameter.GxRAR {
	rar := l.ask(r)
	l.raa(ok)
	var reports []diameter.ChargingRuleReport
	for _, d := range rar.Install.Definitions {
		reports = append(reports, diameter.ChargingRuleReport{Names: []string{d.Name}, Status: u(0)})
	}
	l.report(reports...)
	return rar
}

func all[T any](l *lab) (bodies []T) {
	for _, m := range l.sent {
		if body, is := node.Request(m).Body.(T); is {
			bodies = append(bodies, body)
		}
	}
	return bodies
}

func one[T any](l *lab) T {
	bodies := all[T](l)
	require.Len(l.t, bodies, 1)
	return bodies[0]
}

var ok = diameter.Result{ResultCode: 2001}

func experimental(code uint32) diameter.Result {
	return diameter.Result{ExperimentalResult: &diameter.ExperimentalResult{VendorID: 10415, Code: code}}
}

func code(r diameter.Result) uint32 {
	if r.ExperimentalResult != nil {
		return r.ResultCode + r.ExperimentalResult.Code
	}
	return r.ResultCode
}

func u(value uint32) *uint32 { return &value }

func head(id, host string) diameter.Head {
	return diameter.Head{SessionID: id, OriginHost: host + ".example", OriginRealm: host + "-realm"}
}

func features(lists ...uint32) (all []diameter.SupportedFeatures) {
	for i, list := range lists {
		all = append(all, diameter.SupportedFeatures{VendorID: 10415, FeatureListID: uint32(i + 1), FeatureList: list})
	}
	return all
}

const every = 1<<32 - 1

func offering(lists ...uint32) func(*diameter.CCR) {
	return func(r *diameter.CCR) { r.SupportedFeatures = features(lists...) }
}

func at(address string) diameter.UE {
	if prefix, err := netip.ParsePrefix(address); err == nil {
		return diameter.UE{FramedIPv6Prefix: append([]byte{0, byte(prefix.Bits())}, prefix.Addr().AsSlice()[:(prefix.Bits()+7)/8]...)}
	}
	return diameter.UE{FramedIPAddress: netip.MustParseAddr(address).AsSlice()}
}

// qos has Diameter's default flags: it may not pre-empt, and is pre-emptable.
func qos(qci, level uint32) *diameter.QoSInformation {
	return &diameter.QoSInformation{QCI: qci, ARP: &diameter.ARP{PriorityLevel: level, Capability: u(1), Vulnerability: u(0)}}
}

func initial(id string) diameter.CCR {
	return diameter.CCR{
		Head: head(id, "gateway"), RequestType: 1, RequestNumber: u(0), UE: at("192.0.2.7"),
		SupportedFeatures: features(every, every), NetworkRequestSupport: u(1), DefaultEPSBearerQoS: qos(9, 12),
	}
}

const (
	down = "permit out 17 from 198.51.100.1 6000 to 192.0.2.7 4000"
	up   = "permit in 17 from 192.0.2.7 4000 to 198.51.100.1 6000"
)

func audio(number uint32) diameter.MediaComponentDescription {
	return diameter.MediaComponentDescription{
		Number: &number, MediaType: u(0), MaxUL: u(24000), MaxDL: u(32000),
		SubComponents: []diameter.MediaSubComponent{{FlowNumber: u(1), FlowDescriptions: []string{down, up}}},
	}
}

// voice is an ordinary call whose AF has every feature, and subscribes to every event.
func voice(id string, changes ...func(*diameter.AAR)) diameter.AAR {
	r := diameter.AAR{
		Head: head(id, "af"), UE: at("192.0.2.7"), Components: []diameter.MediaComponentDescription{audio(1)},
		SupportedFeatures: features(every, every), SpecificActions: []uint32{2, 4, 8, 9, 19, 20},
	}
	for _, change := range changes {
		change(&r)
	}
	return r
}

func twoComponents(r *diameter.AAR) { r.Components = append(r.Components, audio(2)) }

// change is a later request with one component.
func change(id string, c diameter.MediaComponentDescription) diameter.AAR {
	c.Number = u(1)
	return diameter.AAR{Head: head(id, "af"), Components: []diameter.MediaComponentDescription{c}}
}

func dts(action uint32) diameter.AAR {
	return voice("dts", func(r *diameter.AAR) { r.Components, r.MPSAction = nil, &action })
}

func lost(rule string, causes ...string) diameter.ChargingRuleReport {
	return diameter.ChargingRuleReport{Names: []string{rule}, Status: u(1), FailureCode: u(10), Causes: causes}
}
