package arbiterclient

import (
	"context"
	"net/http"
	"time"

	"github.com/pccprio/pccprio/arbitration"
)

// claim is an id that has been asked for and not released. A goroutine renews its lease
// whenever it hears of one. To renew too often does no harm, so answers and events may
// reach it in any order.
type claim struct {
	news chan lease
	// stop is nil once the goroutine has been stopped. It and inDoubt are under Client.mu.
	stop context.CancelFunc
	// inDoubt is a request that may yet arrive.
	inDoubt *Request
}

type lease struct {
	// ends is on this machine's clock, and zero if there is no limit.
	ends time.Time
	// unsure says that it is not known how old the news is.
	unsure bool
}

// endOf returns when a lease ends, if the arbiter's time was at no earlier than sent.
func endOf(sent, at, deadline time.Time) time.Time {
	if deadline.IsZero() {
		return time.Time{}
	}
	return sent.Add(deadline.Sub(at))
}

func (c *Client) claim(id arbitration.RequestID) (cl *claim, isNew bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if cl, isNew = c.claims[id], c.claims[id] == nil; isNew {
		cl = &claim{news: make(chan lease, 1)}
		c.claims[id] = cl
	}
	if cl.stop == nil && c.life.Err() == nil {
		var ctx context.Context
		ctx, cl.stop = context.WithCancel(c.life)
		c.start(func() { c.keep(ctx, id, cl) })
	}
	return cl, isNew
}

func (c *Client) doubt(cl *claim, r Request) {
	c.mu.Lock()
	defer c.mu.Unlock()
	cl.inDoubt = &r
}

// abandon ends the renewals. It returns nil if there is no claim.
func (c *Client) abandon(id arbitration.RequestID) (cl *claim, inDoubt *Request) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if cl = c.claims[id]; cl == nil {
		return nil, nil
	}
	cl.halt()
	return cl, cl.inDoubt
}

func (c *Client) drop(id arbitration.RequestID, cl *claim) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if cl != nil && c.claims[id] == cl {
		cl.halt()
		delete(c.claims, id)
	}
}

func (cl *claim) halt() {
	if cl.stop != nil {
		cl.stop()
		cl.stop = nil
	}
}

// granted tells a claim of a grant in the stream or a list.
func (c *Client) granted(id arbitration.RequestID, at, deadline time.Time) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if cl := c.claims[id]; cl != nil && cl.stop != nil {
		cl.hear(lease{endOf(time.Now(), at, deadline), true})
	}
}

// hear never waits. Of two pieces of news it cannot know the newer, so it has the arbiter asked.
func (cl *claim) hear(l lease) {
	for {
		select {
		case cl.news <- l:
			return
		case other := <-cl.news:
			if l.unsure = true; l.ends.IsZero() {
				l.ends = other.ends
			}
		}
	}
}

// keep renews when a third of a lease has gone, which leaves the rest for a failover.
func (c *Client) keep(ctx context.Context, id arbitration.RequestID, cl *claim) {
	for l := (lease{}); ; {
		var due <-chan time.Time
		if l.unsure && !l.ends.IsZero() {
			due = time.After(0)
		} else if !l.ends.IsZero() {
			due = time.After(time.Until(l.ends) / 3)
		}
		select {
		case <-ctx.Done():
			return
		case news := <-cl.news:
			if !news.ends.IsZero() { // if a modification has lifted the limit, the next renewal says so
				l = news
			}
		case <-due:
			l = c.renew(ctx, id, l)
		}
	}
}

// renew returns the new lease, or the zero one if the grant has ended.
func (c *Client) renew(ctx context.Context, id arbitration.RequestID, l lease) lease {
	inTime, cancel := context.WithDeadline(ctx, l.ends)
	defer cancel()
	path, _ := requestPath(id) // it has been sent before
	for failures := 1; inTime.Err() == nil; failures++ {
		var e Event
		sent, err := c.do(inTime, call{method: http.MethodPost, path: path + "/renew"}, &e)
		if err == nil || hasCode(err, "UNKNOWN") { // then the stream says why
			return lease{ends: endOf(sent, e.At, e.Deadline)}
		}
		replica, _ := c.position()
		c.moveOn(inTime, replica, failures, err) // a wrong token can be put right in time
	}
	if ctx.Err() == nil {
		tell(c, c.cfg.OnLapse, id)
	}
	return lease{}
}
