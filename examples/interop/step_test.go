package interop

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"runtime"
	"testing"

	"github.com/free5gc/openapi/models"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/session"
)

// callBody is a whole N5 create for one MCPTT call, with its two filters.
func callBody(prio int) []byte {
	return fmt.Appendf(nil, `{"ascReqData":{"notifUri":"http://af.example/notify/1","suppFeat":"0","ueIpv4":"192.0.2.7","dnn":"mcptt",`+
		`"mcpttId":"mcpttp","preemptControlInfo":"MOST_RECENT","medComponents":{"1":{"medCompN":1,"medType":"AUDIO","resPrio":"PRIO_%d",`+
		`"prioSharingInd":"ENABLED","marBwUl":"24 Kbps","marBwDl":"24 Kbps","medSubComps":{"1":{"fNum":1,"fDescs":`+
		`["permit out 17 from 198.51.100.1 to 192.0.2.7 5004","permit in 17 from 192.0.2.7 to 198.51.100.1 5004"]}}}}}}`, prio)
}

func examplePolicy(b testing.TB) (*session.Policy, session.Setup) {
	b.Helper()
	data, err := os.ReadFile("testdata/step-policy.json")
	require.NoError(b, err)
	cfg, err := session.ParseConfig(data)
	require.NoError(b, err)
	policy, err := session.Compile(cfg)
	require.NoError(b, err)
	return policy, session.Setup{DefaultQoS: cfg.Derivation.Default}
}

// withCalls returns a session with n confirmed calls, each from its own AF session
// and its own parsed body.
func withCalls(b *testing.B, policy *session.Policy, setup session.Setup, n int) session.State {
	b.Helper()
	state, _, err := session.New(policy, setup)
	require.NoError(b, err)
	for i := range n {
		call, err := session.ParseN5(session.AFID(fmt.Sprintf("0b0e6c0e-7f0a-4c55-9d2b-%012d", i)), callBody(2+i))
		require.NoError(b, err)
		for _, e := range []session.Event{call, session.Confirm{}} {
			state, _, err = state.Step(policy, e)
			require.NoError(b, err)
		}
	}
	return state
}

// BenchmarkStep has a sharing call join a session of 7 rules. Under pccprio it
// takes the group's ARP; under lifts it is an emergency call, and all 8 rules and
// the default QoS are sent. Under snapshot the session of 7 rules is saved and loaded.
func BenchmarkStep(b *testing.B) {
	policy, setup := examplePolicy(b)
	state := withCalls(b, policy, setup, 7)
	for _, c := range []struct {
		name       string
		prio, sent int
	}{{"pccprio", 2, 1}, {"lifts", 16, 8}} {
		call, err := session.ParseN5("new", callBody(c.prio))
		require.NoError(b, err)
		b.Run(c.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if _, d, err := state.Step(policy, call); err != nil || len(d.Install) != c.sent {
					b.Fatal(d, err)
				}
			}
		})
	}
	b.Run("snapshot", func(b *testing.B) { saveAndLoad(b, state.MarshalBinary, (*session.State).UnmarshalBinary) })
	b.Run("snapshotJSON", func(b *testing.B) { saveAndLoad(b, state.MarshalJSON, (*session.State).UnmarshalJSON) })
	body := callBody(2)
	b.Run("decode", func(b *testing.B) {
		b.ReportAllocs()
		for b.Loop() {
			if err := json.Unmarshal(body, new(models.Pcf_PolAuth_AppSessionContext)); err != nil {
				b.Fatal(err)
			}
		}
	})
	b.Run("plan", func(b *testing.B) { benchmarkPlan(b, 8) })
	b.Run("plan80", func(b *testing.B) { benchmarkPlan(b, 80) })
	b.Run("goccy", benchmarkGoccy)
	b.Run("whole", benchmarkWhole)
	b.Run("ParseN5", func(b *testing.B) {
		b.ReportAllocs()
		for b.Loop() {
			if _, err := session.ParseN5("new", body); err != nil {
				b.Fatal(err)
			}
		}
	})
}

func saveAndLoad(b *testing.B, save func() ([]byte, error), load func(*session.State, []byte) error) {
	b.ReportAllocs()
	var size int
	for b.Loop() {
		var restored session.State
		data, err := save()
		if err = cmp.Or(err, load(&restored, data)); err != nil {
			b.Fatal(err)
		}
		size = len(data)
	}
	b.ReportMetric(float64(size), "B/snapshot")
}

// flowText counts the bytes of a session's flow descriptions.
func flowText(state session.State) (size int) {
	for _, rule := range state.Rules() {
		for flow := range rule.Flows.All() {
			for text := range flow.Descriptions.All() {
				size += len(text)
			}
		}
	}
	return size
}

// BenchmarkHeap reports the heap that 100,000 live sessions of 4 rules keep, with
// the text of their flows and without.
func BenchmarkHeap(b *testing.B) {
	const sessions = 100_000
	policy, setup := examplePolicy(b)
	heap := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc)
	}
	for b.Loop() {
		before, live := heap(), make([]session.State, sessions)
		for i := range live {
			live[i] = withCalls(b, policy, setup, 4)
		}
		each := (heap() - before) / sessions
		b.ReportMetric(each, "B/session")
		b.ReportMetric(each-float64(flowText(live[0])), "B/session-less-text")
		runtime.KeepAlive(live)
	}
}
