package decode

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/pccprio/pccprio/internal/fault"
)

// YAML is the body of an UnmarshalYAML method, in the form that the common
// YAML packages call without being imported. It reads the node as dst reads
// JSON, so both formats refuse the same faults whatever the decoder's options.
func YAML(unmarshal func(any) error, dst json.Unmarshaler) error {
	if unmarshal == nil {
		return fault.Invalid("there is no YAML to read")
	}
	var root node
	if err := root.UnmarshalYAML(unmarshal); err != nil {
		return fmt.Errorf("%w: %w", fault.ErrInvalid, err)
	}
	data, _ := json.Marshal(root.value()) // text, lists and maps always encode
	return dst.UnmarshalJSON(data)
}

// node is YAML with every scalar as it was typed. Left to guess their types,
// YAML would read the cell 0000101 as 65 and the 5QI 065 as 53. A nil node is null.
type node struct {
	members  map[string]*node
	elements []*node
	text     string
}

// skipped stands for any node, without reading it.
type skipped struct{}

func (*skipped) UnmarshalYAML(func(any) error) error { return nil }

func (n *node) UnmarshalYAML(unmarshal func(any) error) error {
	asMapping := unmarshal(&n.members)
	if asMapping == nil {
		return nil
	}
	n.members, asMapping = nil, errors.New(asMapping.Error()) // the next attempt can overwrite its text
	if unmarshal(new([]skipped)) == nil {
		n.elements = []*node{}
		return unmarshal(&n.elements)
	}
	if unmarshal(&n.text) == nil {
		return nil
	}
	return asMapping
}

func (n *node) value() any {
	switch {
	case n == nil:
		return nil
	case n.members != nil:
		object := make(map[string]any, len(n.members))
		for name, member := range n.members {
			object[name] = member.value()
		}
		return object
	case n.elements != nil:
		list := make([]any, len(n.elements))
		for i, element := range n.elements {
			list[i] = element.value()
		}
		return list
	}
	return n.text
}
