package api

import (
	"cmp"
	"errors"
	"io"
	"net/http"
	"slices"
	"time"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/arbitration/area"
	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// requestBody is a scenario's request, without its server and id.
type requestBody struct {
	Priority *arbitration.Priority `json:"priority"`
	Cells    []arbitration.CellID  `json:"cells"`
	Area     *area.Area            `json:"area"`
	Capacity arbitration.Capacity  `json:"capacity"`
	Service  arbitration.Service   `json:"service"`
	Preempt  bool                  `json:"preempt"`
	Queue    bool                  `json:"queue"`
	Lease    arbitration.Duration  `json:"lease"`
}

func key(r *http.Request, c *caller) arbitration.Key {
	return arbitration.Key{Server: c.server, ID: arbitration.RequestID(r.PathValue("id"))}
}

func (s *service) request(w http.ResponseWriter, r *http.Request, c *caller) error {
	data, err := readBody(w, r)
	c.charge(len(data) / bytesPerCall)
	if err != nil {
		return err
	}
	c.parsing.Lock()
	request, err := s.parse(data, key(r, c))
	c.parsing.Unlock()
	if err != nil {
		return err
	}
	return s.decide(w, r, c, request)
}

func (s *service) release(w http.ResponseWriter, r *http.Request, c *caller) error {
	return s.decide(w, r, c, arbitration.Release(key(r, c)))
}

func (s *service) renew(w http.ResponseWriter, r *http.Request, c *caller) error {
	return s.decide(w, r, c, arbitration.Renew(key(r, c)))
}

func readBody(w http.ResponseWriter, r *http.Request) ([]byte, error) {
	tooLarge := func() error {
		return fault.New(arbitration.ErrLimit, "the body has more than %d bytes, which is the limit", maxBody)
	}
	if r.ContentLength > maxBody {
		return nil, tooLarge()
	}
	data, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxBody))
	if _, is := errors.AsType[*http.MaxBytesError](err); is {
		return data, tooLarge()
	} else if err != nil {
		return data, fault.Invalid("the body did not arrive whole: %v", err)
	}
	return data, nil
}

func (s *service) parse(data []byte, k arbitration.Key) (arbitration.Request, error) {
	var b requestBody
	if err := decode.JSON(data, &b); err != nil || b.Priority == nil { // as 0 it would be answered NOT_NEEDED
		return arbitration.Request{}, cmp.Or(err, fault.At(fault.Missing(), "priority"))
	}
	touched, err := s.resolve(&b)
	return arbitration.Request{
		Server: k.Server, ID: k.ID, Priority: *b.Priority, Cells: slices.Concat(b.Cells, touched),
		Capacity: b.Capacity, Service: b.Service, Preempt: b.Preempt, Queue: b.Queue, Lease: b.Lease,
	}, fault.At(err, "area")
}

func (s *service) resolve(b *requestBody) ([]arbitration.CellID, error) {
	if b.Area == nil {
		return nil, nil
	}
	if s.Areas == nil {
		return nil, fault.Invalid("this service has no area table; give cells")
	}
	cells, err := s.Areas.Resolve(*b.Area)
	switch {
	case errors.Is(err, arbitration.ErrUnknown): // 404 is for the request in the path
		return nil, fault.Invalid("%v", err)
	case err == nil && len(cells)+len(b.Cells) == 0:
		return nil, fault.Invalid("touches no cell")
	}
	return cells, err
}

// decide answers with the last event of the request, which is how it now stands.
func (s *service) decide(w http.ResponseWriter, r *http.Request, c *caller, input arbitration.Input) error {
	start := time.Now()
	d, err := s.Replica.Decide(r.Context(), c.server, input)
	if err != nil {
		return err
	}
	s.duration.Observe(time.Since(start).Seconds())
	for i := range slices.Backward(d.Events) {
		if e := &d.Events[i]; e.Request.Key() == key(r, c) {
			c.charge(len(e.Request.Cells) / cellsPerCall)
			writeJSON(w, http.StatusOK, "application/json", newEvent(&d, i))
			return nil
		}
	}
	return errors.New("the decision has no event for the request")
}

func (s *service) list(w http.ResponseWriter, r *http.Request, c *caller) error {
	var body struct {
		LastEventID position               `json:"lastEventId"`
		Grants      []arbitration.Standing `json:"grants"`
		Waits       []arbitration.Standing `json:"waits"`
	}
	err := s.Replica.Read(r.Context(), c.server, func(a *arbitration.Arbitrator) {
		body.LastEventID, body.Grants, body.Waits = after(a.Sequence()), a.Grants(), a.Queue()
	})
	if err != nil {
		return err
	}
	body.Grants, body.Waits = c.own(body.Grants), c.own(body.Waits)
	writeJSON(w, http.StatusOK, "application/json", body)
	return nil
}

// own returns the caller's part of a list, and charges for it.
func (c *caller) own(all []arbitration.Standing) []arbitration.Standing {
	own, cells := []arbitration.Standing{}, 0
	for _, s := range all {
		if s.Request.Server == c.server {
			own, cells = append(own, s), cells+len(s.Request.Cells)
		}
	}
	c.charge(cells / cellsPerCall)
	return own
}

func (s *service) rebase(w http.ResponseWriter, r *http.Request, c *caller) error {
	d, err := s.Replica.Decide(r.Context(), c.server, arbitration.Rebase{})
	if err == nil {
		writeJSON(w, http.StatusOK, "application/json", newRebase(&d))
	}
	return err
}
