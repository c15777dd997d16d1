package preempt

import (
	"cmp"
	"slices"

	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/internal/text/enum"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// Mode is the procedure that picks victims. Zero is "not given", which means
// [ControlInfo].
type Mode uint8

// The modes.
const (
	// ControlInfo is the published procedure. A rule that may pre-empt takes
	// one pre-emptable rule at the worst level, which may equal its own, and
	// the [Control] picks among several.
	ControlInfo Mode = iota + 1
	// VulnerabilityIndicator takes at once all rules at the worst level among
	// those that their AF has marked, if that level is worse than the failed
	// rule's. It reads neither the Control nor the flags of any ARP. It follows
	// a draft of TS 23.203 6.1.19 that the published procedure replaced.
	VulnerabilityIndicator
	// Off takes no victims.
	Off
)

var modeNames = enum.Names[Mode]{ControlInfo: "CONTROL_INFO", VulnerabilityIndicator: "VULNERABILITY_INDICATOR", Off: "OFF"}

// String returns the name used in configuration, or "" for zero.
func (m Mode) String() string { return modeNames.String(m) }

// MarshalText writes the name used in configuration.
func (m Mode) MarshalText() ([]byte, error) { return modeNames.Marshal(m) }

// UnmarshalText reads CONTROL_INFO, VULNERABILITY_INDICATOR or OFF in any case.
func (m *Mode) UnmarshalText(text []byte) error {
	if string(text) == "false" { // a YAML 1.1 decoder's reading of OFF
		*m = Off
		return nil
	}
	return modeNames.Unmarshal(m, text)
}

// Config is the operator's choices. The zero Config is the published
// procedure, which has no bound: see the package comment.
type Config struct {
	Mode Mode `json:"mode,omitempty" yaml:"mode,omitempty"`
	// DefaultControl applies when no AF has given one. Without either, the
	// ControlInfo mode takes no victim.
	DefaultControl Control `json:"defaultControl,omitempty" yaml:"defaultControl,omitempty"`
	// SameQCIOnly spares rules of another QCI than the failed rule's.
	SameQCIOnly bool `json:"sameQciOnly,omitempty" yaml:"sameQciOnly,omitempty"`
	// SpareEquals spares rules at the failed rule's own level.
	SpareEquals bool `json:"spareEquals,omitempty" yaml:"spareEquals,omitempty"`
	// MaxVictims stops further rounds for one request once this many rules have
	// gone. Zero is no limit. One round of VulnerabilityIndicator can take more.
	MaxVictims int `json:"maxVictims,omitempty" yaml:"maxVictims,omitempty"`
	// FailureCodes lists the N7 codes that start pre-emption. Nil means
	// ResAlloFail alone, since dropping one call from a shared bearer frees no
	// bearer.
	FailureCodes []FailureCode `json:"failureCodes,omitempty" yaml:"failureCodes,omitempty"`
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

// Compile checks cfg and returns its policy, which keeps no reference to cfg.
func Compile(cfg Config) (*Policy, error) {
	codes, codesErr := compileCodes(cfg.FailureCodes)
	err := cmp.Or(
		fault.At(modeNames.Check(cfg.Mode), "mode"),
		fault.At(controlNames.Check(cfg.DefaultControl), "defaultControl"),
		fault.At(checkCount(cfg.MaxVictims), "maxVictims"),
		fault.At(codesErr, "failureCodes"),
	)
	if err != nil {
		return nil, err
	}
	cfg.FailureCodes = codes
	return &Policy{cfg}, nil
}

func compileCodes(given []FailureCode) ([]FailureCode, error) {
	if given != nil && len(given) == 0 {
		return nil, fault.Invalid("is empty; leave it out for %s, or set mode to OFF", ResAlloFail)
	}
	var codes []FailureCode
	for i, c := range given {
		code, known := c.canonical()
		if !known {
			return nil, fault.At(fault.Invalid("%s is no failure code of TS 29.512, such as %s", fault.Quote(string(c)), ResAlloFail), fault.Index(i))
		}
		if !slices.Contains(codes, code) {
			codes = append(codes, code)
		}
	}
	return codes, nil
}

func checkCount(n int) error {
	if n < 0 {
		return fault.Invalid("%d is negative", n)
	}
	return nil
}

func (p *Policy) config() Config {
	if p == nil {
		return Config{}
	}
	return p.cfg
}

func (c *Config) startsOn(code FailureCode) bool {
	code, _ = code.canonical()
	if c.FailureCodes == nil {
		return code == ResAlloFail
	}
	return slices.Contains(c.FailureCodes, code)
}
