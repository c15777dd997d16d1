package arbiterclient

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/internal/text/fault"
)

type call struct {
	method, path string
	body         []byte
	header       http.Header
}

func requestPath(id arbitration.RequestID) (string, error) {
	// A path would lose the ids "." and "..".
	return "/v1/requests/" + strings.ReplaceAll(url.PathEscape(string(id)), ".", "%2E"), fault.At(fault.ID(string(id)), "id")
}

func putCall(id arbitration.RequestID, r Request) (call, error) {
	path, badID := requestPath(id)
	body, err := json.Marshal(r)
	return call{method: http.MethodPut, path: path, body: body}, cmp.Or(badID, err)
}

// do tries the replicas in turn, and returns when it sent the attempt that was answered.
//
// A call that changes something has If-Match with an id that the log had reached
// before. Whichever attempt is decided gives the request a later event, so all others, however
// late, are stale.
func (c *Client) do(ctx context.Context, call call, answer any) (sent time.Time, err error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(c.life, cancel)()
	replica, latest := c.position()
	for failures := 0; cmp.Or(c.life.Err(), ctx.Err()) == nil; {
		if call.method != http.MethodGet {
			call.header = http.Header{"If-Match": {`"` + latest + `"`}}
		}
		sent = time.Now()
		var etag string
		etag, err = c.attempt(ctx, replica, call, c.timeout(failures), answer)
		if etag != "" {
			latest = etag
			c.reached(latest)
		}
		switch {
		case hasCode(err, "STALE") && etag != "": // by an earlier attempt or another event; the caller still means it
		case err == nil || isFinal(err, failures >= len(c.cfg.Replicas)-1):
			return sent, err
		default:
			failures++
			replica = c.moveOn(ctx, replica, failures, err)
		}
	}
	ended := cmp.Or(c.life.Err(), ctx.Err())
	if err == nil {
		return sent, ended
	}
	return sent, fmt.Errorf("%w; the last attempt: %s", ended, err.Error())
}

// isFinal reports whether another attempt would get the same. A token that is being
// changed may be known at one replica and not at another.
func isFinal(err error, allTried bool) bool {
	var refusal *Error
	if !errors.As(err, &refusal) || refusal.Status == http.StatusTooManyRequests || refusal.Status >= http.StatusInternalServerError {
		return false
	}
	return refusal.Status != http.StatusUnauthorized || allTried
}

// timeout doubles with each round of the replicas, so that a call of any size gets through.
func (c *Client) timeout(failures int) time.Duration {
	const maxDoublings = 3
	return c.cfg.Timeout << min(failures/len(c.cfg.Replicas), maxDoublings)
}

func (c *Client) attempt(ctx context.Context, replica int, call call, timeout time.Duration, answer any) (etag string, err error) {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	resp, err := c.send(ctx, replica, call)
	if err != nil {
		return "", err
	}
	defer func() { _ = resp.Body.Close() }()
	etag = strings.Trim(strings.TrimPrefix(resp.Header.Get("ETag"), "W/"), `"`)
	if resp.StatusCode != http.StatusOK {
		return etag, refusal(resp)
	}
	data, err := io.ReadAll(resp.Body)
	if err != nil {
		return "", err
	}
	return etag, json.Unmarshal(data, answer)
}

func (c *Client) send(ctx context.Context, replica int, call call) (*http.Response, error) {
	req, err := http.NewRequestWithContext(ctx, call.method, strings.TrimSuffix(c.cfg.Replicas[replica], "/")+call.path, bytes.NewReader(call.body))
	if err != nil {
		return nil, err
	}
	if call.header != nil {
		req.Header = call.header.Clone()
	}
	if call.body != nil {
		req.Header.Set("Content-Type", "application/json")
	}
	c.mu.Lock()
	req.Header.Set("Authorization", "Bearer "+c.token)
	c.mu.Unlock()
	return c.cfg.HTTP.Do(req)
}

// refusal is an [Error] only if it is the arbiter's, and not that of a proxy on the way.
func refusal(resp *http.Response) error {
	const maxProblem = 64 << 10
	e := &Error{}
	if json.NewDecoder(io.LimitReader(resp.Body, maxProblem)).Decode(e) != nil || e.Code == "" || e.Status != resp.StatusCode {
		return fmt.Errorf("the answer %s is not an arbiter's", resp.Status)
	}
	return e
}

func (c *Client) position() (replica int, latest string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.replica, cmp.Or(c.latest, "0")
}

// reached notes an id. One that comes out of order is as safe, and at worst costs a 412.
func (c *Client) reached(id string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.latest = id
}

// moveOn returns the replica after one that has failed. It pauses after each round of them.
func (c *Client) moveOn(ctx context.Context, failed, failures int, cause error) int {
	if ctx.Err() != nil {
		return failed
	}
	c.cfg.Log.Warn("a replica of the arbiter has failed", "replica", c.cfg.Replicas[failed], "error", cause)
	next := (failed + 1) % len(c.cfg.Replicas)
	c.mu.Lock()
	if c.replica == failed {
		c.replica = next
	}
	c.mu.Unlock()
	if failures%len(c.cfg.Replicas) == 0 {
		const step, longest = 100 * time.Millisecond, time.Second
		select {
		case <-ctx.Done():
		case <-time.After(min(step*time.Duration(failures/len(c.cfg.Replicas)), longest)):
		}
	}
	return next
}
