package main

import (
	"encoding/json"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestWhatMakesNoDifference(t *testing.T) {
	before := write(t, "old.yaml", withRows(
		"{name: a, match: {medType: [AUDIO, VIDEO]}, 5qi: 1, arp: 10}", "{match: {mpsId: [x, y]}, arp: 2}",
	)+"preemption: {failureCodes: [RES_LIM, RES_ALLO_FAIL]}\nmps: {dts: {arp: 3, afAppIds: [b, a]}}")
	s, stdout, _ := pccprio(withRows(
		"{match: {mpsId: [y]}, arp: 2}", "{name: b, match: {medType: [VIDEO]}, 5qi: 1}", "{match: {medType: [AUDIO]}, 5qi: 1}",
		"{match: {medType: [AUDIO, VIDEO]}, 5qi: 2, arp: 10}", "{match: {mpsId: [x]}, arp: 2/NOT_PREEMPT}",
	)+"sharing: {when: ALWAYS}\npreemption: {mode: CONTROL_INFO, failureCodes: [res_allo_fail, RES_LIM], spareEquals: no}\n"+
		"mps: {dts: {arp: {priorityLevel: 3}, afAppIds: [a, ' b']}}", "diff", before, "-")
	assert.Equal(t, success, s)
	assert.Regexp(t, "^alike", stdout)
}

func TestDiffSaysFirstWhoLoses(t *testing.T) {
	before := write(t, "old.yaml", withRows(
		"{match: {afAppId: [up]}, arp: 9}", "{match: {afAppId: [\"it's down\"]}, arp: 9}", "{match: {afAppId: [own]}, 5qi: 200}",
		"{match: {mcpttId: [fire]}}", "{match: {afAppId: [free]}, arp: 10}",
	))
	after := withRows(
		"{match: {afAppId: [up]}, arp: 8}", "{match: {afAppId: [\"it's down\"]}, arp: 10}", "{match: {afAppId: [own]}, 5qi: 201}",
		"{match: {afAppId: [free]}, arp: 10, acceptSuggestions: true}",
	) + "preemption: {maxVictims: 2}"
	s, stdout, _ := pccprio(after, "diff", before, "-")
	assert.Equal(t, objection, s)
	assert.Regexp(t, `(?s)^Loses priority:\n  afAppId "it's down"\n      ARP 9/\S+ -> 10/.*-afAppId 'it'\\''s down'\n  mcpttId fire\n.*no longer an MC rule\n.*`+
		`Gets another 5QI:\n  afAppId own\n.*Gains priority:\n  afAppId up\n.*afAppId free\n.* with suggestions.*`+
		`Outside the table:\n  preemption.maxVictims: not set -> 2\ndifferent: 5 ways in the table and 1 key outside`, stdout)

	_, stdout, _ = pccprio(after, "diff", "-json", before, "-")
	all := lines[map[string]any](t, stdout)
	assert.ElementsMatch(t, []string{"ascReqData", "roaming", "old", "new"}, slices.Collect(maps.Keys(all[0])))
	assert.Equal(t, map[string]any{"old": true, "new": false}, all[1]["mc"])
	assert.Equal(t, map[string]any{"key": "preemption.maxVictims", "old": nil, "new": 2.0}, all[len(all)-1])

	_, stdout, _ = pccprio(withRows("{arp: 11}"), "diff", write(t, "old.yaml", withRows("{arp: 12}")), "-")
	assert.Regexp(t, "^Nobody loses", stdout)
}

// Each example, as a scenario or as a body or flags for explain, gives what it says.
func TestTheExamplesOfDiffHold(t *testing.T) {
	other := write(t, "other.yaml", withRows(
		"{match: {gcsId: [g], qosReference: [q], roaming: true}, 5qi: 66, priorityLevel: 3}",
		"{match: {mcsId: [other], minResPrio: PRIO_9, maxSessionResPrio: PRIO_3}, arp: 4, acceptSuggestions: true}",
		"{match: {mcVideoId: ['*'], afAppId: [a], maxResPrio: PRIO_1, minSessionResPrio: PRIO_2}, arp: 12, acceptSuggestions: true}",
	))
	_, stdout, stderr := pccprio("", "diff", "-json", mpsYAML, other)
	require.Empty(t, stderr)
	examples := slices.DeleteFunc(lines[map[string]json.RawMessage](t, stdout), func(e map[string]json.RawMessage) bool { return e["key"] != nil })
	require.Greater(t, len(examples), 100)
	for side, policy := range map[string]string{"old": mpsYAML, "new": other} {
		var steps []string
		for _, e := range examples {
			steps = append(steps, fmt.Sprintf(`{"roaming": {"roaming": %s}}, {"authorize": {"af": "a", "ascReqData": %s}, "expect": {"rules": {"a/1": %s}}},
				{"release": {"af": "a"}}`, e["roaming"], e["ascReqData"], e[side]))
		}
		s, stdout, stderr := pccprio(`{"session": {"defaultQos": {"5qi": 9, "arp": "12"}}, "steps": [`+strings.Join(steps, ",")+"]}", "test", "-policy", policy, "-")
		assert.Equal(t, success, s, stdout+stderr)
	}
	for _, line := range strings.Split(stdout, "\n")[:len(examples)] {
		assert.Equal(t, lines[example](t, line)[0].New, explain(t, line, other, "-")[0].QoS, line)
	}

	_, stdout, _ = pccprio("", "diff", "-all", mpsYAML, other)
	shown := regexp.MustCompile(`ARP .* -> (\d+/\S+), from.*\n(?:      5QI.*\n)?      for example: (-.*)`).FindAllStringSubmatch(stdout, -1)
	require.Greater(t, len(shown), 5)
	for _, m := range shown {
		assert.Equal(t, m[1], explain(t, "", append(strings.Fields(m[2]), other)...)[0].QoS.ARP.String(), m[2])
	}
}

func TestDiffDescribesTheWholeClass(t *testing.T) {
	for want, rows := range map[string][2][]string{
		"mcpttId police, fire or ambulance\n":    {{"{match: {mcpttId: [police, fire, ambulance, coast]}, arp: 4}"}, {"{match: {mcpttId: [coast]}, arp: 4}"}},
		"any gcsId; resPrio PRIO_9 to PRIO_15\n": {{"{match: {gcsId: ['*'], minResPrio: PRIO_9}, arp: 2}"}, {"{match: {gcsId: ['*'], minResPrio: PRIO_16}, arp: 2}"}},
		"dnn ims; roaming, unless rows[0] applies\n": {
			{"{match: {afAppId: [a]}, arp: 5}", "{match: {dnn: [IMS]}, arp: 9}"}, {"{match: {afAppId: [a]}, arp: 5}", "{match: {dnn: [ims], roaming: false}, arp: 9}"},
		},
		"peer game\n      ARP 12/NOT_PREEMPT/PREEMPTABLE -> refused": {{"{5qi: 8}"}, {"{5qi: 8}", "{match: {peer: [game]}, refuse: true}"}},
	} {
		_, stdout, _ := pccprio(withRows(rows[1]...), "diff", write(t, "old.yaml", withRows(rows[0]...)), "-")
		assert.Contains(t, stdout, "Loses priority:\n  "+want)
	}
}

func TestBeingOvertakenIsALoss(t *testing.T) {
	s, stdout, stderr := pccprio(strings.Replace(read(t, volte), "arp: 10/", "arp: 1/", 1), "diff", volte, "-")
	assert.Regexp(t, `^Loses priority:\n  calls of row "emergency" stay at level 7, and are overtaken by row "voice" \(now 1\)`, stdout)
	assert.Contains(t, stderr, `"priority is for emergency calls" does not hold`)
	assert.Equal(t, badInput, s, "the new policy would not load")
}

func TestLossesOutsideTheTableComeFirst(t *testing.T) {
	const profile = "mps: {dts: {arp: 5, %s}}"
	for _, better := range [][2]string{
		{"mps: {ims: {arp: 2}}", "mps: {ims: {arp: 15}}"}, {"mcs: {ims: {arp: 2}}", ""}, {"emergency: {floor: true}", ""},
		{"emergency: {defaultQos: {5qi: 5, arp: 7}}", "emergency: {defaultQos: {5qi: 9, arp: 7}}"},
		{"messagePriority: [{upToLevel: 8, sbi: 2, drmp: 1}]", "messagePriority: [{upToLevel: 7, sbi: 2, drmp: 1}]"},
		{fmt.Sprintf(profile, "levels: {1: 2}"), fmt.Sprintf(profile, "")}, {fmt.Sprintf(profile, "priorityLevel: 9"), fmt.Sprintf(profile, "")},
		{fmt.Sprintf(profile, "5qiMap: {9: 6}"), fmt.Sprintf(profile, "")}, {fmt.Sprintf(profile, ""), fmt.Sprintf(profile, "peers: [a]")},
		{fmt.Sprintf(profile, "afAppIds: ['*']"), fmt.Sprintf(profile, "afAppIds: [a]")},
	} {
		a, b := write(t, "a.yaml", withRows("{arp: 12}")+better[0]), write(t, "b.yaml", withRows("{arp: 12}")+better[1])
		_, stdout, _ := pccprio("", "diff", a, b)
		assert.Regexp(t, "^Loses priority:\n  (m|emergency)", stdout, better)
		_, stdout, _ = pccprio("", "diff", b, a)
		assert.Regexp(t, "^Outside the table:", stdout, better)
	}
}

func TestDiffFitsOneScreenAndShowsTheRestOnRequest(t *testing.T) {
	for _, files := range [][]string{{volte, mpsYAML}, {mpsYAML, volte}, {mpsYAML, policies + "public-safety.yaml"}} {
		_, brief, _ := pccprio("", "diff", files[0], files[1])
		_, all, _ := pccprio("", "diff", "-all", files[0], files[1])
		assert.LessOrEqual(t, strings.Count(brief, "\n"), 24)
		assert.Contains(t, brief, "more; -all shows them")
		assert.Contains(t, brief, "that are dropped or changed: line ")
		assert.NotContains(t, all, " more")
	}
}

func TestPastItsBudgetDiffIsUndecided(t *testing.T) {
	s, stdout, _ := pccprio("", "diff", "-budget", "10", volte, volte)
	assert.Equal(t, undecided, s)
	assert.Regexp(t, "^undecided", stdout)
	s, stdout, stderr := pccprio("", "diff", "-json", "-budget", "10", volte, volte)
	assert.Equal(t, undecided, s)
	assert.Empty(t, stdout)
	assert.Regexp(t, "^undecided", stderr)

	s, stdout, _ = pccprio("", "diff", "-budget", "10", volte, mpsYAML)
	assert.Equal(t, objection, s, "the profiles differ")
	assert.Contains(t, stdout, "undecided whether in more ways")
}

func TestDiffReportsTheFaultsOfBothFiles(t *testing.T) {
	s, stdout, stderr := pccprio(withRows("{5qi: x}"), "diff", "-", "no-such-file")
	assert.Equal(t, badInput, s)
	assert.Empty(t, stdout)
	findings(t, stderr, "4:11: error", " error: ")
}
