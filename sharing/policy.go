package sharing

import (
	"cmp"

	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/internal/text/enum"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// When says at what point the members of a group take the shared ARP. Zero is
// "not given", which means [Always].
type When uint8

// The choices.
const (
	// Always shares from the start, as the published procedure does.
	Always When = iota + 1
	// OnFailure lets a rule try its own ARP first, and shares once it has
	// failed for lack of resources: see [Policy.Join]. It follows a proposal to
	// SA2 that the published procedure replaced.
	OnFailure
	// Never forms no groups.
	Never
)

var whenNames = enum.Names[When]{Always: "ALWAYS", OnFailure: "ON_FAILURE", Never: "NEVER"}

// String returns the name used in configuration, or "" for zero.
func (w When) String() string { return whenNames.String(w) }

// MarshalText writes the name used in configuration.
func (w When) MarshalText() ([]byte, error) { return whenNames.Marshal(w) }

// UnmarshalText reads ALWAYS, ON_FAILURE or NEVER in any case.
func (w *When) UnmarshalText(text []byte) error { return whenNames.Unmarshal(w, text) }

// Config is the operator's choices. The zero Config is the published procedure.
type Config struct {
	When When `json:"when,omitempty" yaml:"when,omitempty"`
}

// UnmarshalJSON refuses an unknown or repeated key.
func (c *Config) UnmarshalJSON(data []byte) error {
	type plain Config
	return decode.JSON(data, (*plain)(c))
}

// UnmarshalYAML is as strict as [Config.UnmarshalJSON].
func (c *Config) UnmarshalYAML(unmarshal func(any) error) error { return decode.YAML(unmarshal, c) }

// Policy is a compiled [Config]. It is immutable and safe for concurrent use.
// A nil Policy acts as that of the zero Config.
type Policy struct{ cfg Config }

// Compile checks cfg and returns its policy.
func Compile(cfg Config) (*Policy, error) {
	if err := whenNames.Check(cfg.When); err != nil {
		return nil, fault.At(err, "when")
	}
	return &Policy{cfg}, nil
}

func (p *Policy) when() When {
	if p == nil {
		return Always
	}
	return cmp.Or(p.cfg.When, Always)
}
