package scenario

import (
	"encoding/json"

	"github.com/pccprio/pccprio/internal/text/escape"
)

// place says which step a result belongs to, and how it differs from expect.
type place struct {
	File       string     `json:"file"`
	Step       int        `json:"step"`
	Mismatches []Mismatch `json:"mismatches,omitempty"`
}

// Line returns the result as one line of JSON.
func (s *SessionStep) Line(file string) []byte {
	data, _ := json.Marshal(struct { // results always encode
		place
		SessionResult
	}{place{file, s.Number, s.Mismatches}, s.Result})
	return append(escape.JSON(data), '\n')
}

// Line returns the result as one line of JSON.
func (s *ArbitrationStep) Line(file string) []byte {
	data, _ := json.Marshal(struct { // results always encode
		place
		ArbitrationResult
	}{place{file, s.Number, s.Mismatches}, s.Result})
	return append(escape.JSON(data), '\n')
}
