package session

import "github.com/pccprio/pccprio/session/internal/description"

// lookup has the index of each rule and AF session. It is empty but for a long report,
// where a search for each of its rules would be quadratic. A report moves no record
// until its end.
type lookup struct {
	rules map[description.RuleID]int
	afs   map[description.AFID]int
}

func (st *step) index() {
	st.lookup = lookup{make(map[description.RuleID]int, len(st.Rules)), make(map[description.AFID]int, len(st.AFs))}
	for i, r := range st.Rules {
		st.lookup.rules[r.Asked.ID] = i
	}
	for i, af := range st.AFs {
		st.lookup.afs[af.ID] = i
	}
}

func (st *step) findRule(id description.RuleID) int {
	if st.lookup.rules == nil {
		return st.FindRule(id)
	}
	return indexIn(st.lookup.rules, id)
}

func (st *step) findAF(id description.AFID) int {
	if st.lookup.afs == nil {
		return st.FindAF(id)
	}
	return indexIn(st.lookup.afs, id)
}

func indexIn[ID ~string](indexes map[ID]int, id ID) int {
	if i, ok := indexes[id]; ok {
		return i
	}
	return -1
}
