package table_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/analysis/match"
	"github.com/pccprio/pccprio/internal/analysis/table"
)

// passes reads one test of a class as a person would.
func passes(test string, s *arp.Service) bool {
	values := map[string]string{"medType": s.MediaType.String()}
	for key, name := range table.Names(s) {
		values[match.Key(key).String()] = *name
	}
	flags := map[string]bool{"emergency": s.Emergency, "signalling": s.Signalling, "mcsPriority": s.Facts.MCSPriority}
	switch key, rest, _ := strings.Cut(test, " "); key {
	case "every":
		return true
	case "any":
		return values[rest] != ""
	case "not":
		return !flags[rest]
	case "resPrio", "sessionResPrio":
		p := map[string]arp.ResPrio{"resPrio": s.ResPrio, "sessionResPrio": s.SessionResPrio}[key]
		return slices.ContainsFunc(strings.Split(rest, " or "), func(span string) bool {
			var least, most arp.ResPrio
			_, _ = fmt.Sscanf(span, "PRIO_%d to PRIO_%d", &least, &most) // one alone has no end
			return least <= p && p <= max(least, most)
		})
	default:
		listed := strings.Fields(strings.ReplaceAll(rest, ",", ""))
		return flags[test] || slices.Contains(listed, values[key]) || values[key] == "" && slices.Contains(listed, "none")
	}
}

func inClass(class string, s *arp.Service) bool {
	tests, _, _ := strings.Cut(strings.TrimPrefix(class, "if it is barred and stands: "), ", unless ")
	tests, _, _ = strings.Cut(tests, ", where ")
	return !slices.ContainsFunc(strings.Split(tests, "; "), func(test string) bool { return !passes(test, s) })
}

func TestClassesAndOvertakingAgreeWithTryingEveryRequest(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w := drawWorld(t)
		rows := refusing(t, w.drawRows(t))
		before, after := newTable(t, config(rows...)), newTable(t, config(w.edit(t, rows)...))
		c := table.Diff(before, after, table.Budget)
		require.True(t, c.Whole)
		changes, services := c.Changes(math.MaxInt, table.Budget), w.services()
		moves := map[[2]arp.Level]bool{}
		for i, s := range services {
			a, b := before.Witness(s), after.Witness(s)
			if !a.Barred && !b.Barred {
				moves[[2]arp.Level{a.QoS.ARP.Level(), b.QoS.ARP.Level()}] = true
			}
			if i%17 == 0 && (a.QoS != b.QoS || a.Barred != b.Barred || a.MPS != b.MPS || a.MC != b.MC) {
				require.True(t, slices.ContainsFunc(changes, func(c table.Change) bool { return inClass(c.Class, &s) }), "no class has %s", a.Request())
			}
		}
		for _, change := range changes {
			if !strings.HasSuffix(change.Class, "applies") && !strings.Contains(change.Class, "barred") && strings.HasPrefix(change.Effects[0], "ARP") {
				checkAllChange(t, before, after, change, services)
			}
			require.True(t, inClass(change.Class, &change.Example.Service), change)
		}
		overtaken := false
		for x := range moves {
			for y := range moves {
				overtaken = overtaken || x[1] <= x[0] && y[0] > x[0] && y[1] < x[1]
			}
		}
		require.Equal(t, overtaken, c.Overtaken(2) != nil)
	})
}

// checkAllChange is for a class without an exception, all of whose requests must change.
func checkAllChange(t *rapid.T, before, after *table.Table, change table.Change, services []arp.Service) {
	if strings.Contains(change.Effects[0], "suggestions") {
		return
	}
	for i := 0; i < len(services); i += 17 {
		if a, b := before.Witness(services[i]), after.Witness(services[i]); a.QoS.ARP == b.QoS.ARP && a.Barred == b.Barred {
			require.False(t, inClass(change.Class, &services[i]), "%s is in %v", a.Request(), change)
		}
	}
}
