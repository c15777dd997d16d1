package arp

import (
	"cmp"
	"encoding/json"
	"strconv"
	"strings"

	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// Parse reads the text form, such as "5/MAY_PREEMPT/PREEMPTABLE". Case and
// spaces do not matter. Flags that are empty or left off, as in "8", take the
// defaults of [New].
func Parse(text string) (ARP, error) {
	level, flags, _ := strings.Cut(text, "/")
	capability, vulnerability, _ := strings.Cut(flags, "/")
	n, err := strconv.ParseUint(strings.TrimSpace(level), 10, 32)
	if err != nil {
		return ARP{}, fault.Invalid(`%s is not an ARP such as "5/MAY_PREEMPT/PREEMPTABLE"`, fault.Quote(text))
	}
	var c Capability
	var v Vulnerability
	err = cmp.Or(
		fault.At(checkLevel(uint32(n)), "priorityLevel"),
		fault.At(c.UnmarshalText([]byte(capability)), "preemptCap"),
		fault.At(v.UnmarshalText([]byte(vulnerability)), "preemptVuln"),
	)
	if err != nil {
		return ARP{}, err
	}
	return New(Level(n), c, v)
}

// MustParse is [Parse] for constants in code and tests. It panics on an error.
func MustParse(text string) ARP {
	a, err := Parse(text)
	if err != nil {
		panic(err)
	}
	return a
}

// String returns the form that [Parse] reads, or "" for the zero ARP.
func (a ARP) String() string {
	if a.IsZero() {
		return ""
	}
	return strconv.Itoa(int(a.level)) + "/" + a.capability.String() + "/" + a.vulnerability.String()
}

// MarshalText writes what [ARP.String] returns.
func (a ARP) MarshalText() ([]byte, error) { return []byte(a.String()), nil }

// UnmarshalText reads what [Parse] reads, and empty text as the zero ARP.
func (a *ARP) UnmarshalText(text []byte) error {
	if len(text) == 0 {
		*a = ARP{}
		return nil
	}
	return a.set(Parse(string(text)))
}

// object is the Arp type of TS 29.571.
type object struct {
	Level         *Level        `json:"priorityLevel"`
	Capability    Capability    `json:"preemptCap"`
	Vulnerability Vulnerability `json:"preemptVuln"`
}

// MarshalJSON writes the Arp object of TS 29.571 with all three members, or
// null for the zero ARP.
func (a ARP) MarshalJSON() ([]byte, error) {
	if a.IsZero() {
		return []byte("null"), nil
	}
	return json.Marshal(object{&a.level, a.capability, a.vulnerability})
}

// UnmarshalJSON reads the Arp object of TS 29.571 or the text form. Flags that
// are absent or empty take the defaults of [New]. It refuses a flag written as
// a number, which is "on" in one system and "off" in the next, and an unknown
// member, which could be a misspelt flag.
func (a *ARP) UnmarshalJSON(data []byte) error {
	doc, err := decode.Document(data)
	switch {
	case err != nil || doc.IsNull():
		return err
	case !doc.IsObject():
		return a.set(Parse(string(doc.Text())))
	}
	o, err := decode.Strict[object](doc)
	switch {
	case err != nil:
		return err
	case o.Level == nil:
		return fault.At(fault.Missing(), "priorityLevel")
	}
	return a.set(New(*o.Level, o.Capability, o.Vulnerability))
}

// UnmarshalYAML reads either form that [ARP.UnmarshalJSON] reads.
func (a *ARP) UnmarshalYAML(unmarshal func(any) error) error { return decode.YAML(unmarshal, a) }

func (a *ARP) set(value ARP, err error) error {
	if err == nil {
		*a = value
	}
	return err
}
