package diameter_test

import (
	"encoding/json"
	"reflect"
	"slices"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/wire"
	"github.com/pccprio/pccprio/wire/diameter"
)

// tape changes messages by the fuzzer's bytes, mostly to values that mean something.
type tape []byte

func (t *tape) next() (b byte) {
	if len(*t) > 0 {
		b, *t = (*t)[0], (*t)[1:]
	}
	return b
}

var texts = []string{"", "a", "b", "gx", "a/1", "a/2", "b/1", "sos", "GETS", "00101", "99999", "\xff", down, up}

// mutate changes one member, at any depth.
func (t *tape) mutate(v reflect.Value) {
	switch n := int(t.next()); v.Kind() {
	case reflect.Struct:
		t.mutate(v.Field(n % v.NumField()))
	case reflect.Pointer:
		if v.IsNil() {
			v.Set(reflect.New(v.Type().Elem()))
		}
		if t.mutate(v.Elem()); n > 240 {
			v.SetZero()
		}
	case reflect.Slice:
		if n %= v.Len() + 1; n == v.Len() {
			v.Set(reflect.Append(v, reflect.Zero(v.Type().Elem())))
		}
		t.mutate(v.Index(n))
	case reflect.String:
		if v.SetString(texts[n%len(texts)]); n > 200 {
			size := min(len(*t), 2*(n-200))
			v.SetString(string((*t)[:size]))
			*t = (*t)[size:]
		}
	default:
		if v.SetUint(uint64(n % 64)); n >= 192 {
			v.SetUint([]uint64{2001, 4141, 5002, 5142, every, 1<<64 - 1}[n%6])
		}
	}
}

func mutated[T any](t *tape, message T) T {
	for range t.next() % 6 {
		t.mutate(reflect.ValueOf(&message).Elem())
	}
	return message
}

// step sends one message, and returns its result if it is a request.
func (t *tape) step(l *lab, unanswered []wire.Message) diameter.Result {
	l.number++
	switch kind := t.next(); kind % 6 {
	case 0:
		return l.aar(mutated(t, voice(texts[1+kind/6%2], twoComponents))).Result
	case 1:
		reports := []diameter.ChargingRuleReport{lost("a/1")}
		return l.ccr(mutated(t, diameter.CCR{Head: head("gx", "gateway"), RequestType: 2, RequestNumber: u(l.number), Reports: reports})).Result
	case 2:
		return l.ccr(mutated(t, initial("b"))).Result
	case 3:
		return l.str(texts[kind/6%4]).Result
	case 4:
		l.handle(mutated(t, diameter.Answer{Result: ok}).Input(unanswered[int(kind/6)%len(unanswered)]))
	default:
		if !l.conversations[0].Deadline().IsZero() {
			l.wait()
		}
	}
	return ok
}

func FuzzMessages(f *testing.F) {
	f.Add([]byte{4, 0, 6, 1, 4, 0, 1, 0, 3, 1, 0, 5, 9})
	f.Add([]byte{2, 2, 3, 2, 0, 1, 8, 0, 0, 1, 1, 1, 1, 3, 5, 5})
	f.Add([]byte{0, 3, 4, 0, 1, 0, 1, 0, 203, 'p', 'e', 'r', 'm', 0xff, 0, 4, 1, 1, 0, 194})
	policy := closedLab(f)
	f.Fuzz(func(t *testing.T, data []byte) {
		l := &lab{t: t, policy: policy.policy, now: policy.now}
		l.ccr(initial("gx"))
		l.ask(voice("a"))
		sent, input := l.sent, tape(data[:min(len(data), 512)])
		for len(input) > 0 {
			before := slices.Clone(l.conversations)
			result := input.step(l, sent)
			require.NotEqual(t, result.ResultCode == 0, result.ExperimentalResult == nil, "one result")
			if code(result) != 2001 {
				require.True(t, result.ErrorMessage != "" && utf8.ValidString(result.ErrorMessage), "%q", result.ErrorMessage)
				require.Equal(t, before, l.conversations)
				require.Empty(t, l.sent)
			}
			for _, m := range l.sent {
				require.NotEmpty(t, node.Request(m).Host)
			}
			sent = append(sent, l.sent...)
		}
		for _, c := range l.conversations {
			snapshot, err := json.Marshal(c)
			require.NoError(t, err)
			require.NoError(t, json.Unmarshal(snapshot, new(wire.Conversation)))
		}
	})
}
