package decode

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestValidAgreesOnEveryShortText(t *testing.T) {
	const alphabet = "{}[]\":,0-1.e\\u \f"
	var try func(text []byte)
	try = func(text []byte) {
		if json.Valid(text) != valid(text) {
			t.Fatalf("%q: encoding/json says %v", text, json.Valid(text))
		}
		for i := 0; i < len(alphabet) && len(text) < 5; i++ {
			try(append(text, alphabet[i]))
		}
	}
	try(nil)
}

func FuzzValid(f *testing.F) {
	const whole = " {\"a\\u00eF\\n\\/\" :\t[true, false,null, -0.5E+3, 1e-2, {}, [ ], {\"\":0,\"b\":\"\x7f\"}]}\r\n"
	for i := range len(whole) {
		f.Add([]byte(whole[:i+1]))
		f.Add([]byte(whole[:i] + whole[i+1:]))
		f.Add([]byte(whole[:i] + "g" + whole[i+1:]))
		f.Add([]byte(whole[:i] + "\x1f" + whole[i:]))
	}
	for _, depth := range []int{maxDepth, maxDepth + 1} {
		f.Add([]byte(strings.Repeat("[", depth) + strings.Repeat("]", depth)))
	}
	f.Fuzz(func(t *testing.T, text []byte) { require.Equal(t, json.Valid(text), valid(text)) })
}
