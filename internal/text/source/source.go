// Package source reads a file of JSON or YAML as JSON, and knows where in the file each
// value stands.
package source

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// Position is a place in a file, from 1. It is zero for the file as a whole.
type Position struct {
	File   string `json:"file"`
	Line   int    `json:"line,omitempty"`
	Column int    `json:"column,omitempty"`
}

func (p Position) String() string {
	if p.Line == 0 {
		return p.File
	}
	return fmt.Sprintf("%s:%d:%d", p.File, p.Line, p.Column)
}

// Error is a fault of a file.
type Error struct {
	Position
	Err error
}

func (e *Error) Error() string { return fmt.Sprintf("%s: error: %v", e.Position, e.Err) }

func (e *Error) Unwrap() error { return e.Err }

// File is a file that has valid syntax.
type File struct {
	Name string
	Root *Node

	json decode.Value
	// marks is nil for a file of JSON, where last is the latest position worked out.
	marks []mark
	last  mark
}

// Offset is a place in a file's JSON.
type Offset int

// mark is where in the file the JSON from an offset on comes from.
type mark struct {
	offset       Offset
	line, column int
}

// Open reads a file, and no more of it than the limit. The path "-" is stdin, unless
// that is nil. An error is an *Error.
func Open(path string, stdin io.Reader) (*File, error) {
	if path == "-" && stdin != nil {
		return Read("standard input", stdin)
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, NewError(path, err)
	}
	defer func() { _ = f.Close() }() // it is only read
	return Read(path, f)
}

// Read is Open for a reader.
func Read(name string, r io.Reader) (*File, error) {
	f := &File{Name: name}
	text, err := readText(r)
	switch {
	case err != nil:
	case isJSON(name, text):
		f.json, err = decode.Document(text)
	default:
		f.json, f.marks, err = fromYAML(text)
	}
	if err != nil {
		return nil, NewError(name, err)
	}
	f.Root = &Node{file: f, value: bytes.TrimSpace(f.json)}
	f.Root.offset = f.offsetOf(f.Root.value)
	return f, nil
}

func readText(r io.Reader) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, decode.MaxDocument+1))
	if err == nil && len(data) > decode.MaxDocument {
		_, err = decode.Document(data)
	}
	if err != nil {
		return nil, err
	}
	return decode.UTF8(data)
}

var jsonStart = regexp.MustCompile(`^\s*(\{\s*["“'}/]|\[|/[/*])`)

// isJSON goes by the name, as a host would. Otherwise it takes for JSON all that is
// meant as JSON, since YAML would forgive what a host's JSON reader does not.
func isJSON(name string, text []byte) bool {
	switch strings.ToLower(filepath.Ext(name)) {
	case ".json":
		return true
	case ".yaml", ".yml":
		return false
	}
	return jsonStart.Match(text)
}

var positioned = regexp.MustCompile(`(?s)^line (\d+), column (\d+): (.*)`)

// NewError places an error in a file, at the line and column that its text starts with.
func NewError(name string, err error) *Error {
	e := &Error{Position{File: name}, err}
	if pathErr := new(fs.PathError); errors.As(err, &pathErr) {
		e.Err = pathErr.Err
	} else if m := positioned.FindStringSubmatch(err.Error()); m != nil {
		e.Line, _ = strconv.Atoi(m[1])
		e.Column, _ = strconv.Atoi(m[2])
		e.Err = errors.New(m[3])
	}
	return e
}

// Locate places an error of the library at the value that it names.
func (f *File) Locate(err error) *Error {
	var path []string
	if inner := new(fault.Error); errors.As(err, &inner) {
		path = inner.Path
	}
	node, _ := f.Root.Find(path)
	return &Error{f.Position(node.Offset()), err}
}

// Decode reads a file into a T, refuses an unknown or repeated key, and then validates
// it, unless validate is nil. An error is an *Error. Package check loads the library's
// own configurations.
func Decode[T any](f *File, validate func(*T) error) (T, error) {
	value, err := decode.Strict[T](f.Root.JSON())
	if err == nil && validate != nil {
		err = validate(&value)
	}
	if err != nil {
		return *new(T), f.Locate(err)
	}
	return value, nil
}

// offsetOf is for a part of the file's JSON, whose capacity ends at the same byte.
func (f *File) offsetOf(v decode.Value) Offset { return Offset(cap(f.json) - cap(v)) }

// Position is quickest for offsets in rising order.
func (f *File) Position(at Offset) Position {
	if f.marks != nil {
		after, _ := slices.BinarySearchFunc(f.marks, at+1, func(m mark, o Offset) int { return cmp.Compare(m.offset, o) })
		m := f.marks[max(after-1, 0)]
		return Position{f.Name, m.line, m.column}
	}
	if at < f.last.offset || f.last.line == 0 {
		f.last = mark{line: 1, column: 1}
	}
	f.last.advance(f.json, at)
	return Position{f.Name, f.last.line, f.last.column}
}

// advance counts characters, and takes LF, CRLF and CR for the end of a line.
func (m *mark) advance(text []byte, to Offset) {
	for ; m.offset < to; m.offset++ {
		switch c := text[m.offset]; {
		case c == '\n', c == '\r' && !bytes.HasPrefix(text[m.offset:], []byte("\r\n")):
			m.line, m.column = m.line+1, 1
		case c&0xc0 != 0x80:
			m.column++
		}
	}
}
