package wire

import (
	"cmp"
	"slices"
	"time"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/message"
	"github.com/pccprio/pccprio/wire/internal/record"
	"github.com/pccprio/pccprio/wire/internal/ue"
)

// Policy is a session policy and a compiled [Config]. It is immutable, and any
// number of conversations and goroutines can share it.
type Policy struct {
	session *session.Policy
	cfg     Config
	timers  record.Timers
}

// Compile checks cfg and joins it with a policy from [session.Compile]. The result
// keeps no reference to cfg.
func Compile(policy *session.Policy, cfg Config) (*Policy, error) {
	if err := cfg.Validate(); err != nil {
		return nil, err
	}
	cfg = cfg.withDefaults()
	p := &Policy{policy, cfg, cfg.timers()}
	if _, _, err := session.New(policy, session.Setup{DefaultQoS: p.cfg.DefaultQoS}); err != nil {
		return nil, err
	}
	return p, nil
}

func (c *Config) timers() record.Timers {
	return record.Timers{
		AnswerTimeout: time.Duration(c.AnswerTimeout), FirstPause: time.Duration(c.FirstPause), LongestPause: time.Duration(c.LongestPause),
		AssumeRule: time.Duration(c.AssumeSuccessAfter), AssumeDefault: cmp.Or(time.Duration(c.AssumeSuccessAfter), 2*time.Second),
		Pace: time.Duration(c.Pace), GiveUpAfter: c.GiveUpAfter.orNever(), CheckAfter: c.CheckAfter.orNever(), NoticeTries: record.Tries(c.NoticeTries),
	}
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
	return slices.ContainsFunc(dnns, func(listed string) bool { return ue.SameDNN(listed, dnn) })
}
