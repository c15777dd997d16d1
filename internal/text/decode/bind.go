package decode

import (
	"encoding"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"strconv"
	"strings"

	"github.com/pccprio/pccprio/internal/text/fault"
)

// ErrUnknownMember marks the invalid input that is a misspelt or foreign key.
var ErrUnknownMember = fmt.Errorf("unknown member: %w", fault.ErrInvalid)

// Strict decodes v by the json tags of T, and refuses an unknown member. A tag
// such as max:"256" limits a list or map. Null leaves a field at zero, unless it
// is tagged blank:"refuse" because zero would lift a restriction. An embedded struct
// that is tagged yaml:",inline" gives its members, one level deep.
func Strict[T any](v Value) (T, error) { return decode[T](binder{strict: true}, v) }

// Lenient is Strict for a 3GPP body, whose unknown members are ignored.
func Lenient[T any](v Value) (T, error) { return decode[T](binder{}, v) }

// JSON is the body of an UnmarshalJSON method: Document, then Strict. It
// leaves dst as it was on an error, and for null.
func JSON[T any](data []byte, dst *T) error {
	doc, err := Document(data)
	if err != nil || doc.IsNull() {
		return err
	}
	v, err := Strict[T](doc)
	if err == nil {
		*dst = v
	}
	return err
}

func decode[T any](b binder, v Value) (T, error) {
	var dst T
	err := b.bind(v, reflect.ValueOf(&dst).Elem())
	return dst, err
}

type binder struct{ strict bool }

func (b binder) bind(v Value, dst reflect.Value) error {
	switch target := dst.Addr().Interface().(type) {
	case *Value:
		*target = v
		return nil
	case json.Unmarshaler:
		return target.UnmarshalJSON(v)
	case encoding.TextUnmarshaler:
		return bindText(v, target)
	}
	if v.IsNull() {
		return nil
	}
	switch dst.Kind() {
	case reflect.Pointer:
		dst.Set(reflect.New(dst.Type().Elem()))
		return b.bind(v, dst.Elem())
	case reflect.Struct:
		return b.bindStruct(v, dst)
	case reflect.Map:
		return b.bindMap(v, dst)
	case reflect.Slice:
		return b.bindSlice(v, dst)
	default:
		return bindScalar(v, dst)
	}
}

func (b binder) bindStruct(v Value, dst reflect.Value) error {
	if !v.IsObject() {
		return Want("an object", v)
	}
	fields := fieldsOf(dst.Type())
	var first error
	for name, member := range v.Members() {
		var err error
		switch f := fields.find(name); {
		case f == nil && b.strict:
			err = fault.New(ErrUnknownMember, "unknown member; known here are %s", fields)
		case f != nil:
			err = b.bindField(member, f, f.in(dst))
		}
		// An unknown member may explain a bad value, and is the graver fault.
		if errors.Is(err, ErrUnknownMember) {
			return fault.At(err, name)
		}
		if first == nil {
			first = fault.At(err, name)
		}
	}
	return first
}

func (b binder) bindField(v Value, f *field, dst reflect.Value) error {
	if f.seen {
		return Repeated()
	}
	f.seen = true
	if f.refuseBlank && (v.IsNull() || v.IsBlank()) {
		return fault.Invalid("has no value, and so would allow everything; give one, or leave the key out")
	}
	if f.limit > 0 {
		if err := fault.Count(v.Len(), f.limit, "items"); err != nil {
			return err
		}
	}
	return b.bind(v, dst)
}

func (b binder) bindMap(v Value, dst reflect.Value) error {
	if !v.IsObject() {
		return Want("an object", v)
	}
	dst.Set(reflect.MakeMap(dst.Type()))
	for name, member := range v.Members() {
		if err := b.bindEntry(name, member, dst); err != nil {
			return fault.At(err, name)
		}
	}
	return nil
}

func (b binder) bindEntry(name string, v Value, dst reflect.Value) error {
	key, value := reflect.New(dst.Type().Key()).Elem(), reflect.New(dst.Type().Elem()).Elem()
	if key.Kind() == reflect.String {
		key.SetString(name)
	} else if err := bindInteger(name, key); err != nil {
		return err
	}
	if dst.MapIndex(key).IsValid() {
		return Repeated()
	}
	if v.IsNull() && value.Kind() != reflect.Struct { // a key without its number is not a zero
		return fault.Missing()
	}
	err := b.bind(v, value)
	dst.SetMapIndex(key, value)
	return err
}

func (b binder) bindSlice(v Value, dst reflect.Value) error {
	if !v.IsList() {
		return Want("a list", v)
	}
	dst.Set(reflect.MakeSlice(dst.Type(), 0, 0))
	for i, element := range v.Elements() {
		dst.Grow(1)
		dst.SetLen(i + 1)
		if err := b.bind(element, dst.Index(i)); err != nil {
			return fault.At(err, fault.Index(i))
		}
	}
	return nil
}

// field is a struct field while one object is decoded into it.
type field struct {
	name         string
	index, limit int
	refuseBlank  bool
	seen         bool
	// embedded is the index of the embedded struct that has the field, or -1.
	embedded int
}

func (f *field) in(parent reflect.Value) reflect.Value {
	if f.embedded >= 0 {
		parent = parent.Field(f.embedded)
	}
	return parent.Field(f.index)
}

type fields []field

func fieldsOf(t reflect.Type) fields {
	all := make(fields, 0, t.NumField())
	for i := range t.NumField() {
		member := t.Field(i)
		tag := member.Tag
		if member.Anonymous && tag.Get("yaml") == ",inline" {
			for _, f := range fieldsOf(member.Type) {
				f.embedded = i
				all = append(all, f)
			}
		}
		if name, _, _ := strings.Cut(tag.Get("json"), ","); name != "" && name != "-" {
			f := field{name: name, index: i, embedded: -1, refuseBlank: tag.Get("blank") == "refuse"}
			if limit, ok := tag.Lookup("max"); ok {
				f.limit, _ = strconv.Atoi(limit)
			}
			all = append(all, f)
		}
	}
	return all
}

// find ignores case, as encoding/json does, and spaces around the name.
func (fs fields) find(name string) *field {
	name = strings.TrimSpace(name)
	for i := range fs {
		if strings.EqualFold(fs[i].name, name) {
			return &fs[i]
		}
	}
	return nil
}

func (fs fields) String() string {
	if len(fs) == 0 {
		return "none"
	}
	names := make([]string, len(fs))
	for i, f := range fs {
		names[i] = f.name
	}
	return strings.Join(names, ", ")
}
