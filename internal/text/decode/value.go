package decode

import (
	"bytes"
	"encoding/json"
	"iter"
	"strings"

	"github.com/pccprio/pccprio/internal/text/fault"
)

// Value is valid JSON, not yet decoded. Its parts are slices of it, so what
// nobody reads costs nothing to build. A field of this type keeps its member
// as it is, null included, and is nil if the member is absent.
type Value []byte

// IsNull reports whether v is null.
func (v Value) IsNull() bool { return v.first() == 'n' }

// IsObject reports whether v is an object.
func (v Value) IsObject() bool { return v.first() == '{' }

// IsBlank reports whether v is a string of white space only.
func (v Value) IsBlank() bool {
	if len(v) > 1 && v[0] == '"' && v[1] >= '0' && v[1] <= 'Z' { // the usual case
		return false
	}
	return v.IsString() && len(bytes.TrimSpace(v.Text())) == 0
}

// IsString reports whether v is a string.
func (v Value) IsString() bool { return v.first() == '"' }

// IsList reports whether v is a list.
func (v Value) IsList() bool { return v.first() == '[' }

// Text returns a string's content, or any other value as it is written.
func (v Value) Text() []byte {
	if len(v) == 0 || v[0] != '"' || v[len(v)-1] != '"' {
		if v = v.trim(); !v.IsString() {
			return v
		}
	}
	if bytes.IndexByte(v, '\\') < 0 {
		return v[1 : len(v)-1]
	}
	return v.unescape()
}

func (v Value) unescape() []byte {
	var text string
	_ = json.Unmarshal(v, &text) // v is a valid string
	return []byte(text)
}

// Members yields the members of an object, in order.
func (v Value) Members() iter.Seq2[string, Value] {
	return func(yield func(string, Value) bool) {
		if !v.IsObject() {
			return
		}
		for name, rest := v.trim()[1:].next(); name != nil; name, rest = rest.next() {
			var member Value
			if member, rest = rest.next(); !yield(string(name.Text()), member) {
				return
			}
		}
	}
}

// Elements yields the elements of a list, in order.
func (v Value) Elements() iter.Seq2[int, Value] {
	return func(yield func(int, Value) bool) {
		if !v.IsList() {
			return
		}
		element, rest := v.trim()[1:].next()
		for i := 0; element != nil && yield(i, element); i++ {
			element, rest = rest.next()
		}
	}
}

// Len counts the members of an object or the elements of a list.
func (v Value) Len() int {
	if !v.IsObject() && !v.IsList() {
		return 0
	}
	n := 0
	for part, rest := v.trim()[1:].next(); part != nil; part, rest = rest.next() {
		n++
	}
	if v.IsObject() {
		return n / 2
	}
	return n
}

// Has reports whether an object has a member that is not null. It matches names
// as decoding does.
func (v Value) Has(name string) bool {
	for given, member := range v.Members() {
		if strings.EqualFold(strings.TrimSpace(given), name) && !member.IsNull() {
			return true
		}
	}
	return false
}

// Require names the first of these members that an object does not have. It is
// for members whose zero is a value like any other.
func (v Value) Require(names ...string) error {
	for _, name := range names {
		if !v.Has(name) {
			return fault.At(fault.Missing(), name)
		}
	}
	return nil
}

// child returns the member or element that a step of a fault's path names.
func (v Value) child(step string) Value {
	for name, member := range v.Members() {
		if name == step {
			return member
		}
	}
	for i, element := range v.Elements() {
		if fault.Index(i) == step {
			return element
		}
	}
	return nil
}

func (v Value) first() byte {
	for _, c := range v {
		if c > ' ' {
			return c
		}
	}
	return 0
}

func (v Value) trim() Value { return bytes.TrimSpace(v) }

// next splits off the first value inside a list or object, or nil at its end.
func (v Value) next() (value, rest Value) {
	c := Cursor{doc: v}
	if !c.more() {
		return nil, nil
	}
	value = c.Take()
	return value, v[c.at:]
}

// end returns the length of the value that v starts with.
func (v Value) end() int {
	switch v[0] {
	case '"':
		return v.stringEnd(0)
	case '[', '{':
		return v.nestedEnd()
	}
	for i, c := range v {
		if c <= ' ' || c == ',' || c == ']' || c == '}' {
			return i
		}
	}
	return len(v)
}

func (v Value) stringEnd(start int) int {
	for i := start + 1; ; i++ {
		switch v[i] {
		case '\\':
			i++
		case '"':
			return i + 1
		}
	}
}

func (v Value) nestedEnd() int {
	for i, depth := 0, 0; ; i++ {
		switch v[i] {
		case '"':
			i = v.stringEnd(i) - 1
		case '[', '{':
			depth++
		case ']', '}':
			if depth--; depth == 0 {
				return i + 1
			}
		}
	}
}
