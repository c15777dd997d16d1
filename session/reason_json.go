package session

import (
	"cmp"
	"encoding/json"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/sharing"
)

// MarshalJSON writes the reason for a log: rule or af if it has one, the code of
// its Why, text and clause.
func (r Reason) MarshalJSON() ([]byte, error) {
	return json.Marshal(struct {
		Rule   RuleID `json:"rule,omitempty"`
		AF     AFID   `json:"af,omitempty"`
		Code   Why    `json:"code"`
		Text   string `json:"text"`
		Clause string `json:"clause"`
	}{r.Rule, r.AF, r.Why, r.String(), r.Clause()})
}

// UnmarshalJSON reads what MarshalJSON writes, in any release. Why is the typed
// constant again, and the text and clause stay as they were written. A code from
// a later release gives a Why that equals no constant.
func (r *Reason) UnmarshalJSON(data []byte) error {
	v, err := decode.Document(data)
	if err != nil || v.IsNull() {
		return err
	}
	j, err := decode.Lenient[struct {
		Rule   RuleID `json:"rule"`
		AF     AFID   `json:"af"`
		Code   string `json:"code"`
		Text   string `json:"text"`
		Clause string `json:"clause"`
	}](v)
	if err != nil {
		return err
	}
	read := Reason{Rule: j.Rule, AF: j.AF}
	if j.Code != "" {
		read.Why = whyOf(foreignWhy{j.Code, j.Text, j.Clause})
	} else if j.Text+j.Clause != "" {
		return fault.At(fault.Missing(), "code")
	}
	if read.String() != j.Text || read.Clause() != j.Clause {
		read.form, read.name, read.row = readBack, j.Text+j.Clause, int32(len(j.Text))
	}
	*r = read
	return nil
}

// foreignWhy is a reason that this release does not know.
type foreignWhy struct{ code, text, clause string }

func (w foreignWhy) String() string               { return w.text }
func (w foreignWhy) Clause() string               { return w.clause }
func (w foreignWhy) MarshalText() ([]byte, error) { return []byte(w.code), nil }

// whyOf returns the constant with w's code, or else w. No two packages that a
// session joins share a code.
func whyOf(w foreignWhy) Why {
	return cmp.Or(
		coded[Basis](w.code), coded[arp.Reason](w.code), coded[sharing.Reason](w.code),
		coded[preempt.Reason](w.code), coded[mps.Reason](w.code), Why(w),
	)
}

// coded returns the reason of type T with a code, or nil.
func coded[T interface {
	~uint8
	Why
}](code string) Why {
	for why := T(1); why.Clause() != ""; why++ {
		if own, _ := why.MarshalText(); string(own) == code { // a reason with a clause is valid
			return why
		}
	}
	return nil
}
