package sbi

import (
	"bytes"

	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/wire/internal/message"
)

// Merge returns a body with the host's own members added. Both arguments are JSON
// objects. Where both have a member, objects are merged, lists are joined, and any
// other value is the host's. A null of the body stays, so that what is added to a rule
// cannot undo its removal. The host's null is written as it is.
//
// The session rule is called "default". A rule's QoS data and traffic control data
// have the name of the rule.
func Merge(body, members []byte) ([]byte, error) {
	ours, err := object(body)
	if err != nil {
		return nil, fault.At(err, "body")
	}
	added, err := object(members)
	if err != nil {
		return nil, fault.At(err, "members")
	}
	w := writer{make([]byte, 0, len(ours)+len(added))}
	w.merge(ours, added)
	return w.b, nil
}

func object(data []byte) (decode.Value, error) {
	v, err := decode.Document(data)
	if err == nil && !v.IsObject() {
		err = decode.Want("an object", v)
	}
	return v, err
}

// merge takes nil for a value that one side lacks.
func (w *writer) merge(ours, added decode.Value) {
	switch {
	case ours.IsObject() && added.IsObject():
		w.mergeObjects(ours, added)
	case ours.IsList() && added.IsList():
		w.raw("[")
		for _, list := range []decode.Value{ours, added} {
			for _, element := range list.Elements() {
				w.item().raw(string(element))
			}
		}
		w.raw("]")
	case added == nil || ours.IsNull():
		w.b = append(w.b, bytes.TrimSpace(ours)...)
	default:
		w.b = append(w.b, bytes.TrimSpace(added)...)
	}
}

func (w *writer) mergeObjects(ours, added decode.Value) {
	left := map[string]decode.Value{}
	for name, value := range added.Members() {
		left[name] = value
	}
	w.raw("{")
	for name, value := range ours.Members() {
		w.entry(message.Text(name)).merge(value, left[name])
		delete(left, name)
	}
	for name := range added.Members() {
		if value, ok := left[name]; ok {
			w.entry(message.Text(name)).merge(nil, value)
			delete(left, name)
		}
	}
	w.raw("}")
}
