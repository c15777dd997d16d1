package host

import (
	"bytes"
	"flag"
	"fmt"
	"os"

	"github.com/pccprio/pccprio/internal/analysis/check"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/internal/text/source"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire"
)

// Settings is what the files and flags say.
type Settings struct {
	Policy      *wire.Policy
	Subscribers Subscribers
	// Explain logs the reasons of every decision.
	Explain bool
	// Registrar is nil without a BSF.
	Registrar Registrar
}

// Options holds the flags that both servers have.
type Options struct {
	Policy, Config, Subscriptions string
	Explain                       bool
}

// AddFlags declares them.
func (o *Options) AddFlags(flags *flag.FlagSet) {
	flags.StringVar(&o.Policy, "policy", "", "the session policy, a JSON or YAML `file`")
	flags.StringVar(&o.Config, "config", "", "the timers and defaults of package wire, a JSON or YAML `file`")
	flags.StringVar(&o.Subscriptions, "subscriptions", "", "the subscribers' priorities and categories, a JSON or YAML `file`")
	flags.BoolVar(&o.Explain, "explain", false, "log the reasons of every decision")
}

// Load reads the files. Without -policy it takes fallback, which is JSON.
func (o *Options) Load(fallback []byte) (s Settings, err error) {
	policy, err := o.loadPolicy(fallback)
	if err != nil {
		return s, err
	}
	cfg, err := load(o.Config, check.Wire)
	if err != nil {
		return s, err
	}
	if s.Policy, err = wire.Compile(policy, cfg); err != nil {
		return s, fmt.Errorf("%s: %w", o.Config, err)
	}
	s.Explain = o.Explain
	s.Subscribers, err = load(o.Subscriptions, readSubscribers)
	return s, err
}

func (o *Options) loadPolicy(fallback []byte) (*session.Policy, error) {
	if o.Policy != "" {
		return load(o.Policy, readPolicy)
	}
	if fallback == nil {
		return nil, fault.At(fault.Missing(), "-policy")
	}
	f, err := source.Read("policy.json", bytes.NewReader(fallback))
	if err != nil {
		return nil, err
	}
	return readPolicy(f)
}

func readPolicy(f *source.File) (*session.Policy, error) {
	_, policy, err := check.Policy(f)
	return policy, err
}

// load returns the zero value if no file is named.
func load[T any](path string, read func(*source.File) (T, error)) (none T, _ error) {
	if path == "" {
		return none, nil
	}
	f, err := source.Open(path, os.Stdin)
	if err != nil {
		return none, err
	}
	return read(f)
}
