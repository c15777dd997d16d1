package table

import (
	"iter"
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/analysis/match"
)

// ProofBudget is the steps for all the guarantees of a policy, and again for its warnings.
const ProofBudget match.Steps = 100_000_000

// Prover answers questions about all requests to one table. What it does not find does
// not exist, unless its space is spent.
type Prover struct {
	*Table
	*match.Space
	Gate match.Gate
	// Standing gives the ARP of a request without its MPS, MC and GCS identifiers.
	Standing *match.List
}

// Prover needs to know the selections that list values.
func (t *Table) Prover(budget match.Steps, selections ...*match.Row) *Prover {
	space := match.NewSpace(budget, t.Ranked, selections)
	return &Prover{t, space, space.Gate(t.Ranked), space.List(match.Standing(t.Ranked), match.ARP)}
}

// Show returns the plainest request that answers a query.
func (p *Prover) Show(q match.Query) (Witness, bool) {
	found, ok := p.Ask(q)
	if !ok {
		return Witness{}, false
	}
	p.Budget -= requestSteps
	return p.Witness(plainest(p.Space, &found)), true
}

// ARPs yields each wanted row that gives its ARP to one of some requests, with such a
// request. A row can come again for requests that are barred. The weakest rows come
// first, since they have the plainest requests.
func (p *Prover) ARPs(among *match.Row, wanted func(*arp.Row) bool) iter.Seq2[*arp.Row, Witness] {
	return func(yield func(*arp.Row, Witness) bool) {
		search := func(list *match.List, either [][]match.Claim) bool {
			for claim, row := range list.Backward() {
				if gives := p.Gives(row); !gives.Refuse && wanted(gives) {
					if w, ok := p.Show(match.Query{Among: among, Claims: []match.Claim{claim}, Either: either}); ok && !yield(gives, w) {
						return false
					}
				}
			}
			return true
		}
		if !search(p.Gate.List, nil) {
			return
		}
		refusals := slices.DeleteFunc(slices.Clone(p.Gate.Barred), func(c match.Claim) bool {
			_, bars := p.Ask(match.Query{Among: among, Claims: []match.Claim{c}})
			return !bars
		})
		if len(refusals) > 0 {
			search(p.Standing, [][]match.Claim{refusals})
		}
	}
}

// Best returns the one of some requests that has the best level.
func (p *Prover) Best(among *match.Row) Witness { return p.extreme(among, arp.ARP.Outranks) }

// Worst returns the one that has the worst.
func (p *Prover) Worst(among *match.Row) Witness {
	return p.extreme(among, func(a, b arp.ARP) bool { return b.Outranks(a) })
}

func (p *Prover) extreme(among *match.Row, beyond func(a, b arp.ARP) bool) (so Witness) {
	for _, w := range p.ARPs(among, func(r *arp.Row) bool { return so.QoS.ARP.IsZero() || beyond(r.ARP, so.QoS.ARP) }) {
		so = w
	}
	return so
}
