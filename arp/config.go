package arp

import (
	"cmp"
	"slices"

	"github.com/pccprio/pccprio/internal/decode"
	"github.com/pccprio/pccprio/internal/fault"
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
//  4. AFAppID
//  5. MinResPrio or MaxResPrio
//  6. QoSReference
//  7. the rest
//
// The QCI comes from the best matching row that sets one, and the ARP likewise.
type Config struct {
	// Default gives whatever no matching row sets. It needs a QCI and an ARP,
	// and takes no PriorityLevel.
	Default QoS `json:"default" yaml:"default"`
	// Rows holds at most 10,000 rows.
	Rows []Row `json:"rows,omitempty" max:"10000" yaml:"rows,omitempty"`
}

// Row gives a QCI, an ARP or both to the services that it matches.
type Row struct {
	// Name is for people. It is optional and need not be unique.
	Name string `json:"name,omitempty" yaml:"name,omitempty"`
	// Override marks an operator's special policy, which outranks all others.
	Override bool  `json:"override,omitempty" yaml:"override,omitempty"`
	Match    Match `json:"match" blank:"refuse" yaml:"match"`
	QCI      QCI   `json:"5qi,omitempty"      yaml:"5qi,omitempty"`
	ARP      ARP   `json:"arp,omitzero"       yaml:"arp,omitempty"`
	// AcceptSuggestions lets the AF replace the two flags of this row's ARP.
	AcceptSuggestions bool `json:"acceptSuggestions,omitempty" yaml:"acceptSuggestions,omitempty"`
}

// Match selects the services that pass all of its tests. A field that is zero
// or nil tests nothing.
//
// A list passes a service that has one of its values, or any value if it holds
// "*". Identifiers compare whole and with their case, but without the white
// space around them. A list that is empty but not nil is refused, since it
// could mean either "all" or "none". In JSON and YAML so is a key without a value.
type Match struct {
	MPSID        []string    `json:"mpsId,omitempty" blank:"refuse" yaml:"mpsId,omitempty"`
	MCSID        []string    `json:"mcsId,omitempty" blank:"refuse" yaml:"mcsId,omitempty"`
	MCPTTID      []string    `json:"mcpttId,omitempty" blank:"refuse" yaml:"mcpttId,omitempty"`
	MCVideoID    []string    `json:"mcVideoId,omitempty" blank:"refuse" yaml:"mcVideoId,omitempty"`
	GCSID        []string    `json:"gcsId,omitempty" blank:"refuse" yaml:"gcsId,omitempty"`
	AFAppID      []string    `json:"afAppId,omitempty" blank:"refuse" yaml:"afAppId,omitempty"`
	QoSReference []string    `json:"qosReference,omitempty" blank:"refuse" yaml:"qosReference,omitempty"`
	MediaType    []MediaType `json:"medType,omitempty" blank:"refuse" yaml:"medType,omitempty"`
	// MinResPrio and MaxResPrio are inclusive.
	MinResPrio ResPrio `json:"minResPrio,omitempty" blank:"refuse" yaml:"minResPrio,omitempty"`
	MaxResPrio ResPrio `json:"maxResPrio,omitempty" blank:"refuse" yaml:"maxResPrio,omitempty"`
	Signalling *bool   `json:"signalling,omitempty" blank:"refuse" yaml:"signalling,omitempty"`
	Roaming    *bool   `json:"roaming,omitempty" blank:"refuse" yaml:"roaming,omitempty"`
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
	return decode.JSON(data, (*plain)(r))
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
		return fault.At(fault.Invalid("is %d, but the table derives no priority level", p), "default", "priorityLevel")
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
	return cmp.Or(fault.At(fault.OptionalID(r.Name), "name"), fault.At(r.Match.validate(), "match"))
}

func (m *Match) validate() error {
	for key, list := range m.identifiers() {
		if err := checkList(list, fault.ID); err != nil {
			return fault.At(err, identifierNames[key])
		}
	}
	return cmp.Or(
		fault.At(checkList(m.MediaType, checkListedMedia), "medType"),
		fault.At(resPrioNames.Check(m.MinResPrio), "minResPrio"),
		fault.At(resPrioNames.Check(m.MaxResPrio), "maxResPrio"),
		fault.At(m.checkRange(), "minResPrio"),
	)
}

func (m *Match) checkRange() error {
	if m.MaxResPrio != 0 && m.MinResPrio.Outranks(m.MaxResPrio) {
		return fault.Invalid("%s is above maxResPrio %s; PRIO_16 is the best", m.MinResPrio, m.MaxResPrio)
	}
	return nil
}

func checkListedMedia(t MediaType) error {
	if t == 0 {
		return fault.Missing()
	}
	return mediaTypeNames.Check(t)
}

func checkList[T string | MediaType](list []T, check func(T) error) error {
	if list != nil && len(list) == 0 {
		return fault.Invalid(`is empty; leave it out, or write ["*"] for any value`)
	}
	for i, value := range list {
		if err := check(value); err != nil {
			return fault.At(err, fault.Index(i))
		}
	}
	return nil
}

func (m *Match) identifiers() [identifierCount][]string {
	return [...][]string{m.MPSID, m.MCSID, m.MCPTTID, m.MCVideoID, m.GCSID, m.AFAppID, m.QoSReference}
}

// tested has a bit for each identifier that m tests.
func (m *Match) tested() (set uint8) {
	for key, list := range m.identifiers() {
		set |= uint8(bit(list != nil)) << key
	}
	return set
}

func (m *Match) testsNothing() bool {
	return m.tested() == 0 && m.MediaType == nil && m.Signalling == nil && m.Roaming == nil &&
		m.passesResPrio(Prio1) && m.passesResPrio(Prio16)
}

func (m *Match) testsMPS() bool { return m.MPSID != nil }

func (m *Match) testsMC() bool { return m.MCSID != nil || m.MCPTTID != nil || m.MCVideoID != nil }

func (m *Match) passesResPrio(p ResPrio) bool {
	return !m.MinResPrio.Outranks(p) && !p.Outranks(cmp.Or(m.MaxResPrio, Prio16))
}

// passesFlag is the test of Match.Signalling and Match.Roaming.
func passesFlag(test *bool, value bool) bool { return test == nil || *test == value }

func (m *Match) passesMedia(t MediaType) bool {
	return m.MediaType == nil || t != 0 && (slices.Contains(m.MediaType, t) || slices.Contains(m.MediaType, AnyMedia))
}
