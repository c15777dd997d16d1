package table

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/analysis/match"
)

// plainest returns the plainest request of what a search has found.
func plainest(space *match.Space, found *match.Found) arp.Service {
	r := match.Example[arp.MediaType, arp.ResPrio](space, found)
	s := arp.Service{
		MediaType: r.MediaType, ResPrio: r.ResPrio, SessionResPrio: r.SessionResPrio,
		Emergency: r.Emergency, Signalling: r.Signalling, Roaming: r.Roaming,
		Facts: arp.Facts{MPSPriority: r.MPSPriority, MCSPriority: r.MCSPriority},
	}
	for key, name := range Names(&s) {
		*name = r.IDs[key]
	}
	return s
}

// Flags returns what to give the explain command for a request, or "" for one that has
// nothing.
func Flags(s *arp.Service) string {
	var words []string
	add := func(given bool, flag ...string) {
		if given {
			words = append(words, "-"+strings.Join(flag, " "))
		}
	}
	for key, name := range Names(s) {
		add(*name != "", match.Key(key).String(), shellWord(*name))
	}
	apart := s.SessionResPrio != s.ResPrio
	add(s.MediaType != 0, "medType", s.MediaType.String())
	add(s.ResPrio != arp.Prio1 || apart, "resPrio", s.ResPrio.String())
	add(apart, "sessionResPrio", s.SessionResPrio.String())
	add(s.PreemptCap != 0, "preemptCap", s.PreemptCap.String())
	add(s.PreemptVuln != 0, "preemptVuln", s.PreemptVuln.String())
	add(s.Emergency, "emergency")
	add(s.Signalling, "signalling")
	add(s.Roaming, "roaming")
	add(s.Facts.MPSPriority, "mpsPriority")
	add(s.Facts.MCSPriority, "mcsPriority")
	return strings.Join(words, " ")
}

// shellWord quotes text so that it is safe to paste.
func shellWord(text string) string {
	const plain = "abcdefghijklmnopqrstuvwxyz0123456789_.:/@+-"
	if strings.Trim(strings.ToLower(text), plain) == "" {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}

// Witness is a request, and what the table itself makes of it. So it cannot be wrong.
type Witness struct {
	Service arp.Service
	arp.Derivation
}

// Witness is for a request that has only valid values.
func (t *Table) Witness(s arp.Service) Witness {
	d, _ := t.Compiled.Derive(s)
	return Witness{s, d}
}

// Request returns the request as flags in brackets.
func (w Witness) Request() string { return "[" + cmp.Or(Flags(&w.Service), "no flags") + "]" }

// String says which ARP the request gets, and from which row.
func (w Witness) String() string {
	if w.Barred {
		return fmt.Sprintf("%s, which %s bars, gets %s from %s if it stands", w.Request(), w.BarredBy, w.QoS.ARP, w.ARPFrom)
	}
	return fmt.Sprintf("%s gets %s from %s", w.Request(), w.QoS.ARP, w.ARPFrom)
}

// Weakest returns the least ARP that a row can give, whatever the AF suggests.
func Weakest(r *arp.Row) arp.ARP { return suggest(r, arp.NotPreempt, arp.Preemptable) }

func strongest(r *arp.Row) arp.ARP { return suggest(r, arp.MayPreempt, arp.NotPreemptable) }

func suggest(r *arp.Row, c arp.Capability, v arp.Vulnerability) arp.ARP {
	if r.AcceptSuggestions {
		return r.ARP.WithFlags(c, v)
	}
	return r.ARP
}

// Suggesting returns w with the suggestions that give it the flags of an ARP.
func (t *Table) Suggesting(w Witness, a arp.ARP) Witness {
	if a.Capability() != w.QoS.ARP.Capability() {
		w.Service.PreemptCap = a.Capability()
	}
	if a.Vulnerability() != w.QoS.ARP.Vulnerability() {
		w.Service.PreemptVuln = a.Vulnerability()
	}
	return t.Witness(w.Service)
}

// AtLeast reports whether a is as good as b in its level and in both flags.
func AtLeast(a, b arp.ARP) bool { return a.Merge(b) == a }
