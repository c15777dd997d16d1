package session_test

import (
	"encoding/json"
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/testkit"
	"github.com/pccprio/pccprio/session"
)

// The row for MPS outranks the one for emergencies, which its author has overlooked.
func ExampleGuarantee() {
	yes := true
	safe := arp.MustParse("2/MAY_PREEMPT/NOT_PREEMPTABLE")
	_, err := session.Compile(session.Config{
		Derivation: arp.Config{Default: arp.QoS{QCI: 9, ARP: arp.MustParse("12")}, Rows: []arp.Row{
			{Name: "sos", Match: arp.Match{Emergency: &yes}, ARP: safe},
			{Name: "mps", Match: arp.Match{MPSID: []string{"gets"}}, ARP: arp.MustParse("7")},
		}},
		Guarantees: []session.Guarantee{{Name: "safe", For: session.Selection{Match: arp.Match{Emergency: &yes}}, AtLeast: safe}},
	})
	fmt.Println(err)
	// Output:
	// guarantees[0]: "safe" does not hold: [-mpsId gets -emergency] gets 7/NOT_PREEMPT/PREEMPTABLE from row "mps", which is worse than 2/MAY_PREEMPT/NOT_PREEMPTABLE
}

func TestGuarantees(t *testing.T) {
	const rows = `{name: police, match: {mcpttId: [police], mcsPriority: true}, arp: 3/MAY_PREEMPT, acceptSuggestions: true},
		{name: ban, match: {mcpttId: ["*"]}, refuse: true}, {name: voice, match: {medType: [AUDIO]}, arp: 10}`
	for guarantee, want := range map[string]string{
		"{for: {mcpttId: [police], mcsPriority: true}, outranks: {without: [MCPTTID]}}": "",
		"{for: {without: [mcpttId, medType]}, atMost: 12}":                              "",
		"{atLeast: 12}": "",
		"{for: {mcpttId: [police], mcsPriority: true}, atLeast: 3/MAY_PREEMPT}": "-preemptCap NOT_PREEMPT -mcsPriority] gets 3/NOT_PREEMPT",
		"{atMost: 3/MAY_PREEMPT}":                                   "-preemptVuln NOT_PREEMPTABLE",
		"{for: {mcpttId: [police]}, atLeast: 10}":                   `[-mcpttId police], which row "ban" bars, gets 12/NOT_PREEMPT/PREEMPTABLE from the default if it stands`,
		"{for: {medType: [AUDIO]}, outranks: {without: [mcpttId]}}": `from row "voice", which does not outrank this: [-medType AUDIO] gets 10/`,

		"{for: {mpsId: [a], without: [mpsId]}, atLeast: 12}":                             "for.without[0]: \"mpsId\" is also tested, so the guarantee is about nobody",
		"{outranks: {medType: ['*'], without: [dnn, medType]}}":                          "outranks.without[1]",
		"{for: {without: [roaming]}, atLeast: 12}":                                       "is not one of mpsId",
		"{for: {plmn: [1]}, atLeast: 12}":                                                "for.plmn[0]",
		"{for: {}}":                                                                      "has 0 of",
		"{atLeast: 12, atMost: 1}":                                                       "has 2 of",
		"{atLeast: 12//NOT_PREEMPTABLE}]\npreemption: {mode: VULNERABILITY_INDICATOR} #": "ignores the ARP's flags",
	} {
		_, err := session.Compile(yamlPolicy(t, rows, "guarantees: ["+guarantee+"]"))
		if want == "" {
			assert.NoError(t, err, guarantee)
		} else {
			testkit.Refused(t, err, session.ErrInvalid, "guarantees[0]", want)
		}
	}
}

func TestGuaranteesSurviveBeingWrittenOut(t *testing.T) {
	cfg := yamlPolicy(t, "{5qi: 8}", "guarantees: [{name: a, for: {dnn: [ims], without: [peer]}, outranks: {roaming: true}}, {atMost: 9}]")
	require.Equal(t, []string{"ims"}, cfg.Guarantees[0].For.DNN)
	for _, marshal := range []func(any) ([]byte, error){json.Marshal, yaml.Marshal} {
		data, err := marshal(cfg)
		require.NoError(t, err)
		var back session.Config
		require.NoError(t, yaml.Unmarshal(data, &back))
		assert.Equal(t, cfg, back)
	}
}

// guaranteed is a large table, of which a third of the rows test who asks and some
// refuse. Its 20 guarantees hold, so that no search ends early.
func guaranteed(rows int) session.Config {
	yes, no := true, false
	cfg := session.Config{Derivation: testkit.LargeTable(rows-1, 1)}
	for i := range rows - 9 {
		switch r := &cfg.Derivation.Rows[i]; {
		case i%50 == 0:
			*r = arp.Row{Match: r.Match, Refuse: true}
		case i%6 == 1:
			r.Match.Category = []string{fmt.Sprint("class-", i%5)}
		case i%6 == 2:
			r.Match.Peer, r.Match.DNN = []string{fmt.Sprint("af-", i%7)}, []string{"ims"}
		}
		cfg.Derivation.Rows[i].Match.Emergency = &no
	}
	top := arp.MustParse("1/MAY_PREEMPT/NOT_PREEMPTABLE")
	cfg.Derivation.Rows = append(cfg.Derivation.Rows, arp.Row{Match: arp.Match{Emergency: &yes}, ARP: top})
	for i := range 5 {
		class := []string{fmt.Sprint("class-", i)}
		sos, others := session.Selection{Match: arp.Match{Emergency: &yes, Category: class}}, session.Selection{Match: arp.Match{Emergency: &no}}
		public := session.Selection{Match: arp.Match{Emergency: &no, Category: class}, Without: []string{"mpsId", "mcpttId", "mcVideoId", "afAppId", "qosReference"}}
		cfg.Guarantees = append(cfg.Guarantees,
			session.Guarantee{For: sos, AtLeast: top}, session.Guarantee{For: sos, Outranks: &others},
			session.Guarantee{For: others, AtMost: arp.MustParse("2/MAY_PREEMPT")}, session.Guarantee{For: public, AtMost: arp.MustParse("9")},
		)
	}
	return cfg
}

func TestTheGuaranteesAndWarningsOfALargeTableFitTheBudget(t *testing.T) {
	assert.NotContains(t, adviceOn(t, guaranteed(1000)), "UNDECIDED derivation.rows")

	apps := yamlPolicy(t, "", "")
	for i := range 10_000 {
		apps.Derivation.Rows = append(apps.Derivation.Rows, arp.Row{Match: arp.Match{AFAppID: []string{fmt.Sprint(i)}}, ARP: arp.MustParse(fmt.Sprint(2 + i%9))})
	}
	assert.Empty(t, adviceOn(t, apps))
}

func BenchmarkGuarantees(b *testing.B) {
	for _, rows := range []int{1000, 10_000} {
		for _, n := range []int{0, 20} {
			cfg := guaranteed(rows)
			cfg.Guarantees = cfg.Guarantees[:n]
			b.Run(fmt.Sprintf("rows=%d/guarantees=%d", rows, n), func(b *testing.B) {
				for b.Loop() {
					_, err := session.Compile(cfg)
					require.NoError(b, err)
				}
			})
		}
		b.Run(fmt.Sprintf("rows=%d/lint", rows), func(b *testing.B) {
			for cfg := guaranteed(rows); b.Loop(); {
				_, err := cfg.Lint()
				require.NoError(b, err)
			}
		})
	}
}
