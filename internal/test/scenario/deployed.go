package scenario

import (
	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/arbitration/area"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/session"
)

// Deployed is the configuration that scenarios run against. Each part that is not nil
// takes the place of a scenario's own, which can then be left out.
type Deployed struct {
	Policy  *Policy
	Network *Network
}

// Policy is a session policy.
type Policy struct {
	Config   session.Config
	Compiled *session.Policy
}

// Network is an arbitrator's configuration. Table may be nil.
type Network struct {
	Config arbitration.Config
	Policy *arbitration.Policy
	Table  *area.Table
}

func (d Deployed) policy(f *file) (*Policy, error) {
	if d.Policy != nil {
		return d.Policy, nil
	}
	cfg, err := required[session.Config](f.Policy, "policy")
	if err != nil {
		return nil, err
	}
	compiled, err := session.Compile(cfg)
	return &Policy{cfg, compiled}, fault.At(err, "policy")
}

func (d Deployed) network(f *file) (*Network, error) {
	if d.Network != nil {
		return d.Network, nil
	}
	cfg, err := required[arbitration.Config](f.Arbitrator, "arbitrator")
	if err != nil {
		return nil, err
	}
	policy, err := arbitration.Compile(cfg)
	return &Network{Config: cfg, Policy: policy}, fault.At(err, "arbitrator")
}
