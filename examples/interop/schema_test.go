package interop

import (
	"bytes"
	"encoding/json"
	"errors"
	"testing"

	"github.com/free5gc/openapi/models"
	"github.com/santhosh-tekuri/jsonschema/v6"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/internal/test/testkit"
	"github.com/pccprio/pccprio/internal/test/testkit/peer"
	"github.com/pccprio/pccprio/wire/sbi"
)

// bodies holds, for each kind that package sbi sends, its API and free5GC's model.
var bodies = map[string]struct {
	api   string
	model func() any
}{
	"SmPolicyDecision":     {n7, func() any { return new(models.Pcf_SMPolCtrl_SmPolicyDecision) }},
	"SmPolicyNotification": {n7, func() any { return new(models.Pcf_SMPolCtrl_SmPolicyNotification) }},
	"SmPolicyControl":      {n7, func() any { return new(models.Pcf_SMPolCtrl_SmPolicyControl) }},
	"AppSessionContext":    {n5, func() any { return new(models.Pcf_PolAuth_AppSessionContext) }},
	"EventsSubscReqData":   {n5, func() any { return new(models.Pcf_PolAuth_EventsSubscReqData) }},
	"EventsNotification":   {n5, func() any { return new(models.Pcf_PolAuth_EventsNotification) }},
	"TerminationInfo":      {n5, func() any { return new(models.Pcf_PolAuth_TerminationInfo) }},
	"ProblemDetails":       {"TS29571_CommonData", func() any { return new(models.ProblemDetails) }},
}

const n5, n7 = "TS29514_Npcf_PolicyAuthorization", "TS29512_Npcf_SMPolicyControl"

// checkAllThatSBISends plays the corpus, and then what no scenario has.
func checkAllThatSBISends(t *testing.T, check func(kind string, body []byte) error) {
	t.Helper()
	seen := map[string]int{}
	saw := func(kind string, body []byte) {
		seen[kind]++
		if err := check(kind, body); err != nil {
			t.Errorf("%s: %v\n%s", kind, err, body)
		}
	}
	peer.PlayCorpus(t, "../..", peer.SBI{Saw: saw})

	h := newHost(t)
	const af, events = peer.AppSessions + "/af", `{"events": [{"event": "RAN_NAS_CAUSE", "notifMethod": "ONE_TIME"}]}`
	for _, r := range []struct{ kind, method, path, body string }{
		{"AppSessionContext", "POST", peer.AppSessions, `{"ascReqData": {"notifUri": "http://127.0.0.1:1", "suppFeat": "ffff", "ueIpv4": "192.0.2.7",
			"servUrn": "sos", "afReqData": "UE_IDENTITY",
			"medComponents": {"1": {"medCompN": 1, "medSubComps": {"1": {"fNum": 1, "afSigProtocol": "SIP", "fDescs": ["permit out ip from any to any"]}}}}}}`},
		{"EventsSubscReqData", "PUT", af + "/events-subscription", events},
		{"SmPolicyControl", "GET", peer.Policies + "/" + peer.Session, ""},
		{"", "POST", peer.Policies + "/" + peer.Session + "/delete", `{"ranNasRelCauses": [{"ngApCause": {"group": 0, "value": 0}}]}`},
		{"AppSessionContext", "POST", af + "/delete", ""},
	} {
		next, out, err := h.Conversation.Handle(h.Policy, h.Now, sbi.Read(sbi.Request{Method: r.method, Path: r.path, Body: []byte(r.body), NewID: "af"}))
		require.NoError(t, err)
		if h.Conversation = next; len(out.Send) > 0 && out.Send[0].AF == "" {
			saw("SmPolicyNotification", endpoint.Callback(out.Send[0]).Body)
		}
		if answer := endpoint.Answer(out); r.kind != "" {
			saw(r.kind, answer.Body)
		}
	}
	t.Log(seen)
	require.Len(t, seen, len(bodies))
}

func TestAllThatSBISendsDecodesIntoFree5GCsModels(t *testing.T) {
	checkAllThatSBISends(t, func(kind string, body []byte) error {
		d := json.NewDecoder(bytes.NewReader(body))
		if d.DisallowUnknownFields(); kind == "AppSessionContext" { // ascReqData is the AF's own, with whatever it has added
			var ours struct {
				models.Pcf_PolAuth_AppSessionContext
				AscReqData json.RawMessage `json:"ascReqData"`
			}
			return errors.Join(d.Decode(&ours), json.Unmarshal(body, bodies[kind].model()))
		}
		return d.Decode(bodies[kind].model())
	})
}

func TestAllThatSBISendsFitsTheSchema(t *testing.T) {
	document, err := jsonschema.UnmarshalJSON(bytes.NewReader(testkit.Sample(t, "../..", "schema-n5-n7-r19.json")))
	require.NoError(t, err)
	compiler, schemas := jsonschema.NewCompiler(), map[string]*jsonschema.Schema{}
	require.NoError(t, compiler.AddResource("r19.json", document))
	for kind, b := range bodies {
		if schema, err := compiler.Compile("r19.json#/$defs/" + b.api + "." + kind); err == nil {
			schemas[kind] = schema
		}
	}
	require.Len(t, schemas, len(bodies)-1)
	validate := func(kind string, body []byte) error {
		value, err := jsonschema.UnmarshalJSON(bytes.NewReader(body))
		if err != nil {
			return err
		}
		if kind == "SmPolicyControl" { // the schema has only its two parts
			context := compiler.MustCompile("r19.json#/$defs/" + n7 + ".SmPolicyContextData")
			parts := value.(map[string]any)
			return errors.Join(context.Validate(parts["context"]), schemas["SmPolicyDecision"].Validate(parts["policy"]))
		}
		return schemas[kind].Validate(value)
	}
	require.Error(t, validate("EventsNotification", []byte(`{"evSubsUri": "x", "evNotifs": [{"event": "x", "flows": [{}]}]}`)))
	checkAllThatSBISends(t, validate)
}
