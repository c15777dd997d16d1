package testkit

import (
	"bytes"
	"encoding/json"

	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/internal/stored"
)

// Compact returns a JSON document without its white space.
func Compact(t require.TestingT, document []byte) string {
	var text bytes.Buffer
	require.NoError(t, json.Compact(&text, document))
	return text.String()
}

// Reseal makes a stored document's checksum fit its data, so that a test
// reaches the checks behind it. It returns anything else as it is.
func Reseal(t require.TestingT, document []byte) []byte {
	var envelope map[string]json.RawMessage
	if json.Unmarshal(document, &envelope) != nil || envelope["data"] == nil {
		return document
	}
	envelope["checksum"] = json.RawMessage(`"` + stored.Checksum([]byte(envelope["data"])) + `"`)
	resealed, err := json.Marshal(envelope)
	require.NoError(t, err)
	return resealed
}
