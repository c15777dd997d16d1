package arp

import (
	"cmp"

	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/internal/text/fault"
)

const (
	maxRows  = 10_000
	wildcard = "*"
)

// Config is the operator's derivation table.
//
// Rows rank by the strongest thing that they test (TS 29.513 7.3.3, TS 29.213 6.3),
// and within a rank by their order:
//
//  1. Override
//  2. MPSID
//  3. MCSID, MCPTTID, MCVideoID or GCSID
//  4. Emergency, if it is true
//  5. AFAppID
//  6. a reservation priority, of the component or of its AF session
//  7. QoSReference
//  8. the rest
//
// The QCI comes from the best matching row that sets one, with that row's
// PriorityLevel, and the ARP likewise.
type Config struct {
	// Default gives whatever no matching row sets. It needs a QCI and an ARP,
	// and takes no PriorityLevel.
	Default QoS `json:"default" yaml:"default"`
	// Rows holds at most 10,000 rows.
	Rows []Row `json:"rows,omitempty" max:"10000" yaml:"rows,omitempty"`
}

// Row gives a QCI, an ARP or both to the services that it matches, or refuses them.
type Row struct {
	// Name is for people. It is optional and need not be unique.
	Name string `json:"name,omitempty" yaml:"name,omitempty"`
	// Override marks an operator's special policy, which outranks all others.
	Override bool  `json:"override,omitempty" yaml:"override,omitempty"`
	Match    Match `json:"match" blank:"refuse" yaml:"match"`
	QCI      QCI   `json:"5qi,omitempty"      yaml:"5qi,omitempty"`
	// PriorityLevel overrides the priority level of this row's QCI.
	PriorityLevel QCIPriority `json:"priorityLevel,omitempty" yaml:"priorityLevel,omitempty"`
	ARP           ARP         `json:"arp,omitzero"       yaml:"arp,omitempty"`
	// AcceptSuggestions lets the AF replace the two flags of this row's ARP.
	AcceptSuggestions bool `json:"acceptSuggestions,omitempty" yaml:"acceptSuggestions,omitempty"`
	// Refuse makes a row that sets nothing, and bars the services for which it is the
	// best of the matching rows that set an ARP or refuse. It ranks like any other,
	// so a ban on an AF needs Override. See [Derivation.Barred].
	Refuse bool `json:"refuse,omitempty" yaml:"refuse,omitempty"`
}

// UnmarshalJSON refuses an unknown or repeated key and gives its path, because
// a misspelt test would make its row match everything. Called directly, it also
// takes a byte-order mark and UTF-16.
func (c *Config) UnmarshalJSON(data []byte) error {
	type plain Config
	return decode.JSON(data, (*plain)(c))
}

// UnmarshalYAML is as strict as [Config.UnmarshalJSON], whatever the options of
// the YAML decoder.
func (c *Config) UnmarshalYAML(unmarshal func(any) error) error { return decode.YAML(unmarshal, c) }

// UnmarshalJSON reads one row as strictly as [Config.UnmarshalJSON].
func (r *Row) UnmarshalJSON(data []byte) error {
	type plain Row
	read := plain(*r)
	err := decode.JSON(data, &read)
	if err == nil && read.PriorityLevel == 0 && decode.Value(data).Has("priorityLevel") {
		err = fault.At(checkQCIPriority(0), "priorityLevel")
	}
	if err == nil {
		*r = Row(read)
	}
	return err
}

// UnmarshalYAML reads what [Row.UnmarshalJSON] reads.
func (r *Row) UnmarshalYAML(unmarshal func(any) error) error { return decode.YAML(unmarshal, r) }

func (c *Config) validate() error {
	if err := fault.Count(len(c.Rows), maxRows, "rows"); err != nil {
		return fault.At(err, "rows")
	}
	if err := c.Default.Validate(); err != nil {
		return fault.At(err, "default")
	}
	if p := c.Default.PriorityLevel; p != 0 {
		return fault.At(fault.Invalid("is %d, but only a row can give a priority level", p), "default", "priorityLevel")
	}
	for i := range c.Rows {
		if err := c.Rows[i].validate(); err != nil {
			return fault.At(err, "rows", fault.Index(i))
		}
	}
	return nil
}

func (r *Row) validate() error {
	if r.QCI > lastQCI {
		return fault.At(checkQCI(uint32(r.QCI)), "5qi")
	}
	if r.Refuse && (r.QCI != 0 || r.ARP.IsValid() || r.AcceptSuggestions) {
		return fault.At(fault.Invalid("is for a row that sets nothing; take out its 5qi, arp and acceptSuggestions"), "refuse")
	}
	return cmp.Or(
		fault.At(fault.OptionalID(r.Name), "name"), fault.At(r.checkPriorityLevel(), "priorityLevel"), fault.At(r.Match.Validate(), "match"),
	)
}

func (r *Row) checkPriorityLevel() error {
	switch {
	case r.PriorityLevel == 0:
		return nil
	case r.QCI == 0:
		return fault.Invalid("belongs to a 5qi, and this row has none; the level of an ARP goes inside arp")
	}
	return checkQCIPriority(r.PriorityLevel)
}
