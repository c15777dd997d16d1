package wire

import (
	"cmp"
	"slices"
	"time"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/message"
	"github.com/pccprio/pccprio/wire/internal/record"
)

// Policy is a session policy and a compiled [Config]. It is immutable, and any
// number of conversations and goroutines can share it.
type Policy struct {
	session *session.Policy
	cfg     Config
}

// Compile checks cfg and joins it with a policy from [session.Compile]. The result
// keeps no reference to cfg.
func Compile(policy *session.Policy, cfg Config) (*Policy, error) {
	if err := cfg.Validate(); err != nil {
		return nil, err
	}
	p := &Policy{policy, cfg.withDefaults()}
	if _, _, err := session.New(policy, session.Setup{DefaultQoS: p.cfg.DefaultQoS}); err != nil {
		return nil, err
	}
	return p, nil
}

// pause returns the one that follows a number of tries, from 1.
func (p *Policy) pause(tries record.Tries) time.Duration {
	pause := p.cfg.FirstPause
	for ; tries > 1 && pause < p.cfg.LongestPause; tries-- {
		pause *= 2
	}
	return time.Duration(min(pause, p.cfg.LongestPause))
}

// settleDefaultAfter is how long a gateway has to refuse a default QoS.
func (p *Policy) settleDefaultAfter() time.Duration {
	return cmp.Or(time.Duration(p.cfg.AssumeSuccessAfter), 2*time.Second)
}

// roaming says whether a session is in a visited network after a request.
func (p *Policy) roaming(before session.Setup, n *message.Network) session.SetRoaming {
	next := session.SetRoaming{Roaming: before.Roaming, VPLMNQoS: n.Limit.Or(before.VPLMNQoS)}
	switch {
	case len(p.cfg.HomePLMNs) > 0 && n.PLMN != "":
		if next.Roaming = !slices.Contains(p.cfg.HomePLMNs, n.PLMN); !next.Roaming {
			next.VPLMNQoS = n.Limit.Value()
		}
	case !n.Limit.Omitted():
		next.Roaming = next.VPLMNQoS != arp.VPLMNQoS{} || len(p.cfg.HomePLMNs) > 0 && before.Roaming
	}
	return next
}

func hasDNN(dnns []string, dnn string) bool {
	return slices.ContainsFunc(dnns, func(listed string) bool { return sameDNN(listed, dnn) })
}
