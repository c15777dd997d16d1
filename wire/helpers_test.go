package wire_test

import (
	"cmp"
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/testkit"
	"github.com/pccprio/pccprio/internal/test/testkit/peer"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire"
)

var dialects = []peer.Dialect{peer.SBI{}, &peer.Diameter{}}

// onBoth runs a test on each pair of interfaces.
func onBoth(t *testing.T, test func(*testing.T, peer.Dialect)) {
	t.Helper()
	for _, d := range dialects {
		t.Run(d.String(), func(t *testing.T) { test(t, d) })
	}
}

const policyJSON = `{
	"derivation": {"default": {"5qi": 9, "arp": "12"}, "rows": [
		{"match": {"emergency": true}, "5qi": 1, "arp": "1/MAY_PREEMPT/NOT_PREEMPTABLE"},
		{"match": {"mpsId": ["GETS"]}, "5qi": 1, "arp": "3/MAY_PREEMPT/NOT_PREEMPTABLE"},
		{"match": {"mcpttId": ["*"], "minResPrio": "PRIO_14"}, "5qi": 65, "arp": "2/MAY_PREEMPT/NOT_PREEMPTABLE"},
		{"match": {"mcpttId": ["*"], "minResPrio": "PRIO_6"}, "5qi": 65, "arp": "6/MAY_PREEMPT/PREEMPTABLE"},
		{"match": {"mcpttId": ["*"]}, "5qi": 65, "arp": "8"},
		{"match": {"signalling": true}, "5qi": 5, "arp": "11"},
		{"match": {"roaming": true, "medType": ["AUDIO"]}, "5qi": 1, "arp": "14"},
		{"match": {"medType": ["AUDIO"]}, "5qi": 1, "arp": "10"},
		{"match": {"medType": ["VIDEO"]}, "5qi": 4, "arp": "10"}]},
	"preemption": {"defaultControl": "MOST_RECENT", "maxVictims": 2},
	"mps": {"dts": {"arp": "4/MAY_PREEMPT/NOT_PREEMPTABLE"}, "pduConnectivity": {"arp": "5"}},
	"messagePriority": [{"upToLevel": 3, "sbi": 2, "drmp": 1}, {"upToLevel": 8, "sbi": 10, "drmp": 5}]
}`

var subscribed = testkit.QoS(9, "12")

func sessionPolicy(t require.TestingT) *session.Policy {
	cfg, err := session.ParseConfig([]byte(policyJSON))
	require.NoError(t, err)
	policy, err := session.Compile(cfg)
	require.NoError(t, err)
	return policy
}

// lab is a host with an open session, which restarts before each input.
type lab struct {
	peer.Host
	number peer.Number
}

func closedLab(t require.TestingT, d peer.Dialect, cfg wire.Config) *lab {
	cfg.CheckAfter = cmp.Or(cfg.CheckAfter, wire.Off) // so that a conversation at rest has no deadline
	policy, err := wire.Compile(sessionPolicy(t), cfg)
	require.NoError(t, err)
	return &lab{Host: peer.Host{T: t, Dialect: d, Policy: policy, Now: peer.Epoch(), Restart: true}}
}

func newLab(t require.TestingT, d peer.Dialect, cfg wire.Config) *lab {
	l := closedLab(t, d, cfg)
	l.ok(d.Open(usual()))
	return l
}

func usual() peer.Open {
	return peer.Open{Addresses: peer.Prefixes(peer.Address), DefaultQoS: subscribed}
}

func (l *lab) ok(input wire.Input) peer.Turn {
	t := l.Handle(input)
	require.NoError(l.T, t.Err)
	return t
}

// ask sends an AF's request, which is its first if the session does not know it.
func (l *lab) ask(a session.Authorize) peer.Turn {
	return l.Handle(l.Request(peer.Request{Authorize: a, First: !l.knows(a.AF)}))
}

func (l *lab) knows(af session.AFID) bool {
	for _, known := range l.Conversation.State().AFSessions() {
		if known == af {
			return true
		}
	}
	return false
}

func (l *lab) update(u peer.Update) peer.Turn {
	l.number++
	u.Number = l.number
	return l.Handle(l.Update(u))
}

func (l *lab) report(rules ...session.RuleReport) peer.Turn {
	t := l.update(peer.Update{Report: session.Report{Rules: rules}})
	require.NoError(l.T, t.Err)
	return t
}

// reply answers a turn's message to the gateway.
func (l *lab) reply(t peer.Turn, outcome peer.Outcome, rules ...session.RuleReport) peer.Turn {
	require.NotNil(l.T, t.ToGateway, "nothing was sent; %v", t.Err)
	return l.ok(l.Reply(*t.ToGateway, peer.Reply{Outcome: outcome, Report: session.Report{Rules: rules}}))
}

// hear has the AFs answer a turn's notices.
func (l *lab) hear(t peer.Turn) peer.Turn {
	for _, m := range t.ToAFs {
		l.ok(l.Reply(m, peer.Reply{}))
	}
	return t
}

// establish takes a request through to its confirmation, with nothing left to wait for.
func (l *lab) establish(a session.Authorize) {
	t := l.ask(a)
	l.reply(t, peer.OK)
	for _, r := range t.Change.Install {
		l.hear(l.report(active(r.ID)))
	}
	if !l.Conversation.Deadline().IsZero() {
		require.Empty(l.T, l.wait().Send)
	}
}

// wait moves the clock to the deadline.
func (l *lab) wait() peer.Turn {
	require.False(l.T, l.Conversation.Deadline().IsZero(), "there is no deadline")
	l.Now = l.Conversation.Deadline()
	return l.ok(wire.Tick{})
}

// waitForMessage returns the next turn that sends one, and how long that took.
func (l *lab) waitForMessage() (peer.Turn, time.Duration) {
	for start := l.Now; ; {
		if t := l.wait(); len(t.Send) > 0 {
			return t, l.Now.Sub(start)
		}
	}
}

func active(id session.RuleID) session.RuleReport {
	return session.RuleReport{IDs: []session.RuleID{id}, Status: session.Active}
}

func failed(id session.RuleID, status session.RuleStatus) session.RuleReport {
	return session.RuleReport{IDs: []session.RuleID{id}, Status: status, FailureCode: preempt.ResAlloFail}
}

func flow(number session.Ordinal, descriptions ...string) session.SubComponent {
	if descriptions == nil {
		descriptions = []string{fmt.Sprintf("permit out 17 from any to %s %d", peer.Address, 5000+number)}
	}
	return session.SubComponent{Number: number, Descriptions: session.Set(session.NewFlowDescriptions(descriptions...))}
}

func audio(number session.Ordinal, flows ...session.SubComponent) session.Component {
	if flows == nil {
		flows = []session.SubComponent{flow(number)}
	}
	rate := session.Set(24 * arp.Kbps)
	return session.Component{Number: number, MediaType: session.Set(arp.Audio), Uplink: rate, Downlink: rate, SubComponents: flows}
}

// voice is an ordinary call, at level 10.
func voice(af session.AFID, flows ...session.SubComponent) session.Authorize {
	return session.Authorize{AF: af, Components: []session.Component{audio(1, flows...)}}
}

// ptt is an MCPTT call that shares: at level 8, from PRIO_6 at 6, and from PRIO_14 at 2.
func ptt(af session.AFID, prio arp.ResPrio) session.Authorize {
	a := voice(af)
	a.MCPTTID, a.Components[0].ResPrio, a.Components[0].PrioSharing = session.Set("mcpttp"), session.Set(prio), session.Set(true)
	return a
}

// sos is an emergency call, at level 1.
func sos(af session.AFID, flows ...session.SubComponent) session.Authorize {
	a := voice(af, flows...)
	a.ServiceURN = session.Set("urn:service:sos")
	return a
}

// deliver has a gateway take a turn's messages, and returns them.
func (l *lab) deliver(t peer.Turn, g *peer.Gateway) (changes []peer.Change) {
	require.NoError(l.T, t.Err)
	for g.Apply(t.Answer.Change); t.ToGateway != nil; t = l.reply(t, peer.OK) {
		g.Apply(t.Change)
		changes = append(changes, t.Change)
	}
	return changes
}

func ids(rules []peer.Rule) (all []session.RuleID) {
	for _, r := range rules {
		all = append(all, r.ID)
	}
	return all
}

func dts(af session.AFID, enable bool) session.Authorize {
	return session.Authorize{AF: af, MPSAction: map[bool]mps.Action{true: mps.EnableDTS, false: mps.DisableDTS}[enable]}
}

// plainLab has a gateway without rule versions and MPSforDTS.
func plainLab(t require.TestingT, d peer.Dialect, cfg wire.Config) *lab {
	l, open := closedLab(t, d, cfg), usual()
	open.Plain = true
	l.ok(d.Open(open))
	return l
}

// with changes the first component of a request.
func with(a session.Authorize, change func(*session.Component)) session.Authorize {
	change(&a.Components[0])
	return a
}
