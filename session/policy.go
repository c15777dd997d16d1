package session

import (
	"cmp"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/decode"
	"github.com/pccprio/pccprio/internal/fault"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session/internal/plan"
	"github.com/pccprio/pccprio/sharing"
)

// Config is the operator's whole policy. Only Derivation is required.
type Config struct {
	Derivation arp.Config     `json:"derivation"          yaml:"derivation"`
	Sharing    sharing.Config `json:"sharing,omitzero"    yaml:"sharing,omitempty"`
	Preemption preempt.Config `json:"preemption,omitzero" yaml:"preemption,omitempty"`
	MPS        mps.Config     `json:"mps,omitzero"        yaml:"mps,omitempty"`
}

// ParseConfig reads a policy file in JSON, saved as UTF-8 or UTF-16, and checks
// it as [Compile] does. An error has the line and the path of the fault.
func ParseConfig(data []byte) (Config, error) {
	doc, err := decode.Document(data)
	if err != nil {
		return Config{}, err
	}
	var cfg Config
	if err = cfg.UnmarshalJSON(doc); err == nil {
		_, err = Compile(cfg)
	}
	if err != nil {
		return Config{}, decode.Locate(doc, err)
	}
	return cfg, nil
}

// UnmarshalJSON refuses an unknown or repeated key and gives its path.
func (c *Config) UnmarshalJSON(data []byte) error {
	type plain Config
	return decode.JSON(data, (*plain)(c))
}

// UnmarshalYAML is as strict as [Config.UnmarshalJSON], whatever the options of
// the YAML decoder.
func (c *Config) UnmarshalYAML(unmarshal func(any) error) error { return decode.YAML(unmarshal, c) }

// Policy is a compiled [Config]. It is immutable, and any number of sessions
// and goroutines can share it.
type Policy struct{ plan plan.Policy }

// Compile checks cfg and returns its policy, which keeps no reference to cfg.
func Compile(cfg Config) (*Policy, error) {
	var p Policy
	var errs [4]error
	p.plan.Table, errs[0] = arp.Compile(cfg.Derivation)
	p.plan.Sharing, errs[1] = sharing.Compile(cfg.Sharing)
	p.plan.Preempt, errs[2] = preempt.Compile(cfg.Preemption)
	p.plan.MPS, errs[3] = mps.Compile(cfg.MPS)
	err := cmp.Or(
		fault.At(errs[0], "derivation"), fault.At(errs[1], "sharing"),
		fault.At(errs[2], "preemption"), fault.At(errs[3], "mps"),
	)
	if err != nil {
		return nil, err
	}
	return &p, nil
}

// Warnings returns those of the derivation table.
func (p *Policy) Warnings() []arp.Warning {
	if p == nil {
		return nil
	}
	return p.plan.Table.Warnings()
}

func (p *Policy) validate() error {
	if p == nil || p.plan.Table == nil {
		return fault.At(fault.Invalid("is not from Compile"), "policy")
	}
	return nil
}
