// Package schema describes the files that the command reads, as JSON Schema.
//
// A schema has the clean form of each value. The loaders take more, such as a name in
// another case, and they check what a schema cannot say.
package schema

import (
	_ "embed"
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"sync"

	"go.yaml.in/yaml/v3"
)

// Kind is a kind of file.
type Kind string

// The kinds.
const (
	Policy     Kind = "policy"
	Arbitrator Kind = "arbitrator"
	Scenario   Kind = "scenario"
	Wire       Kind = "wire"
	Areas      Kind = "areas"
)

// Kinds returns them all.
func Kinds() []Kind { return []Kind{Policy, Arbitrator, Scenario, Wire, Areas} }

// Words returns what a file of the kind is, such as "a scenario".
func (k Kind) Words() string {
	return map[Kind]string{
		Policy: "a session policy", Arbitrator: "an arbitrator's configuration", Wire: "a configuration of wire",
		Areas: "a table of cells", Scenario: "a scenario",
	}[k]
}

// Schema has the keywords of draft 7 that the files need.
type Schema struct {
	Draft         string              `json:"$schema,omitempty"       yaml:"-"`
	Title         string              `json:"title,omitempty"         yaml:"title"`
	Description   string              `json:"description,omitempty"   yaml:"about"`
	Type          string              `json:"type,omitempty"          yaml:"type"`
	Enum          []string            `json:"enum,omitempty"          yaml:"enum"`
	Minimum       *int64              `json:"minimum,omitempty"       yaml:"min"`
	Maximum       *int64              `json:"maximum,omitempty"       yaml:"max"`
	Pattern       string              `json:"pattern,omitempty"       yaml:"pattern"`
	MaxLength     int                 `json:"maxLength,omitempty"     yaml:"maxLength"`
	Items         *Schema             `json:"items,omitempty"         yaml:"items"`
	MinItems      int                 `json:"minItems,omitempty"      yaml:"minItems"`
	MaxItems      int                 `json:"maxItems,omitempty"      yaml:"maxItems"`
	Properties    map[string]*Schema  `json:"-"                       yaml:"members"`
	Required      []string            `json:"required,omitempty"      yaml:"required"`
	Dependencies  map[string][]string `json:"dependencies,omitempty"  yaml:"needs"`
	MinProperties int                 `json:"minProperties,omitempty" yaml:"minProperties"`
	PropertyNames *Schema             `json:"propertyNames,omitempty" yaml:"keys"`
	AnyOf         []*Schema           `json:"anyOf,omitempty"         yaml:"anyOf"`

	// Values is for an object whose keys are the author's. Any other object takes no
	// unknown member, unless it is Open, as 3GPP bodies are.
	Values *Schema `json:"-" yaml:"values"`
	Open   bool    `json:"-" yaml:"open"`
	// Others holds the members that 3GPP gives an open object beside those here, as far as
	// one could be taken for a misspelling.
	Others []string `json:"-" yaml:"others"`
	// Delta is for an object in which null clears a member.
	Delta bool `json:"-" yaml:"delta"`
	// Example is a valid value, in JSON. What is required has one.
	Example string `json:"-" yaml:"example"`
}

// MarshalJSON adds the keywords for Values, Open, Delta and Example.
func (s *Schema) MarshalJSON() (data []byte, err error) {
	type plain Schema
	out := struct {
		*plain
		Additional json.RawMessage    `json:"additionalProperties,omitempty"`
		Examples   []json.RawMessage  `json:"examples,omitempty"`
		Properties map[string]*Schema `json:"properties,omitempty"`
	}{plain: (*plain)(s), Properties: maps.Clone(s.Properties)}
	for key, member := range s.Properties {
		if s.Delta {
			out.Properties[key] = &Schema{Description: member.Description, AnyOf: []*Schema{member, {Type: "null"}}}
		}
	}
	if s.Example != "" {
		out.Examples = []json.RawMessage{json.RawMessage(s.Example)}
	}
	if s.Values != nil {
		if out.Additional, err = json.Marshal(s.Values); err != nil {
			return nil, err
		}
	} else if s.Type == "object" && !s.Open {
		out.Additional = json.RawMessage("false")
	}
	return json.Marshal(out)
}

//go:embed schemas.yaml
var text []byte

var all = sync.OnceValue(func() map[Kind]*Schema {
	var file struct{ Files map[Kind]*Schema }
	if err := yaml.Unmarshal(text, &file); err != nil {
		panic(err) // the text is ours, and tested
	}
	for _, s := range file.Files {
		s.Draft = "http://json-schema.org/draft-07/schema#"
	}
	return file.Files
})

// Of returns the schema of a kind of file, or nil.
func Of(kind Kind) *Schema { return all()[kind] }

// Object returns s, or that one of its forms which is an object.
func (s *Schema) Object() *Schema {
	for _, form := range s.AnyOf {
		if form.Type == "object" {
			return form
		}
	}
	return s
}

// Keys returns the names of its members, sorted.
func (s *Schema) Keys() []string { return slices.Sorted(maps.Keys(s.Object().Properties)) }

// Child returns the schema of a member or element, or one that says nothing.
func (s *Schema) Child(name string) *Schema {
	switch s = s.Object(); {
	case s.Items != nil:
		return s.Items
	case s.Values != nil:
		return s.Values
	}
	for key, member := range s.Properties {
		if strings.EqualFold(key, strings.TrimSpace(name)) {
			return member
		}
	}
	return &Schema{}
}
