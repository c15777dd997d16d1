package session

import (
	"cmp"
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/analysis/lint"
	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session/internal/record"
	"github.com/pccprio/pccprio/session/internal/target"
	"github.com/pccprio/pccprio/sharing"
)

// Config is the operator's whole policy. Only Derivation is required.
type Config struct {
	Derivation      arp.Config            `json:"derivation"          yaml:"derivation"`
	Sharing         sharing.Config        `json:"sharing,omitzero"    yaml:"sharing,omitempty"`
	Preemption      preempt.Config        `json:"preemption,omitzero" yaml:"preemption,omitempty"`
	MPS             mps.Config            `json:"mps,omitzero"        yaml:"mps,omitempty"`
	MCS             mps.MCSConfig         `json:"mcs,omitzero" yaml:"mcs,omitempty"`
	Emergency       EmergencyConfig       `json:"emergency,omitzero" yaml:"emergency,omitempty"`
	MessagePriority arp.MessagePriorities `json:"messagePriority,omitempty" yaml:"messagePriority,omitempty"`
	// Guarantees holds at most 1,000, and all must be proved for the policy to compile.
	Guarantees []Guarantee `json:"guarantees,omitempty" max:"1000" yaml:"guarantees,omitempty"`

	blanks lint.Findings // the keys that were read without a value
}

// EmergencyConfig is for emergency sessions and calls.
type EmergencyConfig struct {
	// DefaultQoS takes the place of the subscribed one on an emergency DNN, unless it
	// is zero.
	DefaultQoS arp.QoS `json:"defaultQos,omitzero" yaml:"defaultQos,omitempty"`
	// Floor lets the rules of an emergency call, on any DNN, lift the default flow and
	// the signalling rules as MPS rules do, and makes those not pre-emptable meanwhile.
	Floor bool `json:"floor,omitempty" yaml:"floor,omitempty"`
}

func (c *EmergencyConfig) validate() error {
	if c.DefaultQoS == (arp.QoS{}) {
		return nil
	}
	return fault.At(c.DefaultQoS.Validate(), "defaultQos")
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

// UnmarshalJSON refuses an unknown or repeated key and gives its path. Most keys
// without a value count as left out, and [Config.Lint] names them.
func (c *Config) UnmarshalJSON(data []byte) error {
	type plain Config
	doc, err := decode.Document(data)
	if err != nil || doc.IsNull() {
		return err
	}
	read, err := decode.Strict[plain](doc)
	if err == nil {
		read.blanks.Blanks(doc, nil)
		*c = Config(read)
	}
	return err
}

// UnmarshalYAML is as strict as [Config.UnmarshalJSON], whatever the options of
// the YAML decoder.
func (c *Config) UnmarshalYAML(unmarshal func(any) error) error { return decode.YAML(unmarshal, c) }

// Policy is a compiled [Config]. It is immutable, and any number of sessions
// and goroutines can share it.
type Policy target.Sealed

func (p *Policy) parts() *target.Policy { return (*target.Sealed)(p).Open() }

// Compile checks cfg and returns its policy, which keeps no reference to cfg.
func Compile(cfg Config) (*Policy, error) {
	priorities := slices.Clone(cfg.MessagePriority)
	p := target.Policy{EmergencyDefault: cfg.Emergency.DefaultQoS, EmergencyFloor: cfg.Emergency.Floor, MessagePriorities: &priorities}
	var errs [5]error
	p.Table, errs[0] = arp.Compile(cfg.Derivation)
	p.Sharing, errs[1] = sharing.Compile(cfg.Sharing)
	p.Preempt, errs[2] = preempt.Compile(cfg.Preemption)
	p.MPS, errs[3] = mps.Compile(cfg.MPS)
	p.MPS, errs[4] = p.MPS.WithMCS(cfg.MCS)
	err := cmp.Or(
		fault.At(errs[0], "derivation"), fault.At(errs[1], "sharing"),
		fault.At(errs[2], "preemption"), fault.At(errs[3], "mps"), fault.At(errs[4], "mcs"),
		fault.At(cfg.Emergency.validate(), "emergency"), fault.At(cfg.MessagePriority.Validate(), "messagePriority"),
	)
	if err == nil {
		err = cfg.prove(p.Table)
	}
	if err != nil {
		return nil, err
	}
	return (*Policy)(p.Seal()), nil
}

// Warnings returns those of the derivation table. [Config.Lint] finds more.
func (p *Policy) Warnings() []arp.Warning {
	if p == nil {
		return nil
	}
	return p.parts().Table.Warnings()
}

func (p *Policy) messagePriority(before, after *record.Session) arp.MessagePriority {
	rows := *p.parts().MessagePriorities
	if len(rows) == 0 {
		return arp.MessagePriority{}
	}
	return rows.For(min(before.BestLevel(), after.BestLevel()))
}

func (p *Policy) validate() error { return (*target.Sealed)(p).Validate() }
