package source

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/pccprio/pccprio/internal/decode"
	"github.com/pccprio/pccprio/internal/fault"
)

// maxSeparators bounds the values of a YAML file before it is parsed, since each takes
// some hundred bytes of memory.
const maxSeparators = 1_000_000

// fromYAML gives the JSON that decode.YAML does, but in the file's order.
func fromYAML(text []byte) (decode.Value, []mark, error) {
	if err := checkText(text); err != nil {
		return nil, nil, err
	}
	root, err := parse(text)
	if err != nil {
		return nil, nil, err
	}
	w := writer{written: map[*yaml.Node][]byte{}, merged: map[*yaml.Node][]member{}}
	err = w.write(root, 0)
	return w.json, w.marks, err
}

// checkText refuses what the parser would, but with its line.
func checkText(text []byte) error {
	separators := 0
	for i, r := range string(text) {
		switch {
		case r == ',' || r == ':' || r == '[' || r == '?' || r == '-' && i+1 < len(text) && text[i+1] <= ' ':
			separators++
		case r < ' ' && r != '\t' && r != '\n' && r != '\r', r >= 0x7f && r < 0xa0 && r != 0x85:
			at := mark{line: 1, column: 1}
			at.advance(text, Offset(i))
			return fault.Invalid("line %d, column %d: not YAML: it has the control character %U", at.line, at.column, r)
		}
	}
	if separators > maxSeparators {
		return fault.New(fault.ErrLimit, "the YAML has more values than the limit of %d; use JSON", maxSeparators)
	}
	return nil
}

// parse returns the one document that is not empty.
func parse(text []byte) (root *yaml.Node, err error) {
	for decoder, first := yaml.NewDecoder(bytes.NewReader(text)), true; ; first = false {
		var doc yaml.Node
		switch err := decoder.Decode(&doc); {
		case errors.Is(err, io.EOF) && root == nil:
			return nil, fault.Invalid("the input is empty")
		case errors.Is(err, io.EOF):
			return root, nil
		case err != nil:
			return nil, syntaxError(err, text)
		case isNull(doc.Content[0]):
		case !first:
			return nil, errorAt(doc.Content[0], errors.New("a second YAML document starts here, and a host would read only the first"))
		default:
			root = doc.Content[0]
		}
	}
}

var parserMessage = regexp.MustCompile(`(?s)^yaml: (?:line (\d+): )?(.*)`)

// syntaxHints names the usual cause of some of the parser's messages.
var syntaxHints = [...]struct{ message, hint string }{
	{"expected alphabetic or numeric", `write "*" in quotes`},
	{"unknown anchor", "a value that starts with * needs quotes"},
	{"cannot start any token", "indent with spaces, not tabs, and put a value that starts with @, % or ` in quotes"},
	{"mapping values are not allowed", "check the indentation, and put a value that has a colon in quotes"},
	{"expected key", "check the indentation from here on"},
}

// syntaxError makes up for the parser, which gives no column, and no line for the first
// or for an alias.
func syntaxError(err error, text []byte) error {
	m := parserMessage.FindStringSubmatch(err.Error())
	if m == nil {
		return err
	}
	problem := "not YAML: " + m[2]
	for _, h := range syntaxHints {
		if strings.Contains(m[2], h.message) {
			problem += " (" + h.hint + ")"
		}
	}
	at := mark{line: 1, column: 1}
	if m[1] != "" {
		at.line, _ = strconv.Atoi(m[1])
	} else if name, ok := strings.CutPrefix(m[2], "unknown anchor '"); ok {
		name, _, _ = strings.Cut(name, "'")
		at.advance(text, Offset(bytes.Index(text, []byte("*"+name))))
	}
	return fmt.Errorf("line %d, column %d: %s", at.line, at.column, problem)
}

func errorAt(n *yaml.Node, err error) error {
	return fmt.Errorf("line %d, column %d: %w", n.Line, n.Column, err)
}

func isNull(n *yaml.Node) bool { return n.Kind == yaml.ScalarNode && n.ShortTag() == "!!null" }

// writer writes YAML as JSON.
type writer struct {
	json  []byte
	marks []mark
	// written holds the JSON of each anchor, and merged the members of each mapping that
	// another has taken in. So an alias costs no more than a copy.
	written map[*yaml.Node][]byte
	merged  map[*yaml.Node][]member
	taken   int // members, by merging
}

type member struct{ key, value *yaml.Node }

func (w *writer) mark(n *yaml.Node) {
	w.marks = append(w.marks, mark{Offset(len(w.json)), n.Line, n.Column})
}

func (w *writer) write(n *yaml.Node, depth int) error {
	w.mark(n)
	target := resolve(n)
	known, start := w.written[target], len(w.json)
	switch {
	case start+len(known) > decode.MaxDocument:
		return errorAt(n, decode.TooLarge())
	case depth > decode.MaxDepth:
		return errorAt(n, decode.TooDeep())
	case known != nil:
		w.json = append(w.json, known...)
		return nil
	}
	err := w.writeNew(target, depth)
	if target.Anchor != "" {
		w.written[target] = w.json[start:]
	}
	return err
}

func resolve(n *yaml.Node) *yaml.Node {
	if n.Kind == yaml.AliasNode {
		return n.Alias
	}
	return n
}

func (w *writer) writeNew(n *yaml.Node, depth int) error {
	switch {
	case n.Kind == yaml.MappingNode:
		return w.writeObject(n, depth+1)
	case n.Kind == yaml.SequenceNode:
		return w.writeList(n, depth+1)
	case isNull(n):
		w.json = append(w.json, "null"...)
		return nil
	}
	text := n.Value
	if n.Style&yaml.TaggedStyle != 0 {
		if err := n.Decode(&text); err != nil {
			return errorAt(n, err)
		}
	}
	w.json = decode.AppendString(w.json, text)
	return nil
}

func (w *writer) writeList(n *yaml.Node, depth int) error {
	w.json = append(w.json, '[')
	for i, element := range n.Content {
		if i > 0 {
			w.json = append(w.json, ',')
		}
		if err := w.write(element, depth); err != nil {
			return err
		}
	}
	w.json = append(w.json, ']')
	return nil
}

func (w *writer) writeObject(n *yaml.Node, depth int) error {
	members, err := w.members(n, depth)
	if err != nil {
		return err
	}
	w.json = append(w.json, '{')
	for i, m := range members {
		if i > 0 {
			w.json = append(w.json, ',')
		}
		w.mark(m.key)
		w.json = append(decode.AppendString(w.json, m.key.Value), ':')
		if err := w.write(m.value, depth); err != nil {
			return err
		}
	}
	w.json = append(w.json, '}')
	return nil
}

// members returns a mapping's own, and then those that it takes in with <<.
func (w *writer) members(n *yaml.Node, depth int) (members []member, err error) {
	var merge *yaml.Node
	for i := 0; i < len(n.Content); i += 2 {
		switch key := resolve(n.Content[i]); {
		case key.Kind != yaml.ScalarNode:
			return nil, errorAt(n.Content[i], errors.New("a key must be text; is a template's {{ }} left here?"))
		case key.ShortTag() != "!!merge":
			members = append(members, member{key, n.Content[i+1]})
		case merge != nil:
			return nil, errorAt(key, errors.New("<< is given twice; give it a list instead"))
		default:
			merge = n.Content[i+1]
		}
	}
	if merge == nil {
		return members, nil
	}
	if merge.Kind == yaml.SequenceNode {
		return w.merge(members, merge.Content, depth+1)
	}
	return w.merge(members, []*yaml.Node{merge}, depth+1)
}

// merge adds each key that is not there yet.
func (w *writer) merge(members []member, others []*yaml.Node, depth int) ([]member, error) {
	has := map[string]bool{}
	for _, m := range members {
		has[m.key.Value] = true
	}
	for _, other := range others {
		theirs, err := w.toMerge(other, depth)
		if err != nil {
			return nil, err
		}
		for _, m := range theirs {
			if !has[m.key.Value] {
				has[m.key.Value], members = true, append(members, m)
			}
		}
	}
	return members, nil
}

func (w *writer) toMerge(n *yaml.Node, depth int) (members []member, err error) {
	target := resolve(n)
	switch members = w.merged[target]; {
	case target.Kind != yaml.MappingNode:
		return nil, errorAt(n, errors.New("<< takes a mapping, or a list of them"))
	case depth > decode.MaxDepth:
		return nil, errorAt(n, decode.TooDeep())
	case members == nil:
		members, err = w.members(target, depth)
		w.merged[target] = append([]member{}, members...)
	}
	if w.taken += len(members); w.taken > maxSeparators {
		return nil, errorAt(n, fault.New(fault.ErrLimit, "<< takes in more values than the limit of %d", maxSeparators))
	}
	return members, err
}
