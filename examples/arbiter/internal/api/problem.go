package api

import (
	"bytes"
	"encoding/json"
	"errors"
	"net/http"
	"time"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/examples/arbiter/internal/book"
	"github.com/pccprio/pccprio/examples/arbiter/internal/journal"
	"github.com/pccprio/pccprio/examples/arbiter/internal/replica"
)

// problem is an error as RFC 9457 writes it. Programs go by Code.
type problem struct {
	Title  string `json:"title"`
	Status int    `json:"status"`
	Code   string `json:"code"`
	Detail string `json:"detail"`
	etag   book.Position
}

func (p *problem) Error() string { return p.Detail }

func asProblem(err error) *problem {
	if p, ok := errors.AsType[*problem](err); ok {
		return p
	}
	for _, kind := range []struct {
		err    error
		status int
		code   string
	}{
		{replica.ErrUnavailable, http.StatusServiceUnavailable, "UNAVAILABLE"},
		{replica.ErrInDoubt, http.StatusServiceUnavailable, "IN_DOUBT"},
		{replica.ErrTooOld, http.StatusGone, "TOO_OLD"},
		{journal.ErrNoLoss, http.StatusConflict, "NO_LOSS"},
		{arbitration.ErrInvalid, http.StatusBadRequest, "INVALID"},
		{arbitration.ErrLimit, http.StatusRequestEntityTooLarge, "LIMIT"},
		{arbitration.ErrUnknown, http.StatusNotFound, "UNKNOWN"},
	} {
		if errors.Is(err, kind.err) {
			return &problem{Status: kind.status, Code: kind.code, Detail: err.Error()}
		}
	}
	return &problem{Status: http.StatusInternalServerError, Code: "INTERNAL", Detail: err.Error()}
}

func writeProblem(w http.ResponseWriter, err error) (status int) {
	p := *asProblem(err)
	p.Title = http.StatusText(p.Status)
	switch p.Status {
	case http.StatusUnauthorized:
		w.Header().Set("WWW-Authenticate", "Bearer")
	case http.StatusPreconditionFailed:
		setETag(w, p.etag)
	case http.StatusTooManyRequests, http.StatusServiceUnavailable:
		w.Header().Set("Retry-After", "1")
	}
	write(w, p.Status, "application/problem+json", encode(p))
	return p.Status
}

// writeTimeout is how long a caller has to take an answer, or a piece of a stream.
const writeTimeout = 10 * time.Second

// encode cannot fail for what has come out of the log, which is JSON.
func encode[T any](body T) []byte {
	var b bytes.Buffer
	_ = json.NewEncoder(&b).Encode(body)
	return b.Bytes()
}

// write has nobody to tell if the caller has gone.
func write(w http.ResponseWriter, status int, contentType string, body []byte) {
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(writeTimeout))
	setType(w, contentType)
	w.WriteHeader(status)
	_, _ = w.Write(body)
}

func setType(w http.ResponseWriter, contentType string) {
	w.Header().Set("Content-Type", contentType)
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.Header().Set("Cache-Control", "no-store")
}
