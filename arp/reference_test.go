package arp_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/testkit"
)

// This file checks the indexed table against a scan of the rows.

// plain has each spelling that drawService uses, as the rows have it.
var plain = map[string]string{"a": "a", "A": "a", "b": "b", "B.mnc001.mcc001.GPRS": "b", "c": "c", "1": "1", "01-FFFFFF": "1", "1-00000A": "1-00000a", "2": "2"}

func slowMatches(m arp.Match, s arp.Service) bool {
	has := func(list []string, id string) bool {
		return list == nil || id != "" && (slices.Contains(list, id) || slices.Contains(list, "*"))
	}
	is := func(want *bool, got bool) bool { return want == nil || *want == got }
	prio, own := max(s.ResPrio, arp.Prio1), max(s.SessionResPrio, arp.Prio1)
	media := m.MediaType == nil ||
		s.MediaType != 0 && (slices.Contains(m.MediaType, s.MediaType) || slices.Contains(m.MediaType, arp.AnyMedia))
	f := s.Facts
	who := has(m.DNN, plain[f.DNN]) && has(m.Slice, plain[f.Slice]) && has(m.PLMN, f.PLMN) && has(m.RATType, plain[f.RATType]) &&
		has(m.Category, f.Category) && has(m.Peer, s.Peer) && is(m.MPSPriority, f.MPSPriority) && is(m.MCSPriority, f.MCSPriority)
	return who && media && has(m.MPSID, s.MPSID) && has(m.MCSID, s.MCSID) && has(m.MCPTTID, s.MCPTTID) &&
		has(m.MCVideoID, s.MCVideoID) && has(m.GCSID, s.GCSID) && has(m.AFAppID, s.AFAppID) &&
		has(m.QoSReference, s.QoSReference) && is(m.Signalling, s.Signalling) && is(m.Roaming, s.Roaming) &&
		is(m.Emergency, s.Emergency) && own >= m.MinSessionResPrio && (m.MaxSessionResPrio == 0 || own <= m.MaxSessionResPrio) &&
		prio >= m.MinResPrio && (m.MaxResPrio == 0 || prio <= m.MaxResPrio)
}

func slowRank(r arp.Row) int {
	m := r.Match
	return slices.Index([]bool{
		r.Override, m.MPSID != nil, m.MCSID != nil || m.MCPTTID != nil || m.MCVideoID != nil || m.GCSID != nil,
		m.Emergency != nil && *m.Emergency, m.AFAppID != nil, m.MinResPrio+m.MaxResPrio+m.MinSessionResPrio+m.MaxSessionResPrio != 0, m.QoSReference != nil, true,
	}, true)
}

// slowBest returns the best row that is selected, or -1.
func slowBest(rows []arp.Row, selected func(arp.Row) bool) int {
	best := -1
	for i, r := range rows {
		if selected(r) && (best < 0 || slowRank(r) < slowRank(rows[best])) {
			best = i
		}
	}
	return best
}

func slowDerive(cfg arp.Config, s arp.Service) (d arp.Derivation) {
	if by := slowBest(cfg.Rows, func(r arp.Row) bool { return (r.Refuse || r.ARP.IsValid()) && slowMatches(r.Match, s) }); by >= 0 && cfg.Rows[by].Refuse {
		d.Barred, d.BarredBy.Row = true, by
		s.MPSID, s.MCSID, s.MCPTTID, s.MCVideoID, s.GCSID = "", "", "", "", ""
	}
	d.QoS = cfg.Default
	d.QCIFrom.Row = slowBest(cfg.Rows, func(r arp.Row) bool { return r.QCI != 0 && slowMatches(r.Match, s) })
	d.ARPFrom.Row = slowBest(cfg.Rows, func(r arp.Row) bool { return r.ARP.IsValid() && slowMatches(r.Match, s) })
	if d.QCIFrom.Row >= 0 {
		d.QoS.QCI, d.QoS.PriorityLevel = cfg.Rows[d.QCIFrom.Row].QCI, cfg.Rows[d.QCIFrom.Row].PriorityLevel
	}
	if d.ARPFrom.Row >= 0 {
		row := cfg.Rows[d.ARPFrom.Row]
		c, v := row.ARP.Capability(), row.ARP.Vulnerability()
		if row.AcceptSuggestions && s.PreemptCap != 0 {
			c = s.PreemptCap
		}
		if row.AcceptSuggestions && s.PreemptVuln != 0 {
			v = s.PreemptVuln
		}
		d.QoS.ARP, _ = arp.New(row.ARP.Level(), c, v)
		d.Suggested = d.QoS.ARP != row.ARP
	}
	for _, r := range cfg.Rows {
		if m := r.Match; !r.Refuse && slowMatches(m, s) {
			d.MPS = d.MPS || m.MPSID != nil
			d.MC = d.MC || m.MCSID != nil || m.MCPTTID != nil || m.MCVideoID != nil
		}
	}
	return d
}

func oneOf[T any](t *rapid.T, values ...T) T { return rapid.SampledFrom(values).Draw(t, "") }

func drawList(t *rapid.T) []string {
	if rapid.Uint64().Draw(t, "")%4 != 3 {
		return nil
	}
	return oneOf(t, []string{"a"}, []string{"b"}, []string{"a", "b"}, []string{"*"}, []string{"a", "*"})
}

// drawRow tests only what allServices varies.
func drawRow(t *rapid.T) arp.Row {
	prio := oneOf(t, [2]arp.ResPrio{}, [2]arp.ResPrio{}, [2]arp.ResPrio{1, 0}, [2]arp.ResPrio{0, 8}, [2]arp.ResPrio{8, 8}, [2]arp.ResPrio{9, 16})
	own := oneOf(t, [2]arp.ResPrio{}, [2]arp.ResPrio{}, [2]arp.ResPrio{}, [2]arp.ResPrio{0, 8}, [2]arp.ResPrio{9, 0})
	r := arp.Row{
		Override: oneOf(t, false, false, false, true), AcceptSuggestions: oneOf(t, false, true),
		QCI: oneOf[arp.QCI](t, 0, 1, 65), ARP: oneOf(t, arp.ARP{}, testkit.ARP().Draw(t, "")),
		Match: arp.Match{
			MPSID: drawList(t), AFAppID: drawList(t), MinResPrio: prio[0], MaxResPrio: prio[1],
			MinSessionResPrio: own[0], MaxSessionResPrio: own[1], Emergency: oneOf(t, nil, nil, nil, ptr(true), ptr(false)),
			MediaType:  oneOf(t, nil, nil, []arp.MediaType{arp.Audio}, []arp.MediaType{arp.Audio, arp.OtherMedia}, []arp.MediaType{arp.AnyMedia}),
			Signalling: oneOf(t, nil, nil, ptr(true), ptr(false)), Roaming: oneOf(t, nil, nil, ptr(true), ptr(false)),
		},
	}
	if rapid.Uint64().Draw(t, "")%8 == 7 {
		return arp.Row{Override: r.Override, Match: r.Match, Refuse: true}
	}
	return r
}

// allServices holds one service of each kind that drawRow's rows can tell apart.
func allServices() (all []arp.Service) {
	ids := []string{"", "a", "b", "c"}
	for n := range 4 * 4 * 3 * 4 * 4 * 4 {
		all = append(all, arp.Service{
			MPSID: ids[n%4], AFAppID: ids[n/4%4], ResPrio: []arp.ResPrio{1, 8, 16}[n/16%3],
			MediaType:  []arp.MediaType{0, arp.Audio, arp.Video, arp.OtherMedia}[n/48%4],
			Signalling: n/192%2 == 1, Roaming: n/384%2 == 1, Emergency: n/768%2 == 1, SessionResPrio: []arp.ResPrio{8, 9}[n/1536],
		})
	}
	return all
}

func drawConfig(t *rapid.T, least, most int) arp.Config {
	return config(rapid.SliceOfN(rapid.Custom(func(t *rapid.T) arp.Row {
		r := drawRow(t)
		if r.QCI != 0 {
			r.PriorityLevel = oneOf[arp.QCIPriority](t, 0, 7, 127)
		}
		m := &r.Match
		m.MCSID, m.MCPTTID, m.MCVideoID, m.GCSID, m.QoSReference = drawList(t), drawList(t), drawList(t), drawList(t), drawList(t)
		if m.AFAppID != nil && oneOf(t, false, false, true) { // a few names are indexed in another way than many
			m.AFAppID = append(m.AFAppID, "d", "e", "f")
		}
		for range oneOf(t, 0, 0, 1, 2) {
			*oneOf(t, &m.DNN, &m.RATType, &m.Category, &m.Peer) = drawList(t)
			m.Slice = oneOf(t, nil, nil, []string{"1"}, []string{"1-00000a"}, []string{"*"})
			m.PLMN = oneOf(t, nil, nil, nil, []string{"00101"})
			*oneOf(t, &m.MPSPriority, &m.MCSPriority) = oneOf(t, nil, ptr(true), ptr(false))
		}
		return r
	}), least, most).Draw(t, "rows")...)
}

func drawService(t *rapid.T) arp.Service {
	id := func() string { return oneOf(t, "", "a", "b", "c") }
	return arp.Service{
		MPSID: id(), MCSID: id(), MCPTTID: id(), MCVideoID: id(), GCSID: id(), AFAppID: id(), QoSReference: id(),
		MediaType: oneOf(t, 0, arp.Audio, arp.Video, arp.OtherMedia), ResPrio: oneOf[arp.ResPrio](t, 0, 1, 7, 8, 9, 16),
		Signalling: oneOf(t, false, true), Roaming: oneOf(t, false, true),
		Emergency: oneOf(t, false, true), SessionResPrio: oneOf[arp.ResPrio](t, 0, 8, 9, 16),
		PreemptCap: oneOf(t, 0, arp.MayPreempt, arp.NotPreempt), PreemptVuln: oneOf(t, 0, arp.Preemptable, arp.NotPreemptable),
		Peer: id(), Facts: arp.Facts{
			DNN: oneOf(t, "", "a", "A", "B.mnc001.mcc001.GPRS", "c"), Slice: oneOf(t, "", "1", "01-FFFFFF", "1-00000A", "2"),
			PLMN: oneOf(t, "", "00101", "001001"), RATType: oneOf(t, "", "a", "A", "c"), Category: id(),
			MPSPriority: oneOf(t, false, true), MCSPriority: oneOf(t, false, true),
		},
	}
}

func TestDeriveAgreesWithAScan(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		size := oneOf(t, 0, 4, 60, 130) // on both sides of a block of 64
		cfg := drawConfig(t, size, size+8)
		table := compile(t, cfg)
		for range 30 {
			s := drawService(t)
			got, err := table.Derive(s)
			require.NoError(t, err)
			got.QCIFrom.Reason, got.ARPFrom.Reason, got.BarredBy.Reason = 0, 0, 0
			require.Equal(t, slowDerive(cfg, s), got)
		}
	})
}

func TestWarningsAgreeWithTryingEveryService(t *testing.T) {
	services := allServices()
	rapid.Check(t, func(t *rapid.T) {
		size := oneOf(t, 4, 4, 4, 66)
		cfg := config(rapid.SliceOfN(rapid.Custom(drawRow), size, size+4).Draw(t, "rows")...)
		refusals := slices.ContainsFunc(cfg.Rows, func(r arp.Row) bool { return r.Refuse })
		winners := map[int]bool{}
		for _, s := range services {
			d := slowDerive(cfg, s)
			winners[d.QCIFrom.Row], winners[d.ARPFrom.Row] = true, true
			winners[d.BarredBy.Row] = winners[d.BarredBy.Row] || d.Barred
		}
		got := map[int]int{}
		for _, w := range compile(t, cfg).Warnings() {
			if w.Kind == arp.RowNeverWins {
				got[w.At.Row] = w.BeatenBy.Row
			}
		}
		for i, row := range cfg.Rows {
			by, warned := got[i]
			if refusals && row.QCI != 0 && row.Match.MPSID != nil { // a QCI that only barred requests would get is not found
				require.False(t, warned && winners[i], "row %d", i)
				continue
			}
			require.Equal(t, !winners[i] && (row.QCI != 0 || row.ARP.IsValid() || row.Refuse), warned, "row %d", i)
			if warned && !refusals {
				checkBeatenBy(t, cfg, services, i, by)
			}
		}
	})
}

func checkBeatenBy(t *rapid.T, cfg arp.Config, services []arp.Service, i, by int) {
	row := cfg.Rows[i]
	matched := slices.DeleteFunc(slices.Clone(services), func(s arp.Service) bool { return !slowMatches(row.Match, s) })
	alone := slowBest(cfg.Rows, func(other arp.Row) bool {
		return (row.QCI == 0 || other.QCI != 0) && (row.ARP.IsZero() || other.ARP.IsValid()) &&
			!slices.ContainsFunc(matched, func(s arp.Service) bool { return !slowMatches(other.Match, s) })
	})
	if alone != i {
		require.Equal(t, alone, by, "row %d", i)
	}
	require.True(t, slices.ContainsFunc(matched, func(s arp.Service) bool { return slowMatches(cfg.Rows[by].Match, s) }), "row %d", i)
}
