//go:build go1.25

package arbiterclient

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/arbitration"
)

// These tests are about time and order, on scripted answers. Those in examples/arbiter have the real service.

// script is three replicas, on the ports 1 to 3, which nothing dials.
type script struct {
	start time.Time

	mu sync.Mutex
	// answers are for the calls that change something. Without one a call hangs.
	answers []string
	calls   []string
	stream  *io.PipeWriter
}

const (
	// The arbiter's clock is far from the client's.
	times   = `"at": "1990-01-01T00:00:00Z", "deadline": "1990-01-01T00:00:30Z"`
	granted = `200 {"kind": "GRANTED", ` + times + `}`
	renewed = `200 {"kind": "RENEWED", ` + times + `}`
	hangs   = ""
)

func problem(status int, code string) string {
	return fmt.Sprintf(`%d {"status": %[1]d, "code": %q}`, status, code)
}

func (s *script) note(text string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.calls = append(s.calls, fmt.Sprint(time.Since(s.start), " ", text))
}

func (s *script) noted() []string {
	synctest.Wait()
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.calls
}

func (s *script) next() (answer string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.answers) > 0 {
		answer, s.answers = s.answers[0], s.answers[1:]
	}
	return answer
}

func (s *script) RoundTrip(r *http.Request) (*http.Response, error) {
	w := httptest.NewRecorder()
	switch r.URL.Path {
	case "/v1/requests":
		w.Header().Set("ETag", `"7"`)
		_, _ = w.WriteString(`{"lastEventId": "7"}`)
	case "/v1/events":
		return s.openStream(r), nil
	default:
		s.note(fmt.Sprint(r.Method, " ", r.URL.Port(), " ", r.Header.Get("If-Match")))
		answer := s.next()
		if answer == hangs {
			<-r.Context().Done()
			return nil, r.Context().Err()
		}
		status, body, _ := strings.Cut(answer, " ")
		if status == "412" {
			w.Header().Set("ETag", `"9"`)
		}
		_, _ = fmt.Sscan(status, &w.Code)
		_, _ = w.Body.WriteString(body)
	}
	return w.Result(), nil
}

func (s *script) openStream(r *http.Request) *http.Response {
	body, w := io.Pipe()
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.stream != nil {
		s.calls = append(s.calls, fmt.Sprint(time.Since(s.start), " stream ", r.URL.Port(), " ", r.Header.Get("Last-Event-ID")))
	}
	s.stream = w
	context.AfterFunc(r.Context(), func() { w.CloseWithError(r.Context().Err()) })
	return &http.Response{StatusCode: http.StatusOK, Body: body}
}

func (s *script) say(text string) {
	synctest.Wait()
	s.mu.Lock()
	w := s.stream
	s.mu.Unlock()
	_, _ = io.WriteString(w, text)
}

// pass lets time go by with a live stream.
func (s *script) pass(seconds int) {
	for range seconds {
		s.say(": alive\n")
		time.Sleep(time.Second)
	}
}

func scripted(t *testing.T, answers []string, test func(*testing.T, *script, *Client)) {
	synctest.Test(t, func(t *testing.T) {
		s := &script{start: time.Now(), answers: answers}
		c, err := Open(t.Context(), Config{
			Replicas: []string{"http://127.0.0.1:1", "http://127.0.0.1:2", "http://127.0.0.1:3"}, Token: "token",
			HTTP: &http.Client{Transport: s}, Log: slog.New(slog.DiscardHandler),
			OnEvent: func(_ *Client, e Event) { s.note("event " + e.ID) },
			OnLapse: func(_ *Client, id arbitration.RequestID) { s.note("lapse " + string(id)) },
		})
		require.NoError(t, err)
		defer c.Close()
		test(t, s, c)
	})
}

func ask(t *testing.T, c *Client) {
	_, err := c.Request(t.Context(), "a", Request{})
	require.NoError(t, err)
}

func TestACallGoesRoundTheReplicasWithOneCondition(t *testing.T) {
	answers := []string{hangs, problem(503, "IN_DOUBT"), "404 a proxy's page", problem(429, "RATE"), hangs, problem(412, "STALE"), granted}
	scripted(t, answers, func(t *testing.T, s *script, c *Client) {
		ask(t, c)
		assert.Equal(t, []string{`0s PUT 1 "7"`, `2s PUT 2 "7"`, `2s PUT 3 "7"`, `2.1s PUT 1 "7"`, `2.1s PUT 2 "7"`, `6.1s PUT 3 "7"`, `6.1s PUT 3 "9"`}, s.noted())
	})
}

func TestATokenIsWrongOnceEveryReplicaHasSaidSo(t *testing.T) {
	wrong := problem(401, "TOKEN")
	scripted(t, []string{wrong, wrong, granted, wrong, wrong, wrong}, func(t *testing.T, _ *script, c *Client) {
		ask(t, c)
		_, err := c.Request(t.Context(), "b", Request{})
		assert.Equal(t, &Error{Status: 401, Code: "TOKEN"}, err)
	})
}

func TestALeaseIsRenewedUntilItIsReleased(t *testing.T) {
	scripted(t, []string{granted, renewed, hangs, renewed, `200 {}`}, func(t *testing.T, s *script, c *Client) {
		ask(t, c)
		s.pass(25)
		require.NoError(t, c.Release(t.Context(), "a"))
		s.pass(60)
		assert.Equal(t, []string{`0s PUT 1 "7"`, `10s POST 1 "7"`, `20s POST 1 "7"`, `22s POST 2 "7"`, `25s DELETE 2 "7"`}, s.noted())
		assert.Empty(t, c.claims)
	})
}

func TestALeaseThatCannotBeRenewedLapsesInTime(t *testing.T) {
	scripted(t, []string{granted}, func(t *testing.T, s *script, c *Client) {
		ask(t, c)
		s.pass(60)
		calls := s.noted()
		assert.Equal(t, "30s lapse a", calls[len(calls)-1])
	})
}

func TestARevokedGrantIsLeftAloneAndARejectionForgotten(t *testing.T) {
	scripted(t, []string{granted, problem(404, "UNKNOWN"), `200 {"kind": "REJECTED"}`}, func(t *testing.T, s *script, c *Client) {
		ask(t, c)
		s.pass(60)
		assert.Len(t, s.noted(), 2)
		_, err := c.Request(t.Context(), "b", Request{})
		require.NoError(t, err)
		assert.NotContains(t, c.claims, arbitration.RequestID("b"))
	})
}

func TestARejectedChangeLeavesTheRenewals(t *testing.T) {
	scripted(t, []string{granted, `200 {"kind": "REJECTED"}`, renewed}, func(t *testing.T, s *script, c *Client) {
		ask(t, c)
		ask(t, c)
		s.pass(11)
		assert.Contains(t, s.noted(), `10s POST 1 "7"`)
	})
}

// Such an event may be old, so the first renewal is at once.
func TestAWaiterIsRenewedOnceItIsServed(t *testing.T) {
	scripted(t, []string{`200 {"kind": "QUEUED", ` + times + `}`, renewed, renewed}, func(t *testing.T, s *script, c *Client) {
		ask(t, c)
		served := func(name, id string) string {
			return fmt.Sprintf("event: %s\ndata: {\"eventId\": \"8.1\", \"kind\": \"GRANTED\", \"reason\": \"SERVED\", %s, "+
				"\"request\": {\"id\": %q, \"priority\": 9, \"queue\": true}}\n\n", name, times, id)
		}
		s.say(served("notice", "a") + served("message", "of an earlier run"))
		s.pass(20)
		s.say(served("message", "a"))
		s.pass(11)
		assert.ElementsMatch(t, []string{`0s PUT 1 "7"`, "0s event 8.1", "0s event 8.1", "20s event 8.1", `20s POST 1 "7"`, `30s POST 1 "7"`}, s.noted())
	})
}

func TestASilentStreamIsResumedElsewhereAfterItsLastWholeEvent(t *testing.T) {
	scripted(t, nil, func(t *testing.T, s *script, _ *Client) {
		s.say("id: 8.1\r\nevent: message\r\ndata: {\"eventId\": \"8.1\"}\r\n\r\nid: 9\n\nid: 10.1\nevent: message\ndata: {\"eventId\": \"10.1\"}\n")
		time.Sleep(11 * time.Second)
		assert.Equal(t, []string{"0s event 8.1", "10s stream 2 9"}, s.noted())
	})
}

func TestCloseEndsACall(t *testing.T) {
	scripted(t, nil, func(t *testing.T, _ *script, c *Client) {
		time.AfterFunc(time.Second, c.Close)
		for range 2 {
			_, err := c.Request(t.Context(), "a", Request{})
			require.ErrorIs(t, err, context.Canceled)
		}
	})
}

func TestBadInput(t *testing.T) {
	one := []string{"http://127.0.0.1:1"}
	for field, cfg := range map[string]Config{
		"Replicas": {Token: "t"}, "Token": {Replicas: one, Token: " "}, "Timeout": {Replicas: one, Token: "t", Timeout: -1},
		"Replicas[0]": {Replicas: []string{"127.0.0.1:1"}, Token: "t"},
	} {
		_, err := Open(t.Context(), cfg)
		require.ErrorIs(t, err, arbitration.ErrInvalid)
		require.ErrorContains(t, err, field+":")
	}
	scripted(t, nil, func(t *testing.T, s *script, c *Client) {
		_, err := c.Request(t.Context(), "", Request{})
		require.ErrorIs(t, err, arbitration.ErrInvalid)
		require.ErrorIs(t, c.Release(t.Context(), ""), arbitration.ErrInvalid)
		assert.Empty(t, s.noted())
	})
}
