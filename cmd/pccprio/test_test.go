package main

import (
	"encoding/xml"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const voiceCall = `session: {defaultQos: {5qi: 9, arp: 12}}
steps:
  - authorize: {af: a, ascReqData: {mcpttId: fire, medComponents: {1: {medType: AUDIO}}}}
    expect:
      rules: {a/1: {5qi: 1, arp: 10/MAY_PREEMPT}}
  - confirm: {}
`

func TestTheScenariosOfAPolicyReachEveryRow(t *testing.T) {
	s, stdout, _ := pccprio("", "test", "-policy", mpsYAML, policies+"mps.json", policies+"mps-data.json")
	assert.Equal(t, success, s)
	assert.Contains(t, stdout, "12 of 12 rows reached")
	_, stdout, _ = pccprio("", "test", "-policy", policies+"public-safety.yaml", policies+"public-safety.json")
	assert.Contains(t, stdout, "11 of 11 rows reached", "one of them refuses")
}

func TestAScenarioThatChecksLessThanItSeemsTo(t *testing.T) {
	const call = "{authorize: {af: a, ascReqData: {%s}}, %s}"
	for steps, want := range map[string]string{
		"":                          "SKIP standard input: nothing was checked",
		"{confirm: {}}":             "nothing was checked",
		"{confirm: {}, expect: {}}": "nothing was checked",
		"{confirm: {}, expect: }":   "steps[0].expect: has no value",
		"{confirm: {}, expect: {rules: , error: }}":                     "steps[0].expect.rules: has no value",
		fmt.Sprintf(call, "expect: {install: []}", ""):                  "error: steps[0].authorize.ascReqData.expect: belongs to the step",
		"{report: {ruleReports: [{expect: a}]}}":                        "error: steps[0].report.ruleReports[0].expect: belongs to the step",
		fmt.Sprintf(call, "mpsIdentifier: a", ""):                       `did you mean "mpsId"?`,
		fmt.Sprintf(call, "medComponents: {1: {mediaType: AUDIO}}", ""): `did you mean "medType"?`,
	} {
		_, stdout, stderr := pccprio("session: {defaultQos: {5qi: 9, arp: 12}}\nsteps: ["+steps+"]", "test", "-policy", volte, "-")
		assert.Contains(t, stdout+stderr, want, steps)
	}
	known := fmt.Sprintf(call, "MPSID: a, aspId: a, vendorExtension: 1, medComponents: {1: {mirBwDl: 1 bps, medSubComps: {1: {ethfDescs: []}}}}", "expect: {error: }")
	_, stdout, _ := pccprio("session: {defaultQos: {5qi: 9, arp: 12}}\nsteps: ["+known+"]", "test", "-policy", volte, "-")
	assert.Regexp(t, "^ok ", stdout)
}

func TestWithoutAPolicyScenariosRunOnTheirOwn(t *testing.T) {
	s, stdout, stderr := pccprio("", "test", policies, "../../examples/conformance/arbitration")
	assert.Equal(t, success, s, stderr)
	assert.NotContains(t, stdout, ".yaml", "policies beside the scenarios are passed over")
	_, _, stderr = pccprio(voiceCall, "test", "-")
	assert.Contains(t, stderr, "policy: is required")
}

func TestTheDeployedPolicyTakesThePlaceOfTheScenarios(t *testing.T) {
	s, _, _ := pccprio("", "test", "-policy", volte, policies+"mps.json")
	assert.Equal(t, objection, s)
}

func TestRowsThatNoScenarioReached(t *testing.T) {
	policy := write(t, "p.yaml", withRows(
		"{name: same, match: {medType: [AUDIO]}, 5qi: 1, arp: 10/MAY_PREEMPT}", "{name: same, match: {medType: [VIDEO]}, 5qi: 2}",
		"{name: outranked, 5qi: 8}", "{match: {mcpttId: [fire]}}", "{match: {mcpttId: [police]}}",
	))
	// Video comes only under another policy.
	scenario := voiceCall + "  - policy: {derivation: {default: {5qi: 9, arp: 12}}}\n  - authorize: {af: b, ascReqData: {medComponents: {1: {medType: VIDEO}}}}"
	s, stdout, _ := pccprio(scenario, "test", "-policy", policy, "-")
	assert.Equal(t, success, s)
	assert.Equal(t, `ok   standard input: 4 of 4 steps as expected
p.yaml:5:5: no scenario reached row "same"
p.yaml:6:5: no scenario reached row "outranked"
p.yaml:8:5: no scenario reached rows[4]
2 of 5 rows reached
`, strings.ReplaceAll(stdout, policy, "p.yaml"))

	_, stdout, _ = pccprio(scenario, "test", "-json", "-policy", policy, "-")
	all := lines[struct {
		Step      int
		Unreached []rowRef
	}](t, stdout)
	require.Len(t, all, 5)
	assert.Equal(t, 4, all[3].Step)
	assert.Equal(t, []rowRef{{1, "same", 5}, {2, "outranked", 6}, {4, "", 8}}, all[4].Unreached)
}

func TestJUnit(t *testing.T) {
	folder := filepath.Dir(write(t, "a-good.YML", voiceCall))
	require.NoError(t, os.WriteFile(filepath.Join(folder, "b-wrong.yaml"), []byte(strings.Replace(voiceCall, "a/1", `"</x>&"`, 1)), 0o600))
	require.NoError(t, os.WriteFile(filepath.Join(folder, "c-broken.json"), []byte("{"), 0o600))
	path := write(t, "report.xml", "<stale/>")
	s, stdout, stderr := pccprio("", "test", "-policy", volte, "-junit", path, folder)
	assert.Equal(t, badInput, s)
	assert.Contains(t, stdout, `wrong.yaml:5:7: step 1: rules["a/1"]: wanted none, got 1 10/`)
	assert.Contains(t, stderr, "broken.json:1:1: error: not JSON")

	type note struct {
		Message string `xml:"message,attr"`
		Text    string `xml:",chardata"`
	}
	var report struct {
		Tests    int `xml:"tests,attr"`
		Failures int `xml:"failures,attr"`
		Errors   int `xml:"errors,attr"`
		Suites   []struct {
			Name  string `xml:"name,attr"`
			Cases []struct {
				Name    string `xml:"name,attr"`
				Failure *note  `xml:"failure"`
				Error   *note  `xml:"error"`
			} `xml:"testcase"`
		} `xml:"testsuite"`
	}
	require.NoError(t, xml.Unmarshal([]byte(read(t, path)), &report))
	assert.Equal(t, [3]int{5, 1, 1}, [3]int{report.Tests, report.Failures, report.Errors})
	require.Len(t, report.Suites, 3)
	assert.Nil(t, report.Suites[0].Cases[0].Failure)
	assert.Contains(t, report.Suites[1].Cases[0].Failure.Text, `rules["</x>&"]`)
	assert.Contains(t, report.Suites[2].Cases[0].Error.Message, "not JSON")

	s, _, _ = pccprio(withRows("{5qi: x}"), "test", "-policy", "-", "-junit", path, folder)
	assert.Equal(t, badInput, s)
	assert.Contains(t, read(t, path), `<testsuites tests="1" failures="0" errors="1">`)
}

func TestJUnitOverwritesOnlyAReport(t *testing.T) {
	first := write(t, "first.yaml", voiceCall)
	s, _, stderr := pccprio(voiceCall, "test", "-policy", volte, "-junit", first, "-")
	assert.Equal(t, badInput, s)
	assert.Contains(t, stderr, "will not overwrite")
	assert.Equal(t, voiceCall, read(t, first))

	s, _, _ = pccprio(voiceCall, "test", "-policy", volte, "-junit", filepath.Join(first, "report.xml"), "-")
	assert.Equal(t, badInput, s)
}

func TestAFolderWithoutAScenarioDoesNotPass(t *testing.T) {
	for _, folder := range []string{t.TempDir(), filepath.Dir(write(t, "p.yaml", withRows("{}")))} {
		s, _, stderr := pccprio("", "test", folder)
		assert.Equal(t, badInput, s)
		assert.Contains(t, stderr, "the folder has no")
	}
}

func TestADeployedArbitrator(t *testing.T) {
	const scenario = `steps:
  - at: 0s
    request: {server: s, id: r, priority: 9, area: {geographicAreas: [{shape: POINT, point: {lat: 1, lon: 2}}]}}
    expect: {granted: [s/r]}`
	areas := write(t, "areas.yaml", "cells: [{id: a, position: {lat: 1, lon: 2}, radius: 5}]")
	for cells, want := range map[string]status{"{a: 1}": success, "{a: 0}": objection, "{b: 1}": badInput, "{a: x}": badInput} {
		s, _, _ := pccprio(scenario, "test", "-policy", write(t, "n.yaml", "servers: {s: {}}\ncells: "+cells), "-areas", areas, "-")
		assert.Equal(t, want, s, cells)
	}
	_, stdout, _ := pccprio("", "test", "-policy", volte, "../../examples/conformance/arbitration/time.json")
	assert.Contains(t, stdout, "ran on its own configuration")
}
