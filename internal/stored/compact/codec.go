package compact

import (
	"encoding"
	"encoding/binary"
	"math"

	"github.com/pccprio/pccprio/internal/text/fault"
)

// Codec writes or reads the values of one document. It takes each by pointer. When
// it writes, it never stores through one, since goroutines share what is saved. When
// it reads, each must point to a zero value.
//
// It keeps the first error. All that it reads after that is zero.
type Codec struct {
	data    []byte
	read    int // how much of data; to move an index is cheaper than to store a slice
	reading bool
	version byte
	err     error
}

// Reading reports whether values are read, and all has gone well so far.
func (c *Codec) Reading() bool { return c.reading && c.err == nil }

// Writing reports whether values are written.
func (c *Codec) Writing() bool { return !c.reading }

// Version returns that of the document, which is the latest when values are written.
func (c *Codec) Version() int { return int(c.version) }

// Check ends the work if err is not nil.
func (c *Codec) Check(err error) {
	if err != nil && c.err == nil {
		c.err, c.read = err, len(c.data)
	}
}

func (c *Codec) left() int { return len(c.data) - c.read }

// put appends an unsigned varint.
func (c *Codec) put(n uint64) {
	for ; n >= 0x80; n >>= 7 {
		c.data = append(c.data, byte(n)|0x80)
	}
	c.data = append(c.data, byte(n))
}

// get reads an unsigned varint that is no greater than most.
func (c *Codec) get(most uint64) uint64 {
	if c.read < len(c.data) {
		if n := uint64(c.data[c.read]); n <= min(most, 0x7f) { // nearly all are
			c.read++
			return n
		}
	}
	return c.getLong(most)
}

func (c *Codec) getLong(most uint64) uint64 {
	n, size := binary.Uvarint(c.data[c.read:])
	if size <= 0 || n > most {
		c.refuse(n, size)
		return 0
	}
	c.read += size
	return n
}

func (c *Codec) refuse(n uint64, size int) {
	switch {
	case c.err != nil:
	case size <= 0:
		c.Check(fault.Invalid("a number is cut off or too long"))
	default:
		c.Check(fault.Invalid("%d is out of range", n))
	}
}

// Number codes an unsigned integer as a varint.
func Number[T ~uint8 | ~uint32 | ~uint64](c *Codec, v *T) {
	if c.reading {
		*v = T(c.get(uint64(^T(0))))
	} else {
		c.put(uint64(*v))
	}
}

type enum interface {
	~uint8
	encoding.TextMarshaler
}

// Enum codes the number of a value that has a name.
func Enum[T enum](c *Codec, v *T) {
	if Number(c, v); c.reading {
		_, err := (*v).MarshalText()
		c.Check(err)
	}
}

// Signed codes a signed integer as a varint. A negative one takes ten bytes.
func Signed[T ~int64](c *Codec, v *T) {
	if c.reading {
		*v = T(c.get(math.MaxUint64))
	} else {
		c.put(uint64(*v))
	}
}

// UpTo codes a number from 0 to most, such as an index, and returns it.
func (c *Codec) UpTo(n, most int) int {
	if c.reading {
		return int(c.get(uint64(most)))
	}
	c.put(uint64(n))
	return n
}

// take reads n bytes, or returns nil.
func (c *Codec) take(n int) []byte {
	if n > c.left() {
		c.Check(fault.Invalid("is cut off"))
		return nil
	}
	c.read += n
	return c.data[c.read-n : c.read]
}

// Bytes codes each value as one byte.
func (c *Codec) Bytes(values ...*uint8) {
	if c.reading {
		for i, b := range c.take(len(values)) {
			*values[i] = b
		}
		return
	}
	for _, v := range values {
		c.data = append(c.data, *v)
	}
}

// Flags codes bools as the bits of one number, the first as the lowest.
func (c *Codec) Flags(flags ...*bool) {
	if c.reading {
		bits := c.get(1<<len(flags) - 1)
		for _, flag := range flags {
			*flag, bits = bits&1 != 0, bits>>1
		}
		return
	}
	var bits uint64
	for i, flag := range flags {
		if *flag {
			bits |= 1 << i
		}
	}
	c.put(bits)
}

// length reads the number of things that follow, each of a byte or more.
func (c *Codec) length() int {
	n := c.get(math.MaxInt)
	if n > uint64(c.left()) {
		c.Check(fault.Invalid("a length of %d is beyond the end", n))
		return 0
	}
	return int(n)
}

// Borrow codes any octets, after their length. What it reads is part of the document,
// for the caller to copy.
func (c *Codec) Borrow(text string) []byte {
	if c.reading {
		return c.take(c.length())
	}
	c.put(uint64(len(text)))
	c.data = append(c.data, text...)
	return nil
}

// Text codes a string as Borrow does.
func Text[T ~string](c *Codec, v *T) {
	if read := c.Borrow(string(*v)); len(read) > 0 {
		*v = T(read)
	}
}

// Binary is a value with a binary form of its own.
type Binary interface {
	encoding.BinaryAppender
	encoding.BinaryUnmarshaler
}

// Last codes the last value of a document, which so needs no length.
func (c *Codec) Last(name string, v Binary) {
	var err error
	if c.Writing() {
		c.data, err = v.AppendBinary(c.data)
	} else if c.Reading() {
		err, c.read = v.UnmarshalBinary(c.data[c.read:]), len(c.data)
	}
	c.Check(fault.At(err, name))
}
