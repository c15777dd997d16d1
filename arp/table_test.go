package arp_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/testkit"
)

func config(rows ...arp.Row) arp.Config { return arp.Config{Default: testkit.QoS(9, "12"), Rows: rows} }

func compile(t require.TestingT, cfg arp.Config) *arp.Table {
	table, err := arp.Compile(cfg)
	require.NoError(t, err)
	return table
}

func manyRows(n int) arp.Config {
	cfg := config()
	for i := range n {
		cfg.Rows = append(cfg.Rows, arp.Row{Match: arp.Match{AFAppID: []string{fmt.Sprint("app-", i)}}, QCI: 7, ARP: arp.MustParse("10")})
	}
	return cfg
}

// The order of TS 29.513 table 7.3.3-2. The file lists the rows weakest first.
func TestRanks(t *testing.T) {
	all := []string{"*"}
	rows := []arp.Row{
		{Match: arp.Match{MediaType: []arp.MediaType{arp.Audio}}},
		{Match: arp.Match{QoSReference: all}},
		{Match: arp.Match{MaxResPrio: arp.Prio16}},
		{Match: arp.Match{AFAppID: all}},
		{Match: arp.Match{MCSID: all}},
		{Match: arp.Match{MPSID: all}},
		{Override: true},
	}
	reasons := []arp.Reason{arp.ByDefault, arp.ByOtherMatch, arp.ByQoSReference, arp.ByResPrio, arp.ByAFAppID, arp.ByMCSID, arp.ByMPSID, arp.ByOverride}
	for i := range rows {
		rows[i].ARP = arp.MustParse("5")
	}
	for n, want := range reasons {
		d, err := compile(t, config(rows[:n]...)).Derive(arp.Service{MPSID: "x", MCSID: "x", AFAppID: "x", QoSReference: "x", MediaType: arp.Audio})
		require.NoError(t, err)
		assert.Equal(t, arp.Source{Row: n - 1, Reason: want}, d.ARPFrom)
	}
}

func TestIdentifiersIgnoreSpacesAroundThemButNotCase(t *testing.T) {
	table := compile(t, config(
		arp.Row{Match: arp.Match{MCPTTID: []string{" mcpttp "}}, QCI: 65},
		arp.Row{Match: arp.Match{MPSID: []string{" * "}}, QCI: 1},
	))
	for want, services := range map[arp.QCI][]arp.Service{
		65: {{MCPTTID: "mcpttp"}, {MCPTTID: "mcpttp\n"}, {MCPTTID: "\u00a0mcpttp\u00a0"}, {MCPTTID: "mcpttp\u2000"}},
		1:  {{MPSID: "x"}},
		9:  {{MCPTTID: "MCPTTP"}, {MCPTTID: "mcpttp.1"}, {MCPTTID: "*"}, {MPSID: " "}},
	} {
		for _, s := range services {
			d, err := table.Derive(s)
			require.NoError(t, err)
			assert.Equal(t, want, d.QoS.QCI, s)
		}
	}
}

func TestDeriveRefuses(t *testing.T) {
	table := compile(t, config())
	for want, s := range map[string]arp.Service{
		"medType: 9": {MediaType: arp.AnyMedia}, "resPrio: 17": {ResPrio: 17},
		"preemptCap: 3": {PreemptCap: 3}, "preemptVuln: 3": {PreemptVuln: 3},
		`slice: "256"`: {Facts: arp.Facts{Slice: "256"}}, `slice: "1-a"`: {Facts: arp.Facts{Slice: "1-a"}}, `slice: "1-xxxxxx"`: {Facts: arp.Facts{Slice: "1-xxxxxx"}},
		`plmn: "101"`: {Facts: arp.Facts{PLMN: "101"}},
	} {
		_, err := table.Derive(s)
		testkit.Refused(t, err, arp.ErrInvalid, want)
	}
	for _, table := range []*arp.Table{nil, {}} {
		_, err := table.Derive(arp.Service{})
		testkit.Refused(t, err, arp.ErrInvalid, "Compile")
		assert.Empty(t, table.Warnings())
	}
}

func TestCompileRefusesWhatNoFactCouldEqual(t *testing.T) {
	for want, row := range map[string]arp.Row{
		"match.dnn[0]":   {Match: arp.Match{DNN: []string{"ims*"}}},
		"match.slice[1]": {Match: arp.Match{Slice: []string{"*", "1:a"}}},
		"match.plmn[0]":  {Match: arp.Match{PLMN: []string{"001-01"}}},
		"match.peer":     {Match: arp.Match{Peer: []string{}}},
		"rows[0].refuse": {Refuse: true, QCI: 1},
	} {
		_, err := arp.Compile(config(row))
		testkit.Refused(t, err, arp.ErrInvalid, want)
	}
}

func TestLongFactsAreRefused(t *testing.T) {
	long := strings.Repeat("a", 257)
	for key, s := range map[string]arp.Service{
		"dnn": {Facts: arp.Facts{DNN: long}}, "ratType": {Facts: arp.Facts{RATType: long}}, "category": {Facts: arp.Facts{Category: long}}, "peer": {Peer: long},
	} {
		testkit.Refused(t, s.Validate(), arp.ErrLimit, key)
	}
}

func TestWarnings(t *testing.T) {
	cfg := config(
		arp.Row{Name: "late", Match: arp.Match{MediaType: []arp.MediaType{arp.Audio}}, QCI: 1},
		arp.Row{Name: "idle", Match: arp.Match{GCSID: []string{"*"}}},
		arp.Row{Name: "marks only", Match: arp.Match{MCPTTID: []string{"*"}}},
		arp.Row{Override: true, QCI: 2},
	)
	assert.Empty(t, compile(t, arp.Config{Default: testkit.QoS(9, "9")}).Warnings())
	cfg.Default = testkit.QoS(9, "8")
	assert.Equal(t, "[the default gives any service a level from 1 to 8, which TS 23.501 5.7.2.2 keeps for priority services"+
		` row "late" can never win: rows[3] always beats it row "idle" sets neither a 5qi nor an arp]`,
		fmt.Sprint(compile(t, cfg).Warnings()))
	assert.Empty(t, arp.Warning{}.String())

	one := arp.MustParse("1")
	assert.Equal(t, arp.PriorityForAll, compile(t, config(arp.Row{Match: arp.Match{MinResPrio: arp.Prio1}, ARP: one})).Warnings()[0].Kind)
	for _, m := range []arp.Match{
		{GCSID: []string{"*"}}, {MediaType: []arp.MediaType{arp.Audio}}, {Signalling: ptr(true)}, {Roaming: ptr(false)},
		{MinResPrio: arp.Prio2}, {MaxResPrio: arp.Prio15},
	} {
		assert.Empty(t, compile(t, config(arp.Row{Match: m, ARP: one})).Warnings())
	}
}

func TestTableIsIndependentOfItsConfig(t *testing.T) {
	cfg := config(arp.Row{Match: arp.Match{AFAppID: []string{"a"}, Roaming: ptr(false)}, QCI: 7}, arp.Row{})
	table := compile(t, cfg)
	cfg.Rows[0].Match.AFAppID[0], *cfg.Rows[0].Match.Roaming, cfg.Rows[0].QCI = "b", true, 8
	table.Warnings()[0].Kind = 0
	d, err := table.Derive(arp.Service{AFAppID: "a"})
	require.NoError(t, err)
	assert.EqualValues(t, 7, d.QoS.QCI)
	assert.Equal(t, arp.RowHasNoEffect, table.Warnings()[0].Kind)
}

func TestDeriveDoesNotAllocate(t *testing.T) {
	cfg := manyRows(200)
	cfg.Rows[150].Match.DNN, cfg.Rows[150].Match.Slice, cfg.Rows[150].Match.RATType = []string{"ims"}, []string{"1-00000a"}, []string{"NR"}
	table := compile(t, config(append(cfg.Rows, arp.Row{Match: arp.Match{MCPTTID: []string{"*"}}, Refuse: true})...))
	facts := arp.Facts{DNN: "IMS.mnc001.mcc001.gprs", Slice: "1-00000A", PLMN: "00101", RATType: "nr"}
	assert.Zero(t, testing.AllocsPerRun(100, func() {
		if d, err := table.Derive(arp.Service{AFAppID: "app-150", MCPTTID: "x", Facts: facts}); err != nil || !d.Barred || d.ARPFrom.Row != 150 {
			t.Fatal(d, err)
		}
	}))
}

func BenchmarkDerive(b *testing.B) {
	for _, n := range []int{10, 1000, 10_000} {
		cfg := manyRows(n)
		table := compile(b, cfg)
		b.Run(fmt.Sprint("rows=", n), func(b *testing.B) {
			b.ReportAllocs()
			for i := 0; b.Loop(); i++ {
				_, _ = table.Derive(arp.Service{AFAppID: cfg.Rows[i%n].Match.AFAppID[0]})
			}
		})
	}
}

// BenchmarkCompile shows growth: ten times the rows should take about ten times as long.
func BenchmarkCompile(b *testing.B) {
	for _, name := range []string{"apps", "mixed"} {
		for _, n := range []int{1000, 10_000} {
			cfg := map[string]arp.Config{"apps": manyRows(n), "mixed": testkit.LargeTable(n, 1)}[name]
			b.Run(fmt.Sprint(name, "/rows=", n), func(b *testing.B) {
				for b.Loop() {
					compile(b, cfg)
				}
			})
			b.Run(fmt.Sprint(name, "-with-warnings/rows=", n), func(b *testing.B) {
				for b.Loop() {
					compile(b, cfg).Warnings()
				}
			})
		}
	}
}

func TestSeveralRowsTogetherHideOne(t *testing.T) {
	voice := arp.Row{Name: "voice", Match: arp.Match{MediaType: []arp.MediaType{arp.Audio}}, QCI: 1, ARP: arp.MustParse("10")}
	rows := []arp.Row{
		{Name: "home", Match: arp.Match{Roaming: ptr(false)}, QCI: 7, ARP: arp.MustParse("11")},
		{Name: "away", Match: arp.Match{Roaming: ptr(true)}, QCI: 8},
		voice,
	}
	assert.Empty(t, compile(t, config(rows...)).Warnings(), "it still gives a roamer's ARP")

	rows[1].ARP = arp.MustParse("12")
	warnings := compile(t, config(rows...)).Warnings()
	require.Len(t, warnings, 1)
	assert.Equal(t, [3]int{int(arp.RowNeverWins), 2, 0}, [3]int{int(warnings[0].Kind), warnings[0].At.Row, warnings[0].BeatenBy.Row})
	assert.Equal(t, `row "voice" can never win: row "home" and row "away" together always beat it`, warnings[0].String())
}

func TestAMissingQCIIsCalledMissing(t *testing.T) {
	var cfg arp.Config
	require.NoError(t, cfg.UnmarshalJSON([]byte(`{"default": {"5qi": null, "arp": "12"}}`)))
	_, err := arp.Compile(cfg)
	testkit.Refused(t, err, arp.ErrInvalid, "default.5qi", "missing")
	assert.NotContains(t, err.Error(), "is not a QCI")
}

// The index keeps a few names in a list, and more in a map.
func TestEachRowIsFoundAmongAnyNumber(t *testing.T) {
	for n := range 10 {
		table := compile(t, manyRows(n))
		for i := range n {
			d, err := table.Derive(arp.Service{AFAppID: fmt.Sprint("app-", i)})
			require.NoError(t, err)
			assert.EqualValues(t, 7, d.QoS.QCI, "row %d of %d", i, n)
		}
	}
}

func TestABlankFactIsNotPresent(t *testing.T) {
	table := compile(t, config(arp.Row{Match: arp.Match{DNN: []string{"*"}}, QCI: 7}))
	for dnn, want := range map[string]arp.QCI{"ims": 7, " ": 9, "": 9} {
		d, err := table.Derive(arp.Service{Facts: arp.Facts{DNN: dnn}})
		require.NoError(t, err)
		assert.Equal(t, want, d.QoS.QCI, "%q", dnn)
	}
}
