package api

import (
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"testing"
	"testing/synctest"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/examples/arbiter/internal/replica"
)

func TestWrongTokensAreSlowedAndRightOnesAreNot(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		tokens := NewTokens(map[arbitration.ServerID][]string{"ptt": {"right"}}, "")
		routes := New(Config{
			Network: arbitration.Config{Servers: map[arbitration.ServerID]arbitration.Server{"ptt": {}}},
			Tokens:  func() Tokens { return tokens }, Rate: 100, Metrics: prometheus.NewRegistry(),
		})
		took := func(token string, status int) time.Duration {
			start, w, r := time.Now(), httptest.NewRecorder(), httptest.NewRequest(http.MethodPut, "/v1/requests/a", nil)
			r.Header.Set("Authorization", "Bearer "+token)
			routes.ServeHTTP(w, r)
			assert.Equal(t, status, w.Code)
			return time.Since(start)
		}
		var all time.Duration
		for i := range 120 {
			all += took(fmt.Sprint(i), http.StatusUnauthorized)
		}
		assert.InDelta(t, 10*time.Second, all, float64(time.Millisecond), "20 at once, and then 10 a second")

		waits := make(chan time.Duration, 200)
		for range cap(waits) {
			go func() { waits <- took("wrong", http.StatusUnauthorized) }()
		}
		synctest.Wait()
		assert.Zero(t, took("right", http.StatusBadRequest))
		for range cap(waits) {
			assert.LessOrEqual(t, <-waits, 5*time.Second)
		}
	})
}

// deaf writes to a connection whose other end takes nothing.
type deaf struct {
	*httptest.ResponseRecorder
	conn net.Conn
}

func (d deaf) Write(p []byte) (int, error)        { return d.conn.Write(p) }
func (d deaf) SetWriteDeadline(t time.Time) error { return d.conn.SetWriteDeadline(t) }

func TestAReaderThatTakesNothingIsDropped(t *testing.T) {
	for name, send := range map[string]func(*testing.T, http.ResponseWriter){
		"answer": func(_ *testing.T, w http.ResponseWriter) { write(w, http.StatusOK, "text/plain", []byte("text")) },
		"stream": func(t *testing.T, w http.ResponseWriter) {
			require.ErrorIs(t, (&stream{w: w}).send(replica.News{}), os.ErrDeadlineExceeded)
		},
	} {
		synctest.Test(t, func(t *testing.T) {
			conn, other := net.Pipe()
			defer time.AfterFunc(time.Hour, func() { _ = other.Close() }).Stop()
			start := time.Now()
			send(t, deaf{httptest.NewRecorder(), conn})
			assert.Equal(t, 10*time.Second, time.Since(start), name)
		})
	}
}
