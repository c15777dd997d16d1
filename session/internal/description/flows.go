package description

import (
	"cmp"
	"iter"
	"slices"
	"strings"

	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/internal/text/npcf"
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
		for r := (reader{packed: string(d)}); r.more(); {
			if !yield(r.text()) {
				return
			}
		}
	}
}

// WellFormed reports whether Describe could have made d.
func (d Descriptions) WellFormed() bool {
	var last string
	for r := (reader{packed: string(d)}); r.more(); {
		start := r.at
		text := r.text()
		if text <= last || len(strings.TrimSpace(text)) != len(text) || r.at-start != textSize(text) {
			return false
		}
		last = text
	}
	return true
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

// PackFlows returns the list of flows that are in key order.
func PackFlows(flows []Flow) Flows {
	packed := make([]byte, 0, 512)
	for i := range flows {
		packed = appendFlow(packed, &flows[i])
	}
	return Flows(packed)
}

// All yields each flow.
func (fs Flows) All() iter.Seq[Flow] {
	return func(yield func(Flow) bool) {
		for r := (reader{packed: string(fs)}); r.more(); {
			if !yield(r.flow()) {
				return
			}
		}
	}
}

// Check refuses flows that are past the limits.
func (fs Flows) Check() error {
	if len(fs) <= min(MaxDescriptions, MaxDescriptionLength) {
		return nil
	}
	count := 0
	for f := range fs.All() {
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
