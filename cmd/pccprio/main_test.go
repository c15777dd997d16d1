package main

import (
	"encoding/json"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/internal/test/testkit"
)

const (
	policies = "../../examples/policies/"
	volte    = policies + "volte.yaml"
	mpsYAML  = policies + "mps.yaml"
)

func pccprio(stdin string, args ...string) (s status, stdout, stderr string) {
	var out, errs strings.Builder
	s = run(args, strings.NewReader(stdin), &out, &errs)
	return s, out.String(), errs.String()
}

func write(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

func lines[T any](t *testing.T, stdout string) (all []T) {
	t.Helper()
	for line := range strings.Lines(stdout) {
		var value T
		require.NoError(t, json.Unmarshal([]byte(line), &value), line)
		all = append(all, value)
	}
	return all
}

// withRows is a policy whose rows start on line 4.
func withRows(rows ...string) string {
	return "derivation:\n  default: {5qi: 9, arp: 12}\n  rows:\n  - " + strings.Join(rows, "\n  - ") + "\n"
}

func TestHelpHasAnExample(t *testing.T) {
	_, overview, _ := pccprio("", "-h")
	for _, cmd := range commands() {
		assert.Contains(t, overview, "pccprio "+cmd.name)
		for _, args := range [][]string{{cmd.name, "-h"}, {"help", cmd.name}} {
			s, stdout, stderr := pccprio("", args...)
			assert.Equal(t, success, s)
			assert.Regexp(t, `(?s)-json.*Exit status.*Example:\n.*pccprio `+cmd.name, stdout)
			assert.Empty(t, stderr)
		}
	}
}

func TestBadUsage(t *testing.T) {
	for args, want := range map[string]string{
		"":                                    "Usage",
		"chekc x":                             "did you mean check?",
		"frobnicate":                          "no command",
		"check":                               "give a file",
		"check -x a":                          "not defined: -x",
		"check -as rules a":                   `"rules" is not one of`,
		"explain":                             "give a policy",
		"explain -resPrio 12 " + volte:        "bare number",
		"explain -medType * " + volte:         "-medType",
		"explain -mpsId x " + volte + " body": "not both",
		"diff " + volte:                       "two policies",
		"diff -budget -1 a b":                 "negative",
		"test -policy " + volte:               "give a scenario",
		"test -areas a b":                     "-areas needs",
		"test -junit - b":                     "-junit takes a file",
		"schema":                              "one kind",
		"schema rules":                        "policy|arbitrator|scenario",
		"version 2":                           "no argument",
	} {
		s, stdout, stderr := pccprio("", strings.Fields(args)...)
		assert.Equal(t, badInput, s, args)
		assert.Empty(t, stdout, args)
		assert.Contains(t, stderr, want, args)
	}
}

func TestVersion(t *testing.T) {
	for _, arg := range []string{"version", "--version"} {
		s, stdout, _ := pccprio("", arg)
		assert.Equal(t, success, s)
		assert.Regexp(t, `^pccprio \S+ go`, stdout)
	}
	_, stdout, _ := pccprio("", "-json", "version")
	assert.NotEmpty(t, lines[map[string]string](t, stdout)[0]["version"])
}

func TestAfterTwoDashesAllIsAFile(t *testing.T) {
	_, stdout, _ := pccprio("", "check", "--", "-json", "-h")
	assert.Regexp(t, "^-json: error: .*\n-h: error: ", stdout)
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("no space") }

func TestLostOutputIsAnError(t *testing.T) {
	var stderr strings.Builder
	assert.Equal(t, badInput, run([]string{"check", volte}, nil, fullDisk{}, &stderr))
	assert.Contains(t, stderr.String(), "no space")
}

func TestSavedFormsReadLikeTheCleanFile(t *testing.T) {
	for _, clean := range []string{
		withRows("{name: räddning, match: {mpsId: ['a*']}, 5qi: 1}"),
		"{\n\"derivation\": {\"default\": {\"5qi\": 9, \"arp\": \"12\"},\n\"rows\": [{\"name\": \"räddning\", \"match\": {\"mpsId\": [\"a*\"]}}]}}",
	} {
		_, want, _ := pccprio(clean, "check", "-")
		require.Contains(t, want, "no pattern")
		forms := testkit.Saved(clean)
		forms["CR"] = []byte(strings.ReplaceAll(clean, "\n", "\r"))
		for name, data := range forms {
			_, got, _ := pccprio(string(data), "check", "-")
			assert.Equal(t, want, got, name)
		}
	}
}

func TestEveryOutputEscapesWhatCouldPassForOutput(t *testing.T) {
	const evil = `x\u009b\u202e\u001b\ny`
	policy := write(t, "p\u202e.yaml", withRows(`{name: "`+evil+`", match: {mpsId: ["`+evil+`"]}, arp: 9}`)+`mps: {dts: {arp: 3, afAppIds: ["`+evil+`"]}}`)
	body := `"ascReqData": {"mpsId": "z` + evil + `", "medComponents": {"` + evil + `": {}}}`
	scenario := `{"session": {"defaultQos": {"5qi": 9, "arp": "12"}}, "steps": [{"authorize": {"af": "a", ` + body + `}, "expect": {"install": []}}]}`
	report := filepath.Join(t.TempDir(), "report.xml")
	for _, c := range []struct {
		stdin string
		args  []string
	}{
		{"", []string{"check", policy}}, {`{"derivation": {"` + evil + `": 1}}`, []string{"check", "-"}},
		{"{" + body + "}", []string{"explain", policy, "-"}}, {"", []string{"diff", policy, volte}},
		{scenario, []string{"test", "-policy", policy, "-junit", report, "-"}}, {"", []string{"check", "-\u202e"}},
	} {
		for _, format := range []string{"-json=false", "-json"} {
			_, stdout, stderr := pccprio(c.stdin, append(c.args, format)...)
			assert.Contains(t, stdout+stderr, `\u202e`, c.args)
			assert.NotRegexp(t, "[\u009b\u202e\x1b]|(?m)^y", stdout+stderr, c.args)
		}
	}
	assert.NotRegexp(t, "[\u009b\u202e\x1b]", read(t, report))
}

func TestOnlyTheProgramsLinkYAML(t *testing.T) {
	const format = `{{range .Imports}}{{if eq . "go.yaml.in/yaml/v3"}}{{$.ImportPath}} {{end}}{{end}}`
	out, err := exec.Command("go", "list", "-f", format, "../../...").Output()
	require.NoError(t, err)
	require.NotEmpty(t, strings.Fields(string(out)))
	for _, importer := range strings.Fields(string(out)) {
		assert.Regexp(t, "/internal/(text/source|analysis/schema)$", importer)
	}
}

// TestTheManualIsCurrent runs each command of two pages, on the files that the page shows
// and those of examples/policies.
func TestTheManualIsCurrent(t *testing.T) {
	for name, commands := range map[string]int{"command.md": 2, "policy.md": 4} {
		t.Run(name, func(t *testing.T) {
			page, folder := read(t, "../../docs/"+name), t.TempDir()
			require.NoError(t, os.CopyFS(folder, os.DirFS(policies)))
			t.Chdir(folder)
			for _, m := range regexp.MustCompile("(?s)```yaml\n(# (\\w+\\.yaml)\n.*?)```").FindAllStringSubmatch(page, -1) {
				require.NoError(t, os.WriteFile(m[2], []byte(m[1]), 0o600))
			}
			runs := regexp.MustCompile("(?s)```console\n\\$ pccprio (.*?)\n(.*?)```").FindAllStringSubmatch(page, -1)
			require.Len(t, runs, commands)
			for _, m := range runs {
				_, stdout, stderr := pccprio("", strings.Fields(m[1])...)
				assert.Equal(t, m[2], stdout+stderr, m[1])
			}
		})
	}
}
