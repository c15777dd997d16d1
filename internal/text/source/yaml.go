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

	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/internal/text/fault"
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
	at := mark{line: 1, column: 1}
	if m[1] != "" {
		at.line, _ = strconv.Atoi(m[1])
	} else if name, ok := strings.CutPrefix(m[2], "unknown anchor '"); ok {
		name, _, _ = strings.Cut(name, "'")
		at.advance(text, Offset(bytes.Index(text, []byte("*"+name))))
	}
	return fmt.Errorf("line %d, column %d: not YAML: %s%s", at.line, at.column, m[2], syntaxHint(m[2], text, at.line))
}

// syntaxHint also looks at the line before, since the parser often stops one late. It
// looks at the indentation of all later lines, since it may name the start of a list.
func syntaxHint(message string, text []byte, line int) string {
	n := 0
	for content := range bytes.Lines(text) {
		if n++; n > line {
			content = content[:len(content)-len(bytes.TrimLeft(content, " \u00a0"))]
		}
		switch {
		case n < line-1:
		case bytes.ContainsRune(content, '\u00a0'):
			return fmt.Sprintf(" (line %d has a no-break space)", n)
		case bytes.HasPrefix(content, []byte("```")):
			return " (remove the ``` of Markdown)"
		}
	}
	for _, h := range syntaxHints {
		if strings.Contains(message, h.message) {
			return " (" + h.hint + ")"
		}
	}
	return ""
}

func errorAt(n *yaml.Node, err error) error {
	return fmt.Errorf("line %d, column %d: %w", n.Line, n.Column, err)
}

func isNull(n *yaml.Node) bool { return n.Kind == yaml.ScalarNode && n.ShortTag() == "!!null" }
