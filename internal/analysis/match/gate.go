package match

import "slices"

// Gate tells which requests a table bars.
type Gate struct {
	// List holds the rows that set an ARP or refuse. A request is barred if one that
	// refuses wins here.
	List *List
	// Barred and Clear are for [Query.Either]. Both are nil if no row refuses.
	Barred, Clear []Claim
}

// Gate returns that of a table of this space.
func (s *Space) Gate(ranked []*Row) Gate {
	g := Gate{List: s.List(ranked, ARP|Bar)}
	refusals := s.List(ranked, Bar)
	if refusals.Default() == 0 {
		return g
	}
	// A request is clear if it passes no refusal, or if a row above one wins.
	g.Clear = []Claim{{refusals, refusals.Default()}}
	for at, e := range slices.Backward(g.List.entries[:g.List.Default()]) {
		if c := (Claim{g.List, Place(at)}); e.row.Sets == Bar {
			g.Barred = append(g.Barred, c)
		} else if g.Barred != nil {
			g.Clear = append(g.Clear, c)
		}
	}
	return g
}

// Standing returns the rows that a barred request can still pass.
func Standing(ranked []*Row) []*Row {
	return slices.DeleteFunc(slices.Clone(ranked), func(r *Row) bool { return r.Tested&PriorityIDs != 0 })
}
