package session_test

import (
	"fmt"
	"log"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/testkit"
	"github.com/pccprio/pccprio/session"
)

func ExampleConfig_Lint() {
	cfg, err := session.ParseConfig([]byte(`{
		"derivation": {"default": {"5qi": 9, "arp": "12"}, "rows": [{"match": {"mpsId": ["police*"]}, "arp": "2"}]},
		"preemption": {"maxVictims": 1, "sameQciOnly": null}}`))
	if err != nil {
		log.Fatal(err)
	}
	advice, err := cfg.Lint()
	if err != nil {
		log.Fatal(err)
	}
	for _, a := range advice {
		fmt.Println(a.Code, a.Path)
	}
	// Output:
	// BLANK_VALUE [preemption sameQciOnly]
	// NOT_A_PATTERN [derivation rows [0] match mpsId [0]]
}

// yamlPolicy has these rows, and the other sections after them.
func yamlPolicy(t *testing.T, rows, rest string) (cfg session.Config) {
	t.Helper()
	require.NoError(t, yaml.Unmarshal([]byte("derivation: {default: {5qi: 9, arp: 12}, rows: ["+rows+"]}\n"+rest), &cfg))
	return cfg
}

func adviceOn(t *testing.T, cfg session.Config) (codesAndPaths []string) {
	t.Helper()
	advice, err := cfg.Lint()
	require.NoError(t, err)
	for _, a := range advice {
		path, _, _ := strings.Cut(a.String(), ": ")
		codesAndPaths = append(codesAndPaths, a.Code+" "+path)
	}
	return codesAndPaths
}

func TestLint(t *testing.T) {
	const (
		row0    = "derivation.rows[0]"
		voice   = "{match: {medType: [AUDIO]}, 5qi: 1},"
		profile = "mps: {%s: {arp: 5, priorityLevel: %d, %s}}"
	)
	for _, c := range []struct{ rows, rest, want string }{
		{"", "", ""},
		{"", "preemption:\n  maxVictims: 1\n  sameQciOnly:", "BLANK_VALUE preemption.sameQciOnly"},
		{"", "preemption:\n  sameQciOnly: yes\n  maxVictims:", "BLANK_VALUE preemption.maxVictims, UNBOUNDED_PREEMPTION preemption.maxVictims"},
		{"", `sharing: {when: ""}`, "BLANK_VALUE sharing.when"},
		{"{name: , 5qi: , arp: 9}", "", "BLANK_VALUE " + row0 + ".5qi"},

		{`{match: {mpsId: [a, "police*"]}}`, "", "NOT_A_PATTERN " + row0 + ".match.mpsId[1]"},
		{`{match: {qosReference: ["^a"]}, 5qi: 8}`, "", "NOT_A_PATTERN " + row0 + ".match.qosReference[0]"},
		{`{match: {mcpttId: ["fire\u00a0brigade"]}}`, "", "INVISIBLE_CHARACTER " + row0 + ".match.mcpttId[0]"},
		{`{match: {mcpttId: ["\u200bfire"]}}`, "", "INVISIBLE_CHARACTER " + row0 + ".match.mcpttId[0]"},
		{`{match: {mcpttId: [" * ", "räddning 2", "fire\u00a0"]}}`, "", ""},
		{"", `mps: {dts: {arp: 5, afAppIds: ["maps?"]}}`, "NOT_A_PATTERN mps.dts.afAppIds[0]"},

		{"{match: {medType: [AUDIO]}, 5qi: 1, arp: 9}, {override: true, arp: 10}", "", "VALUE_NEVER_WINS " + row0 + ".arp"},
		{"{match: {medType: [AUDIO]}, 5qi: 1, arp: 9}, {override: true, 5qi: 8}", "", "VALUE_NEVER_WINS " + row0 + ".5qi"},
		{"{5qi: 8, acceptSuggestions: true}", "", "UNUSED_SETTING " + row0 + ".acceptSuggestions"},

		{"", "preemption: {defaultControl: MOST_RECENT}", "UNBOUNDED_PREEMPTION preemption.maxVictims"},
		{"{arp: 9/MAY_PREEMPT}", "", "UNBOUNDED_PREEMPTION preemption.maxVictims"},
		{"{arp: 9, acceptSuggestions: true}", "", "UNBOUNDED_PREEMPTION preemption.maxVictims"},
		{"{arp: 9/MAY_PREEMPT}", "preemption: {mode: OFF}", ""},
		{"{arp: 9/MAY_PREEMPT}", "sharing: {when: NEVER}", ""},
		{"", "sharing: {when: NEVER}\npreemption: {maxVictims: 1}", "UNUSED_SETTING preemption"},
		{"", "preemption: {mode: VULNERABILITY_INDICATOR, maxVictims: 1}", "VULNERABILITY_INDICATOR preemption.mode"},

		{"{match: {ratType: [nr, LTE]}, 5qi: 8}", "", "UNKNOWN_RAT_TYPE " + row0 + ".match.ratType[1]"},
		{"", `guarantees: [{for: {peer: ["mcx*"]}, atMost: 9}]`, "NOT_A_PATTERN guarantees[0].for.peer[0]"},
		{"{match: {dnn: [vip]}, arp: 8}", "", "PRIORITY_FOR_THE_ASKING " + row0 + ".arp"},
		{"{match: {category: [vip]}, arp: 8}, {match: {peer: [a]}, arp: 8}, {match: {mpsPriority: true}, arp: 8}", "", ""},
		{"{match: {emergency: true}, arp: 11}, {match: {medType: [AUDIO]}, arp: 10}", "", "EMERGENCY_BELOW_ORDINARY " + row0 + ".arp"},
		{"{match: {emergency: true}, arp: 10}, {match: {signalling: true}, arp: 9}, {match: {medType: [AUDIO]}, arp: 10}", "", ""},
		{"{match: {gcsId: [g]}, arp: 2}, {match: {emergency: true}, arp: 7//NOT_PREEMPTABLE}", "", "EMERGENCY_DEMOTED " + row0 + ".arp"},
		{"{match: {gcsId: [g], emergency: false}, arp: 8}, {match: {emergency: true}, arp: 7}", "", ""},
		{"{match: {mpsId: [m]}, arp: 13}", "", "MPS_BELOW_ORDINARY " + row0 + ".arp"},
		{"{match: {mpsId: [m]}, arp: 7}", "mps: {pduConnectivity: {arp: 6}}", "BELOW_PROFILE " + row0 + ".arp"},
		{"{match: {mcsId: [m]}}", "mcs: {pduConnectivity: {arp: 6}}", "BELOW_PROFILE derivation.default.arp"},
		{"{match: {mpsId: [m], mpsPriority: false}, arp: 7}, {match: {mpsId: [m]}, arp: 6}", "mps: {pduConnectivity: {arp: 6}}", ""},
		{"{match: {gcsId: [g], maxSessionResPrio: PRIO_9}, arp: 3}", "", "RES_PRIO_INVERTED derivation.default.arp"},
		{"{match: {mcpttId: [p]}, 5qi: 65}", "", "GBR_SIGNALLING " + row0 + ".5qi"},
		{"{match: {mcpttId: [p]}, 5qi: 65}, {match: {mcpttId: [p], signalling: true}, refuse: true}", "", ""},
		{"{match: {peer: [game]}, refuse: true}, {match: {mpsId: [m]}, arp: 3}", "", "REFUSAL_OUTRANKED " + row0 + ".refuse"},
		{"{override: true, match: {peer: [game]}, refuse: true}, {match: {mpsId: [m]}, arp: 3}", "", ""},
		{"{match: {peer: [game]}, refuse: true}, {match: {mpsId: [m], peer: ['*']}, arp: 3}, {match: {emergency: true}, arp: 3}", "", ""},
		{"", "messagePriority: [{upToLevel: 2, sbi: 2, drmp: 5}, {upToLevel: 8, sbi: 9, drmp: 4}]", "MESSAGE_PRIORITY_INVERTED messagePriority[1]"},

		// TS 23.501 table 5.7.4-1 gives 20 to 5QI 1, 10 to 5, 60 to 6, 90 to 9, 7 to 65 and 5 to 69.
		{"{match: {medType: [AUDIO]}, 5qi: 1, priorityLevel: 21}", "", "WORSE_THAN_STANDARD " + row0 + ".priorityLevel"},
		{"{match: {medType: [AUDIO]}, 5qi: 1, priorityLevel: 20}", "", ""},
		{"{5qi: 200, priorityLevel: 127}", "", ""},
		{"", "emergency: {defaultQos: {5qi: 5, arp: 7, priorityLevel: 11}}", "WORSE_THAN_STANDARD emergency.defaultQos.priorityLevel"},
		{"", "emergency: {defaultQos: {5qi: 1, arp: 7}}", "GBR_DEFAULT emergency.defaultQos.5qi"},
		{"", fmt.Sprintf(profile, "ims", 11, ""), "WORSE_THAN_STANDARD mps.ims.priorityLevel"},
		{"{match: {signalling: false}, 5qi: 65}", fmt.Sprintf(profile, "ims", 10, ""), ""},
		{"{match: {signalling: true}, 5qi: 69}", fmt.Sprintf(profile, "messaging", 10, ""), "WORSE_THAN_STANDARD mps.messaging.priorityLevel"},
		{voice, fmt.Sprintf(profile, "pduConnectivity", 21, ""), "WORSE_THAN_STANDARD mps.pduConnectivity.priorityLevel"},
		{`{match: {mpsId: ["*"], signalling: false}, 5qi: 1, arp: 2}`, fmt.Sprintf(profile, "pduConnectivity", 21, ""), ""},
		{`{match: {mpsId: ["*"], signalling: false}, 5qi: 1, arp: 2}`, "mcs: {pduConnectivity: {arp: 5, priorityLevel: 21}}", "WORSE_THAN_STANDARD mcs.pduConnectivity.priorityLevel"},
		{voice, fmt.Sprintf(profile, "dts", 61, ""), ""},
		{voice, fmt.Sprintf(profile, "dts", 61, "5qiMap: {9: 6}"), "WORSE_THAN_STANDARD mps.dts.priorityLevel"},
		{voice, fmt.Sprintf(profile, "dts", 21, `afAppIds: ["*"]`), "WORSE_THAN_STANDARD mps.dts.priorityLevel"},
		{voice + "{match: {afAppId: [maps]}, 5qi: 6}", fmt.Sprintf(profile, "dts", 21, "afAppIds: [maps]"), ""},
	} {
		cfg := yamlPolicy(t, c.rows, c.rest)
		assert.Equal(t, c.want, strings.Join(adviceOn(t, cfg), ", "), c)
		policy, err := session.Compile(cfg)
		require.NoError(t, err)
		assert.Empty(t, policy.Warnings(), "the table's own warnings are as they were: %v", c)
	}
}

func TestLintHasTheWarningsOfTheTable(t *testing.T) {
	cfg := yamlPolicy(t, "{5qi: 8}, {5qi: 7}, {}", "")
	cfg.Derivation.Default = testkit.QoS(1, "8")
	assert.Equal(t, []string{
		"GBR_DEFAULT derivation.default.5qi", "PRIORITY_FOR_ALL derivation.default.arp",
		"ROW_NEVER_WINS derivation.rows[1]", "ROW_HAS_NO_EFFECT derivation.rows[2]",
	}, adviceOn(t, cfg))

	_, err := session.Config{}.Lint()
	testkit.Refused(t, err, session.ErrInvalid, "derivation.default")
}

func TestLintIsBounded(t *testing.T) {
	cfg := yamlPolicy(t, "{5qi: 8}", "preemption: {sameQciOnly: true}")
	cfg.Derivation.Rows[0].Match.AFAppID = strings.Fields(strings.Repeat("a* ", 100_005))
	advice, err := cfg.Lint()
	require.NoError(t, err)
	require.Len(t, advice, 100_001)
	assert.Equal(t, "UNBOUNDED_PREEMPTION", advice[100_000].Code)
}

func TestTheManualListsEveryCodeOfLint(t *testing.T) {
	source, err := os.ReadFile("../internal/analysis/lint/lint.go")
	require.NoError(t, err)
	page, err := os.ReadFile("../docs/policy.md")
	require.NoError(t, err)
	codes := strings.Split(string(source), ` Code = "`)[1:]
	require.NotEmpty(t, codes)
	for _, rest := range codes {
		code, _, _ := strings.Cut(rest, `"`)
		assert.Contains(t, string(page), "| `"+code+"` |")
	}
}

func TestYesIsTrueInYAML(t *testing.T) {
	assert.True(t, yamlPolicy(t, "", "preemption: {sameQciOnly: yes}").Preemption.SameQCIOnly)
}

func TestRowsCanShareAListByAnAlias(t *testing.T) {
	var ids []string
	for i := range 1500 {
		ids = append(ids, fmt.Sprint("app-", i))
	}
	rows := "{match: &apps {afAppId: [" + strings.Join(ids, ", ") + "]}, 5qi: 6}" + strings.Repeat(", {match: *apps, 5qi: 7}", 500)
	cfg := yamlPolicy(t, rows, "")
	require.Len(t, cfg.Derivation.Rows, 501)
	assert.Equal(t, ids, cfg.Derivation.Rows[500].Match.AFAppID)
}

func TestServiceIsWhatTheTableReads(t *testing.T) {
	policy, err := session.Compile(yamlPolicy(t, "", ""))
	require.NoError(t, err)
	state, _, err := session.New(policy, session.Setup{DefaultQoS: testkit.QoS(9, "12"), Roaming: true})
	require.NoError(t, err)
	for _, event := range []session.Event{
		session.Authorize{AF: "a", MPSID: session.Set("m"), Components: []session.Component{{Number: 1, MediaType: session.Set(arp.Audio)}}},
		session.Authorize{AF: "a", ResPrio: session.Set(arp.Prio5)},
		session.SetRule{ID: "own", QoS: testkit.QoS(8, "9")},
	} {
		state, _, err = state.Step(policy, event)
		require.NoError(t, err)
	}
	service, ok := state.Service("a/1")
	assert.True(t, ok)
	assert.Equal(t, arp.Service{MPSID: "m", MediaType: arp.Audio, ResPrio: arp.Prio5, SessionResPrio: arp.Prio5, Roaming: true}, service)
	for _, id := range []session.RuleID{"own", "a/2"} {
		_, ok = state.Service(id)
		assert.False(t, ok, id)
	}
}
