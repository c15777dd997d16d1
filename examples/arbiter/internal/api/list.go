package api

import (
	"net/http"
	"slices"
	"time"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/examples/arbiter/internal/book"
	"github.com/pccprio/pccprio/examples/arbiter/internal/replica"
)

// asOf says which state a list shows.
type asOf struct {
	LastEventID book.Position `json:"lastEventId"`
	At          time.Time     `json:"at"`
}

// listed answers with a view of all grants and waiters. Decisions wait only while their
// addresses are copied. The rest is done on the caller's one core, and charged to it.
func listed[T any](s *service, w http.ResponseWriter, r *http.Request, c *caller, view func(asOf, []*book.Entry) T) error {
	select {
	case c.lists <- struct{}{}:
	case <-r.Context().Done():
		return tooMany("it left while an earlier list had its turn")
	}
	endTurn := func() { <-c.lists }
	var state asOf
	var all []*book.Entry
	_, err := s.Replica.Do(r.Context(), replica.Call{Caller: c.of(r), Look: func(b *book.Book, now time.Time) error {
		state, all = asOf{b.End(), now.UTC()}, b.Entries()
		return nil
	}})
	if err != nil {
		endTurn()
		return err
	}
	start := time.Now()
	slices.SortFunc(all, (*book.Entry).Compare)
	body := encode(view(state, all))
	c.charge(len(body) / bytesPerCall)
	time.AfterFunc(restFactor*time.Since(start), endTurn)
	setETag(w, state.LastEventID)
	write(w, http.StatusOK, "application/json", body)
	return nil
}

// restFactor keeps a caller's lists to a fifth of a core.
const restFactor = 4

type requestList struct {
	asOf
	Grants []*book.Entry `json:"grants"`
	Waits  []*book.Entry `json:"waits"`
	// Others are the grants of other servers in cells that this one serves.
	Others []*book.Entry `json:"others"`
}

func (s *service) list(w http.ResponseWriter, r *http.Request, c *caller) error {
	server, err := s.serverOf(r, c)
	if err != nil {
		return err
	}
	served := s.served[server]
	serves := func(cell arbitration.CellID) bool { return served == nil || served[cell] }
	return listed(s, w, r, c, func(state asOf, all []*book.Entry) requestList {
		list := requestList{state, []*book.Entry{}, []*book.Entry{}, []*book.Entry{}}
		for _, e := range all {
			switch own := e.Request.Server == server; {
			case own && e.Waiting:
				list.Waits = append(list.Waits, e)
			case own:
				list.Grants = append(list.Grants, e)
			case !e.Waiting && slices.ContainsFunc(e.Request.Cells, serves):
				list.Others = append(list.Others, e)
			}
		}
		return list
	})
}

// servedCells has nothing for a server of all cells.
func servedCells(cfg arbitration.Config) map[arbitration.ServerID]map[arbitration.CellID]bool {
	served := map[arbitration.ServerID]map[arbitration.CellID]bool{}
	for id, server := range cfg.Servers {
		if server.Cells != nil {
			served[id] = map[arbitration.CellID]bool{}
		}
		for _, cell := range server.Cells {
			served[id][cell] = true
		}
	}
	return served
}
