package sbi_test

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/internal/test/testkit"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/sbi"
)

const (
	ours  = `{"rules": {"a\"": {"id": 1, "keep": 0}, "gone": null}, "list": [1], "kind": [], "clear": 1}`
	added = ` {"clear": null, "kind": {}, "list": [2, [3]], "rules": {"gone": {"x": 1}, "a\u0022": {"id": 2, "x": false}}, "new": 1, "new": "b"} `
)

func TestMerge(t *testing.T) {
	merged, err := sbi.Merge([]byte(ours), []byte(added))
	require.NoError(t, err)
	assert.Equal(t, `{"rules":{"a\"":{"id":2,"keep":0,"x":false},"gone":null},"list":[1,2,[3]],"kind":{},"clear":null,"new":"b"}`, string(merged)) //nolint:testifylint // no member may stand twice

	_, err = sbi.Merge(nil, []byte(added))
	testkit.Refused(t, err, session.ErrInvalid, "body: ")
	_, err = sbi.Merge([]byte(ours), []byte(`[]`))
	testkit.Refused(t, err, session.ErrInvalid, "members: want an object")
}

func FuzzMerge(f *testing.F) {
	f.Add([]byte(ours), []byte(added))
	f.Fuzz(func(t *testing.T, body, members []byte) {
		merged, err := sbi.Merge(body, members)
		require.Equal(t, err == nil, json.Valid(merged))
	})
}
