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
	"github.com/pccprio/pccprio/examples/arbiter/internal/book"
	"github.com/pccprio/pccprio/examples/arbiter/internal/replica"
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

// serverOf returns the server that a call is about: the caller, or the one that the
// operator names.
func (s *service) serverOf(r *http.Request, c *caller) (arbitration.ServerID, error) {
	server := cmp.Or(c.server, arbitration.ServerID(r.PathValue("server")))
	if _, known := s.Network.Servers[server]; !known {
		return "", fault.At(fault.New(arbitration.ErrUnknown, "%s is not in the configuration", fault.Quote(string(server))), "server")
	}
	return server, nil
}

func key(r *http.Request, server arbitration.ServerID) arbitration.Key {
	return arbitration.Key{Server: server, ID: arbitration.RequestID(r.PathValue("id"))}
}

func (s *service) request(w http.ResponseWriter, r *http.Request, c *caller) error {
	data, err := readBody(w, r)
	c.charge(len(data) / bytesPerCall)
	if err != nil {
		return err
	}
	c.parsing.Lock()
	request, err := s.parse(data, key(r, c.server))
	c.parsing.Unlock()
	if err != nil {
		return err
	}
	return s.decide(w, r, c, request.Key(), request)
}

func (s *service) release(w http.ResponseWriter, r *http.Request, c *caller) error {
	server, err := s.serverOf(r, c)
	if err != nil {
		return err
	}
	k := key(r, server)
	return s.decide(w, r, c, k, arbitration.Release(k))
}

func (s *service) renew(w http.ResponseWriter, r *http.Request, c *caller) error {
	k := key(r, c.server)
	return s.decide(w, r, c, k, arbitration.Renew(k))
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
func (s *service) decide(w http.ResponseWriter, r *http.Request, c *caller, k arbitration.Key, input arbitration.Input) error {
	check, err := ifMatch(r, k)
	if err != nil {
		return err
	}
	start := time.Now()
	d, err := s.Replica.Do(r.Context(), replica.Call{Caller: c.of(r), Look: check, Input: input})
	if err != nil {
		return err
	}
	s.duration.Observe(time.Since(start).Seconds())
	for i := range slices.Backward(d.Events) {
		if e := &d.Events[i]; e.Request.Key() == k {
			c.charge(len(e.Request.Cells) / cellsPerCall)
			setETag(w, book.Of(&d, i))
			write(w, http.StatusOK, "application/json", encode(newEvent(stamp{book.Of(&d, i), d.At}, e)))
			return nil
		}
	}
	return errors.New("the decision has no event for the request")
}
