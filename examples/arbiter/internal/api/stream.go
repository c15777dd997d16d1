package api

import (
	"bytes"
	"fmt"
	"net/http"
	"time"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/examples/arbiter/internal/book"
	"github.com/pccprio/pccprio/examples/arbiter/internal/replica"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// progressEvery is how often a stream without events is told its position. That
// keeps its id young, and shows that it is alive.
const progressEvery = time.Second

// stream is one caller's server-sent events.
type stream struct {
	w      http.ResponseWriter
	server arbitration.ServerID
	at     book.Position
	buffer bytes.Buffer
	sent   time.Time
}

// events ends when the replica cannot decide, so that the caller tries another, and
// when its token is withdrawn.
func (s *service) events(w http.ResponseWriter, r *http.Request, c *caller) error {
	if err := c.enter(c.streams, "streams"); err != nil {
		return err
	}
	defer func() { <-c.streams }()
	from, err := s.start(r, c)
	if err != nil {
		return err
	}
	news, err := s.Replica.Since(c.server, from)
	if err != nil {
		return fmt.Errorf("%w: read /v1/requests, and go on from its lastEventId", err)
	}
	s.streams.Inc()
	defer s.streams.Dec()
	setType(w, "text/event-stream")
	st := stream{w: w, server: c.server, at: from}
	for ; err == nil && st.send(news) == nil; news, err = s.Replica.Since(c.server, st.at) {
		select {
		case <-news.More:
		case <-r.Context().Done():
			return nil
		case <-s.Stopping:
			return nil
		}
		if now, _ := s.owner(r); now != c {
			break
		}
	}
	return nil // the caller learns why when it comes back
}

// start returns the position after which a stream begins.
func (s *service) start(r *http.Request, c *caller) (start book.Position, err error) {
	id, from := r.Header.Get("Last-Event-ID"), book.Position{}
	if id != "" {
		if err := from.UnmarshalText([]byte(id)); err != nil {
			return from, fault.At(err, "Last-Event-ID")
		}
	}
	_, err = s.Replica.Do(r.Context(), replica.Call{Caller: c.of(r), Look: func(b *book.Book, _ time.Time) error {
		if start = b.End(); start.Before(from) {
			return fmt.Errorf("%w: %s is not of this log, which ends at %s", replica.ErrTooOld, from, start)
		}
		if id != "" && !b.IsQuiet(c.server, from) { // a server that has missed nothing needs no history
			start = from
		}
		return nil
	}})
	return start, err
}

func (st *stream) send(news replica.News) error {
	const bufferSize = 64 << 10
	for _, it := range news.Items {
		name, data := st.message(it)
		if fmt.Fprintf(&st.buffer, "id: %s\nevent: %s\ndata: %s\n", it.ID, name, data); st.buffer.Len() > bufferSize {
			if err := st.flush(); err != nil {
				return err
			}
		}
	}
	st.at = news.UpTo
	if st.buffer.Len() == 0 && time.Since(st.sent) >= progressEvery {
		fmt.Fprintf(&st.buffer, "id: %s\n\n", st.at)
	}
	return st.flush()
}

// message returns JSON, whose only line break is at its end. So no text can end it early.
func (st *stream) message(it *replica.Item) (name string, data []byte) {
	s := stamp{it.ID, it.At}
	switch {
	case it.IsRebase():
		return "rebase", encode(s)
	case it.Event.Request.Server == st.server:
		return "message", encode(newEvent(s, &it.Event))
	}
	return "notice", encode(newEvent(s, &it.Event))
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
