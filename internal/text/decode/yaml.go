package decode

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/pccprio/pccprio/internal/text/fault"
)

// MaxDepth is how deep YAML may nest. It also ends an alias that contains itself.
const MaxDepth = 100

// TooLarge is the error for YAML that passes MaxDocument as JSON.
func TooLarge() error {
	return fault.New(fault.ErrLimit, "with its aliases written out, the YAML is larger than the limit of %d MiB", MaxDocument>>20)
}

// TooDeep is the error for YAML that passes MaxDepth.
func TooDeep() error {
	return fault.New(fault.ErrLimit, "the YAML nests deeper than the limit of %d, or an alias contains itself", MaxDepth)
}

// UTF8 returns text that was saved as UTF-8 or UTF-16, as UTF-8 without a mark.
func UTF8(data []byte) ([]byte, error) { return toUTF8(data) }

// YAML is the body of an UnmarshalYAML method, in the form that the common
// YAML packages call without being imported. It reads the node as dst reads
// JSON, so both formats refuse the same faults whatever the decoder's options.
//
// Every scalar becomes text, as it was typed. Left to guess their types, YAML
// would read the cell 0000101 as 65 and the 5QI 065 as 53.
func YAML(unmarshal func(any) error, dst json.Unmarshaler) error {
	if unmarshal == nil {
		return fault.Invalid("there is no YAML to read")
	}
	var w yamlWriter
	if _, err := w.write(&node{unmarshal}, mapping, 0); err != nil {
		if errors.Is(err, fault.ErrLimit) {
			return err
		}
		return fmt.Errorf("%w: %w", fault.ErrInvalid, err)
	}
	return dst.UnmarshalJSON(w.json)
}

// node is YAML that has not been read yet. A nil node is null.
//
// Reading one level at a time lets us stop as soon as the result is too large. It
// also keeps what an alias stands for out of the YAML package's own count, which
// refuses a small file for its share of aliases alone.
type node struct{ unmarshal func(any) error }

func (n *node) UnmarshalYAML(unmarshal func(any) error) error {
	n.unmarshal = unmarshal
	return nil
}

// nodeKind can only be found by trying.
type nodeKind uint8

const (
	mapping nodeKind = iota
	scalar
	sequence
	nodeKinds
)

// yamlWriter writes YAML as JSON.
type yamlWriter struct {
	json []byte
	// The YAML package compares every two keys of a mapping. These are the pairs in
	// all mappings so far, and in the largest.
	pairs, mostPairs int64
}

// write returns the kind of n. It tries the likely kind first, as a wrong try is dear.
func (w *yamlWriter) write(n *node, likely nodeKind, depth int) (nodeKind, error) {
	switch {
	case len(w.json) > MaxDocument:
		return 0, TooLarge()
	case depth > MaxDepth:
		return 0, TooDeep()
	case n == nil || n.unmarshal == nil:
		w.json = append(w.json, "null"...)
		return likely, nil
	}
	var asMapping error
	for i := range nodeKinds {
		switch kind := (likely + i) % nodeKinds; kind {
		case scalar:
			var text string
			if n.unmarshal(&text) == nil {
				w.json = AppendString(w.json, text)
				return kind, nil
			}
		case sequence:
			var texts []*string
			if n.unmarshal(&texts) == nil { // the usual list, in one go
				return kind, w.writeTexts(texts)
			}
			var elements []*node
			if n.unmarshal(&elements) == nil {
				return kind, w.writeList(elements, depth+1)
			}
		default:
			var members map[string]*node
			err := n.unmarshal(&members)
			if err == nil {
				return kind, w.writeObject(members, depth+1)
			}
			asMapping = errors.New(err.Error()) // the next try can overwrite its text
		}
	}
	return 0, asMapping
}

func (w *yamlWriter) writeTexts(texts []*string) error {
	w.json = append(w.json, '[')
	for i, text := range texts {
		if i > 0 {
			w.json = append(w.json, ',')
		}
		if text == nil {
			w.json = append(w.json, "null"...)
		} else if w.json = AppendString(w.json, *text); len(w.json) > MaxDocument {
			return TooLarge()
		}
	}
	w.json = append(w.json, ']')
	return nil
}

func (w *yamlWriter) writeList(elements []*node, depth int) (err error) {
	w.json = append(w.json, '[')
	kind := scalar
	for i, element := range elements {
		if i > 0 {
			w.json = append(w.json, ',')
		}
		if kind, err = w.write(element, kind, depth); err != nil {
			return err
		}
	}
	w.json = append(w.json, ']')
	return nil
}

func (w *yamlWriter) writeObject(members map[string]*node, depth int) error {
	const spare = 1 << 28 // about a second
	pairs := int64(len(members)) * int64(len(members))
	if w.pairs, w.mostPairs = w.pairs+pairs, max(w.mostPairs, pairs); w.pairs > 2*w.mostPairs+spare {
		return fault.New(fault.ErrLimit, "the YAML has too many mappings with thousands of keys; use JSON")
	}
	w.json = append(w.json, '{')
	for i, name := range slices.Sorted(maps.Keys(members)) {
		if i > 0 {
			w.json = append(w.json, ',')
		}
		w.json = append(AppendString(w.json, name), ':')
		if _, err := w.write(members[name], mapping, depth); err != nil {
			return err
		}
	}
	w.json = append(w.json, '}')
	return nil
}

// AppendString appends text as a JSON string.
func AppendString(dst []byte, text string) []byte {
	for i := range len(text) {
		if c := text[i]; c < ' ' || c > '~' || c == '"' || c == '\\' {
			quoted, _ := json.Marshal(text) // text always encodes
			return append(dst, quoted...)
		}
	}
	return append(append(append(dst, '"'), text...), '"')
}
