package decode_test

import (
	"bytes"
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/testkit"
	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/internal/text/fault"
)

type sample struct {
	Name   string           `json:"name"`
	Count  int8             `json:"count,omitempty"`
	Size   uint8            `json:"size"`
	On     *bool            `json:"on"`
	Prio   arp.ResPrio      `json:"prio"`
	Items  []sample         `json:"items"           max:"2"`
	ByName map[string]uint8 `json:"byName"`
	ByID   map[uint8]string `json:"byId"`
	Raw    decode.Value     `json:"raw"`
	Hidden string           `json:"-"`
}

func read(text string) (sample, error) {
	doc, err := decode.Document([]byte(text))
	if err != nil {
		return sample{}, err
	}
	s, err := decode.Strict[sample](doc)
	return s, decode.Locate(doc, err)
}

func TestSavedForms(t *testing.T) {
	for name, data := range testkit.Saved("{\n \"name\": \"Zoë 🚒\"\n}\n") {
		got, err := read(string(data))
		require.NoError(t, err, name)
		assert.Equal(t, "Zoë 🚒", got.Name, name)
	}
}

func TestTypedForms(t *testing.T) {
	got, err := read(` {" NAME ": "a\"\u00e9\\", "count": " -3 ", "size": 8.0, "on": "TRUE", "prio": null,
		"items": [{"size": "+2"}, null], "byName": {"k": 1}, "byId": {"9": "x"}, "raw": [ {"}": "]"} ]} `)
	require.NoError(t, err)
	on := true
	assert.Equal(t, sample{
		Name: `a"é\`, Count: -3, Size: 8, On: &on, Items: []sample{{Size: 2}, {}},
		ByName: map[string]uint8{"k": 1}, ByID: map[uint8]string{9: "x"}, Raw: decode.Value(`[ {"}": "]"} ]`),
	}, got)
}

func TestFaults(t *testing.T) {
	for text, want := range map[string]string{
		"":                                 "the input is empty",
		"\ufeff \n":                        "the input is empty",
		"{\n  \"size\": 1,\n}":             "line 3, column 1: not JSON: invalid character '}' looking for beginning of object key string (JSON allows no comma",
		"```json\n{}":                      "Markdown",
		"{} // note":                       "JSON has no comments",
		"{“name”: 1}":                      "straight double quotes",
		"{\u00a0}":                         "no-break space",
		`{"size": }`:                       "line 1, column 10: not JSON",
		"{\"name\":\n \"caf\xe9\"}":        "line 2, column 6: the text is not UTF-8",
		"\xff\xfe{\x00}":                   "neither UTF-8 nor whole UTF-16",
		"\xff\xfe\"\x00\x00\xd8\"\x00":     "neither UTF-8 nor whole UTF-16",
		"\xff\xfe\x00\x00{\x00\x00\x00":    "neither UTF-8 nor whole UTF-16",
		"[]":                               "line 1, column 1: want an object, got a list",
		"{\"items\": [{},\n {\"nme\":7}]}": "line 2, column 9: items[1].nme: unknown member; known here are name, count,",
		`{"Hidden": ""}`:                   "Hidden: unknown member",
		`{"size": 1, "Size": 2}`:           "Size: is given twice",
		`{"byId": {"9": "", "09": ""}}`:    "byId.09: is given twice",
		`{"byId": {"x": ""}}`:              `byId.x: want a whole number, got "x"`,
		`{"byName": {"k": null}}`:          "byName.k: is required",
		`{"byName": 1}`:                    `byName: want an object, got "1"`,
		`{"byName": {"k": 256}}`:           `byName.k: "256" is out of range`,
		`{"size": -1}`:                     `size: "-1" is out of range`,
		`{"count": 128}`:                   `count: "128" is out of range`,
		`{"size": 1.5}`:                    `size: want a whole number, got "1.5"`,
		`{"size": "1.000"}`:                `size: want a whole number`,
		`{"name": 7}`:                      `name: want text in quotes, got "7"`,
		`{"on": 1}`:                        `on: want true or false, got "1"`,
		`{"prio": {}}`:                     "prio: want text, got an object",
		`{"items": {}}`:                    "items: want a list, got an object",
		`{"size": -1, "count": "x"}`:       "size:",
		`{"size": -1, "sise": 1}`:          "sise: unknown member",
	} {
		_, err := read(text)
		testkit.Refused(t, err, fault.ErrInvalid, want)
	}
}

func TestLimits(t *testing.T) {
	_, err := read(`{"items": [{}, {}, {}]}`)
	testkit.Refused(t, err, fault.ErrLimit, "items: 3 items; the limit is 2")
	_, err = read("{}" + strings.Repeat(" ", 16<<20-2))
	require.NoError(t, err)
	_, err = read("{}" + strings.Repeat(" ", 16<<20-1))
	testkit.Refused(t, err, fault.ErrLimit, "16 MiB")
	_, err = read(strings.Repeat("[", 1<<20))
	testkit.Refused(t, err, fault.ErrInvalid, "depth")
}

func TestLenientIgnoresUnknownMembers(t *testing.T) {
	got, err := decode.Lenient[sample](decode.Value(`{"x": {"size": 1}, "items": [{"y": [], "size": 2}]}`))
	require.NoError(t, err)
	assert.Equal(t, sample{Items: []sample{{Size: 2}}}, got)
	_, err = decode.Strict[struct{}](decode.Value(`{"x": 1}`))
	testkit.Refused(t, err, decode.ErrUnknownMember, "known here are none")
}

func TestJSONLeavesTheTargetOnAFault(t *testing.T) {
	s := sample{Name: "kept"}
	require.Error(t, decode.JSON([]byte(`{"name": "new", "size": -1}`), &s))
	require.NoError(t, decode.JSON([]byte(`null`), &s))
	assert.Equal(t, sample{Name: "kept"}, s)
}

// tolerant reads a sample from YAML.
type tolerant sample

func (s *tolerant) UnmarshalJSON(data []byte) error { return decode.JSON(data, (*sample)(s)) }

func (s *tolerant) UnmarshalYAML(unmarshal func(any) error) error { return decode.YAML(unmarshal, s) }

func TestYAMLKeepsWhatWasTyped(t *testing.T) {
	var got tolerant
	require.NoError(t, yaml.Unmarshal([]byte("{name: 2024-01-01, size: 065, byName: {0000101: 1, 00001e2: 2}, items: [null, {items: []}]}"), &got))
	assert.Equal(t, tolerant{
		Name: "2024-01-01", Size: 65, ByName: map[string]uint8{"0000101": 1, "00001e2": 2}, Items: []sample{{}, {Items: []sample{}}},
	}, got)

	testkit.Refused(t, yaml.Unmarshal([]byte("size: 0x10"), &got), fault.ErrInvalid, `size: want a whole number, got "0x10"`)
	testkit.Refused(t, yaml.Unmarshal([]byte("items:\n- size: 1\n  size: 2"), &got), fault.ErrInvalid, `"size" already defined`)
	testkit.Refused(t, got.UnmarshalYAML(nil), fault.ErrInvalid)
}

// rebuild walks a value with the package's own scanner.
func rebuild(t *testing.T, v decode.Value) any {
	t.Helper()
	if v.IsObject() {
		object, n := map[string]any{}, 0
		for name, member := range v.Members() {
			object[name], n = rebuild(t, member), n+1
		}
		require.Equal(t, n, v.Len())
		return object
	}
	if bytes.HasPrefix(bytes.TrimSpace(v), []byte("[")) {
		list := []any{}
		for _, element := range v.Elements() {
			list = append(list, rebuild(t, element))
		}
		require.Len(t, list, v.Len())
		return list
	}
	return reference(t, v)
}

func reference(t *testing.T, data []byte) (value any) {
	t.Helper()
	d := json.NewDecoder(bytes.NewReader(data))
	d.UseNumber()
	require.NoError(t, d.Decode(&value))
	return value
}

func FuzzScannerAgreesWithEncodingJSON(f *testing.F) {
	for _, data := range testkit.Saved(`{"a\"": [1, -2.5e3, true, null, {"b": "]}\\"}, []], "size": {}}`) {
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		doc, err := decode.Document(data)
		if err != nil {
			require.ErrorIs(t, err, fault.ErrInvalid)
			return
		}
		require.Equal(t, reference(t, doc), rebuild(t, doc))
		if _, err := read(string(data)); err != nil {
			require.Contains(t, err.Error(), "line ")
		}
	})
}
