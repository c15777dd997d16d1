package decode

import (
	"bytes"
	"encoding"
	"strconv"

	"github.com/pccprio/pccprio/internal/text/fault"
)

// Cursor reads valid JSON once, from front to back and without reflection. It takes
// and refuses what [Lenient] does, and stops at the first error.
type Cursor struct {
	doc Value
	at  int
	// shared is empty, or a copy of doc that the strings which are read are parts of.
	shared string
}

// Cursor returns one that stands before v.
func (v Value) Cursor() *Cursor { return &Cursor{doc: v} }

// Share has all strings that are read from a short document be parts of one copy of it,
// which each of them keeps alive.
func (c *Cursor) Share() {
	if short := 2 << 10; len(c.doc) <= short {
		c.shared = string(c.doc)
	}
}

// Mark returns where the next value starts, for Since.
func (c *Cursor) Mark() int {
	c.peek()
	return c.at
}

// Since returns the text that was passed since a Mark.
func (c *Cursor) Since(mark int) string { return c.slice(mark, c.at) }

func (c *Cursor) slice(from, to int) string {
	if c.shared != "" {
		return c.shared[from:to]
	}
	return string(c.doc[from:to])
}

// string is text as a string.
func (c *Cursor) string() string {
	start := c.Mark() + 1
	text := c.text()
	if len(text) == c.at-1-start { // it has no escape, as each is longer than what it stands for
		return c.slice(start, c.at-1)
	}
	return string(text)
}

// peek moves to the start of the next value or to the end of the present list or
// object, and returns the byte there.
func (c *Cursor) peek() byte {
	for {
		if b := c.doc[c.at]; b > ' ' && b != ',' && b != ':' {
			return b
		}
		c.at++
	}
}

// Take passes the next value, and returns it.
func (c *Cursor) Take() Value {
	c.peek()
	rest := c.doc[c.at:]
	end := rest.end()
	c.at += end
	return rest[:end]
}

// text passes a string, and returns its content.
func (c *Cursor) text() []byte {
	c.peek()
	rest := c.doc[c.at+1:]
	for i, b := range rest {
		if b == '"' {
			c.at += i + len(`""`)
			return rest[:i]
		} else if b == '\\' {
			break
		}
	}
	return c.Take().unescape()
}

// Null passes the next value if it is null, and reports whether it was.
func (c *Cursor) Null() bool {
	if c.peek() != 'n' {
		return false
	}
	c.at += len("null")
	return true
}

// more passes the end of the present list or object if that comes next.
func (c *Cursor) more() bool {
	if b := c.peek(); b != '}' && b != ']' {
		return true
	}
	c.at++
	return false
}

// enter steps into an object or a list, and refuses any other value.
func (c *Cursor) enter(opener byte) error {
	switch {
	case c.peek() == opener:
		c.at++
		return nil
	case opener == '[':
		return Want("a list", c.Take())
	}
	return Want("an object", c.Take())
}

// Limit is the most items of a list or object, and what they are called.
type Limit struct {
	Most   int
	Things string
}

// Entries calls read for each member of an object, which must pass its value.
func (c *Cursor) Entries(limit Limit, read func(key string) error) error {
	start := c.at
	if err := c.enter('{'); err != nil {
		return err
	}
	var err error
	n := 0
	for ; err == nil && n <= limit.Most && c.more(); n++ {
		key := c.string()
		err = fault.At(read(key), key)
	}
	return c.tooMany(start, n, limit, err)
}

// Elements calls read for each element of a list, which must pass it.
func (c *Cursor) Elements(limit Limit, read func() error) error {
	start, n := c.at, 0
	err := c.enter('[')
	for ; err == nil && n <= limit.Most && c.more(); n++ {
		if err = read(); err != nil {
			err = fault.At(err, fault.Index(n))
		}
	}
	return c.tooMany(start, n, limit, err)
}

// tooMany lets a breach of the limit stand in for any other error of the items.
func (c *Cursor) tooMany(start, read int, limit Limit, err error) error {
	if err == nil && read <= limit.Most {
		return nil
	}
	if breach := fault.Count((&Cursor{doc: c.doc, at: start}).Take().Len(), limit.Most, limit.Things); breach != nil {
		return breach
	}
	return err
}

// Member says how one member of an object is read into a T. Read must pass its value.
type Member[T any] struct {
	Name string
	Read func(*Cursor, *T) error
}

// Object holds at most 64 members.
type Object[T any] []Member[T]

// Read reads an object into dst, and null as an empty one. It ignores unknown members.
func (o Object[T]) Read(c *Cursor, dst *T) error {
	if c.Null() {
		return nil
	}
	if err := c.enter('{'); err != nil {
		return err
	}
	for seen := uint64(0); c.more(); {
		name := c.text()
		i := o.find(name)
		switch {
		case i < 0:
			c.Take()
			continue
		case seen&(1<<i) != 0:
			return fault.At(Repeated(), string(name))
		}
		seen |= 1 << i
		if err := o[i].Read(c, dst); err != nil {
			return fault.At(err, string(name))
		}
	}
	return nil
}

// find ignores case, and spaces around the name.
func (o Object[T]) find(name []byte) int {
	for i := range o {
		if o[i].Name == string(name) {
			return i
		}
	}
	plain := isPlain(name) // then only a name of its length and initial can fold to it
	if !plain {
		name = bytes.TrimSpace(name)
	}
	for i := range o {
		known := o[i].Name
		if (!plain || len(known) == len(name) && known[0]|' ' == name[0]|' ') && bytes.EqualFold([]byte(known), name) {
			return i
		}
	}
	return -1
}

// isPlain reports whether a name is ASCII without white space.
func isPlain(name []byte) bool {
	for _, c := range name {
		if c <= ' ' || c > '~' {
			return false
		}
	}
	return true
}

// String reads text in quotes. Null leaves dst as it is.
func String[T ~string](c *Cursor, dst *T) error {
	if c.peek() == '"' {
		*dst = T(c.string())
	} else if !c.Null() {
		return Want("text in quotes", c.Take())
	}
	return nil
}

// Number reads a whole number, with or without quotes. Null leaves dst as it is.
func Number[T ~uint8 | ~uint32 | ~uint64](c *Cursor, dst *T) (err error) {
	v := c.Take()
	if n, err := strconv.ParseUint(string(v), 10, 64); err == nil && uint64(T(n)) == n {
		*dst = T(n)
		return nil
	}
	if !v.IsNull() {
		*dst, err = Lenient[T](v)
	}
	return err
}

// Into gives v to a type that reads itself from text.
func (v Value) Into(dst encoding.TextUnmarshaler) error { return bindText(v, dst) }
