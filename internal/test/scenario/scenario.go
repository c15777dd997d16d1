// Package scenario loads and runs the scenario files that docs/scenarios.md
// describes. The commands and the tests share it.
package scenario

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// Scenario is a file that has been checked and can be run.
type Scenario struct {
	Title   string
	Clauses []string
	// One of the two is set.
	Session     *Session
	Arbitration *Arbitration
}

type file struct {
	Title      string         `json:"title"`
	Clauses    []string       `json:"clauses"`
	Policy     decode.Value   `json:"policy"`
	Session    decode.Value   `json:"session"`
	Arbitrator decode.Value   `json:"arbitrator"`
	CellTable  decode.Value   `json:"cellTable"`
	Steps      []decode.Value `json:"steps"   max:"100000"`
}

// Read reads a scenario, and no more of r than the limit of 16 MiB. An error
// has the line and the path of the fault.
func Read(r io.Reader) (*Scenario, error) {
	data, err := io.ReadAll(io.LimitReader(r, decode.MaxDocument+1))
	if err != nil {
		return nil, err
	}
	doc, err := decode.Document(data)
	if err != nil {
		return nil, err
	}
	s, err := Load(doc, Deployed{})
	if err != nil {
		return nil, decode.Locate(doc, err)
	}
	return s, nil
}

// ReadFile is Read for a file.
func ReadFile(path string) (*Scenario, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	s, err := Read(f)
	return s, errors.Join(err, f.Close())
}

// Files returns path if it is a file, or the files anywhere below it that end in .json
// or in one of the other extensions. Hidden ones, which editors and archivers leave,
// are passed over.
func Files(path string, others ...string) ([]string, error) {
	extensions := append([]string{".json"}, others...)
	if info, err := os.Stat(path); err != nil || !info.IsDir() {
		return []string{path}, err
	}
	var files []string
	err := fs.WalkDir(os.DirFS(path), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case name != "." && strings.HasPrefix(entry.Name(), "."):
			if entry.IsDir() {
				return fs.SkipDir
			}
		case !entry.IsDir() && slices.Contains(extensions, strings.ToLower(filepath.Ext(name))):
			files = append(files, filepath.Join(path, filepath.FromSlash(name)))
		}
		return nil
	})
	if err == nil && len(files) == 0 {
		err = errors.New("the folder has no " + strings.Join(extensions, " or ") + " file")
	}
	return files, err
}

// Load is Read for a document, with a deployed configuration in place of its own. An
// error has the path of the fault.
func Load(doc decode.Value, d Deployed) (*Scenario, error) {
	f, err := decode.Strict[file](doc)
	if err != nil {
		return nil, err
	}
	if f.Steps == nil {
		return nil, fault.At(fault.Missing(), "steps")
	}
	s := &Scenario{Title: f.Title, Clauses: f.Clauses}
	if f.Arbitrator != nil || f.CellTable != nil || d.Network != nil && f.Policy == nil && f.Session == nil {
		s.Arbitration, err = loadArbitration(&f, d)
	} else {
		s.Session, err = loadSession(&f, d)
	}
	return s, err
}

// required decodes a member of the file that must be there.
func required[T any](v decode.Value, name string) (value T, err error) {
	if v == nil {
		return value, fault.At(fault.Missing(), name)
	}
	value, err = decode.Strict[T](v)
	return value, fault.At(err, name)
}

func loadSteps[T any](steps []decode.Value, load func(decode.Value) (T, error)) ([]T, error) {
	all := make([]T, len(steps))
	for i, step := range steps {
		var err error
		if all[i], err = load(step); err != nil {
			return nil, fault.At(err, "steps", fault.Index(i))
		}
	}
	return all, nil
}

// event is one kind of event: its body in a step, if any, and how to read that.
type event[T any] struct {
	name string
	body decode.Value
	read func(decode.Value) (T, error)
}

// parsed is the event of a step. Err is a bad value in it, which is that step's
// error and no fault of the file.
type parsed[T any] struct {
	name  string
	value T
	err   error
}

// with3GPPBody holds the events that have objects whose unknown members are ignored.
var with3GPPBody = []string{"authorize", "report", "roaming", "request"}

// misplaced finds a step's expect inside its event, where it would check nothing.
func misplaced(v decode.Value, depth int) error {
	const deepest = 8 // no body is read further down
	if depth > deepest {
		return nil
	}
	for name, member := range v.Members() {
		if strings.EqualFold(strings.TrimSpace(name), "expect") {
			return fault.At(fault.Invalid("belongs to the step, and is indented too far"), name)
		}
		if err := misplaced(member, depth+1); err != nil {
			return fault.At(err, name)
		}
	}
	for i, element := range v.Elements() {
		if err := misplaced(element, depth+1); err != nil {
			return fault.At(err, fault.Index(i))
		}
	}
	return nil
}

// oneEvent reads the only event that has a body.
func oneEvent[T any](events []event[T]) (parsed[T], error) {
	var p parsed[T]
	var names []string
	for _, e := range events {
		names = append(names, e.name)
		if e.body == nil {
			continue
		}
		if p.name != "" {
			return p, fault.At(fault.Invalid("a step has one event, and this one has %s too", p.name), e.name)
		}
		p.name = e.name
		if err := misplaced(e.body, 0); err != nil && slices.Contains(with3GPPBody, e.name) {
			return p, fault.At(err, e.name)
		}
		if p.value, p.err = e.read(e.body); errors.Is(p.err, decode.ErrUnknownMember) {
			return p, fault.At(p.err, e.name)
		}
	}
	if p.name == "" {
		return p, fault.Invalid("the step has no event; give one of %s", strings.Join(names, ", "))
	}
	return p, nil
}
