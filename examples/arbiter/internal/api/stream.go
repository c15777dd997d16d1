package api

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/examples/arbiter/internal/replica"
)

// progressEvery is how often a stream without events is told its position. That
// keeps its id young, and shows that it is alive.
const progressEvery = time.Second

// stream is one caller's server-sent events.
type stream struct {
	w      http.ResponseWriter
	server arbitration.ServerID
	at     position
	buffer bytes.Buffer
	sent   time.Time
}

// events ends when the replica cannot decide, so that the caller tries another.
func (s *service) events(w http.ResponseWriter, r *http.Request, c *caller) error {
	if err := c.enter(c.streams, "streams"); err != nil {
		return err
	}
	defer func() { <-c.streams }()
	from, err := s.start(r, c)
	if err != nil {
		return err
	}
	decisions, more, err := s.Replica.Since(from.finished())
	if err != nil {
		return fmt.Errorf("%w: read /v1/requests, and go on from its lastEventId", err)
	}
	s.streams.Inc()
	defer s.streams.Dec()
	setType(w, "text/event-stream")
	st := stream{w: w, server: c.server, at: from}
	for ; err == nil && st.send(decisions) == nil; decisions, more, err = s.Replica.Since(st.at.finished()) {
		select {
		case <-more:
		case <-r.Context().Done():
			return nil
		case <-s.Stopping:
			return nil
		}
	}
	return nil // the caller learns why when it comes back
}

// start returns the position after which a stream begins.
func (s *service) start(r *http.Request, c *caller) (position, error) {
	var latest position
	if err := s.Replica.Read(r.Context(), c.server, func(a *arbitration.Arbitrator) { latest = after(a.Sequence()) }); err != nil {
		return position{}, err
	}
	id := r.Header.Get("Last-Event-ID")
	if id == "" {
		return latest, nil
	}
	from, err := parsePosition(id)
	if err == nil && from.compare(latest) > 0 {
		err = fmt.Errorf("%w: %s is not of this log, which ends at %s", replica.ErrTooOld, from, latest)
	}
	return from, err
}

func (st *stream) send(decisions []arbitration.Decision) error {
	for i := range decisions {
		if err := st.add(&decisions[i]); err != nil {
			return err
		}
	}
	if st.buffer.Len() == 0 && time.Since(st.sent) >= progressEvery {
		fmt.Fprintf(&st.buffer, "id: %s\n\n", st.at)
	}
	return st.flush()
}

func (st *stream) add(d *arbitration.Decision) error {
	if rebase := newRebase(d); d.Rebased {
		if err := message(st, "rebase", rebase.EventID, rebase); err != nil {
			return err
		}
	}
	for i := range d.Events {
		name := "message"
		if e := &d.Events[i]; slices.Contains(e.Informed, st.server) {
			name = "notice"
		} else if e.Request.Server != st.server {
			continue
		}
		e := newEvent(d, i)
		if err := message(st, name, e.EventID, e); err != nil {
			return err
		}
	}
	st.at = after(d.Sequence)
	return nil
}

// message writes one, unless the caller has it. JSON has no line break, so no text
// can end it early.
func message[T stamp | event](st *stream, name string, id position, body T) error {
	const bufferSize = 64 << 10
	if id.compare(st.at) <= 0 {
		return nil
	}
	data, err := json.Marshal(body)
	if err != nil {
		return err
	}
	if fmt.Fprintf(&st.buffer, "id: %s\nevent: %s\ndata: %s\n\n", id, name, data); st.buffer.Len() > bufferSize {
		return st.flush()
	}
	return nil
}

func (st *stream) flush() error {
	if st.buffer.Len() == 0 {
		return nil
	}
	st.sent = time.Now()
	control := http.NewResponseController(st.w)
	if err := control.SetWriteDeadline(st.sent.Add(writeTimeout)); err != nil {
		return err
	}
	if _, err := st.buffer.WriteTo(st.w); err != nil {
		return err
	}
	if err := control.Flush(); err != nil {
		return err
	}
	return control.SetWriteDeadline(time.Time{})
}
