package main

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/internal/test/testkit"
)

func parseProfile(t *testing.T, text string) (profile, error) { return loadProfile(file(t, text)) }

func TestProfileAsPeopleWriteIt(t *testing.T) {
	want, err := parseProfile(t, `{"services": ["mps", "dts"], "imsi": "001019999999999", "ueAddress": "192.0.2.9", "mcResPrios": ["PRIO_2", "PRIO_9"], "sst": 2, "servUrn": "sos.fire"}`)
	require.NoError(t, err)
	assert.Equal(t, []resPrio{2, 9}, want.mcPriorities())
	assert.False(t, want.claims(sharing))
	typed := "{\n\"services\": [\" MPS\", \"Dts\"], \"imsi\": \" 001019999999999 \", \"ueAddress\": \"192.0.2.9 \",\n\"mcResPrios\": [\"prio_9\", \"PRIO_2\", \"PRIO_9\"], \"sst\": \"2\", \"servUrn\": \"URN:service:sos.fire\"}"
	for name, data := range testkit.Saved(typed) {
		got, err := parseProfile(t, string(data))
		require.NoError(t, err, name)
		assert.Equal(t, want, got, name)
	}
	assert.Empty(t, want.OtherIMSI, "no subscriber is guessed beside the lab's own")

	yaml := filepath.Join(t.TempDir(), "lab.yaml")
	require.NoError(t, os.WriteFile(yaml, []byte("services: [mps, dts]\nimsi: 001019999999999\nueAddress: 192.0.2.9\nmcResPrios: [PRIO_2, PRIO_9]\nsst: 2\nservUrn: sos.fire\namPolicy: false\n"), 0o600))
	got, err := loadProfile(yaml)
	require.NoError(t, err)
	assert.Equal(t, want, got)
}

func TestProfileFaults(t *testing.T) {
	for text, want := range map[string]string{
		`{"service": []}`:                       "service: unknown member",
		`{"services": null}`:                    "services: has no value",
		`{"services": [null]}`:                  "services",
		`{"services": ["volte"]}`:               `"volte" is not one of`,
		`{"services": ["preemption"]}`:          "preemption without sharing",
		`{"imsi": "imsi-00101"}`:                `:1:10: error: imsi: "imsi-00101" is not 6 to 15 digits`,
		`{"mnc": "1"}`:                          "mnc",
		`{"servUrn": "urn:service:counseling"}`: "servUrn",
		`{"servUrn": "urn:service:"}`:           "servUrn",
		`{"accepted": {"preempt/equal": "x"}}`:  `"preempt/equal" is no case`,
		`{"accepted": {"call/rule": " "}}`:      `"call/rule" has no reason`,
		`{"accepted": {"call/rule": null}}`:     "call/rule: is required",
		`{"accepted": ["call/rule"]}`:           "accepted",
		`{"otherImsi": "001010000000001"}`:      "otherImsi: is the same as imsi",
		`{"otherImsi": "x"}`:                    "otherImsi",
		`{"mpsId": "e\u202ets"}`:                `"e\u202ets" has a character that is not printable`,
		`{"ueAddress": "10.0.0.1/24"}`:          "ueAddress",
		`{"remoteAddress": "::1"}`:              "remoteAddress: is not of the same IP version",
		`{"unusedAddress": "192.0.2.7"}`:        "unusedAddress",
		`{"mcResPrios": ["PRIO_17"]}`:           "mcResPrios",
		`{"mcResPrios": [null]}`:                "mcResPrios",
		`{"imsDefaultQos": {"5qi": 5}}`:         "imsDefaultQos",
		`{"imsDefaultQos": {}}`:                 "imsDefaultQos",
		`{"dataDnn": "IMS"}`:                    "dataDnn: is the same as imsDnn",
		`{"afHost": "a", "gatewayHost": "A"}`:   "afHost: is the same as gatewayHost",
		``:                                      "empty",
	} {
		_, err := parseProfile(t, text)
		assert.ErrorContains(t, err, want, text)
	}
}

func TestTheManual(t *testing.T) {
	manual, err := os.ReadFile("../../../docs/probe.md")
	require.NoError(t, err)
	example := regexp.MustCompile("(?s)```json\n(.*?)```").FindSubmatch(manual)
	require.NotNil(t, example)
	_, err = parseProfile(t, string(example[1]))
	require.NoError(t, err)

	for _, group := range [][]testCase{featureCases, callCases, mcCases, sharingCases, preemptCases, mpsCases, dtsCases, deliveryCases, emergencyCases} {
		prefix := regexp.MustCompile(`^\w+/`).FindString(group[0].name)
		assert.Regexp(t, fmt.Sprintf("(?m)^\\| `%s`.*? \\| %d \\|", prefix, len(group)), string(manual))
	}
	for field := range reflect.TypeFor[profile]().Fields() {
		assert.Contains(t, string(manual), "`"+field.Tag.Get("json")+"`")
	}
}

// None of these may reach the target, whose listener is the test's.
func TestBadUse(t *testing.T) {
	listener, reached := listen(t), new(atomic.Bool)
	go accept(listener, func(net.Conn) { reached.Store(true) })
	address, profile := listener.Addr().String(), file(t, "{}")
	url := "http://" + address
	for want, args := range map[string][]string{
		"give one target":                {},
		"give one target, with":          {"-pcf", url, "-pcrf", address},
		"is not a flag":                  {url},
		"not defined: -target":           {"-target", url},
		"-pcf: give a scheme":            {"-pcf", address},
		"no user":                        {"-pcf", "http://me:secret@" + address},
		"-pcrf: \"http://":               {"-pcrf", url},
		"-listen is for -pcf":            {"-pcrf", address, "-listen", "127.0.0.1:0"},
		"that the target can reach":      {"-pcf", url, "-listen", ":0"},
		"-listen: listen tcp":            {"-pcf", url, "-listen", address},
		"-settle must be":                {"-pcf", url, "-settle", "0"},
		"-limit must be":                 {"-pcf", url, "-limit", "-1s"},
		"-run: error parsing":            {"-pcf", url, "-run", "("},
		"-run: no case matches":          {"-pcf", url, "-run", "nothing"},
		"missing.json":                   {"-pcf", url, "-profile", filepath.Join(t.TempDir(), "missing.json")},
		"-html: open":                    {"-pcf", url, "-html", filepath.Join(t.TempDir(), "no", "folder")},
		"-html will not overwrite it":    {"-pcf", url, "-html", profile},
		"-junit will not overwrite it":   {"-pcf", url, "-profile", profile, "-junit", profile},
		"-junit and -html name the same": {"-pcf", url, "-junit", profile + ".out", "-html", profile + ".out"},
		"-recovery must be":              {"-pcf", url, "-recovery", "0"},
	} {
		got := execute(t.Context(), args...)
		assert.Equal(t, exitCouldNotTest, got.status, want)
		assert.Contains(t, got.stderr, want)
		assert.NotContains(t, got.stderr, "secret")
		assert.Empty(t, got.stdout, want)
	}
	assert.False(t, reached.Load())
	assert.Equal(t, "{}", contents(t, profile))
}

func TestHelpAndList(t *testing.T) {
	help := execute(t.Context(), "-h")
	assert.Equal(t, exitOK, help.status)
	assert.Contains(t, help.stderr, "in a lab only")
	assert.Equal(t, output{exitOK, "mcptt/default-flow           The default flow is no easier to drop than an MCPTT call " +
		"(TS 29.214 4.4.1, remark only; TS 29.512 4.2.6.2.19.1)\n", ""}, execute(t.Context(), "-list", "-run", "mcptt/default"))
}
