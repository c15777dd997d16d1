package lint

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/analysis/match"
	"github.com/pccprio/pccprio/internal/analysis/table"
	"github.com/pccprio/pccprio/mps"
)

// reach is the flows that a profile raises.
type reach struct {
	// rules holds the tests, of which a rule passes any. But it is left out if the
	// table makes it one of the spared kind.
	rules  []table.Match
	spared match.Aspect
	// defaultFlow is the 5QI that the default flow is known to have, or zero.
	defaultFlow arp.QCI
}

// imsSignalling is the 5QI of the IMS DNN's default flow.
const imsSignalling arp.QCI = 5

// Profiles checks those of MPS and MCS, at the root of a policy.
func (f *Findings) Profiles(t *table.Table, forMPS mps.Config, forMCS mps.MCSConfig) {
	yes := true
	all, signalling := table.Match{}, table.Match{Signalling: &yes}
	ims := reach{rules: []table.Match{signalling}, defaultFlow: imsSignalling}
	messaging := reach{rules: []table.Match{signalling, {MediaType: []arp.MediaType{arp.Message}}}, defaultFlow: imsSignalling}
	dts := reach{spared: match.MPS}
	if p := forMPS.DTS; p != nil && len(p.AFAppIDs) > 0 {
		f.identifiers(p.AFAppIDs, Path{"mps", "dts", "afAppIds"})
		dts.rules = []table.Match{{AFAppID: p.AFAppIDs}}
		if slices.ContainsFunc(p.AFAppIDs, func(id string) bool { return strings.TrimSpace(id) == match.Wildcard }) {
			dts.rules = []table.Match{all}
		}
	}
	f.profile(t, forMPS.PDUConnectivity, reach{rules: []table.Match{all}, spared: match.MPS}, Path{"mps", "pduConnectivity"})
	f.profile(t, forMPS.IMS, ims, Path{"mps", "ims"})
	f.profile(t, forMPS.DTS, dts, Path{"mps", "dts"})
	f.profile(t, forMPS.Messaging, messaging, Path{"mps", "messaging"})
	f.profile(t, forMCS.PDUConnectivity, reach{rules: []table.Match{all}, spared: match.MC}, Path{"mcs", "pduConnectivity"})
	f.profile(t, forMCS.IMS, ims, Path{"mcs", "ims"})
}

// profile compares an override with the best of the 5QIs that it can meet.
func (f *Findings) profile(t *table.Table, p *mps.Profile, r reach, path Path) {
	if p == nil {
		return
	}
	if f.identifiers(p.Peers, path.To("peers")); p.PriorityLevel == 0 {
		return
	}
	met := slices.Sorted(maps.Values(p.QCIMap))
	for _, qci := range append(r.qcis(t), r.defaultFlow) {
		met = append(met, cmp.Or(p.QCIMap[qci], qci))
	}
	var best arp.QCI
	for _, qci := range met {
		if table.StandardLevel(qci).Outranks(table.StandardLevel(best)) {
			best = qci
		}
	}
	f.override(p.PriorityLevel, best, path)
}

// qcis returns those that the table can give to the rules, without an override.
func (r *reach) qcis(t *table.Table) (qcis []arp.QCI) {
	var scopes []*match.Row
	for _, m := range r.rules {
		row := m.Row(0, match.Effect{})
		scopes = append(scopes, &row)
	}
	space := match.NewSpace(match.HiddenBudget, t.Ranked, scopes)
	list, marking := space.List(t.Ranked, match.QCI), space.List(t.Ranked, r.spared)
	for at := range list.Default() + 1 {
		gives := t.Gives(list.Row(at))
		wins := func(scope *match.Row) bool {
			_, ok := space.Ask(match.Query{Among: scope, Claims: []match.Claim{{List: list, At: at}, {List: marking, At: marking.Default()}}})
			return ok
		}
		if gives.PriorityLevel == 0 && !slices.Contains(qcis, gives.QCI) && slices.ContainsFunc(scopes, wins) {
			qcis = append(qcis, gives.QCI)
		}
	}
	return qcis
}
