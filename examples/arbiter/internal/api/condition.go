package api

import (
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/examples/arbiter/internal/book"
	"github.com/pccprio/pccprio/internal/text/fault"
)

func setETag(w http.ResponseWriter, id book.Position) { w.Header().Set("ETag", `"`+id.String()+`"`) }

// ifMatch returns the check of a call's If-Match, or nil if it has none. Any id of the
// log will do that is not before the request's latest event. So a request that has had no
// event, and has no ETag yet, is protected like any other.
func ifMatch(r *http.Request, key arbitration.Key) (func(*book.Book, time.Time) error, error) {
	values := r.Header.Values("If-Match")
	if len(values) == 0 {
		return nil, nil
	}
	text := strings.Join(values, ", ")
	if text == "*" {
		return func(b *book.Book, _ time.Time) error {
			if b.Stands(key) {
				return nil
			}
			return stale(b, "the request is neither granted nor waiting")
		}, nil
	}
	var id book.Position
	if err := id.UnmarshalText([]byte(strings.Trim(strings.TrimPrefix(text, "W/"), `"`))); err != nil { // a proxy that compresses adds W/
		return nil, fault.At(err, "If-Match")
	}
	return func(b *book.Book, _ time.Time) error {
		if b.End().Before(id) {
			return stale(b, fmt.Sprintf("%s is not of this log, which ends at %s", id, b.End()))
		}
		if latest := b.Latest(key); id.Before(latest) {
			return stale(b, fmt.Sprintf("%s is too old: the request is known to be unchanged only since %s", id, latest))
		}
		return nil
	}, nil
}

// stale has the id with which a caller that still means it can try again.
func stale(b *book.Book, why string) error {
	return &problem{Status: http.StatusPreconditionFailed, Code: "STALE", Detail: "If-Match: " + why, etag: b.End()}
}
