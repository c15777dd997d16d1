package main

import (
	"bytes"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/internal/test/testkit"
)

// A strict PCF must have no reason to refuse what the probe sends.
func TestRequestsFitTheOpenAPI(t *testing.T) {
	t.Parallel()
	document, err := jsonschema.UnmarshalJSON(bytes.NewReader(testkit.Sample(t, "../../..", "schema-n5-n7-r19.json")))
	require.NoError(t, err)
	compiler := jsonschema.NewCompiler()
	require.NoError(t, compiler.AddResource("schema.json", document))

	bodies := map[string][][]byte{}
	target := startProxy(t, n7N5, server(t, n7N5, examplePolicy), func(m *passing) {
		body := m.tree.(jsonTree).bytes()
		name := map[messageKind]string{
			openRequest:   "TS29512_Npcf_SMPolicyControl.SmPolicyContextData",
			gatewayReport: "TS29512_Npcf_SMPolicyControl.SmPolicyUpdateContextData",
			afRequest:     "TS29514_Npcf_PolicyAuthorization.AppSessionContext",
		}[m.kind]
		if m.kind == afRequest && !bytes.Contains(body, []byte(`"suppFeat"`)) {
			name += "UpdateDataPatch"
		}
		if name != "" {
			bodies[name] = append(bodies[name], body)
		}
	})
	probeJSON(t, n7N5, target.address, "-profile", file(t, quick)).requireAllPass(t)
	probeJSON(t, n7N5, target.address, "-profile", file(t, `{"ueAddress": "2001:db8::1", "sd": "0000a1"}`), "-run", "call/rule").requireAllPass(t)
	target.requireAllEnded(t)

	require.Len(t, bodies, 4)
	for name, all := range bodies {
		schema, err := compiler.Compile("schema.json#/$defs/" + name)
		require.NoError(t, err)
		for _, body := range all {
			instance, err := jsonschema.UnmarshalJSON(bytes.NewReader(body))
			require.NoError(t, err)
			assert.NoError(t, schema.Validate(instance), string(body))
		}
	}
}
