// Package stored wraps what hosts keep in their own stores in an envelope with
// a format name, a version and a checksum.
package stored

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"hash"
	"hash/crc64"
	"slices"

	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// Format is one kind of stored document, whose content is a T.
type Format[T any] struct {
	Name    string
	Version int
	// Migrate brings content of an earlier version up to date. Every version
	// decodes into T.
	Migrate func(content *T, from int)
}

type envelope[T any] struct {
	Format   string `json:"format"`
	Version  int    `json:"version"`
	Checksum string `json:"checksum"`
	Data     T      `json:"data"`
}

// Seal returns the document for content.
func (f Format[T]) Seal(content *T) ([]byte, error) {
	data, err := json.Marshal(content)
	if err != nil {
		return nil, err
	}
	return json.Marshal(envelope[json.RawMessage]{f.Name, f.Version, Checksum(data), data})
}

// Open returns the content of a document. It refuses another format, a newer
// version, and any change but to white space, escapes and the order of members.
func (f Format[T]) Open(document []byte) (*T, error) {
	doc, err := decode.Unbounded(document)
	if err != nil {
		return nil, Damaged(err)
	}
	e, err := decode.Lenient[envelope[decode.Value]](doc)
	switch {
	case err != nil:
		return nil, Damaged(err)
	case e.Format != f.Name:
		return nil, fault.At(fault.Invalid("is %s, not %q", fault.Quote(e.Format), f.Name), "format")
	}
	if err := CheckVersion(e.Version, f.Version); err != nil {
		return nil, err
	}
	if e.Data == nil || e.Checksum != Checksum(e.Data) {
		return nil, Damaged(fault.At(fault.Invalid("does not match the data"), "checksum"))
	}
	content, d := new(T), json.NewDecoder(bytes.NewReader(e.Data))
	d.DisallowUnknownFields()
	if err := d.Decode(content); err != nil {
		return nil, Damaged(fault.At(err, "data"))
	}
	if e.Version < f.Version {
		f.Migrate(content, e.Version)
	}
	return content, nil
}

// CheckVersion refuses a version that is not from 1 to the latest.
func CheckVersion(version, latest int) error {
	switch {
	case version > latest:
		return fault.At(fault.Invalid("%d is newer than this release, which reads up to %d", version, latest), "version")
	case version < 1:
		return Damaged(fault.At(fault.Invalid("%d is no version", version), "version"))
	}
	return nil
}

// Damaged says that err makes a stored document unusable.
func Damaged(err error) error { return fault.Invalid("the stored document is damaged: %v", err) }

// Checksum is the CRC-64 of a JSON value's meaning, so that it survives stores
// that reorder members or write strings their own way. Stored documents depend
// on it: it can never change.
func Checksum(v decode.Value) string {
	h := crc64.New(crc64.MakeTable(crc64.ECMA))
	digest(h, v, maxDepth)
	return fmt.Sprintf("%016x", h.Sum64())
}

// maxDepth is far beyond any format, and keeps the cost linear.
const maxDepth = 32

func digest(h hash.Hash, v decode.Value, depth int) {
	switch {
	case depth == 0:
		write(h, '?', v)
	case v.IsObject():
		digestObject(h, v, depth)
	case v.IsList():
		write(h, '[', nil)
		for _, element := range v.Elements() {
			digest(h, element, depth-1)
		}
		write(h, ']', nil)
	case v.IsString():
		write(h, '"', v.Text())
	default:
		write(h, '=', v.Text())
	}
}

func digestObject(h hash.Hash, v decode.Value, depth int) {
	type member struct {
		name  string
		value decode.Value
	}
	var members []member
	for name, value := range v.Members() {
		members = append(members, member{name, value})
	}
	slices.SortStableFunc(members, func(a, b member) int { return cmp.Compare(a.name, b.name) })
	write(h, '{', nil)
	for _, m := range members {
		write(h, ':', []byte(m.name))
		digest(h, m.value, depth-1)
	}
	write(h, '}', nil)
}

// write ends the text with a byte that UTF-8 never has. A hash takes any write.
func write(h hash.Hash, kind byte, text []byte) {
	_, _ = h.Write([]byte{kind})
	_, _ = h.Write(text)
	_, _ = h.Write([]byte{0xff})
}
