// Package fault builds the module's errors: a sentinel, the path of the field
// at fault and what is wrong with its value.
package fault

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// The sentinels that the public packages export.
var (
	ErrInvalid = errors.New("invalid input")
	ErrLimit   = errors.New("limit exceeded")
	ErrUnknown = errors.New("not known")
)

// MaxID is the longest identifier, in bytes.
const MaxID = 256

// Error is bad input at one field.
type Error struct {
	Kind    error    // the sentinel
	Path    []string // member names and Index steps, outermost first
	Problem string
}

func (e *Error) Error() string {
	var path strings.Builder
	for i, step := range e.Path {
		if i > 0 && !isIndex(step) {
			path.WriteByte('.')
		}
		path.WriteString(Name(step))
	}
	if path.Len() == 0 {
		return e.Problem
	}
	return path.String() + ": " + e.Problem
}

func (e *Error) Unwrap() error { return e.Kind }

// New returns an error that wraps kind.
func New(kind error, format string, args ...any) error {
	return &Error{Kind: kind, Problem: fmt.Sprintf(format, args...)}
}

// Invalid returns an error that wraps ErrInvalid.
func Invalid(format string, args ...any) error { return New(ErrInvalid, format, args...) }

// Missing is the error for a required field without a value.
func Missing() error { return Invalid("is required") }

// At places err inside path. It returns nil for nil, so that a list of checks
// reads as cmp.Or(At(check(a), "a"), At(check(b), "b")).
func At(err error, path ...string) error {
	if err == nil {
		return nil
	}
	return at(err, path)
}

func at(err error, path []string) error {
	var inner *Error
	if !errors.As(err, &inner) {
		inner = &Error{Kind: ErrInvalid, Problem: err.Error()}
	}
	return &Error{Kind: inner.Kind, Path: slices.Concat(path, inner.Path), Problem: inner.Problem}
}

// Index is the path step for element i of a list.
func Index(i int) string { return "[" + strconv.Itoa(i) + "]" }

// Count refuses more than limit things.
func Count(n, limit int, things string) error {
	if n <= limit {
		return nil
	}
	return New(ErrLimit, "%d %s; the limit is %d", n, things, limit)
}

// OptionalID refuses an identifier that is too long.
func OptionalID(id string) error { return Count(len(id), MaxID, "bytes") }

// ID refuses an identifier that is blank or too long.
func ID(id string) error {
	if len(id) <= MaxID && strings.TrimSpace(id) == "" {
		return Missing()
	}
	return OptionalID(id)
}

// DNN refuses a name from a file that no DNN or APN could equal.
func DNN(dnn string) error {
	const allowed = "abcdefghijklmnopqrstuvwxyz0123456789-_"
	for label := range strings.SplitSeq(strings.ToLower(dnn), ".") {
		if label == "" || strings.Trim(label, allowed) != "" {
			return Invalid("%s is not letters, digits and hyphens, with dots between labels", Quote(dnn))
		}
	}
	return OptionalID(dnn)
}

// Quote makes a user's text safe and short enough for a message.
func Quote(text string) string {
	const most = 64
	if len(text) > most {
		return strconv.Quote(text[:most]) + "..."
	}
	return strconv.Quote(text)
}

func isIndex(step string) bool {
	digits := strings.Trim(step, "[]")
	n, err := strconv.Atoi(digits)
	return err == nil && step == Index(n)
}

// Name is Quote for a key or a code, which needs no quotes unless it could be
// misread as several or is not plain text.
func Name(name string) string {
	quoted := Quote(name)
	if name == "" || quoted != `"`+name+`"` || strings.ContainsAny(name, ". :") {
		return quoted
	}
	return name
}
