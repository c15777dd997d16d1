package table_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/analysis/lint"
	"github.com/pccprio/pccprio/internal/analysis/match"
	"github.com/pccprio/pccprio/internal/analysis/table"
	"github.com/pccprio/pccprio/internal/test/testkit"
)

// drawSelection also returns every ARP that its requests get, with any suggestion.
func (w world) drawSelection(t *rapid.T, tab *table.Table) (*match.Row, []arp.ARP) {
	m, without := w.drawRow(t).Match, match.Key(oneOf(t, w[:]...))
	row := table.Match(m).Row(0, match.Effect{})
	lacks := !row.Tested.Has(without) && oneOf(t, false, true)
	if lacks {
		require.True(t, row.Lack(without.String()))
	}
	selects := newTable(t, config(arp.Row{Match: m, QCI: 1}))
	var all []arp.ARP
	for _, s := range w.services() {
		if lacks && *table.Names(&s)[without] != "" || selects.Witness(s).QoS.QCI != 1 {
			continue
		}
		for n := range 4 {
			s.PreemptCap, s.PreemptVuln = arp.Capability(1+n%2), arp.Vulnerability(1+n/2)
			if a := tab.Witness(s).QoS.ARP; !slices.Contains(all, a) {
				all = append(all, a)
			}
		}
	}
	return &row, all
}

func TestGuaranteesAgreeWithTryingEveryRequest(t *testing.T) {
	verdicts := map[[2]any]int{}
	rapid.Check(t, func(t *rapid.T) {
		w := drawWorld(t)
		tab := newTable(t, config(refusing(t, w.drawRows(t))...))
		selected, got := w.drawSelection(t, tab)
		others, theirs := w.drawSelection(t, tab)
		bound := oneOf(t, got...).WithFlags(oneOf(t, 0, 0, arp.MayPreempt, arp.NotPreempt), oneOf(t, 0, 0, arp.Preemptable, arp.NotPreemptable))
		for claim, c := range map[string]struct {
			table.Guarantee
			breaks func(arp.ARP) bool
		}{
			"atLeast": {table.Guarantee{For: selected, AtLeast: bound}, func(a arp.ARP) bool { return a.Merge(bound) != a }},
			"atMost":  {table.Guarantee{For: selected, AtMost: bound}, func(a arp.ARP) bool { return bound.Merge(a) != bound }},
			"outranks": {table.Guarantee{For: selected, Outranks: others}, func(a arp.ARP) bool {
				return slices.ContainsFunc(theirs, func(b arp.ARP) bool { return a.Level() >= b.Level() })
			}},
		} {
			broken := slices.ContainsFunc(got, c.breaks)
			verdicts[[2]any{claim, broken}]++
			err := tab.Prove([]table.Guarantee{c.Guarantee}, table.ProofBudget)
			if !broken {
				require.NoError(t, err, claim)
				continue
			}
			require.ErrorIs(t, err, arp.ErrInvalid, claim)
			_, shown, _ := strings.Cut(err.Error(), " gets ")
			require.True(t, c.breaks(arp.MustParse(strings.Fields(shown)[0])), err)
			short := match.Steps(rapid.IntRange(0, 300).Draw(t, "budget"))
			require.Error(t, tab.Prove([]table.Guarantee{c.Guarantee}, short), "a small budget must never give a proof")
		}
	})
	assert.GreaterOrEqual(t, len(verdicts), 5, "both verdicts must come up, though outranks seldom holds")
}

func TestPastItsBudgetAGuaranteeIsUndecided(t *testing.T) {
	tab := newTable(t, config(appRow("5", "a"), appRow("5", "b")))
	apps := table.Match{AFAppID: []string{"a", "b"}}.Row(0, match.Effect{})
	holds := []table.Guarantee{{For: &apps, AtLeast: arp.MustParse("5")}}
	require.NoError(t, tab.Prove(holds, table.ProofBudget))
	testkit.Refused(t, tab.Prove(holds, 3), arp.ErrLimit, "guarantees[0]", "undecided")
}

func TestInvertedPrioritiesAgreeWithTryingEveryRequest(t *testing.T) {
	verdicts := map[bool]int{}
	rapid.Check(t, func(t *rapid.T) {
		w := drawWorld(t)
		tab := newTable(t, config(refusing(t, w.drawRows(t))...))
		inverted := slices.ContainsFunc(w.services(), func(s arp.Service) bool {
			component, session := s, s
			component.ResPrio, session.SessionResPrio = map[arp.ResPrio]arp.ResPrio{1: 8, 8: 9, 9: 9}[s.ResPrio], 9
			low := tab.Witness(s)
			worse := func(high table.Witness) bool {
				return !low.Barred && !high.Barred && low.QoS.ARP.Outranks(high.QoS.ARP)
			}
			return worse(tab.Witness(component)) || worse(tab.Witness(session))
		})
		var found lint.Findings
		found.Ranking(tab, nil, nil)
		require.Equal(t, inverted, slices.ContainsFunc(found, func(f lint.Finding) bool { return f.Code == lint.ResPrioInverted }))
		verdicts[inverted]++
	})
	assert.Len(t, verdicts, 2, "both verdicts must come up")
}
