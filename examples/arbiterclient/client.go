// Package arbiterclient is an MC server's client of the arbiter, the service in
// examples/arbiter. It moves between replicas, repeats calls so that a late copy
// changes nothing, renews leases and follows the events. The manual is docs/arbiter.md.
package arbiterclient

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"time"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// Config says where the arbiter is, and who is told of what happens. The three
// functions may be nil. They are called one at a time, and may use the client but not
// close it. A slow one holds up the others, but no renewal.
type Config struct {
	// Replicas are URLs such as "https://arbiter1:8280". The first is tried first.
	Replicas []string
	// Token is the server's.
	Token string

	// OnList gets all that stands: at the start, and whenever events have been
	// missed. It replaces what the server knew. A grant that is not in it has ended.
	OnList func(*Client, List)
	// OnEvent gets every event after that list, once and in order. Those that were
	// answers come too.
	OnEvent func(*Client, Event)
	// OnLapse says that a lease has run out while no replica could renew it. Stop using
	// the priority: the cells may have gone to another server.
	OnLapse func(*Client, arbitration.RequestID)

	// Timeout is how long a replica has to answer before the next is tried. Zero means
	// 2 s. It grows while all fail. Ask for leases of several times as long.
	Timeout time.Duration
	// HTTP must have no Timeout, which would end the stream. Nil means [http.DefaultClient].
	HTTP *http.Client
	// Log gets a warning for each failure of a replica. Nil means [slog.Default].
	Log *slog.Logger
}

// Client is safe for concurrent use, but calls for one id must not overlap. Get one
// from [Open].
type Client struct {
	cfg Config
	// life ends with Close.
	life       context.Context
	end        context.CancelFunc
	background sync.WaitGroup
	telling    sync.Mutex

	mu    sync.Mutex
	token string
	// replica is the one to try first, and latest an event id that the log has reached.
	replica int
	latest  string
	claims  map[arbitration.RequestID]*claim
}

// Open reads the server's list, and follows the events from there until [Client.Close].
// Like every call it tries the replicas in turn until one answers or ctx ends.
func Open(ctx context.Context, cfg Config) (*Client, error) {
	if err := cfg.validate(); err != nil {
		return nil, err
	}
	cfg.Replicas = append([]string(nil), cfg.Replicas...)
	cfg.Timeout, cfg.HTTP, cfg.Log = cmp.Or(cfg.Timeout, 2*time.Second), cmp.Or(cfg.HTTP, http.DefaultClient), cmp.Or(cfg.Log, slog.Default())
	c := &Client{cfg: cfg, claims: map[arbitration.RequestID]*claim{}}
	c.SetToken(cfg.Token)
	c.life, c.end = context.WithCancel(context.Background())
	list, err := c.List(ctx)
	if err != nil {
		c.end()
		return nil, err
	}
	c.start(func() { c.follow(list) })
	return c, nil
}

func (cfg *Config) validate() error {
	switch {
	case len(cfg.Replicas) == 0:
		return fault.At(fault.Missing(), "Replicas")
	case strings.TrimSpace(cfg.Token) == "":
		return fault.At(fault.Missing(), "Token")
	case cfg.Timeout < 0:
		return fault.At(fault.Invalid("%s is negative", cfg.Timeout), "Timeout")
	}
	for i, text := range cfg.Replicas {
		if u, err := url.Parse(text); err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Host == "" {
			return fault.At(fault.Invalid("%s is not a URL such as https://arbiter1:8280", fault.Quote(text)), "Replicas", fault.Index(i))
		}
	}
	return nil
}

func (c *Client) start(work func()) {
	c.background.Add(1)
	go func() {
		defer c.background.Done()
		work()
	}()
}

// SetToken has later calls show another token.
func (c *Client) SetToken(token string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.token = strings.TrimSpace(token)
}

// Close ends the stream, the renewals and the calls under way. It releases nothing, so
// that a server can restart within its leases.
func (c *Client) Close() {
	c.mu.Lock()
	c.end() // under the lock, so that no claim starts after it
	c.mu.Unlock()
	c.background.Wait()
}

// List returns what stands now.
func (c *Client) List(ctx context.Context) (list List, err error) {
	_, err = c.do(ctx, call{method: http.MethodGet, path: "/v1/requests"}, &list)
	return list, err
}

// Request asks for priority, or changes the request of that id. A rejection is an
// [Event]. From the grant on, whether at once or after a wait, the client renews the
// lease. To take over a grant from an earlier run, send the same request again.
//
// Call [Client.Release] when the id is no longer needed, also after a revocation, and after an
// error, which leaves it open whether the request was decided.
func (c *Client) Request(ctx context.Context, id arbitration.RequestID, r Request) (Event, error) {
	put, err := putCall(id, r)
	if err != nil {
		return Event{}, err
	}
	cl, isNew := c.claim(id)
	var e Event
	sent, err := c.do(ctx, put, &e)
	switch {
	case err != nil && !isInvalid(err):
		c.doubt(cl, r)
	case e.Kind == arbitration.Granted:
		cl.hear(lease{ends: endOf(sent, e.At, e.Deadline)})
	case e.Kind == arbitration.NotNeeded, e.Kind != arbitration.Queued && isNew:
		c.drop(id, cl)
	}
	return e, err
}

// Release ends the renewals, and frees the grant or cancels the wait if there is one.
// After it has returned nil, no late copy of an earlier call can bring the request back.
func (c *Client) Release(ctx context.Context, id arbitration.RequestID) error {
	path, err := requestPath(id)
	if err != nil {
		return err
	}
	cl, inDoubt := c.abandon(id)
	_, err = c.do(ctx, call{method: http.MethodDelete, path: path}, &Event{})
	switch {
	case !hasCode(err, "UNKNOWN"):
	case inDoubt == nil:
		err = nil
	default:
		// Only an event makes a PUT stale that is still on its way. Priority 0 gives one, and books nothing.
		fence := *inDoubt
		fence.Priority = 0
		put, _ := putCall(id, fence) // it has been sent before
		if _, err = c.do(ctx, put, &Event{}); isInvalid(err) {
			err = nil
		}
	}
	if err == nil {
		c.drop(id, cl)
	}
	return err
}

// Error is a refusal that no replica would answer otherwise, such as of bad input or of a
// wrong token.
type Error struct {
	Status int `json:"status"`
	// Code is for programs, such as "INVALID", and Detail for people.
	Code   string `json:"code"`
	Detail string `json:"detail"`
}

func (e *Error) Error() string { return fmt.Sprintf("%d %s: %s", e.Status, e.Code, e.Detail) }

func hasCode(err error, code string) bool {
	var refusal *Error
	return errors.As(err, &refusal) && refusal.Code == code
}

func isInvalid(err error) bool { return hasCode(err, "INVALID") || hasCode(err, "LIMIT") }
