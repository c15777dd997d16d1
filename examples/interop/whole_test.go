package interop

import (
	"fmt"
	"testing"
	"time"

	"github.com/free5gc/openapi/models"
	goccy "github.com/goccy/go-json"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/internal/test/testkit/peer"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire"
	"github.com/pccprio/pccprio/wire/sbi"
)

var endpoint = sbi.Endpoint{APIRoot: "http://127.0.0.1:7777"}

// newHost has an open session, on the policy of the benchmarks.
func newHost(tb testing.TB) *peer.Host {
	tb.Helper()
	decisions, _ := examplePolicy(tb)
	policy, err := wire.Compile(decisions, wire.Config{})
	require.NoError(tb, err)
	h := &peer.Host{T: tb, Dialect: peer.SBI{}, Policy: policy, Now: peer.Epoch()}
	require.NoError(tb, h.Handle(h.Open(peer.Open{DNN: "mcptt", Addresses: peer.Prefixes(peer.Address)})).Err)
	return h
}

// conversationWithCalls is withCalls through package wire.
func conversationWithCalls(b testing.TB, n int) *peer.Host {
	b.Helper()
	h := newHost(b)
	for i := range n {
		id := fmt.Sprintf("0b0e6c0e-7f0a-4c55-9d2b-%012d", i)
		sent := h.Handle(sbi.Read(sbi.Request{Method: "POST", Path: peer.AppSessions, Body: callBody(2 + i), NewID: id}))
		require.NoError(b, sent.Err)
		h.Handle(h.Reply(*sent.ToGateway, peer.Reply{}))
		report := session.Report{DefaultQoS: session.Success}
		for _, r := range sent.Change.Install {
			report.Rules = append(report.Rules, session.RuleReport{IDs: []session.RuleID{r.ID}, Status: session.Active})
		}
		require.NoError(b, h.Handle(h.Update(peer.Update{Report: report})).Err)
	}
	require.Empty(b, h.Conversation.Unanswered())
	return h
}

// wholeCall returns the call of BenchmarkStep/pccprio from bytes to bytes: the N5 body
// in, and the N5 answer and the N7 body out.
func wholeCall(tb testing.TB) func() {
	tb.Helper()
	h := conversationWithCalls(tb, 7)
	now := h.Now.Add(2 * time.Minute) // or the call would be a repeat of the first
	request := sbi.Request{Method: "POST", Path: peer.AppSessions, Body: callBody(2), NewID: "new"}
	require.Len(tb, (&peer.Host{T: tb, Dialect: h.Dialect, Policy: h.Policy, Now: now, Conversation: h.Conversation}).Handle(sbi.Read(request)).Change.Install, 1)
	return func() {
		_, out, err := h.Conversation.Handle(h.Policy, now, sbi.Read(request))
		if err != nil || endpoint.Answer(out).Status != 201 || len(endpoint.Callback(out.Send[0]).Body) == 0 {
			tb.Fatal(out, err)
		}
	}
}

func benchmarkWhole(b *testing.B) {
	call := wholeCall(b)
	b.ReportAllocs()
	for b.Loop() {
		call()
	}
}

// benchmarkGoccy is BenchmarkStep/decode with the fastest decoder that we know of.
func benchmarkGoccy(b *testing.B) {
	body := callBody(2)
	b.ReportAllocs()
	for b.Loop() {
		if err := goccy.Unmarshal(body, new(models.Pcf_PolAuth_AppSessionContext)); err != nil {
			b.Fatal(err)
		}
	}
}
