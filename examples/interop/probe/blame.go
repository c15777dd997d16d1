package main

import (
	"cmp"
	"slices"
	"strings"
)

// blame lets a fault that would spoil many cases fail one. The cases that it hides
// are skipped, and name that one. A failure that the profile accepts hides nothing.
type blame struct {
	lacking   map[service]lack
	unlearned map[string]lack // by the name of the kind of call
	saidFlags bool
}

// lack is a failure that can hide other cases.
type lack struct {
	cause   string // the case that failed
	finding finding
	// certain is false while only a feature is missing. A target may well do what
	// it does not negotiate, so the service's cases are still tried.
	certain bool
}

// proofs are the first case of each service, which shows whether it is done at all.
var proofs = map[string]service{
	"mcptt/priority": mcptt, "mcvideo/priority": mcVideo, "sharing/better-joins": sharing, "preempt/one-candidate": preemption,
	"mps/priority": mps, "dts/enable": dts, "emergency/priority": emergencyPriority,
}

func newBlame() blame { return blame{lacking: map[service]lack{}, unlearned: map[string]lack{}} }

func (l lack) hide() outcome {
	return outcome{skipped: "hidden by the failure of " + l.cause + ": " + l.finding.String(), cause: l.cause}
}

// lackOf returns why one of a case's services is missing, if any is. No feature's
// own case is hidden by another's.
func (b *blame) lackOf(c testCase) (found lack) {
	if strings.HasPrefix(c.name, featurePrefix) {
		return lack{}
	}
	for _, s := range c.services {
		if l, ok := b.lacking[s]; ok && !found.certain {
			found = l
		}
	}
	return found
}

// assign returns a case's outcome, or a skip if an earlier failure explains it.
func (b *blame) assign(c testCase, o outcome, accepted bool) outcome {
	// An ARP without its flags comes in every session, and one remark will do.
	rest := slices.DeleteFunc(slices.Clone(o.remarks), func(f finding) bool { return f == flagsAbsent })
	if b.saidFlags {
		o.remarks = rest
	}
	b.saidFlags = b.saidFlags || len(rest) < len(o.remarks)

	proven, isProof := proofs[c.name]
	earlier := cmp.Or(b.lackOf(c), b.unlearned[o.unlearned])
	switch {
	case o.stopped:
	case o.failure == nil && o.skipped == "" && len(rest) == 0:
		delete(b.lacking, proven)
	case earlier.cause != "":
		if l, ok := b.lacking[proven]; ok {
			b.lacking[proven] = lack{l.cause, l.finding, true}
		}
		return earlier.hide()
	case o.failure == nil || accepted:
	case o.unlearned != "":
		b.unlearned[o.unlearned] = lack{c.name, *o.failure, true}
	case strings.HasPrefix(c.name, featurePrefix) && len(c.services) > 0:
		b.lacking[c.services[0]] = lack{c.name, *o.failure, false}
	case isProof && o.ignored:
		b.lacking[proven] = lack{c.name, *o.failure, true}
	}
	return o
}

// fit is the part of a profile that would fit the target better.
type fit struct {
	Services []service `json:"services"`
}

func (f fit) String() string { return string(mustJSON(f)) }

// fit leaves out the services that the target lacks, and is nil if it lacks none.
func (b *blame) fit(claims []service) *fit {
	if len(b.lacking) == 0 {
		return nil
	}
	return &fit{slices.DeleteFunc(slices.Clone(claims), func(s service) bool {
		return b.lacking[s].cause != "" || s == preemption && b.lacking[sharing].cause != ""
	})}
}

// cause is one finding, with the cases that it failed and those that it hid.
type cause struct {
	finding
	Failed []string `json:"failed"`
	Hidden []string `json:"hidden,omitempty"`
}

// causesOf puts first what spoils the most cases.
func causesOf(cases []result) (causes []cause) {
	for _, c := range cases {
		i := slices.IndexFunc(causes, func(known cause) bool {
			return slices.Contains(known.Failed, c.Cause) || c.Verdict == failed && known.finding == *c.Failure
		})
		switch {
		case c.Cause != "":
			causes[i].Hidden = append(causes[i].Hidden, c.Case)
		case c.Verdict != failed:
		case i >= 0:
			causes[i].Failed = append(causes[i].Failed, c.Case)
		default:
			causes = append(causes, cause{finding: *c.Failure, Failed: []string{c.Case}})
		}
	}
	slices.SortStableFunc(causes, func(a, b cause) int { return len(b.Failed) + len(b.Hidden) - len(a.Failed) - len(a.Hidden) })
	return causes
}
