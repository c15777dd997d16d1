package main

import (
	"fmt"
	"mime"
	"net/http"
	"os"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"

	"github.com/pccprio/pccprio/arbitration"
)

type object = map[string]any

// description is openapi.yaml. The helpers of all tests hold each answer and event against it.
type description struct {
	root    object
	schemas map[string]*jsonschema.Schema
	routes  *http.ServeMux
}

var openAPI = sync.OnceValue(func() *description {
	d := &description{schemas: map[string]*jsonschema.Schema{}, routes: http.NewServeMux()}
	data, err := os.ReadFile("openapi.yaml")
	must(err)
	must(yaml.Unmarshal(data, &d.root))
	for path := range d.at("paths") {
		d.routes.Handle(path, http.NotFoundHandler())
	}
	for _, schema := range d.at("components", "schemas") {
		schema.(object)["unevaluatedProperties"] = false // clients must take new members, but none may be undescribed
	}
	compiler := jsonschema.NewCompiler()
	compiler.AssertFormat()
	must(compiler.AddResource("urn:arbiter", d.root))
	for name := range d.at("components", "schemas") {
		d.schemas[name] = compiler.MustCompile("urn:arbiter#/components/schemas/" + name)
	}
	return d
})

func must(err error) {
	if err != nil {
		panic(err)
	}
}

// at follows references, and returns nil for what is not there.
func (d *description) at(path ...string) object {
	o := d.root
	for _, step := range path {
		o, _ = o[step].(object)
		if ref, is := o["$ref"].(string); is && step != "schema" {
			o = d.at(strings.Split(ref, "/")[1:]...)
		}
	}
	return o
}

func (d *description) checkBody(schema, body string) error {
	const tooSlow = 1 << 20
	if len(body) > tooSlow {
		return nil
	}
	value, err := jsonschema.UnmarshalJSON(strings.NewReader(body))
	if err != nil {
		return err
	}
	return d.schemas[schema].Validate(value)
}

func (d *description) check(call, body string, r reply) error {
	method, target, _ := strings.Cut(call, " ")
	req, err := http.NewRequest(method, target, nil)
	if err != nil {
		return err
	}
	_, path := d.routes.Handler(req)
	operation := []string{"paths", path, strings.ToLower(method)}
	if d.at(operation...) == nil && (r.Code == "NO_ROUTE" || r.Code == "METHOD") {
		return d.checkBody("Problem", r.Body)
	}
	response := slices.Clip(append(slices.Clip(operation), "responses", fmt.Sprint(r.Status)))
	mediaType, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type"))
	schema := d.at(append(response, "content", mediaType, "schema")...)
	if schema == nil || r.Code != "" && !strings.Contains(d.at(response...)["description"].(string), "`"+r.Code+"`") {
		return fmt.Errorf("%s: %d %s in %s is not described", call, r.Status, r.Code, mediaType)
	}
	for header := range d.at(append(response, "headers")...) {
		if r.Header.Get(header) == "" {
			return fmt.Errorf("%s: %d has no %s", call, r.Status, header)
		}
	}
	if method == http.MethodPut && r.Status == http.StatusOK && strings.HasPrefix(body, `{"`) {
		if err := d.checkBody("Ask", body); err != nil {
			return err
		}
	}
	if ref, is := schema["$ref"].(string); is {
		return d.checkBody(strings.TrimPrefix(ref, "#/components/schemas/"), r.Body)
	}
	return nil
}

func TestTheDescriptionHasEveryRouteAndItsRole(t *testing.T) {
	t.Parallel()
	d, n := openAPI(), setUp{store: newStore(t)}.start(t, flags(t, town))
	code, err := os.ReadFile("internal/api/api.go")
	require.NoError(t, err)
	routes := regexp.MustCompile(`mux.Handle\("(.+?)"`).FindAllStringSubmatch(string(code), -1)
	require.Len(t, d.at("paths"), len(routes))
	for _, route := range routes {
		path := route[1]
		target := strings.NewReplacer("{id}", "a", "{server}", "ptt").Replace(path)
		token := "ptt"
		r, err := n.try(token, "TRACE "+target, "")
		if r.Code == "ROLE" {
			token = "operator"
			r, err = n.try(token, "TRACE "+target, "")
		}
		require.NoError(t, err)
		allowed := strings.Split(strings.TrimSuffix(r.Header.Get("Allow"), ", HEAD"), ", ")
		described := len(d.at("paths", path))
		if _, has := d.at("paths", path)["parameters"]; has {
			described--
		}
		assert.Len(t, allowed, described, path)
		for _, method := range allowed {
			operation := d.at("paths", path, strings.ToLower(method))
			require.NotNil(t, operation, "%s %s", method, path)
			assert.Equal(t, token == "operator", strings.Contains(fmt.Sprint(operation["security"]), "operator"), path)
		}
	}
}

func TestTheDescriptionHasEveryKindAndReason(t *testing.T) {
	t.Parallel()
	var kinds, reasons []any
	for n := range 255 {
		if text, err := arbitration.Kind(n + 1).MarshalText(); err == nil {
			kinds = append(kinds, string(text))
		}
		if text, err := arbitration.Reason(n + 1).MarshalText(); err == nil {
			reasons = append(reasons, string(text))
		}
	}
	assert.Equal(t, kinds, openAPI().at("components", "schemas", "Event", "properties", "kind")["enum"])
	assert.Equal(t, reasons, openAPI().at("components", "schemas", "Event", "properties", "reason")["enum"])
}

func TestAnAnswerThatDepartsFromTheDescriptionIsNoticed(t *testing.T) {
	t.Parallel()
	const call = "PUT /v1/requests/a"
	r := setUp{store: newStore(t)}.start(t, flags(t, town)).put(t, "ptt", "a", inNorth)
	for old, changed := range map[string]string{`"kind"`: `"more":1,"kind"`, `"kind":"GRANTED",`: "", `"priority":9`: `"priority":"9"`} {
		bad := r
		bad.Body = strings.Replace(r.Body, old, changed, 1)
		require.Error(t, openAPI().check(call, inNorth, bad), changed)
	}
	r.Header.Del("ETag")
	require.ErrorContains(t, openAPI().check(call, inNorth, r), "has no ETag")
	r.Status = http.StatusCreated
	require.ErrorContains(t, openAPI().check(call, inNorth, r), "not described")
}
