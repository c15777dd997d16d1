package record_test

import (
	"encoding/json"
	"fmt"
	"net/netip"
	"reflect"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/stored/compact"
	"github.com/pccprio/pccprio/internal/test/testkit"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/record"
)

// filler gives every member a value that is not zero.
type filler struct {
	t *testing.T
	n uint64
	// samples holds a value of each type that not all values are valid for.
	samples []any
}

func (f *filler) fill(v reflect.Value, path string) {
	require.True(f.t, v.CanSet(), "%s is not exported: add a sample of the type that holds it", path)
	for _, sample := range f.samples {
		if reflect.TypeOf(sample) == v.Type() {
			v.Set(reflect.ValueOf(sample))
			return
		}
	}
	switch f.n++; {
	case v.CanUint():
		v.SetUint(1<<(v.Type().Bits()-1) | f.n%128)
	case v.CanInt():
		v.SetInt(-int64(f.n))
	case v.Kind() == reflect.Bool:
		v.SetBool(true)
	case v.Kind() == reflect.String:
		v.SetString(path)
	case v.Kind() == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		f.fill(v.Elem(), path)
	case v.Kind() == reflect.Struct:
		for i := range v.NumField() {
			f.fill(v.Field(i), path+"."+v.Type().Field(i).Name)
		}
	case v.Kind() == reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 2, 2))
		fallthrough
	case v.Kind() == reflect.Array:
		for i := range v.Len() {
			f.fill(v.Index(i), fmt.Sprintf("%s[%d]", path, i))
		}
	default:
		require.Fail(f.t, "no value for "+path, v.Type())
	}
}

func fullConversation(t *testing.T) (full record.Conversation) {
	qos := arp.QoS{QCI: 9, ARP: arp.MustParse("12"), PriorityLevel: 90}
	policy, err := session.Compile(session.Config{Derivation: arp.Config{Default: testkit.QoS(9, "12")}})
	require.NoError(t, err)
	state, _, err := session.New(policy, session.Setup{DefaultQoS: qos})
	require.NoError(t, err)
	f := filler{t: t, samples: []any{
		state, qos, netip.MustParsePrefix("2001:db8::/64"), arp.MessagePriorities{{UpToLevel: 1, SBI: 31, DRMP: 15}}.For(1),
		session.NewFlowDescriptions("a", "b"), session.FlowDisabled, session.PSToCSHandover,
	}}
	f.fill(reflect.ValueOf(&full).Elem(), "Conversation")
	return full
}

// If this fails, the difference names a member that binary.go or binary_message.go lacks.
func TestTheBinaryFormHasEveryMember(t *testing.T) {
	full, format := fullConversation(t), compact.Format{Version: 2}
	data, err := format.Append(nil, func(c *compact.Codec) { record.Code(c, &full) })
	require.NoError(t, err)
	var got record.Conversation
	require.NoError(t, format.Open(data, func(c *compact.Codec) { record.Code(c, &got) }))

	text, err := json.Marshal(full)
	require.NoError(t, err)
	var fromJSON record.Conversation
	require.NoError(t, json.Unmarshal(text, &fromJSON))
	full.State = fromJSON.State // which has no policy
	assert.Equal(t, full, got)
	assert.Equal(t, full, fromJSON)
}
