package session_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/testkit"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session"
)

var subscribed = testkit.QoS(9, "12")

func baseConfig() session.Config {
	all, yes := []string{"*"}, true
	return session.Config{
		Derivation: arp.Config{Default: subscribed, Rows: []arp.Row{
			{Name: "ptt", Match: arp.Match{MCPTTID: all, MediaType: []arp.MediaType{arp.Audio}}, QCI: 65},
			{Name: "emergency", Match: arp.Match{MCPTTID: all, MinResPrio: arp.Prio14}, ARP: arp.MustParse("2/MAY_PREEMPT/NOT_PREEMPTABLE")},
			{Name: "group", Match: arp.Match{MCPTTID: all, MinResPrio: arp.Prio6}, ARP: arp.MustParse("6/MAY_PREEMPT"), AcceptSuggestions: true},
			{Name: "background", Match: arp.Match{MCPTTID: all}, ARP: arp.MustParse("8")},
			{Name: "mps", Match: arp.Match{MPSID: all}, ARP: arp.MustParse("3/MAY_PREEMPT")},
			{Name: "sip", Match: arp.Match{Signalling: &yes}, QCI: 5, ARP: arp.MustParse("10")},
			{Name: "voice", Match: arp.Match{MediaType: []arp.MediaType{arp.Audio}}, QCI: 1, ARP: arp.MustParse("11")},
			{Name: "video", Match: arp.Match{MediaType: []arp.MediaType{arp.Video}}, QCI: 2, ARP: arp.MustParse("11")},
		}},
		Preemption: preempt.Config{DefaultControl: preempt.MostRecent},
		MPS:        mps.Config{DTS: &mps.Profile{ARP: arp.MustParse("4")}},
	}
}

// host keeps a session, as a PCRF would.
type host struct {
	t      require.TestingT
	policy *session.Policy
	state  session.State
}

func newHost(t require.TestingT, cfg session.Config) *host {
	policy, err := session.Compile(cfg)
	require.NoError(t, err)
	state, _, err := session.New(policy, session.Setup{DefaultQoS: subscribed})
	require.NoError(t, err)
	return &host{t, policy, state}
}

// step returns the decision on the last event.
func (h *host) step(events ...session.Event) (d session.Decision) {
	for _, e := range events {
		var err error
		h.state, d, err = h.state.Step(h.policy, e)
		require.NoError(h.t, err)
	}
	return d
}

func (h *host) refuses(t *testing.T, e session.Event, sentinel error, parts ...string) {
	t.Helper()
	next, d, err := h.state.Step(h.policy, e)
	testkit.Refused(t, err, sentinel, parts...)
	assert.Equal(t, h.state, next)
	assert.Empty(t, actions(d))
}

func (h *host) rule(id session.RuleID) session.Rule {
	r, ok := h.state.Rule(id)
	require.True(h.t, ok, id)
	return r
}

func (h *host) n5(af session.AFID, data string) session.Authorize {
	a, err := session.ParseN5(af, []byte(`{"ascReqData": `+data+`}`))
	require.NoError(h.t, err)
	return a
}

func component(prio arp.ResPrio) session.Component {
	return session.Component{
		Number: 1, MediaType: session.Set(arp.Audio), ResPrio: session.Set(prio), PrioSharing: session.Set(true),
		Uplink: session.Set(24 * arp.Kbps), Downlink: session.Set(24 * arp.Kbps),
	}
}

// ptt is a sharing MCPTT call, whose rule is af/1.
func ptt(af session.AFID, prio arp.ResPrio) session.Authorize {
	return session.Authorize{AF: af, MCPTTID: session.Set("mcpttp"), Components: []session.Component{component(prio)}}
}

func update(af session.AFID, c session.Component) session.Authorize {
	c.Number = 1
	return session.Authorize{AF: af, Components: []session.Component{c}}
}

func uplink(af session.AFID, kbps arp.BitRate) session.Authorize {
	return update(af, session.Component{Uplink: session.Set(kbps * arp.Kbps)})
}

func ruleReport(id session.RuleID, status session.RuleStatus, code preempt.FailureCode, versions ...session.Version) session.RuleReport {
	return session.RuleReport{IDs: []session.RuleID{id}, Status: status, FailureCode: code, Versions: versions}
}

func report(rules ...session.RuleReport) session.Report { return session.Report{Rules: rules} }

func accepted(id session.RuleID, versions ...session.Version) session.Report {
	return report(ruleReport(id, session.Active, "", versions...))
}

func kept(id session.RuleID, versions ...session.Version) session.Report {
	return report(ruleReport(id, session.Active, preempt.ResAlloFail, versions...))
}

func inactive(id session.RuleID, versions ...session.Version) session.Report {
	return report(ruleReport(id, session.Inactive, preempt.ResAlloFail, versions...))
}

// actions lists what a decision does to rules and tells AFs.
func actions(d session.Decision) (all []string) {
	for _, id := range d.Remove {
		all = append(all, "remove "+string(id))
	}
	for _, r := range d.Install {
		all = append(all, "install "+string(r.ID))
	}
	for _, n := range d.Notify {
		if n.Rule != "" {
			all = append(all, fmt.Sprint(n.Kind, " ", n.Rule))
		} else {
			all = append(all, fmt.Sprint(n.Kind, " ", n.AF))
		}
	}
	return all
}

func whys(d session.Decision) (all []session.Why) {
	for _, r := range d.Reasons {
		all = append(all, r.Why)
	}
	return all
}

func described(texts ...string) session.Field[session.FlowDescriptions] {
	return session.Set(session.NewFlowDescriptions(texts...))
}

// media is an N5 update of the component "1".
func (h *host) media(af session.AFID, component string) session.Authorize {
	return h.n5(af, `{"medComponents": {"1": `+component+`}}`)
}
