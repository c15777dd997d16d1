package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/arbitration/area"
	"github.com/pccprio/pccprio/internal/analysis/schema"
	"github.com/pccprio/pccprio/internal/test/scenario"
	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire"
)

// printed is a schema as an editor reads it.
type printed struct {
	Description, Type, Pattern string
	Enum, Required             []string
	Examples                   []any
	Minimum, Maximum           *float64
	Items, PropertyNames       *printed
	MinItems                   int
	Properties                 map[string]*printed
	AdditionalProperties       json.RawMessage
	Dependencies               map[string][]string
	AnyOf                      []*printed
}

func printedSchema(t *testing.T, kind schema.Kind) (s *printed) {
	t.Helper()
	status, stdout, _ := pccprio("", "schema", string(kind))
	require.Equal(t, success, status)
	require.NoError(t, json.Unmarshal([]byte(stdout), &s))
	_, line, _ := pccprio("", "schema", "-json", string(kind))
	require.JSONEq(t, stdout, line)
	return s
}

func (s *printed) closed() bool { return string(s.AdditionalProperties) == "false" }

func (s *printed) values() (values *printed) {
	if s.AdditionalProperties != nil && !s.closed() {
		_ = json.Unmarshal(s.AdditionalProperties, &values)
	}
	return values
}

// sample is a value that the schema takes.
func (s *printed) sample() any {
	switch {
	case s.Examples != nil:
		return s.Examples[0]
	case s.Enum != nil:
		return s.Enum[0]
	case s.AnyOf != nil:
		return s.AnyOf[0].sample()
	case s.Type == "object":
		return s.object("", nil)
	case s.Type == "array":
		return []any{s.Items.sample()}
	}
	return map[string]any{"string": "a", "boolean": true, "integer": 1, "null": nil}[s.Type]
}

// object has one member, and what must go with it.
func (s *printed) object(key string, value any) map[string]any {
	o := map[string]any{}
	for _, name := range slices.Concat(s.Required, s.Dependencies[key]) {
		o[name] = s.Properties[name].sample()
	}
	if key != "" {
		o[key] = value
	}
	return o
}

// walk visits every schema, with a function that makes a whole file around its value.
func (s *printed) walk(path string, file func(any) any, visit func(string, *printed, func(any) any)) {
	visit(path, s, file)
	if path == "policy.guarantees[]" { // no member makes a guarantee alone, so these have their own test
		return
	}
	for _, form := range s.AnyOf {
		form.walk(path, file, visit)
	}
	if s.Items != nil {
		s.Items.walk(path+"[]", func(v any) any { return file([]any{v}) }, visit)
	}
	if values := s.values(); values != nil {
		key := cmp.Or(s.PropertyNames, &printed{Type: "string"}).sample().(string)
		values.walk(path+".*", func(v any) any { return file(s.object(key, v)) }, visit)
	}
	for key, member := range s.Properties {
		member.walk(path+"."+key, func(v any) any { return file(s.object(key, v)) }, visit)
	}
}

func loadAs[T any](data []byte, check func(T) error) error {
	cfg, err := decode.Strict[T](data)
	return cmp.Or(err, check(cfg))
}

// load gives a file to the library.
func load(kind schema.Kind, file any) error {
	data, _ := json.Marshal(file)
	switch kind {
	case schema.Policy:
		_, err := session.ParseConfig(data)
		return err
	case schema.Arbitrator:
		return loadAs(data, func(c arbitration.Config) error { _, err := arbitration.Compile(c); return err })
	case schema.Areas:
		return loadAs(data, func(c area.Config) error { _, err := area.Compile(c); return err })
	case schema.Wire:
		return loadAs(data, wire.Config.Validate)
	default:
		_, err := scenario.Read(strings.NewReader(string(data)))
		return err
	}
}

func knownKeys(err error) []string {
	if !errors.Is(err, decode.ErrUnknownMember) {
		return nil
	}
	_, known, _ := strings.Cut(err.Error(), "misspelt: unknown member; known here are ")
	return slices.DeleteFunc(strings.Split(known, ", "), func(key string) bool { return key == "none" || key == "" })
}

func TestTheSchemasOfConfigurationsAgreeWithTheLoaders(t *testing.T) {
	// These keys are read only to be refused, or need more than their own value to pass.
	refused := regexp.MustCompile(`\.default\.priorityLevel|\.(pduConnectivity|ims|messaging)\.afAppIds|\.(pduConnectivity|ims)\.peers`)
	entangled := regexp.MustCompile(`5qiMap\.\*|Precedence`)
	for _, kind := range []schema.Kind{schema.Policy, schema.Arbitrator, schema.Areas, schema.Wire} {
		printedSchema(t, kind).walk(string(kind), func(v any) any { return v }, func(path string, s *printed, file func(any) any) {
			require.NoError(t, load(kind, file(s.sample())), path)
			for _, name := range s.Enum {
				require.NoError(t, load(kind, file(name)), path)
			}
			if s.Enum != nil {
				require.ErrorContains(t, load(kind, file("x")), "is not one of", path)
				_, names, _ := strings.Cut(load(kind, file("x")).Error(), "is not one of ")
				assert.ElementsMatch(t, s.Enum, strings.Split(names, ", "), path)
			}
			for step, bound := range map[float64]*float64{-1: s.Minimum, 1: s.Maximum} {
				if bound != nil && !entangled.MatchString(path) && path != "wire.defaultQos.5qi" {
					require.NoError(t, load(kind, file(*bound)), path)
					// A zero may stand for "not given".
					assert.True(t, *bound+step == 0 || load(kind, file(*bound+step)) != nil, "%s: %v", path, *bound+step)
				}
			}
			if s.Type == "array" {
				assert.Equal(t, s.MinItems > 0, load(kind, file([]any{})) != nil, path)
			}
			if s.closed() {
				keys := slices.DeleteFunc(knownKeys(load(kind, file(s.object("misspelt", 1)))), func(key string) bool { return refused.MatchString(path + "." + key) })
				assert.ElementsMatch(t, keys, slices.Collect(maps.Keys(s.Properties)), path)
			}
			for _, key := range s.Required {
				without := s.object("", nil)
				delete(without, key)
				assert.Error(t, load(kind, file(without)), "%s without %s", path, key)
			}
		})
	}
}

func TestTheSchemaOfASelectionAgreesWithTheLoader(t *testing.T) {
	s := printedSchema(t, schema.Policy).Properties["guarantees"].Items.Properties["for"]
	with := func(selection any) error {
		return load(schema.Policy, map[string]any{"derivation": map[string]any{"default": map[string]any{"5qi": 9, "arp": "12"}}, "guarantees": []any{map[string]any{"for": selection, "atLeast": "12"}}})
	}
	for key, member := range printedSchema(t, schema.Policy).Properties["guarantees"].Items.Properties {
		assert.NotEmpty(t, member.Description, key)
	}
	assert.ElementsMatch(t, knownKeys(with(s.object("misspelt", 1))), slices.Collect(maps.Keys(s.Properties)))
	assert.ErrorContains(t, with(s.object("without", []any{"x"})), "is not one of "+strings.Join(s.Properties["without"].Items.Enum, ", "))
}

func TestTheSchemaOfScenariosHasTheKeysOfTheLoader(t *testing.T) {
	root := printedSchema(t, schema.Scenario)
	root.walk("", func(v any) any { return v }, func(path string, s *printed, file func(any) any) {
		if !s.closed() || regexp.MustCompile(`^(\.steps\[\])?\.(policy|arbitrator|cellTable)|plmnId`).MatchString(path) {
			return
		}
		keys := map[string]bool{}
		for _, parts := range [][]string{{"policy", "session"}, {"arbitrator"}} {
			f := file(s.object("misspelt", 1)).(map[string]any)
			for _, part := range parts {
				if f[part] == nil {
					f[part] = root.Properties[part].sample()
				}
			}
			if steps := f["steps"].([]any); len(steps) > 0 && parts[0] == "arbitrator" {
				steps[0].(map[string]any)["at"] = "0s"
			}
			for _, key := range knownKeys(load(schema.Scenario, f)) {
				keys[key] = true
			}
		}
		assert.ElementsMatch(t, slices.Collect(maps.Keys(keys)), slices.Collect(maps.Keys(s.Properties)), path)
	})
}

func TestEveryKeyHasADescription(t *testing.T) {
	for _, kind := range schema.Kinds() {
		printedSchema(t, kind).walk(string(kind), func(v any) any { return v }, func(path string, s *printed, _ func(any) any) {
			for key, member := range s.Properties {
				assert.NotEmpty(t, member.Description, "%s.%s", path, key)
			}
			for _, example := range s.Examples {
				assert.NoError(t, s.validate(example), path)
			}
		})
	}
}

// validate has the keywords that the example files could break.
func (s *printed) validate(v any) error {
	if s.AnyOf != nil {
		if slices.ContainsFunc(s.AnyOf, func(form *printed) bool { return form.validate(v) == nil }) {
			return nil
		}
		return fmt.Errorf("%v has none of the forms", v)
	}
	var errs []error
	fits := false
	switch v := v.(type) {
	case nil:
		fits = s.Type == "null"
	case bool:
		fits = s.Type == "boolean"
	case float64:
		fits = (s.Type == "integer" || s.Type == "number") && v >= *cmp.Or(s.Minimum, &v) && v <= *cmp.Or(s.Maximum, &v)
	case string:
		fits = cmp.Or(s.Type, "string") == "string" && (s.Enum == nil || slices.Contains(s.Enum, v)) && regexp.MustCompile(s.Pattern).MatchString(v)
	case []any:
		if fits = s.Type == "array"; fits {
			for _, element := range v {
				errs = append(errs, s.Items.validate(element))
			}
		}
	case map[string]any:
		fits = s.Type == "object" && !slices.ContainsFunc(s.Required, func(key string) bool { return v[key] == nil })
		for key, member := range v {
			if of := cmp.Or(s.Properties[key], s.values()); of != nil {
				errs = append(errs, of.validate(member))
			} else if s.closed() {
				fits = false
			}
		}
	}
	if !fits {
		return fmt.Errorf("%v does not fit %q", v, s.Description)
	}
	return errors.Join(errs...)
}

// withTextKeys turns YAML into what an editor validates.
func withTextKeys(n *yaml.Node) {
	for i, child := range n.Content {
		if withTextKeys(child); n.Kind == yaml.MappingNode && i%2 == 0 {
			child.Tag = "!!str"
		}
	}
}

func TestTheExamplesFitTheSchemas(t *testing.T) {
	for pattern, kind := range map[string]schema.Kind{"*.yaml": schema.Policy, "*.json": schema.Scenario} {
		files, err := filepath.Glob(policies + pattern)
		require.NoError(t, err)
		require.NotEmpty(t, files)
		s := printedSchema(t, kind)
		for _, file := range files {
			var node yaml.Node
			var value any
			require.NoError(t, yaml.Unmarshal([]byte(read(t, file)), &node))
			withTextKeys(&node)
			require.NoError(t, node.Decode(&value))
			data, err := json.Marshal(value)
			require.NoError(t, err)
			require.NoError(t, json.Unmarshal(data, &value))
			assert.NoError(t, s.validate(value), file)
		}
	}
	assert.Error(t, printedSchema(t, schema.Policy).validate(map[string]any{"derivation": map[string]any{"default": 9.0}}))
}
