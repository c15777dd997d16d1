package preempt

import (
	"cmp"
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// Decision is the rules to remove, or why there are none.
type Decision struct {
	// Victims is dst with the rules to remove appended, the oldest first.
	Victims []Rule
	// Reason is the branch of the procedure that was taken.
	Reason Reason
	// TieBreak says how the victim was picked among several at its level, and
	// is zero if it was not.
	TieBreak Reason
}

// Select decides one round of pre-emption for a failure.
//
// Active holds the session's sharing-enabled rules that the gateway has
// confirmed, in any order. It may hold the failed rule, which is never its own
// victim. No victim outranks the failed rule.
//
// Select does not allocate if dst has room. It takes linear time, but for
// sorting several victims that active does not list oldest first.
func (p *Policy) Select(dst []Rule, f Failure, active []Rule) (Decision, error) {
	if err := validate(&f, active); err != nil {
		return Decision{Victims: dst}, err
	}
	cfg := p.config()
	if why := cfg.barred(&f); why != 0 {
		return Decision{Victims: dst, Reason: why}, nil
	}
	if cfg.Mode == VulnerabilityIndicator {
		return cfg.byIndicator(dst, &f.Rule, active), nil
	}
	victim, why, tieBreak := cfg.byControl(&f.Rule, cmp.Or(f.Control, cfg.DefaultControl), active)
	if victim != nil {
		dst = append(dst, *victim)
	}
	return Decision{Victims: dst, Reason: why, TieBreak: tieBreak}, nil
}

func validate(f *Failure, active []Rule) error {
	if err := f.validate(); err != nil {
		return fault.At(err, "failure")
	}
	for i := range active {
		if err := active[i].validate(); err != nil {
			return fault.At(err, "active", fault.Index(i))
		}
	}
	return nil
}

// barred returns why the policy allows no round at all, or zero.
func (c *Config) barred(f *Failure) Reason {
	switch {
	case c.Mode == Off:
		return ModeOff
	case !c.startsOn(f.Code):
		return OtherFailure
	case c.MaxVictims > 0 && f.Removed >= c.MaxVictims:
		return VictimLimit
	}
	return 0
}

func (c *Config) isCandidate(r, failed *Rule) bool {
	if c.SameQCIOnly && r.QCI != failed.QCI || r.ID == failed.ID {
		return false
	}
	if c.Mode == VulnerabilityIndicator {
		return r.Marked
	}
	return r.ARP.Vulnerability() == arp.Preemptable
}

// census describes the candidates.
type census struct {
	worst   arp.Level // zero if there are none
	atWorst int
	lower   int // those that the failed rule outranks
}

func (c *Config) count(failed *Rule, active []Rule) census {
	var n census
	for i := range active {
		r := &active[i]
		if !c.isCandidate(r, failed) {
			continue
		}
		if n.worst == 0 || n.worst.Outranks(r.ARP.Level()) {
			n.worst, n.atWorst = r.ARP.Level(), 0
		}
		if r.ARP.Level() == n.worst {
			n.atWorst++
		}
		if failed.ARP.Outranks(r.ARP) {
			n.lower++
		}
	}
	return n
}

func (c *Config) byIndicator(dst []Rule, failed *Rule, active []Rule) Decision {
	n := c.count(failed, active)
	switch {
	case n.worst == 0:
		return Decision{Victims: dst, Reason: NoneMarked}
	case n.lower == 0:
		return Decision{Victims: dst, Reason: NoMarkedLower}
	}
	start := len(dst)
	for i := range active {
		if r := &active[i]; r.ARP.Level() == n.worst && c.isCandidate(r, failed) {
			dst = append(dst, *r)
		}
	}
	slices.SortFunc(dst[start:], func(a, b Rule) int { return a.compareRecency(&b) })
	return Decision{Victims: dst, Reason: LowestMarked}
}

// byControl has the branches of TS 29.212 4.5.27, in the clause's order.
func (c *Config) byControl(failed *Rule, control Control, active []Rule) (victim *Rule, why, tieBreak Reason) {
	switch n := c.count(failed, active); {
	case control == 0:
		return nil, NoControl, 0
	case failed.ARP.Capability() != arp.MayPreempt:
		return nil, NotCapable, 0
	case n.worst == 0:
		return nil, NoneVulnerable, 0
	case n.worst.Outranks(failed.ARP.Level()):
		return nil, AllOutrank, 0
	case n.lower == 0 && c.SpareEquals:
		return nil, EqualsSpared, 0
	default:
		victim, tieBreak = c.pick(failed, n.worst, control, active)
		return victim, n.branch(), tieBreak
	}
}

func (n census) branch() Reason {
	switch {
	case n.lower == 0:
		return EqualLevel
	case n.lower == 1:
		return OnlyLower
	case n.atWorst == 1:
		return Lowest
	}
	return LowestTied
}

// pick returns the candidate at level that control puts first, and what set it
// apart from the second.
func (c *Config) pick(failed *Rule, level arp.Level, control Control, active []Rule) (*Rule, Reason) {
	var first, second *Rule
	for i := range active {
		switch r := &active[i]; {
		case r.ARP.Level() != level || !c.isCandidate(r, failed):
		case first == nil || control.prefers(r, first):
			first, second = r, first
		case second == nil || control.prefers(r, second):
			second = r
		}
	}
	if second == nil {
		return first, 0
	}
	return first, control.tieBreak(first, second)
}

// prefers reports whether c would drop a rather than b.
func (c Control) prefers(a, b *Rule) bool {
	switch c {
	case LeastRecent:
		return a.compareRecency(b) < 0
	case HighestBW:
		return cmp.Or(a.compareBandwidth(b), a.compareRecency(b)) > 0
	default:
		return a.compareRecency(b) > 0
	}
}

func (c Control) tieBreak(first, second *Rule) Reason {
	switch {
	case c == MostRecent:
		return ByMostRecent
	case c == LeastRecent:
		return ByLeastRecent
	case first.compareBandwidth(second) == 0:
		return ByRecencyAtEqualBW
	}
	return ByHighestBW
}
