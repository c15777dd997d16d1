package stored

import (
	"encoding/json"
	"strings"
	"unicode/utf8"
)

// Text is an identifier, which on Diameter can be any octets. It is stored as a
// JSON string if every store keeps that whole, and else as {"base64": "..."}.
type Text string

type octets struct {
	Base64 []byte `json:"base64"`
}

// MarshalJSON implements json.Marshaler.
func (t Text) MarshalJSON() ([]byte, error) {
	if utf8.ValidString(string(t)) && !strings.ContainsRune(string(t), 0) {
		return json.Marshal(string(t))
	}
	return json.Marshal(octets{[]byte(t)})
}

// UnmarshalJSON implements json.Unmarshaler.
func (t *Text) UnmarshalJSON(data []byte) error {
	if len(data) > 0 && data[0] == '"' {
		return json.Unmarshal(data, (*string)(t))
	}
	var o octets
	err := json.Unmarshal(data, &o)
	*t = Text(o.Base64)
	return err
}
