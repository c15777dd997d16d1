// Package compact is the binary form of what hosts keep in their own stores.
//
// A document is "pcc", a letter for its format, a byte for its version, its values,
// and the CRC-32 (IEEE, low byte first) of all that. The values have no names or
// types: one function lists them in order, and a [Codec] either writes or reads
// each, so the two directions cannot differ.
package compact

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"

	"github.com/pccprio/pccprio/internal/stored"
	"github.com/pccprio/pccprio/internal/text/fault"
)

const (
	magic      = "pcc"
	headerSize = len(magic) + 2
)

// Format is one kind of document. Any change to its values needs a new Version.
type Format struct {
	Name    string
	Letter  byte
	Version byte
}

// Append appends the document with the values that code lists.
func (f Format) Append(dst []byte, code func(*Codec)) ([]byte, error) {
	c := &Codec{data: append(append(dst, magic...), f.Letter, f.Version), version: f.Version}
	if code(c); c.err != nil {
		return dst, c.err
	}
	return binary.LittleEndian.AppendUint32(c.data, crc32.ChecksumIEEE(c.data[len(dst):])), nil
}

// Open reads the values that code lists. It refuses another format, a newer version
// and any change. What it reads keeps no reference to the document.
func (f Format) Open(document []byte, code func(*Codec)) error {
	values, err := f.values(document)
	if err != nil {
		return err
	}
	c := &Codec{data: values, reading: true, version: document[headerSize-1]}
	if code(c); c.left() > 0 {
		c.Check(fault.Invalid("%d bytes follow its last value", c.left()))
	}
	if c.err != nil {
		return stored.Damaged(c.err)
	}
	return nil
}

func (f Format) values(document []byte) ([]byte, error) {
	end := len(document) - crc32.Size
	switch {
	case bytes.HasPrefix(bytes.TrimSpace(document), []byte("{")):
		return nil, fault.At(fault.Invalid("is JSON, which UnmarshalJSON opens"), "format")
	case end < headerSize:
		return nil, stored.Damaged(fault.Invalid("%d bytes are too few", len(document)))
	case string(document[:len(magic)]) != magic || document[len(magic)] != f.Letter:
		return nil, fault.At(fault.Invalid("is not the binary form of %q", f.Name), "format")
	case binary.LittleEndian.Uint32(document[end:]) != crc32.ChecksumIEEE(document[:end]):
		return nil, stored.Damaged(fault.At(fault.Invalid("does not match the data"), "checksum"))
	}
	return document[headerSize:end], stored.CheckVersion(int(document[headerSize-1]), int(f.Version))
}
