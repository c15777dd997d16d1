package api

import (
	"fmt"
	"maps"
	"net/http"
	"slices"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/examples/arbiter/internal/replica"
)

// The limits of each caller, at each replica.
const (
	maxBody    = 4 << 20
	maxCalls   = 64
	maxStreams = 8
	// burstSeconds is how many seconds of its rate it can save up.
	burstSeconds = 2
	// A call counts once more for so many cells in its answer, and bytes in its body or list.
	cellsPerCall = 500
	bytesPerCall = 16 << 10
)

type role uint8

const (
	asServer role = iota + 1
	asOperator
)

// caller is a server or the operator, whichever of its tokens it shows. Callers share
// no limit, so that none can use up another's.
type caller struct {
	server         arbitration.ServerID
	rate           *rate.Limiter
	calls, streams chan struct{}
	// parsing keeps its bodies and shapes to one core, and lists its lists.
	parsing sync.Mutex
	lists   chan struct{}
}

func newCallers(cfg Config) map[arbitration.ServerID]*caller {
	callers := map[arbitration.ServerID]*caller{}
	for _, server := range append(slices.Collect(maps.Keys(cfg.Network.Servers)), operator) {
		callers[server] = &caller{
			server: server, rate: rate.NewLimiter(rate.Limit(cfg.Rate), burstSeconds*cfg.Rate),
			calls: make(chan struct{}, maxCalls), streams: make(chan struct{}, maxStreams), lists: make(chan struct{}, 1),
		}
	}
	return callers
}

func (c *caller) role() role {
	if c.server == operator {
		return asOperator
	}
	return asServer
}

func (c *caller) of(r *http.Request) replica.Caller {
	return replica.Caller{Server: c.server, Address: r.RemoteAddr}
}

func limited(h handler) handler {
	return func(w http.ResponseWriter, r *http.Request, c *caller) error {
		if err := c.enter(c.calls, "calls"); err != nil {
			return err
		}
		defer func() { <-c.calls }()
		return h(w, r, c)
	}
}

// enter counts a call, and takes one of the slots.
func (c *caller) enter(slots chan<- struct{}, things string) error {
	if !c.rate.Allow() {
		return tooMany(fmt.Sprintf("more than %.0f calls a second, which is the limit", float64(c.rate.Limit())))
	}
	select {
	case slots <- struct{}{}:
		return nil
	default:
		return tooMany(fmt.Sprintf("more than %d %s at once, which is the limit", cap(slots), things))
	}
}

func tooMany(detail string) error {
	return &problem{Status: http.StatusTooManyRequests, Code: "RATE", Detail: detail}
}

// charge counts work that is done already as so many calls, at most one burst.
func (c *caller) charge(calls int) {
	if calls > 0 {
		c.rate.ReserveN(time.Now(), min(calls, c.rate.Burst()))
	}
}
