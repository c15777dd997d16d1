// Package match reasons about the rows of a derivation table over every request at
// once. Each test of a row is a finite set, so requests fall into classes that no
// row can tell apart, and a search over those is exact.
//
// The search stays small because a row can only ask that an identifier is present.
// So if any request makes some rows win, one does that has no identifier but those
// that these rows test, and has an unlisted value wherever they take any.
//
// It does not import package arp, which uses it for its warnings.
package match

import (
	"cmp"
	"slices"
	"strings"
)

// Match has the fields of arp.Match, which converts to it. So a test that is added
// there and not here does not compile.
type Match[Media, Prio ~uint8] struct {
	MPSID, MCSID, MCPTTID, MCVideoID, GCSID, AFAppID, QoSReference []string
	MediaType                                                      []Media
	MinResPrio, MaxResPrio, MinSessionResPrio, MaxSessionResPrio   Prio
	Emergency, Signalling, Roaming                                 *bool
	DNN, Slice, PLMN, RATType, Category, Peer                      []string
	MPSPriority, MCSPriority                                       *bool
}

// Lists returns the lists of names, by Key.
func (m *Match[M, P]) Lists() [Keys][]string {
	return [...][]string{
		m.MPSID, m.MCSID, m.MCPTTID, m.MCVideoID, m.GCSID, m.AFAppID, m.QoSReference, m.DNN, m.Slice, m.PLMN, m.RATType, m.Category, m.Peer,
	}
}

// Aspect is one of the things that a table decides, each from the best matching row
// that sets it. Aspects combine with |.
type Aspect uint8

// The aspects.
const (
	QCI Aspect = 1 << iota
	ARP
	MPS // whether the rule is an MPS rule
	MC  // likewise
	Bar // whether the request is barred; the rows that refuse compete with those for ARP
)

func (a Aspect) when(condition bool) Aspect {
	if condition {
		return a
	}
	return 0
}

// Rank is the strongest thing that a row tests (TS 29.513 7.3.3, TS 29.213 6.3).
// The least is the best.
type Rank uint8

// The ranks.
const (
	ByOverride Rank = iota
	ByMPSID
	ByMCID
	ByEmergency
	ByAFAppID
	ByResPrio
	ByQoSReference
	ByOtherMatch
)

func (m *Match[M, P]) testsMC() bool { return m.MCSID != nil || m.MCPTTID != nil || m.MCVideoID != nil }

func (m *Match[M, P]) rank(override bool) Rank {
	switch {
	case override:
		return ByOverride
	case m.MPSID != nil:
		return ByMPSID
	case m.testsMC() || m.GCSID != nil:
		return ByMCID
	case m.Emergency != nil && *m.Emergency:
		return ByEmergency
	case m.AFAppID != nil:
		return ByAFAppID
	case m.MinResPrio|m.MaxResPrio|m.MinSessionResPrio|m.MaxSessionResPrio != 0:
		return ByResPrio
	case m.QoSReference != nil:
		return ByQoSReference
	}
	return ByOtherMatch
}

// Row is a row of a table, without the values that it gives.
type Row struct {
	// Index is its place in the file.
	Index int
	Rank  Rank
	Sets  Aspect

	// Tested holds the keys that it tests. Lists has their canonical values, and is nil
	// for those that may have any.
	Tested KeySet
	Lists  [Keys][]string
	// Without is for a selection, which is no row of a table. Its requests lack these keys.
	Without KeySet

	box box
}

// Effect is what a row says beside its Match.
type Effect struct{ Override, SetsQCI, SetsARP, Refuses bool }

// Row returns the row that has this valid Match. It keeps no reference to m.
func (m Match[M, P]) Row(index int, e Effect) Row {
	r := Row{Index: index, Rank: m.rank(e.Override), Sets: Bar, box: m.box()}
	if !e.Refuses {
		r.Sets = QCI.when(e.SetsQCI) | ARP.when(e.SetsARP) | MPS.when(m.MPSID != nil) | MC.when(m.testsMC())
	}
	lists := m.Lists()
	for key := range Keys {
		if lists[key] == nil {
			continue
		}
		r.Tested |= 1 << key
		values := make([]string, len(lists[key]))
		for i, value := range lists[key] {
			values[i] = key.Canonical(value)
		}
		if !slices.Contains(values, Wildcard) {
			r.Lists[key] = values
		}
	}
	return r
}

// TestsNothing reports whether every request passes the row.
func (r *Row) TestsNothing() bool { return r.Tested == 0 && r.box == everything }

// ListKeys returns the names that Lack takes.
func ListKeys() []string { return append(slices.Clone(keyNames[:]), fieldNames[0]) }

// Lack narrows a selection to the requests that have no value for a key, in any case.
// It reports whether it knows the key.
func (r *Row) Lack(name string) bool {
	switch key := slices.IndexFunc(ListKeys(), func(known string) bool { return strings.EqualFold(known, name) }); {
	case key < 0:
		return false
	case key == int(Keys):
		r.box &^= media &^ 1
	default:
		r.Without |= 1 << key
	}
	return true
}

// IsEmpty reports whether no request is in a selection.
func (r *Row) IsEmpty() bool { return r.Tested&r.Without != 0 || r.box.isEmpty() }

// Begins reports whether the row has a least priority, of the component or of its AF
// session. A nil row is the default.
func (r *Row) Begins(ofSession bool) bool {
	field := prioField(ofSession)
	return r != nil && r.box&field&-field == 0
}

// Ends reports whether it has a greatest one.
func (r *Row) Ends(ofSession bool) bool {
	field := prioField(ofSession)
	return r != nil && r.box&field&^(field>>1) == 0
}

// Ranked returns rows, which are in the order of the file, with the best first.
func Ranked(rows []Row) []*Row {
	ranked := make([]*Row, len(rows))
	for i := range rows {
		ranked[i] = &rows[i]
	}
	slices.SortFunc(ranked, compareRanks)
	return ranked
}

func compareRanks(a, b *Row) int {
	return cmp.Or(cmp.Compare(a.Rank, b.Rank), cmp.Compare(a.Index, b.Index))
}
