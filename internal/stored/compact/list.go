package compact

import (
	"math"

	"github.com/pccprio/pccprio/internal/text/fault"
)

// NoLimit is for a List that only the size of the document bounds.
const NoLimit = math.MaxInt

// trusted is the most items that a list gets room for before any has been read.
const trusted = 16

// List codes the length of a list, and then each item. When it reads, the list ends
// with the item at hand, and it uses the room that the list has. The name is for errors.
func List[T any](c *Codec, name string, list *[]T, limit int, item func(*Codec, *T)) {
	if c.err != nil {
		return
	}
	n := len(*list)
	if !c.reading {
		c.put(uint64(n))
	} else {
		n = c.length()
		c.Check(fault.Count(n, limit, "items"))
	}
	for i := 0; i < n && c.err == nil; i++ {
		if c.reading {
			if i == cap(*list) {
				*list = append(make([]T, 0, min(n, max(2*i, trusted))), *list...)
			}
			*list = append(*list, *new(T))
		}
		if item(c, &(*list)[i]); c.err != nil {
			c.err = fault.At(c.err, fault.Index(i))
		}
	}
	if c.err != nil {
		c.err = fault.At(c.err, name)
	}
}

// Pointers is List for items by pointer, none of which is nil. Those that it reads
// are allocated several at a time.
func Pointers[T any](c *Codec, name string, list *[]*T, limit int, item func(*Codec, *T)) {
	var room []T
	List(c, name, list, limit, func(c *Codec, p **T) {
		if c.reading {
			if len(room) == 0 {
				room = make([]T, min(cap(*list)-len(*list)+1, trusted))
			}
			*p, room = &room[0], room[1:]
		}
		item(c, *p)
	})
}

// Optional codes whether a pointer is nil, and then what it points to.
func Optional[T any](c *Codec, p **T, value func(*Codec, *T)) {
	given := *p != nil
	if c.Flags(&given); !given {
		return
	}
	if c.reading {
		*p = new(T)
	}
	value(c, *p)
}
