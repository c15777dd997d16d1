package sbi_test

import (
	"encoding/json"
	"fmt"
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/internal/test/testkit"
	"github.com/pccprio/pccprio/wire"
)

// sample returns a third-party body, with each URI on loopback.
func sample(t *testing.T, name string) string {
	t.Helper()
	return regexp.MustCompile(`http://[^"]*`).ReplaceAllString(string(testkit.Sample(t, "../..", name)), "http://127.0.0.1:1")
}

func TestRealRequestsOfAFs(t *testing.T) {
	for name, c := range map[string]struct {
		address string
		rates   []string
	}{
		"n5-open5gs-voice.json":  {"10.45.0.8", []string{"100800 bps"}},
		"n5-free5gc-audio.json":  {"10.60.0.1", []string{"400 Mbps"}},
		"n5-agartala-video.json": {"192.0.2.2", []string{"256 Kbps", "2176 Kbps"}},
	} {
		p := newPCF(t, wire.Config{})
		p.expect(201, "POST", policies, fmt.Sprintf(`{"notificationUri": "http://127.0.0.1:1", "ipv4Address": %q}`, c.address))
		p.expect(201, "POST", appSessions, sample(t, name))
		var qos map[string]struct{ MaxbrUl, MaxbrDl string }
		require.NoError(t, json.Unmarshal([]byte(member(t, p.taken().Body, "smPolicyDecision", "qosDecs")), &qos))
		var rates []string
		for _, q := range qos {
			assert.Equal(t, q.MaxbrUl, q.MaxbrDl)
			rates = append(rates, q.MaxbrUl)
		}
		assert.ElementsMatch(t, c.rates, rates, name)
	}
}

func TestARealCreateGetsTheRealAnswer(t *testing.T) {
	p := newPCF(t, wire.Config{})
	got := p.expect(201, "POST", policies, sample(t, "n7-open5gs-create.json")).Body
	want := []byte(sample(t, "n7-open5gs-decision.json"))
	for _, name := range []string{"authDefQos", "authSessAmbr"} {
		assert.JSONEq(t, member(t, want, "sessRules", "1", name), member(t, got, "sessRules", "default", name))
	}
	assert.Equal(t, []wire.Key{"session sm", "ip 10.45.0.2/32", "ip 2001:db8:cafe:1::/64"}, p.conversation.Keys())
}

func TestARealSubscribedQoS(t *testing.T) {
	var subscriber struct{ SessionManagementSubscriptionData []json.RawMessage }
	require.NoError(t, json.Unmarshal([]byte(sample(t, "subscriber-free5gc.json")), &subscriber))
	p := opened(t, `"subsDefQos": `+member(t, subscriber.SessionManagementSubscriptionData[0], "dnnConfigurations", "internet", "5gQosProfile"))
	assert.Equal(t, "8/NOT_PREEMPT/PREEMPTABLE", p.conversation.State().Default().QoS.ARP.String())
}
