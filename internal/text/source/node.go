package source

import (
	"bytes"
	"slices"
	"strconv"
	"strings"

	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// Node is a value of a file. It can be edited, and still knows where it came from. Its
// children are made only when they are asked for.
type Node struct {
	Parent *Node
	// Step is its name as it was typed, or its index in the file as a path has it.
	Step string
	// StandIn is set if its value is not the file's. Edited is set if that of a node at
	// or below it is not, or if one has been removed.
	StandIn, Edited bool

	file     *File
	offset   Offset
	name     string
	value    decode.Value
	children []*Node
	byName   map[string]*Node
	removed  []*Node
	tooLong  bool
}

// maxChildren bounds the memory for one list or object. A fault in a longer one is
// placed at its start.
const maxChildren = 1_000_000

// Value returns what it was before any child was edited.
func (n *Node) Value() decode.Value { return n.value }

// Name returns its present name in an object.
func (n *Node) Name() string { return n.name }

// Children returns the members or elements that it has now.
func (n *Node) Children() []*Node {
	if n.children != nil || n.tooLong {
		return n.children
	}
	if n.tooLong = n.value.Len() > maxChildren; n.tooLong {
		return nil
	}
	for name, member := range n.value.Members() {
		n.adopt(name, member).name = name
	}
	for i, element := range n.value.Elements() {
		n.adopt(fault.Index(i), element)
	}
	return n.children
}

func (n *Node) adopt(step string, v decode.Value) *Node {
	child := &Node{Parent: n, Step: step, StandIn: n.StandIn, file: n.file, offset: n.offset, value: v}
	if !n.StandIn {
		child.offset = n.file.offsetOf(v)
	}
	n.children = append(n.children, child)
	return child
}

// Find follows the path of a fault as far as it exists, and returns the steps left over.
func (n *Node) Find(path []string) (last *Node, rest []string) {
	for i, step := range path {
		child := n.Child(step)
		if child == nil {
			return n, path[i:]
		}
		n = child
	}
	return n, nil
}

// Child matches a name as the library does, but prefers the very same one.
func (n *Node) Child(step string) *Node {
	children := n.Children()
	if n.value.IsList() {
		if i, err := strconv.Atoi(strings.Trim(step, "[]")); err == nil && i >= 0 && i < len(children) {
			return children[i]
		}
		return nil
	}
	if n.byName == nil {
		n.byName = make(map[string]*Node, len(children))
		for _, child := range slices.Backward(children) {
			n.byName[child.name] = child
		}
	}
	if child := n.byName[step]; child != nil {
		return child
	}
	return named(children, step)
}

func named(nodes []*Node, step string) *Node {
	for _, n := range nodes {
		if name := strings.TrimSpace(n.name); strings.EqualFold(name, step) || step != "" && strings.TrimLeft(name, "+0") == step {
			return n
		}
	}
	return nil
}

// Repeat returns the last member that has the same name as n.
func (n *Node) Repeat() *Node {
	for _, other := range slices.Backward(n.Parent.children) {
		if other.name == n.name {
			return other
		}
	}
	return n
}

// Path returns the steps that lead to it in the file.
func (n *Node) Path() []string {
	if n.Parent == nil {
		return nil
	}
	return append(n.Parent.Path(), n.Step)
}

// Offset returns where to point for a fault of its value. That is its key, unless it is
// a scalar that was typed.
func (n *Node) Offset() Offset {
	if n.value.IsObject() || n.value.IsList() || n.value.IsNull() {
		return n.KeyOffset()
	}
	return n.offset
}

// KeyOffset returns where its name is, or its value if it has no name in the file.
func (n *Node) KeyOffset() Offset {
	before := bytes.TrimSpace(n.file.json[:n.offset])
	if !bytes.HasSuffix(before, []byte(":")) {
		return n.offset
	}
	before = n.file.json[:bytes.LastIndexByte(n.file.json[:n.offset], '"')]
	for { // a quote inside the name has a backslash before it, and the first has none
		if before = before[:bytes.LastIndexByte(before, '"')]; !bytes.HasSuffix(before, []byte(`\`)) {
			return Offset(len(before))
		}
	}
}

// JSON returns its value with all edits.
func (n *Node) JSON() decode.Value {
	if n.children == nil {
		return n.value
	}
	return n.appendJSON(nil)
}

func (n *Node) appendJSON(dst []byte) []byte {
	if n.children == nil {
		return append(dst, n.value...)
	}
	dst = append(dst, n.value[0])
	for i, child := range n.children {
		if i > 0 {
			dst = append(dst, ',')
		}
		if n.value.IsObject() {
			dst = append(decode.AppendString(dst, child.name), ':')
		}
		dst = child.appendJSON(dst)
	}
	return append(dst, n.value[len(n.value)-1])
}

// Rename gives a member another name.
func (n *Node) Rename(name string) { n.name, n.Parent.byName = name, nil }

// Replace gives it a stand-in for its value.
func (n *Node) Replace(v decode.Value) {
	n.value, n.children, n.byName, n.tooLong, n.StandIn = v, nil, nil, false, true
	n.markEdited()
}

// Add gives an object a stand-in for a member that it lacks.
func (n *Node) Add(name string, v decode.Value) {
	child := &Node{Parent: n, Step: name, name: name, file: n.file, offset: n.offset}
	n.children, n.byName = append(n.Children(), child), nil
	child.Replace(v)
}

// Remove takes it from its parent.
func (n *Node) Remove() {
	p := n.Parent
	p.children = slices.DeleteFunc(p.children, func(child *Node) bool { return child == n })
	p.removed, p.byName = append(p.removed, n), nil
	p.markEdited()
}

// Lost reports whether a member of that name has been removed.
func (n *Node) Lost(name string) bool { return named(n.removed, name) != nil }

func (n *Node) markEdited() {
	for ; n != nil; n = n.Parent {
		n.Edited = true
	}
}
