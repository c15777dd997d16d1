package description

import (
	"cmp"
	"encoding/binary"
	"iter"
	"slices"
	"strings"

	"github.com/pccprio/pccprio/internal/fault"
	"github.com/pccprio/pccprio/internal/npcf"
)

// The limits of a component's flow descriptions.
const (
	MaxDescriptions      = npcf.MaxDescriptions
	MaxDescriptionLength = 1024
)

// Gate is a flow status other than REMOVED, numbered as in package npcf. Zero is
// "not given". The low two bits are the open directions.
type Gate uint8

// The gates.
const (
	OpenUplink Gate = iota + 1
	OpenDownlink
	Open
	Closed
)

// Descriptions is a set of flow descriptions. It is one string, each text after
// its length, so that the types which hold it compare with ==.
type Descriptions string

// Describe returns the set of the texts, without the white space around them.
// It leaves out blank ones.
func Describe(texts ...string) Descriptions {
	set := make([]string, 0, 4)
	for _, text := range texts {
		if text = strings.TrimSpace(text); text != "" {
			set = append(set, text)
		}
	}
	slices.Sort(set)
	packed := make([]byte, 0, 256)
	for _, text := range slices.Compact(set) {
		packed = appendText(packed, text)
	}
	return Descriptions(packed)
}

// All yields the texts in sorted order.
func (d Descriptions) All() iter.Seq[string] {
	return func(yield func(string) bool) {
		for rest := string(d); rest != ""; {
			var text string
			if text, rest = cutText(rest); !yield(text) {
				return
			}
		}
	}
}

// Flow is what the gateway gets of one sub-component.
type Flow struct {
	Key          string
	Descriptions Descriptions
	// Gate is zero if it is not known.
	Gate Gate
	// Incomplete is set if the flow may have descriptions that are not known.
	Incomplete bool
}

// Flows is a list of flows in key order, packed as Descriptions is.
type Flows string

const incompleteBit = 0x80

// PackFlows returns the list of flows that are in key order.
func PackFlows(flows []Flow) Flows {
	packed := make([]byte, 0, 512)
	for _, f := range flows {
		flags := byte(f.Gate)
		if f.Incomplete {
			flags |= incompleteBit
		}
		packed = appendText(appendText(append(packed, flags), f.Key), string(f.Descriptions))
	}
	return Flows(packed)
}

// All yields each flow with its index.
func (fs Flows) All() iter.Seq2[int, Flow] {
	return func(yield func(int, Flow) bool) {
		for i, rest := 0, string(fs); rest != ""; i++ {
			f := Flow{Gate: Gate(rest[0] &^ incompleteBit), Incomplete: rest[0]&incompleteBit != 0}
			var descriptions string
			f.Key, rest = cutText(rest[1:])
			descriptions, rest = cutText(rest)
			if f.Descriptions = Descriptions(descriptions); !yield(i, f) {
				return
			}
		}
	}
}

// Check refuses flows that are past the limits.
func (fs Flows) Check() error {
	count := 0
	for _, f := range fs.All() {
		for text := range f.Descriptions.All() {
			count++
			tooMany := fault.Count(count, MaxDescriptions, "descriptions in the component")
			if err := cmp.Or(fault.Count(len(text), MaxDescriptionLength, "bytes"), tooMany); err != nil {
				return fault.At(err, "medSubComps", f.Key, "fDescs")
			}
		}
	}
	return nil
}

// packFlows sets Flows.
func (c *Component) packFlows() error {
	flows := make([]Flow, 0, 4)
	for i := range c.Subs {
		s := &c.Subs[i]
		flows = append(flows, Flow{s.Key, s.Descriptions, c.gate(s), s.Gaps&NoDescriptions != 0})
	}
	c.Flows = PackFlows(flows)
	for i, f := range c.Flows.All() {
		c.Subs[i].Descriptions = f.Descriptions // the same text, so that it is kept once
	}
	return c.Flows.Check()
}

// gate follows TS 29.214 4.4.3 and 5.3.18.
func (c *Component) gate(s *Sub) Gate {
	switch given := cmp.Or(s.Status, c.Status); {
	case s.RTCP:
		return Open
	case given != 0 || s.Gaps&NoStatus != 0:
		return given
	}
	return Open
}

func appendText(packed []byte, text string) []byte {
	return append(binary.AppendUvarint(packed, uint64(len(text))), text...)
}

func cutText(packed string) (text, rest string) {
	length, size := binary.Uvarint([]byte(packed[:min(len(packed), binary.MaxVarintLen64)]))
	return packed[size:][:length], packed[size:][length:]
}
