// Package testkit holds what the tests of several packages share.
package testkit

import (
	"encoding"
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pccprio/pccprio/arp"
)

// ARP draws any valid ARP.
func ARP() *rapid.Generator[arp.ARP] { return rapid.SampledFrom(AllARPs()) }

// AllARPs returns the 60 valid ARPs.
func AllARPs() (all []arp.ARP) {
	for level := 1; level <= 15; level++ {
		for _, c := range []string{"NOT_PREEMPT", "MAY_PREEMPT"} {
			for _, v := range []string{"PREEMPTABLE", "NOT_PREEMPTABLE"} {
				all = append(all, arp.MustParse(fmt.Sprintf("%d/%s/%s", level, c, v)))
			}
		}
	}
	return all
}

// QoS returns a QoS without an override.
func QoS(qci arp.QCI, text string) arp.QoS { return arp.QoS{QCI: qci, ARP: arp.MustParse(text)} }

// AtLeast reports whether a is as good as b in its level and in both flags.
func AtLeast(a, b arp.ARP) bool {
	return a.Level() <= b.Level() &&
		(a.Capability() == arp.MayPreempt || b.Capability() == arp.NotPreempt) &&
		(a.Vulnerability() == arp.NotPreemptable || b.Vulnerability() == arp.Preemptable)
}

// Refused asserts that err wraps sentinel and that its text has every part.
func Refused(t *testing.T, err, sentinel error, parts ...string) {
	t.Helper()
	require.ErrorIs(t, err, sentinel)
	for _, part := range parts {
		assert.ErrorContains(t, err, part)
	}
}

// Enum is an enumeration with a text form.
type Enum interface {
	~uint8
	fmt.Stringer
	encoding.TextMarshaler
}

// Names checks the text form of an enumeration whose values count from 1.
func Names[T Enum, P interface {
	*T
	encoding.TextUnmarshaler
}](t *testing.T, names ...string) {
	t.Helper()
	for i, name := range append([]string{""}, names...) {
		text, err := T(i).MarshalText()
		require.NoError(t, err)
		assert.Equal(t, name, string(text))
		assert.Equal(t, name, T(i).String())
		for _, typed := range []string{name, " " + strings.ToLower(name) + " ", strings.ReplaceAll(name, "_", "-")} {
			v := T(200)
			require.NoError(t, P(&v).UnmarshalText([]byte(typed)))
			assert.Equal(t, T(i), v)
		}
	}
	v := T(1)
	Refused(t, P(&v).UnmarshalText([]byte("MAYBE")), arp.ErrInvalid, `"MAYBE"`, names[0])
	Refused(t, P(&v).UnmarshalText([]byte("1")), arp.ErrInvalid, "bare number")
	assert.Equal(t, T(1), v, "a refusal must change nothing")
	beyond := T(len(names) + 1)
	_, err := beyond.MarshalText()
	Refused(t, err, arp.ErrInvalid, fmt.Sprint(uint8(beyond)))
	assert.Contains(t, beyond.String(), "invalid")
}

// Reason is a typed reason.
type Reason interface {
	Enum
	Clause() string
}

// AllReasons returns the reasons of a type, which count from 1.
func AllReasons[T Reason]() (all []T) {
	for r := T(1); r.Clause() != ""; r++ {
		all = append(all, r)
	}
	return all
}

// Reasons checks that each reason up to last has a sentence, a clause and a code.
func Reasons[T Reason, P interface {
	*T
	encoding.TextUnmarshaler
}](t *testing.T, last T) {
	t.Helper()
	require.Len(t, AllReasons[T](), int(last))
	for _, r := range AllReasons[T]() {
		var back T
		code, err := r.MarshalText()
		require.NoError(t, err)
		require.NoError(t, P(&back).UnmarshalText(code))
		assert.Equal(t, r, back)
		assert.NotEmpty(t, r.String())
		assert.Regexp(t, `^TS 2\d\.\d{3} (\d+|[A-Z])(\.\d+)+$`, r.Clause())
	}
	assert.Equal(t, "invalid(0)", T(0).String())
	assert.Contains(t, (last + 1).String(), "invalid")
}

// Saved returns text as editors save it, by the name of each way.
func Saved(text string) map[string][]byte {
	wide := func(order binary.AppendByteOrder, text string) (data []byte) {
		for _, unit := range utf16.Encode([]rune(text)) {
			data = order.AppendUint16(data, unit)
		}
		return data
	}
	crlf := strings.ReplaceAll(text, "\n", "\r\n")
	return map[string][]byte{
		"clean":            []byte(text),
		"CRLF":             []byte(crlf),
		"UTF-8 mark":       []byte("\ufeff" + text),
		"UTF-16LE mark":    wide(binary.LittleEndian, "\ufeff"+crlf),
		"UTF-16BE mark":    wide(binary.BigEndian, "\ufeff"+text),
		"UTF-16LE no mark": wide(binary.LittleEndian, text),
		"UTF-16BE no mark": wide(binary.BigEndian, text),
	}
}

// Sample reads a third-party message from shared/samples beside the checkout,
// whose root is given, and skips the test if the folder is not there.
func Sample(t *testing.T, root, name string) []byte {
	t.Helper()
	folder := filepath.Join(root, "..", "shared", "samples")
	if _, err := os.Stat(folder); err != nil {
		t.Skip("no third-party samples beside the checkout")
	}
	data, err := os.ReadFile(filepath.Join(folder, name))
	require.NoError(t, err)
	return data
}
