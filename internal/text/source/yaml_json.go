package source

import (
	"errors"

	"go.yaml.in/yaml/v3"

	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// writer writes YAML as JSON.
type writer struct {
	json  []byte
	marks []mark
	// written holds the JSON of each anchor, and merged the members of each mapping that
	// another has taken in. So an alias costs no more than a copy.
	written map[*yaml.Node][]byte
	merged  map[*yaml.Node][]member
	taken   int // members, by merging
}

type member struct{ key, value *yaml.Node }

func (w *writer) mark(n *yaml.Node) {
	w.marks = append(w.marks, mark{Offset(len(w.json)), n.Line, n.Column})
}

func (w *writer) write(n *yaml.Node, depth int) error {
	w.mark(n)
	target := resolve(n)
	known, start := w.written[target], len(w.json)
	switch {
	case start+len(known) > decode.MaxDocument:
		return errorAt(n, decode.TooLarge())
	case depth > decode.MaxDepth:
		return errorAt(n, decode.TooDeep())
	case known != nil:
		w.json = append(w.json, known...)
		return nil
	}
	err := w.writeNew(target, depth)
	if target.Anchor != "" {
		w.written[target] = w.json[start:]
	}
	return err
}

func resolve(n *yaml.Node) *yaml.Node {
	if n.Kind == yaml.AliasNode {
		return n.Alias
	}
	return n
}

func (w *writer) writeNew(n *yaml.Node, depth int) error {
	switch {
	case n.Kind == yaml.MappingNode:
		return w.writeObject(n, depth+1)
	case n.Kind == yaml.SequenceNode:
		return w.writeList(n, depth+1)
	case isNull(n):
		w.json = append(w.json, "null"...)
		return nil
	}
	text := n.Value
	if n.Style&yaml.TaggedStyle != 0 {
		if err := n.Decode(&text); err != nil {
			return errorAt(n, err)
		}
	}
	w.json = decode.AppendString(w.json, text)
	return nil
}

func (w *writer) writeList(n *yaml.Node, depth int) error {
	w.json = append(w.json, '[')
	for i, element := range n.Content {
		if i > 0 {
			w.json = append(w.json, ',')
		}
		if err := w.write(element, depth); err != nil {
			return err
		}
	}
	w.json = append(w.json, ']')
	return nil
}

func (w *writer) writeObject(n *yaml.Node, depth int) error {
	members, err := w.members(n, depth)
	if err != nil {
		return err
	}
	w.json = append(w.json, '{')
	for i, m := range members {
		if i > 0 {
			w.json = append(w.json, ',')
		}
		w.mark(m.key)
		w.json = append(decode.AppendString(w.json, m.key.Value), ':')
		if err := w.write(m.value, depth); err != nil {
			return err
		}
	}
	w.json = append(w.json, '}')
	return nil
}

// members returns a mapping's own, and then those that it takes in with <<.
func (w *writer) members(n *yaml.Node, depth int) (members []member, err error) {
	var merge *yaml.Node
	for i := 0; i < len(n.Content); i += 2 {
		switch key := resolve(n.Content[i]); {
		case key.Kind != yaml.ScalarNode:
			return nil, errorAt(n.Content[i], errors.New("a key must be text; is a template's {{ }} left here?"))
		case key.ShortTag() != "!!merge":
			members = append(members, member{key, n.Content[i+1]})
		case merge != nil:
			return nil, errorAt(key, errors.New("<< is given twice; give it a list instead"))
		default:
			merge = n.Content[i+1]
		}
	}
	if merge == nil {
		return members, nil
	}
	if merge.Kind == yaml.SequenceNode {
		return w.merge(members, merge.Content, depth+1)
	}
	return w.merge(members, []*yaml.Node{merge}, depth+1)
}

// merge adds each key that is not there yet.
func (w *writer) merge(members []member, others []*yaml.Node, depth int) ([]member, error) {
	has := map[string]bool{}
	for _, m := range members {
		has[m.key.Value] = true
	}
	for _, other := range others {
		theirs, err := w.toMerge(other, depth)
		if err != nil {
			return nil, err
		}
		for _, m := range theirs {
			if !has[m.key.Value] {
				has[m.key.Value], members = true, append(members, m)
			}
		}
	}
	return members, nil
}

func (w *writer) toMerge(n *yaml.Node, depth int) (members []member, err error) {
	target := resolve(n)
	switch members = w.merged[target]; {
	case target.Kind != yaml.MappingNode:
		return nil, errorAt(n, errors.New("<< takes a mapping, or a list of them"))
	case depth > decode.MaxDepth:
		return nil, errorAt(n, decode.TooDeep())
	case members == nil:
		members, err = w.members(target, depth)
		w.merged[target] = append([]member{}, members...)
	}
	if w.taken += len(members); w.taken > maxSeparators {
		return nil, errorAt(n, fault.New(fault.ErrLimit, "<< takes in more values than the limit of %d", maxSeparators))
	}
	return members, err
}
