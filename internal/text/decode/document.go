// Package decode reads JSON as people save and type it.
//
// It takes the syntax of encoding/json and adds what that package lacks: the path
// and line of a bad value or unknown member, a refusal of repeated members,
// and limits that apply before anything is built.
package decode

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/pccprio/pccprio/internal/text/fault"
)

// MaxDocument is the size of the largest policy, body or scenario, in bytes.
const MaxDocument = 16 << 20

// Document returns the one JSON value in data, which is UTF-8 or UTF-16, with
// or without a byte-order mark.
func Document(data []byte) (Value, error) {
	if len(data) > MaxDocument {
		return nil, fault.New(fault.ErrLimit, "the input is larger than the limit of %d MiB", MaxDocument>>20)
	}
	return Unbounded(data)
}

// Unbounded is Document for what the module wrote itself, which must open at
// any size.
func Unbounded(data []byte) (Value, error) {
	text, err := toUTF8(data)
	if err != nil {
		return nil, err
	}
	if !valid(text) {
		return nil, syntaxError(text)
	}
	return text, nil
}

// Locate adds to err the line and column in doc of the field that it names, or
// of the nearest value around it.
func Locate(doc Value, err error) error {
	var f *fault.Error
	if !errors.As(err, &f) {
		return err
	}
	v := doc.trim()
	for _, step := range f.Path {
		child := v.child(step)
		if child == nil {
			break
		}
		v = child
	}
	// v is a part of doc, so their capacities end at the same byte.
	return fmt.Errorf("%s: %w", position(doc, cap(doc)-cap(v)), err)
}

func position(text []byte, offset int) string {
	before := text[:offset]
	line := bytes.Count(before, []byte("\n")) + 1
	column := utf8.RuneCount(before[bytes.LastIndexByte(before, '\n')+1:]) + 1
	return fmt.Sprintf("line %d, column %d", line, column)
}

func syntaxError(text []byte) error {
	var syntax *json.SyntaxError
	err := json.Unmarshal(text, new(json.RawMessage))
	if len(bytes.TrimSpace(text)) == 0 || !errors.As(err, &syntax) {
		return fault.Invalid("the input is empty")
	}
	offset := max(int(syntax.Offset)-1, 0)
	return fault.Invalid("%s: not JSON: %v%s", position(text, offset), err, syntaxHint(text, offset))
}

// syntaxHint names the habits from other formats that JSON does not allow.
func syntaxHint(text []byte, offset int) string {
	r, _ := utf8.DecodeRune(text[offset:])
	switch r {
	case '/', '#':
		return " (JSON has no comments)"
	case '\'', '“', '”', '‘', '’':
		return " (JSON takes straight double quotes)"
	case '`':
		return " (remove the ``` of Markdown)"
	case '\u00a0':
		return " (a no-break space)"
	case '}', ']':
		if bytes.HasSuffix(bytes.TrimSpace(text[:offset]), []byte(",")) {
			return " (JSON allows no comma after the last item)"
		}
	}
	return ""
}

func toUTF8(data []byte) ([]byte, error) {
	if order := utf16Order(data); order != nil {
		var err error
		if data, err = fromUTF16(data, order); err != nil {
			return nil, err
		}
	}
	data = bytes.TrimLeft(data, "\ufeff")
	if utf8.Valid(data) {
		return data, nil
	}
	return nil, fault.Invalid("%s: the text is not UTF-8; save it as UTF-8", position(data, validPrefix(data)))
}

func validPrefix(data []byte) int {
	for offset := 0; ; {
		r, size := utf8.DecodeRune(data[offset:])
		if r == utf8.RuneError && size <= 1 {
			return offset
		}
		offset += size
	}
}

// utf16Order returns nil for UTF-8. JSON starts with an ASCII character, so
// without a mark the place of its zero byte tells the order.
func utf16Order(data []byte) binary.ByteOrder {
	switch {
	case len(data) < 2:
		return nil
	case data[0] == 0xff && data[1] == 0xfe, data[1] == 0:
		return binary.LittleEndian
	case data[0] == 0xfe && data[1] == 0xff, data[0] == 0:
		return binary.BigEndian
	}
	return nil
}

func fromUTF16(data []byte, order binary.ByteOrder) ([]byte, error) {
	text := make([]byte, 0, len(data)/2)
	for ; len(data) >= 2; data = data[2:] {
		r := rune(order.Uint16(data))
		if utf16.IsSurrogate(r) && len(data) >= 4 {
			if pair := utf16.DecodeRune(r, rune(order.Uint16(data[2:]))); pair != utf8.RuneError {
				r, data = pair, data[2:]
			}
		}
		if r == 0 || utf16.IsSurrogate(r) {
			break
		}
		text = utf8.AppendRune(text, r)
	}
	if len(data) > 0 {
		return nil, fault.Invalid("%s: the text is neither UTF-8 nor whole UTF-16; save it as UTF-8", position(text, len(text)))
	}
	return text, nil
}
