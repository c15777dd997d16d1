package api

import (
	"crypto/sha256"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"github.com/pccprio/pccprio/arbitration"
)

// The limits of each caller, at each replica.
const (
	maxBody    = 4 << 20
	maxCalls   = 64
	maxStreams = 8
	// burstSeconds is how many seconds of its rate it can save up.
	burstSeconds = 2
	// A call counts once more for so many cells in its answer, and bytes in its body.
	cellsPerCall = 500
	bytesPerCall = 16 << 10
)

type role uint8

const (
	asServer role = iota + 1
	asOperator
)

// caller is a server or the operator. Callers share no limit, so that none can use
// up another's.
type caller struct {
	role           role
	server         arbitration.ServerID
	rate           *rate.Limiter
	calls, streams chan struct{}
	// parsing keeps its bodies and shapes to one core.
	parsing sync.Mutex
}

// tokenHash is what is looked up, so that the time taken tells nothing of a token.
type tokenHash [sha256.Size]byte

func newCallers(cfg Config) map[tokenHash]*caller {
	callers := map[tokenHash]*caller{}
	add := func(token string, is role, server arbitration.ServerID) {
		callers[sha256.Sum256([]byte(token))] = &caller{
			role: is, server: server, rate: rate.NewLimiter(rate.Limit(cfg.Rate), burstSeconds*cfg.Rate),
			calls: make(chan struct{}, maxCalls), streams: make(chan struct{}, maxStreams),
		}
	}
	for server, token := range cfg.Tokens {
		add(token, asServer, server)
	}
	if cfg.OperatorToken != "" {
		add(cfg.OperatorToken, asOperator, "")
	}
	return callers
}

func (s *service) authenticate(r *http.Request, needs role) (*caller, error) {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	c := s.callers[sha256.Sum256([]byte(strings.TrimSpace(token)))]
	switch {
	case !strings.EqualFold(scheme, "Bearer"):
		return nil, &problem{Status: http.StatusUnauthorized, Code: "TOKEN", Detail: `there is no header "Authorization: Bearer TOKEN"`}
	case c == nil:
		return nil, &problem{Status: http.StatusUnauthorized, Code: "TOKEN", Detail: "the token is not known"}
	case c.role == needs:
		return c, nil
	case needs == asOperator:
		return c, &problem{Status: http.StatusForbidden, Code: "ROLE", Detail: "this route needs the operator's token"}
	}
	return c, &problem{Status: http.StatusForbidden, Code: "ROLE", Detail: "this route needs a server's token"}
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
