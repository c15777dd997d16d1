package session_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/internal/test/testkit"
	"github.com/pccprio/pccprio/session"
)

func (h *host) flows(id session.RuleID) string { return h.rule(id).Flows.String() }

func TestARuleCarriesItsDescriptionsAndGates(t *testing.T) {
	h := newHost(t, baseConfig())
	for _, c := range []struct{ delta, want string }{
		{`{"medSubComps": {"1": {"fDescs": ["out", "in"]}, "2": {"fDescs": ["rtcp"], "flowUsage": "RTCP"}}}`, `{"1" ENABLED ["in" "out"]; "2" ENABLED ["rtcp"]}`},
		{`{"fStatus": "DISABLED"}`, `{"1" DISABLED ["in" "out"]; "2" ENABLED ["rtcp"]}`},
		{`{"medSubComps": {"1": {"fStatus": "ENABLED-UPLINK", "fDescs": ["new"]}, "2": {"fStatus": "DISABLED"}}}`, `{"1" ENABLED-UPLINK ["new"]; "2" ENABLED ["rtcp"]}`},
		{`{"fStatus": null, "medSubComps": {"1": {"fStatus": null, "fDescs": null}, "2": {"flowUsage": "NO_INFO"}}}`, `{"1" ENABLED []; "2" DISABLED ["rtcp"]}`},
	} {
		d := h.step(h.media("a", c.delta))
		require.Len(t, d.Install, 1, c.delta)
		assert.Equal(t, c.want, d.Install[0].Flows.String())
	}
	before := h.rule("a/1")
	h.step(session.Confirm{}, h.media("a", `{"fStatus": "DISABLED", "medSubComps": {"3": {"fDescs": ["more"]}}}`), kept("a/1"))
	assert.Equal(t, before.Flows, h.rule("a/1").Flows, "they fall back with the rest")
}

func TestDescriptionsAreASet(t *testing.T) {
	assert.Equal(t, session.NewFlowDescriptions("a", "b"), session.NewFlowDescriptions("b\r\n", "", " a", "b"))
	assert.NotEqual(t, session.NewFlowDescriptions("a", "b"), session.NewFlowDescriptions("a\x01b"))
	assert.Zero(t, session.NewFlowDescriptions(" "))
	assert.Equal(t, `["a\nb"]`, fmt.Sprint(session.NewFlowDescriptions("a\nb")))
}

func TestReadingFlowsAllocatesNothingAndCanStop(t *testing.T) {
	h := newHost(t, baseConfig())
	h.step(h.media("a", `{"medSubComps": {"1": {"fDescs": ["b", "a"]}, "2": {"fDescs": ["d", "c"]}, "3": {"fDescs": ["e"]}}}`))
	flows, seen := h.rule("a/1").Flows, make([]string, 0, 8)
	assert.Zero(t, testing.AllocsPerRun(10, func() {
		seen = seen[:0]
		for f := range flows.All() {
			for text := range f.Descriptions.All() {
				if seen = append(seen, text); text == "c" {
					return
				}
			}
		}
	}))
	assert.Equal(t, []string{"a", "b", "c"}, seen)
}

func TestEarlyDialoguesAddUpAndTheFinalAnswerSettles(t *testing.T) {
	h := newHost(t, baseConfig())
	h.step(h.media("a", `{"fStatus": "ENABLED-DOWNLINK", "medSubComps": {"1": {"fDescs": ["desk"]}, "2": {"fDescs": ["x"], "fStatus": "DISABLED"}}}`))
	h.step(h.n5("a", `{"sipForkInd": "SEVERAL_DIALOGUES", "medComponents": {"1": {"fStatus": "ENABLED-UPLINK", "medSubComps": {"1": {"fDescs": ["mobile"]}, "2": null}}}}`))
	assert.Equal(t, `{"1" ENABLED ["desk" "mobile"]; "2" DISABLED ["x"]}`, h.flows("a/1"))
	assert.Empty(t, actions(h.step(h.n5("a", `{"medComponents": null}`))))
	assert.Empty(t, actions(h.step(h.media("a", `{"medSubComps": null}`))))
	h.step(h.n5("a", `{"sipForkInd": "SINGLE_DIALOGUE"}`))
	assert.Equal(t, `{"1" ENABLED-UPLINK ["mobile"]; "2" DISABLED ["x"]}`, h.flows("a/1"))
}

func TestADroppedComponentLosesItsEarlyDialoguesToo(t *testing.T) {
	h := newHost(t, baseConfig())
	fork := func(text string) session.Event {
		return h.n5("a", `{"sipForkInd": "SEVERAL_DIALOGUES", "medComponents": {"1": {"medSubComps": {"1": {"fDescs": ["`+text+`"]}}}}}`)
	}
	h.step(fork("desk"), fork("mobile"), inactive("a/1"), h.n5("a", `{"sipForkInd": null}`), fork("car"))
	assert.Equal(t, `{"1" ENABLED ["car" "mobile"]}`, h.flows("a/1"))
}

func TestTheRequestThatTakesTheLastFlowCanComeTwice(t *testing.T) {
	for _, delta := range []string{`{"medSubComps": null}`, `{"medType": "AUDIO", "medSubComps": {"1": null}}`} {
		h := newHost(t, baseConfig())
		h.step(h.media("a", `{"medSubComps": {"1": {}}}`))
		assert.Equal(t, []string{"remove a/1"}, actions(h.step(h.media("a", delta))))
		assert.Empty(t, actions(h.step(h.media("a", delta))))
	}
	h := newHost(t, baseConfig())
	assert.Equal(t, []string{"install a/1"}, actions(h.step(h.media("a", `{"medType": "AUDIO", "medSubComps": null}`))), "as a struct without omitempty writes it")
}

func TestLimitOfDescriptions(t *testing.T) {
	texts := make([]string, 1025)
	for i := range texts {
		texts[i] = fmt.Sprint(i)
	}
	flows := func(forked bool, texts ...string) session.Authorize {
		a := update("a", session.Component{SubComponents: []session.SubComponent{{Descriptions: described(texts...)}}})
		a.SeveralDialogues = session.Set(forked)
		return a
	}
	h := newHost(t, baseConfig())
	h.refuses(t, flows(false, texts...), session.ErrLimit, "medComponents.1.medSubComps.0.fDescs: 1025 descriptions")
	h.step(flows(false, texts[1:]...))
	h.refuses(t, flows(true, texts[0]), session.ErrLimit, "1025 descriptions")
}

func TestFlowStatusOnTheWire(t *testing.T) {
	names := []string{"ENABLED-UPLINK", "ENABLED-DOWNLINK", "ENABLED", "DISABLED"} // by Flow-Status
	testkit.Names[session.FlowStatus](t, names...)
	for value, name := range names {
		status, err := session.FlowStatusFromRx(uint32(value))
		require.NoError(t, err)
		back, ok := status.Gx()
		assert.Equal(t, []any{name, uint32(value), true}, []any{status.String(), back, ok})
	}
	_, err := session.FlowStatusFromRx(4)
	testkit.Refused(t, err, session.ErrInvalid, "Flow-Status: 4")
	for _, none := range []session.FlowStatus{0, 5} {
		_, ok := none.Gx()
		assert.False(t, ok)
	}
}
