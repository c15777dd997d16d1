package decode

import (
	"encoding/json"
	"fmt"

	"github.com/pccprio/pccprio/internal/fault"
)

// YAML is the body of an UnmarshalYAML method, in the form that the common
// YAML packages call without being imported. It reads the node as dst reads
// JSON, so both formats refuse the same faults whatever the decoder's options.
func YAML(unmarshal func(any) error, dst json.Unmarshaler) error {
	var node any
	if err := unmarshal(&node); err != nil {
		return fmt.Errorf("%w: %w", fault.ErrInvalid, err)
	}
	data, err := json.Marshal(textKeys(node))
	if err != nil {
		return fmt.Errorf("%w: %w", fault.ErrInvalid, err)
	}
	return dst.UnmarshalJSON(data)
}

// textKeys rewrites mappings such as {9: 6}, whose keys JSON cannot hold.
func textKeys(node any) any {
	switch node := node.(type) {
	case map[any]any:
		return textKeyMap(node)
	case map[string]any:
		return textKeyMap(node)
	case []any:
		list := make([]any, len(node))
		for i, element := range node {
			list[i] = textKeys(element)
		}
		return list
	}
	return node
}

func textKeyMap[K comparable](node map[K]any) map[string]any {
	object := make(map[string]any, len(node))
	for key, value := range node {
		object[fmt.Sprint(key)] = textKeys(value)
	}
	return object
}
