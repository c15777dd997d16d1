package lint

import (
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/analysis/match"
	"github.com/pccprio/pccprio/internal/analysis/table"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// Table checks a derivation table. It includes the table's own Warnings.
func (f *Findings) Table(t *table.Table, path Path) {
	row := func(index int) Path { return path.To("rows", fault.Index(index)) }
	if t.Default.QCI.IsGBR() {
		f.add(GBRDefault, path.To("default", "5qi"),
			"%d is GBR, so all media that no row knows reserves a rate; give a non-GBR 5QI, such as 9", t.Default.QCI)
	}
	for _, w := range t.Compiled.Warnings() {
		at := path.To("default", "arp")
		if w.At.Row >= 0 {
			at = row(w.At.Row)
		}
		f.add(warningCodes[w.Kind], at, "%s", w)
	}
	for i := range t.Rows {
		f.row(&t.Rows[i], row(i))
	}
	hidden, complete := match.FindHidden(t.Ranked, match.HiddenBudget)
	for _, h := range hidden {
		if key := aspectKeys[h.Never]; !h.Wholly() {
			f.add(ValueNeverWins, row(h.Row.Index).To(key), "the %s of %s can never win: it is always outranked by %s",
				key, t.Name(h.Row.Index), h.Names(t.Name))
		}
	}
	if !complete {
		f.add(Undecided, path.To("rows"), "overlap in too many ways, so not every row that can never win was found")
	}
}

var (
	warningCodes = map[arp.WarningKind]Code{arp.PriorityForAll: PriorityForAll, arp.RowNeverWins: RowNeverWins, arp.RowHasNoEffect: RowHasNoEffect}
	aspectKeys   = map[match.Aspect]string{match.QCI: "5qi", match.ARP: "arp"}
)

// Match checks the values that a row or a guarantee lists.
func (f *Findings) Match(m *arp.Match, path Path) {
	for key, list := range (*table.Match)(m).Lists() {
		if list != nil {
			f.identifiers(list, path.To(match.Key(key).String()))
		}
	}
	for i, name := range m.RATType {
		if name = match.RATType.Canonical(name); name != match.Wildcard && !slices.Contains(match.RATTypes[:], name) && !f.full() {
			f.add(UnknownRATType, path.To("ratType", fault.Index(i)),
				"%s is no RAT type of TS 29.571 that this release knows; 5G is NR, LTE is EUTRA and Wi-Fi is WLAN", fault.Quote(name))
		}
	}
}

func (f *Findings) row(r *arp.Row, path Path) {
	f.Match(&r.Match, path.To("match"))
	f.override(r.PriorityLevel, r.QCI, path)
	if r.AcceptSuggestions && r.ARP.IsZero() {
		f.add(UnusedSetting, path.To("acceptSuggestions"), "has no effect in a row without an arp; move it to the row that gives the ARP")
	}
}

// override checks the priorityLevel at path against a 5QI that it can meet.
func (f *Findings) override(level arp.QCIPriority, qci arp.QCI, path Path) {
	if standard := table.StandardLevel(qci); level != 0 && standard.Outranks(level) {
		f.add(WorseThanStandard, path.To("priorityLevel"),
			"%d is worse than the standard level of 5QI %d, which is %d (TS 23.501 5.7.4); the lower number is the better", level, qci, standard)
	}
}

// DefaultFlow checks a QoS that is meant for a default flow. It may be zero.
func (f *Findings) DefaultFlow(q arp.QoS, path Path) {
	if q.QCI.IsGBR() {
		f.add(GBRDefault, path.To("5qi"), "%d is GBR, which a default flow cannot be (TS 23.501 5.7.2.7)", q.QCI)
	}
	f.override(q.PriorityLevel, q.QCI, path)
}
