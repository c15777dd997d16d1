package table_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/analysis/match"
	"github.com/pccprio/pccprio/internal/analysis/table"
	"github.com/pccprio/pccprio/internal/test/testkit"
)

func oneOf[T any](t *rapid.T, values ...T) T { return rapid.SampledFrom(values).Draw(t, "") }

func newTable(t require.TestingT, cfg arp.Config) *table.Table {
	compiled, err := table.New(cfg)
	require.NoError(t, err)
	return compiled
}

func config(rows ...arp.Row) arp.Config { return arp.Config{Default: testkit.QoS(9, "12"), Rows: rows} }

// world is three of the keys, which its rows test and its services vary.
type world [3]int

func drawWorld(t *rapid.T) world {
	return world(rapid.Permutation([]int{0, 1, 2, 3, 4, 5, 6, 7, 11, 12}).Draw(t, "identifiers")[:3])
}

func (w world) drawRow(t *rapid.T) arp.Row {
	yes, no := true, false
	flag := func() *bool { return oneOf(t, nil, nil, nil, nil, &yes, &no) }
	prio := oneOf(t, [2]arp.ResPrio{}, [2]arp.ResPrio{}, [2]arp.ResPrio{1, 0}, [2]arp.ResPrio{0, 8}, [2]arp.ResPrio{8, 8}, [2]arp.ResPrio{9, 16})
	own := oneOf(t, [2]arp.ResPrio{}, [2]arp.ResPrio{}, [2]arp.ResPrio{}, [2]arp.ResPrio{}, [2]arp.ResPrio{0, 8}, [2]arp.ResPrio{9, 0})
	r := arp.Row{
		Override: oneOf(t, false, false, false, true), AcceptSuggestions: oneOf(t, false, false, true), QCI: oneOf[arp.QCI](t, 0, 1, 9),
		ARP: oneOf(t, arp.ARP{}, arp.MustParse("12"), arp.MustParse("5"), arp.MustParse("5/MAY_PREEMPT"), arp.MustParse("3//NOT_PREEMPTABLE")),
		Match: arp.Match{
			MinResPrio: prio[0], MaxResPrio: prio[1], MinSessionResPrio: own[0], MaxSessionResPrio: own[1],
			MediaType: oneOf(t, nil, nil, nil, []arp.MediaType{arp.Audio}, []arp.MediaType{arp.Audio, arp.OtherMedia}, []arp.MediaType{arp.AnyMedia}),
			Emergency: flag(), Signalling: flag(), MCSPriority: flag(),
		},
	}
	if r.QCI != 0 {
		r.PriorityLevel = oneOf[arp.QCIPriority](t, 0, 0, 7)
	}
	m := &r.Match
	lists := []*[]string{&m.MPSID, &m.MCSID, &m.MCPTTID, &m.MCVideoID, &m.GCSID, &m.AFAppID, &m.QoSReference, &m.DNN, 11: &m.Category, &m.Peer}
	for _, key := range w {
		*lists[key] = oneOf(t, nil, nil, nil, nil, nil, []string{"a"}, []string{" other"}, []string{"a", "other", "a"}, []string{"*"}, []string{"a", "*"})
	}
	return r
}

// refusing turns some rows into refusals, in half of all tables.
func refusing(t *rapid.T, rows []arp.Row) []arp.Row {
	rows = slices.Clone(rows)
	for range min(oneOf(t, 0, 0, 1, 2), len(rows)) {
		r := &rows[rapid.IntRange(0, len(rows)-1).Draw(t, "refusal")]
		*r = arp.Row{Override: r.Override, Match: r.Match, Refuse: true}
	}
	return rows
}

func (w world) drawRows(t *rapid.T) []arp.Row {
	return rapid.SliceOfN(rapid.Custom(w.drawRow), 0, 7).Draw(t, "rows")
}

// services holds one of each kind that the world's rows can tell apart.
func (w world) services() (all []arp.Service) {
	for n := range 64 * 4 * 3 * 2 * 8 {
		s := arp.Service{
			MediaType: []arp.MediaType{0, arp.Audio, arp.Video, arp.OtherMedia}[n/64%4], ResPrio: []arp.ResPrio{1, 8, 9}[n/256%3],
			SessionResPrio: []arp.ResPrio{8, 9}[n/768%2], Emergency: n/1536%2 == 1, Signalling: n/3072%2 == 1, Facts: arp.Facts{MCSPriority: n/6144 == 1},
		}
		for i, key := range w {
			*table.Names(&s)[key] = []string{"", "a", "other", "z"}[n>>(2*i)%4]
		}
		all = append(all, s)
	}
	return all
}

// edit mostly makes small changes, of which many make no difference.
func (w world) edit(t *rapid.T, rows []arp.Row) []arp.Row {
	rows = slices.Clone(rows)
	for range rapid.IntRange(1, 2).Draw(t, "edits") {
		if len(rows) == 0 {
			return w.drawRows(t)
		}
		i, j, fresh := rapid.IntRange(0, len(rows)-1).Draw(t, ""), rapid.IntRange(0, len(rows)-1).Draw(t, ""), w.drawRow(t)
		switch rapid.IntRange(0, 7).Draw(t, "edit") {
		case 0:
			rows[i], rows[j] = rows[j], rows[i]
		case 1:
			rows = slices.Delete(rows, i, i+1)
		case 2:
			rows = slices.Insert(rows, i, fresh)
		case 3:
			rows[i].Match = fresh.Match
		case 4:
			rows[i].ARP, rows[i].AcceptSuggestions, rows[i].Refuse = fresh.ARP, fresh.AcceptSuggestions, false
		case 5:
			rows = slices.Insert(rows, j, rows[i])
		case 6:
			rows = rapid.Permutation(rows).Draw(t, "")
		default:
			rows = w.drawRows(t)
		}
	}
	return rows
}

// facts is what a list of differences must tell.
type facts map[any]bool

func (f facts) add(before, after arp.Derivation, suggested bool) {
	if before.Barred != after.Barred {
		f["different"], f[fmt.Sprint("becomes barred ", after.Barred)] = true, true
		before.QoS, before.MPS, before.MC = after.QoS, after.MPS, after.MC
	}
	switch {
	case before.QoS == after.QoS:
	case suggested, before.Barred:
		f["different"] = true
	default:
		f["different"], f[[2]arp.QoS{before.QoS, after.QoS}] = true, true
	}
	if before.MPS != after.MPS {
		f["different"], f[fmt.Sprint("becomes MPS ", after.MPS)] = true, true
	}
	if before.MC != after.MC {
		f["different"], f[fmt.Sprint("becomes MC ", after.MC)] = true, true
	}
	if d := (table.Difference{Old: before, New: after}); d.Trend() == table.Loses {
		f["somebody loses"] = true
	}
}

func bruteForce(before, after *table.Table, services []arp.Service) facts {
	found, tried := facts{}, map[[7]any]bool{}
	for _, s := range services {
		a, _ := before.Compiled.Derive(s)
		b, _ := after.Compiled.Derive(s)
		key := [7]any{[2]bool{a.Barred, b.Barred}, a.QCIFrom.Row, a.ARPFrom.Row, b.QCIFrom.Row, b.ARPFrom.Row, [2]bool{a.MPS, b.MPS}, [2]bool{a.MC, b.MC}}
		if tried[key] {
			continue
		}
		tried[key] = true
		for n := range 9 {
			s.PreemptCap, s.PreemptVuln = arp.Capability(n%3), arp.Vulnerability(n/3)
			a, _ = before.Compiled.Derive(s)
			b, _ = after.Compiled.Derive(s)
			found.add(a, b, n > 0)
		}
	}
	return found
}

func TestDiffAgreesWithTryingEveryRequest(t *testing.T) {
	verdicts := map[bool]int{}
	rapid.Check(t, func(t *rapid.T) {
		w := drawWorld(t)
		rows := refusing(t, w.drawRows(t))
		before, after := newTable(t, config(rows...)), newTable(t, config(w.edit(t, rows)...))
		c := table.Diff(before, after, table.Budget)
		shownAlone := len(c.Differences) > 0 && c.Differences[0].Trend() == table.Loses
		require.True(t, c.Complete && c.Combine(table.Budget))
		got := facts{}
		for _, d := range c.Differences {
			a, _ := before.Compiled.Derive(d.Service)
			b, _ := after.Compiled.Derive(d.Service)
			require.Equal(t, [2]arp.Derivation{a, b}, [2]arp.Derivation{d.Old, d.New})
			require.True(t, a.QoS != b.QoS || a.MPS != b.MPS || a.MC != b.MC || a.Barred != b.Barred)
			got.add(a, b, d.Service.PreemptCap != 0)
		}
		want := bruteForce(before, after, w.services())
		require.Equal(t, want, got)
		require.Equal(t, want["somebody loses"], len(c.Differences) > 0 && c.Differences[0].Trend() == table.Loses)
		require.Equal(t, want["somebody loses"], shownAlone)
		verdicts[want["different"]]++
		changes := c.Changes(8, table.Budget)
		require.Equal(t, want["different"], len(changes) > 0)
		require.Equal(t, want["somebody loses"], len(changes) > 0 && changes[0].Trend == table.Loses)

		short := table.Diff(before, after, match.Steps(rapid.IntRange(0, 600).Draw(t, "budget")))
		require.False(t, want["different"] && short.Complete && len(short.Differences) == 0, "a small budget must never give alike")
	})
	assert.Len(t, verdicts, 2, "both verdicts must come up")
}

func TestHiddenRowsAgreeWithTryingEveryRequest(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w := drawWorld(t)
		tab := newTable(t, config(slices.Concat(w.drawRows(t), w.drawRows(t), w.drawRows(t))...))
		never := map[int]match.Aspect{}
		for _, r := range tab.Ranked {
			never[r.Index] = r.Sets & (match.QCI | match.ARP)
		}
		for _, s := range w.services() {
			d, _ := tab.Compiled.Derive(s)
			never[d.QCIFrom.Row] &^= match.QCI
			never[d.ARPFrom.Row] &^= match.ARP
		}
		hidden, complete := match.FindHidden(tab.Ranked, match.HiddenBudget)
		require.True(t, complete)
		for _, h := range hidden {
			require.Equal(t, never[h.Row.Index], h.Never, "row %d", h.Row.Index)
			never[h.Row.Index] = 0

			// The rows that are blamed must hide it by themselves.
			var rows []arp.Row
			for _, r := range append(h.By, h.Row) {
				rows = append(rows, tab.Rows[r.Index])
			}
			alone, _ := match.FindHidden(newTable(t, config(rows...)).Ranked, match.HiddenBudget)
			require.NotEmpty(t, alone)
			require.Equal(t, [2]int{len(h.By), int(h.Never)}, [2]int{alone[len(alone)-1].Row.Index, int(alone[len(alone)-1].Never)})
		}
		for row, aspects := range never {
			require.Zero(t, aspects, "row %d", row)
		}
	})
}

func TestExplainAgreesWithTheTable(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w := drawWorld(t)
		tab, services := newTable(t, config(w.drawRows(t)...)), w.services()
		for range 20 {
			s := oneOf(t, services...)
			d, verdicts, err := tab.Explain(s)
			require.NoError(t, err)
			require.Len(t, verdicts, len(tab.Rows))
			var won match.Aspect
			for _, v := range verdicts {
				alone, _ := newTable(t, config(arp.Row{Match: tab.Rows[v.Row].Match, QCI: 1})).Compiled.Derive(s)
				require.Equal(t, alone.QCIFrom.Row == 0, v.Failed == nil)
				require.Equal(t, [2]bool{d.QCIFrom.Row == v.Row, d.ARPFrom.Row == v.Row}, [2]bool{v.Won&match.QCI != 0, v.Won&match.ARP != 0})
				require.Equal(t, v.Lost, v.Lost&won, "only a row above can outrank one")
				won |= v.Won
			}
			require.Equal(t, [2]bool{d.MPS, d.MC}, [2]bool{won&match.MPS != 0, won&match.MC != 0})
		}
	})
}

func appRow(level string, ids ...string) arp.Row {
	return arp.Row{Match: arp.Match{AFAppID: ids}, ARP: arp.MustParse(level)}
}

func TestALongListAgainstARowForEachValue(t *testing.T) {
	var ids []string
	var rows []arp.Row
	for i := range 5000 {
		ids, rows = append(ids, fmt.Sprint("app-", i)), append(rows, appRow("10", fmt.Sprint("app-", i)))
	}
	whole := newTable(t, config(appRow("10", ids...)))
	alike := table.Diff(whole, newTable(t, config(rows...)), table.Budget)
	assert.True(t, alike.Complete && alike.Combine(0) && alike.Differences == nil)
	for _, gone := range []int{0, 1234, 4999} {
		c := table.Diff(whole, newTable(t, config(slices.Delete(slices.Clone(rows), gone, gone+1)...)), table.Budget)
		require.Len(t, c.Differences, 1)
		assert.Equal(t, ids[gone], c.Differences[0].Service.AFAppID)
	}
	warnings := newTable(t, config(append(rows, appRow("11", ids...))...)).Compiled.Warnings()
	require.Len(t, warnings, 1)
	assert.Equal(t, "rows[5000] can never win: rows[0], rows[1], rows[2], rows[3] and 4996 more together always beat it", warnings[0].String())
}

func TestEachChangedRowIsShown(t *testing.T) {
	before := newTable(t, config(appRow("5", "a"), appRow("5", "b"), appRow("5", "c"), appRow("5", "d"), appRow("5", "e")))
	after := newTable(t, config(appRow("6", "a"), appRow("6", "b"), appRow("5", "e")))
	var ids []string
	for _, d := range table.Diff(before, after, table.Budget).Differences {
		ids = append(ids, d.Service.AFAppID)
	}
	assert.Equal(t, []string{"c", "d", "a", "b"}, ids, "those who fall furthest come first")
}

func TestPastItsBudgetTheSearchStillFindsWhatOneRowHides(t *testing.T) {
	tab := newTable(t, config(appRow("5", "a"), appRow("5", "b"), appRow("5", "a", "b"), appRow("5", "b")))
	hidden, complete := match.FindHidden(tab.Ranked, 0)
	assert.False(t, complete)
	require.Len(t, hidden, 1)
	assert.Equal(t, 3, hidden[0].Row.Index)
}

func TestPastItsBudgetDiffStillFindsAPlainDifference(t *testing.T) {
	c := table.Diff(newTable(t, config(appRow("5", "a"))), newTable(t, config()), 0)
	assert.False(t, c.Complete)
	assert.Len(t, c.Differences, 1)
}

func TestTrend(t *testing.T) {
	plain := func(qci arp.QCI, a string) arp.Derivation { return arp.Derivation{QoS: testkit.QoS(qci, a)} }
	overridden := plain(1, "9")
	overridden.QoS.PriorityLevel = 19
	for _, pair := range [][2]arp.Derivation{
		{plain(9, "8"), plain(9, "9")}, {plain(9, "9/MAY_PREEMPT"), plain(9, "9")}, {plain(9, "9//NOT_PREEMPTABLE"), plain(9, "9")},
		{plain(8, "9"), plain(9, "9")}, {overridden, plain(1, "9")},
		{{QoS: testkit.QoS(9, "9"), MPS: true}, plain(9, "9")}, {{QoS: testkit.QoS(9, "9"), MC: true}, plain(9, "9")},
	} {
		assert.Equal(t, table.Loses, (&table.Difference{Old: pair[0], New: pair[1]}).Trend(), pair)
		assert.Equal(t, table.Gains, (&table.Difference{Old: pair[1], New: pair[0]}).Trend(), pair)
	}
	assert.Equal(t, table.Loses, (&table.Difference{Old: plain(1, "9"), New: plain(5, "9")}).Trend(), "it loses its guaranteed rate")
	assert.Equal(t, table.Changes, (&table.Difference{Old: plain(1, "9"), New: plain(66, "9")}).Trend())
	assert.Equal(t, table.Changes, (&table.Difference{Old: plain(1, "9"), New: plain(200, "9")}).Trend())
}

func TestEveryStandardized5QIHasALevel(t *testing.T) {
	for q := range arp.QCI(255) {
		assert.Equal(t, q.ResourceType() != 0, table.StandardLevel(q).IsValid(), q)
	}
}

type revision struct {
	name string
	edit func(*arp.Config)
}

func revisions() []revision {
	return []revision{
		{"same", func(*arp.Config) {}},
		{"default", func(c *arp.Config) { c.Default = testkit.QoS(8, "13") }},
		{"override", func(c *arp.Config) {
			c.Rows = append(c.Rows, arp.Row{Override: true, Match: arp.Match{MinResPrio: arp.Prio15}, ARP: arp.MustParse("1")})
		}},
		{"every-20th-row", func(c *arp.Config) {
			other := testkit.LargeTable(len(c.Rows), 2)
			for i := 0; i < len(c.Rows); i += 20 {
				c.Rows[i] = other.Rows[i]
			}
		}},
		{"shuffled", func(c *arp.Config) {
			rand.New(rand.NewPCG(1, 1)).Shuffle(len(c.Rows), func(i, j int) { c.Rows[i], c.Rows[j] = c.Rows[j], c.Rows[i] })
		}},
		{"unrelated", func(c *arp.Config) { *c = testkit.LargeTable(len(c.Rows), 2) }},
	}
}

func (r revision) tables(t require.TestingT, rows int) (before, after *table.Table) {
	cfg := testkit.LargeTable(rows, 1)
	r.edit(&cfg)
	return newTable(t, testkit.LargeTable(rows, 1)), newTable(t, cfg)
}

func TestRevisionsOfALargeTableFitTheBudget(t *testing.T) {
	for _, r := range revisions() {
		before, after := r.tables(t, 1000)
		c := table.Diff(before, after, table.Budget)
		assert.True(t, c.Complete, r.name)
		assert.Equal(t, r.name == "same", len(c.Differences) == 0, r.name)
	}
}

func BenchmarkDiff(b *testing.B) {
	for _, r := range revisions() {
		before, after := r.tables(b, 1000)
		b.Run(r.name, func(b *testing.B) {
			var c table.Comparison
			for b.Loop() {
				c = table.Diff(before, after, table.Budget)
				c.Changes(8, table.Budget/10)
			}
			b.ReportMetric(float64(len(c.Differences)), "ways")
		})
	}
}
