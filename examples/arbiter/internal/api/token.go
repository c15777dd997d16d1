package api

import (
	"crypto/sha256"
	"net/http"
	"strings"
	"time"

	"github.com/pccprio/pccprio/arbitration"
)

// Tokens says whose each token is. It is looked up by hash, so that the time taken
// tells nothing of a token.
type Tokens map[[sha256.Size]byte]arbitration.ServerID

// operator stands for the operator where a server would. No server has this name.
const operator arbitration.ServerID = ""

// NewTokens takes tokens that are distinct. The operator's is empty if there is none.
func NewTokens(servers map[arbitration.ServerID][]string, operatorToken string) Tokens {
	t := Tokens{}
	for server, tokens := range servers {
		for _, token := range tokens {
			t[sha256.Sum256([]byte(token))] = server
		}
	}
	if operatorToken != "" {
		t[sha256.Sum256([]byte(operatorToken))] = operator
	}
	return t
}

var (
	errNoToken    = problem{Status: http.StatusUnauthorized, Code: "TOKEN", Detail: `there is no header "Authorization: Bearer TOKEN"`}
	errWrongToken = problem{Status: http.StatusUnauthorized, Code: "TOKEN", Detail: "the token is not known"}
)

// owner returns the caller whose token the call has now, or nil.
func (s *service) owner(r *http.Request) (c *caller, hasToken bool) {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return nil, false
	}
	if server, known := s.Tokens()[sha256.Sum256([]byte(strings.TrimSpace(token)))]; known {
		return s.callers[server], true
	}
	return nil, true
}

func (s *service) authenticate(r *http.Request, needs role) (*caller, error) {
	switch c, hasToken := s.owner(r); {
	case !hasToken:
		return nil, &errNoToken
	case c == nil:
		s.slowGuess(r)
		return nil, &errWrongToken
	case c.role() == needs:
		return c, nil
	case needs == asOperator:
		return c, &problem{Status: http.StatusForbidden, Code: "ROLE", Detail: "this route needs the operator's token"}
	default:
		return c, &problem{Status: http.StatusForbidden, Code: "ROLE", Detail: "this route needs a server's token"}
	}
}

// Wrong tokens share one rate, whoever sends them. A right token never meets it.
const (
	guessRate  = 10
	guessBurst = 20
	guessWait  = 5 * time.Second
)

// slowGuess waits for a wrong token's turn, or for the longest that is worth a connection.
func (s *service) slowGuess(r *http.Request) {
	turn := s.guesses.Reserve()
	wait := turn.Delay()
	if wait > guessWait {
		turn.Cancel()
	}
	select {
	case <-time.After(min(wait, guessWait)):
	case <-r.Context().Done():
	case <-s.Stopping:
	}
}
