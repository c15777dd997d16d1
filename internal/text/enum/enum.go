// Package enum gives the module's enumerations and reasons their text.
package enum

import (
	"slices"
	"strconv"
	"strings"

	"github.com/pccprio/pccprio/internal/text/fault"
)

// Names holds the name of each value of T, by value. The zero value may have
// the name "", for "not given".
type Names[T ~uint8] []string

// String returns the name of v, or its number if it has none.
func (n Names[T]) String(v T) string {
	if int(v) >= len(n) {
		return invalid(uint8(v))
	}
	return n[v]
}

// Check refuses a value that is neither zero nor a declared constant.
func (n Names[T]) Check(v T) error {
	if int(v) >= len(n) {
		return n.notOneOf(strconv.Itoa(int(v)))
	}
	return nil
}

// Marshal returns the name of v.
func (n Names[T]) Marshal(v T) ([]byte, error) {
	if err := n.Check(v); err != nil {
		return nil, err
	}
	return []byte(n[v]), nil
}

// Lookup finds a name in any case, with spaces around it, or with hyphens or
// spaces for its underscores. Blank text is the zero value.
func (n Names[T]) Lookup(text string) (T, bool) {
	text = Normalize(text)
	if text == "" {
		return 0, true
	}
	for v, name := range n {
		if strings.EqualFold(Normalize(name), text) {
			return T(v), true
		}
	}
	return 0, false
}

// Unmarshal sets v as Lookup finds it, or leaves it and returns an error.
func (n Names[T]) Unmarshal(v *T, text []byte) error {
	for exact, name := range n {
		if name == string(text) {
			*v = T(exact)
			return nil
		}
	}
	found, ok := n.Lookup(string(text))
	if ok {
		*v = found
		return nil
	}
	quoted := fault.Quote(string(text))
	if _, err := strconv.Atoi(strings.TrimSpace(string(text))); err == nil {
		return n.notOneOf(quoted + " is a bare number, whose meaning depends on the interface. It")
	}
	return n.notOneOf(quoted)
}

func (n Names[T]) notOneOf(value string) error {
	names := slices.DeleteFunc(slices.Clone(n), func(name string) bool { return name == "" })
	return fault.Invalid("%s is not one of %s", value, strings.Join(names, ", "))
}

// Is reports whether text is the name, read as Lookup reads it. It serves lists
// that are open.
func Is(text, name string) bool { return strings.EqualFold(Normalize(text), name) }

// Normalize trims a name and turns its hyphens and spaces into underscores.
func Normalize(text string) string {
	return strings.Map(func(r rune) rune {
		if r == '-' || r == ' ' {
			return '_'
		}
		return r
	}, strings.TrimSpace(text))
}

// Reason is the code, the sentence and the clause of one reason. Logs hold the
// code, so it can never change.
type Reason struct{ Code, Text, Clause string }

// Ours ends the sentence of a reason on which the specification is silent.
const Ours = " (our choice)"

// Reasons holds each Reason of T, by value. The zero value is no reason.
type Reasons[T ~uint8] []Reason

// Of returns the sentence and clause of v.
func (r Reasons[T]) Of(v T) Reason {
	if v == 0 || int(v) >= len(r) {
		return Reason{Text: invalid(uint8(v))}
	}
	return r[v]
}

// Codes returns the codes as names.
func (r Reasons[T]) Codes() Names[T] {
	codes := make(Names[T], len(r))
	for v, reason := range r {
		codes[v] = reason.Code
	}
	return codes
}

func invalid(v uint8) string { return "invalid(" + strconv.Itoa(int(v)) + ")" }
