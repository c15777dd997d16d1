package main

import (
	"bufio"
	"context"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/wire/diameter"
)

func TestWithNoFlagsItPlaysItsScript(t *testing.T) {
	var out strings.Builder
	require.NoError(t, run(t.Context(), nil, &out))
	assert.Contains(t, out.String(), "STR    emergency; answered 2001")
}

const mcpttPolicy = `{
	"derivation": {"default": {"5qi": 9, "arp": "12"}, "rows": [
		{"match": {"mcpttId": ["*"], "minResPrio": "PRIO_14"}, "5qi": 65, "arp": "2/MAY_PREEMPT/NOT_PREEMPTABLE"},
		{"match": {"mcpttId": ["*"], "minResPrio": "PRIO_6"}, "5qi": 65, "arp": "6/MAY_PREEMPT/PREEMPTABLE"},
		{"match": {"mcpttId": ["*"]}, "5qi": 65, "arp": "8"}]},
	"preemption": {"sameQciOnly": true, "maxVictims": 2}}`

func TestTheEmergencyCall(t *testing.T) {
	var out strings.Builder
	require.NoError(t, play(t.Context(), &out, []byte(mcpttPolicy)))
	assert.Contains(t, out.String(), `
AF -> PCRF       AAR    emergency: Reservation-Priority 15, sharing; answered 2001
PCRF -> gateway  RAR    install dispatch/1 v2 QCI 65 2/MAY_PREEMPT/NOT_PREEMPTABLE
                        install logistics/1 v2 QCI 65 2/MAY_PREEMPT/NOT_PREEMPTABLE
                        install emergency/1 v1 QCI 65 2/MAY_PREEMPT/NOT_PREEMPTABLE
                        default QCI 69 2/MAY_PREEMPT/NOT_PREEMPTABLE
gateway -> PCRF  CCR-U  dispatch/1 v2 ACTIVE RES_ALLO_FAIL
                        logistics/1 v2 ACTIVE RES_ALLO_FAIL
                        emergency/1 v1 INACTIVE RES_ALLO_FAIL
PCRF -> gateway  CCA-U  remove logistics/1
                        install dispatch/1 v3 QCI 65 2/MAY_PREEMPT/NOT_PREEMPTABLE
                        install emergency/1 v2 QCI 65 2/MAY_PREEMPT/NOT_PREEMPTABLE
gateway -> PCRF  CCR-U  dispatch/1 v3 ACTIVE
                        emergency/1 v2 ACTIVE
PCRF -> AF       ASR    logistics: Abort-Cause 0
PCRF -> AF       RAR    emergency: Specific-Action 8
`)
}

func file(t *testing.T, name, content string) string {
	path := filepath.Join(t.TempDir(), name)
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func TestItListensWithItsFiles(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	printed, out := io.Pipe()
	args := []string{
		"-listen", "127.0.0.1:0", "-host", "pcrf7.example",
		"-policy", file(t, "policy.json", `{"derivation": {"default": {"5qi": 9, "arp": "12"}}, "mps": {"pduConnectivity": {"arp": "5"}}}`),
		"-config", file(t, "wire.yaml", "defaultQos: {5qi: 8, arp: '13'}"),
		"-subscriptions", file(t, "spr.json", `[{"supi": "imsi-001010000000001", "subscription": {"mpsPriority": true}}]`),
	}
	go func() { out.CloseWithError(run(ctx, args, out)) }()
	lines := bufio.NewReader(printed)
	line, err := lines.ReadString('\n')
	require.NoError(t, err)
	address, ok := strings.CutPrefix(strings.TrimSpace(line), "listening on ")
	require.True(t, ok, line)

	gateway := (&lab{T: t, address: address}).gateway()
	cca := gateway.open("ordinary", ue)
	assert.Equal(t, "pcrf7.example", cca.OriginHost)
	assert.Equal(t, "QCI 8 13/NOT_PREEMPT/PREEMPTABLE", describeQoS(cca.DefaultEPSBearerQoS))
	cca = gateway.open("mps", diameter.UE{SubscriptionIDs: []diameter.SubscriptionID{{Type: 1, Data: "001010000000001"}}})
	assert.EqualValues(t, 5, cca.DefaultEPSBearerQoS.ARP.PriorityLevel)

	gateway.close()
	stop()
	_, err = lines.ReadByte()
	assert.Equal(t, io.EOF, err, "run ends without an error")
}

func TestBadFlags(t *testing.T) {
	for want, args := range map[string][]string{
		`"policy.json" is no flag`:         {"policy.json"},
		"-host and -realm":                 {"-realm", ""},
		"bad.json:1:16: error: derivation": {"-policy", file(t, "bad.json", `{"derivation": 1}`)},
		"missing port":                     {"-listen", "127.0.0.1"},
	} {
		assert.ErrorContains(t, run(t.Context(), args, io.Discard), want)
	}
}
