package api

import (
	"cmp"
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/examples/arbiter/internal/book"
	"github.com/pccprio/pccprio/examples/arbiter/internal/replica"
	"github.com/pccprio/pccprio/internal/text/fault"
)

func (s *service) rebase(w http.ResponseWriter, r *http.Request, c *caller) error {
	d, err := s.Replica.Do(r.Context(), replica.Call{Caller: c.of(r), Input: arbitration.Rebase{}})
	if err == nil {
		writeStamp(w, stamp{book.OfRebase(&d), d.At})
	}
	return err
}

func (s *service) acceptLoss(w http.ResponseWriter, r *http.Request, c *caller) error {
	text := cmp.Or(r.URL.Query().Get("force"), "false")
	force, err := strconv.ParseBool(text)
	if err != nil {
		return fault.At(fault.Invalid("%s is neither true nor false", fault.Quote(text)), "force")
	}
	id, at, err := s.Replica.AcceptLoss(r.Context(), c.of(r), force)
	if err == nil {
		writeStamp(w, stamp{id, at})
	}
	return err
}

func writeStamp(w http.ResponseWriter, s stamp) {
	setETag(w, s.EventID)
	write(w, http.StatusOK, "application/json", encode(s))
}

type cellPage struct {
	asOf
	Cells []cellUse `json:"cells"`
	// Next is the "after" of the next page, if there is one.
	Next arbitration.CellID `json:"next,omitempty"`
}

type cellUse struct {
	ID       arbitration.CellID   `json:"id"`
	Capacity arbitration.Capacity `json:"capacity"`
	Used     arbitration.Capacity `json:"used"`
	Holders  []claim              `json:"holders"`
	Waiters  []claim              `json:"waiters"`
}

// claim is a request without its area, which may be far larger than the page.
type claim struct {
	arbitration.Key
	Priority arbitration.Priority `json:"priority"`
	Capacity arbitration.Capacity `json:"capacity"`
	Deadline time.Time            `json:"deadline,omitzero"`
}

func (s *service) cells(w http.ResponseWriter, r *http.Request, c *caller) error {
	const maxPage = 1000
	text := cmp.Or(r.URL.Query().Get("limit"), "100")
	limit, err := strconv.Atoi(text)
	if err != nil || limit < 1 || limit > maxPage {
		return fault.At(fault.Invalid("%s is not from 1 to %d", fault.Quote(text), maxPage), "limit")
	}
	first, found := slices.BinarySearch(s.cellIDs, arbitration.CellID(r.URL.Query().Get("after")))
	if found {
		first++
	}
	ids := s.cellIDs[first:min(first+limit, len(s.cellIDs))]
	return listed(s, w, r, c, func(state asOf, all []*book.Entry) cellPage {
		page := cellPage{asOf: state, Cells: make([]cellUse, len(ids))}
		for i, id := range ids {
			page.Cells[i] = cellUse{ID: id, Capacity: s.Network.Cells[id], Holders: []claim{}, Waiters: []claim{}}
		}
		for i := 0; i < len(all) && len(ids) > 0; i++ {
			page.add(ids, all[i])
		}
		if first+limit < len(s.cellIDs) {
			page.Next = ids[len(ids)-1]
		}
		return page
	})
}

// add relies on ids being all cells of a range, and on a request's cells being in order.
func (p *cellPage) add(ids []arbitration.CellID, e *book.Entry) {
	r := &e.Request
	first, _ := slices.BinarySearch(r.Cells, ids[0])
	for _, id := range r.Cells[first:] {
		at, found := slices.BinarySearch(ids, id)
		if !found {
			return
		}
		if cell, c := &p.Cells[at], (claim{r.Key(), r.Priority, r.Capacity, e.Deadline}); e.Waiting {
			cell.Waiters = append(cell.Waiters, c)
		} else {
			cell.Holders, cell.Used = append(cell.Holders, c), cell.Used+r.Capacity
		}
	}
}
