package sbi

import (
	"strings"

	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire"
	"github.com/pccprio/pccprio/wire/internal/message"
)

// MaxBody is the size of the largest body, in bytes. A host need read only one more.
const MaxBody = 1 << 20

const (
	policies     = "/npcf-smpolicycontrol/v1/sm-policies"
	appSessions  = "/npcf-policyauthorization/v1/app-sessions"
	subscription = "/events-subscription"
)

// Request is an HTTP request of an SMF or an AF.
type Request struct {
	Method string
	// Path has no query. What stands before the name of the API is ignored.
	Path string
	Body []byte
	// NewID names the resource that the request creates, if it does. Make it unique,
	// hard to guess, and of letters, digits and hyphens.
	NewID string
}

// Read returns the input for a request. If the request is bad, or on no route, that
// is an input which every conversation refuses with the protocol's own error. The
// input keeps no reference to the body.
func Read(r Request) wire.Input {
	if err := fault.Count(len(r.Body), MaxBody, "bytes"); err != nil {
		return &message.Unreadable{Err: fault.At(err, "body"), Refusal: message.TooLarge}
	}
	if _, rest, ok := strings.Cut(r.Path, appSessions); ok {
		return r.dispatch(n5Routes, rest, message.BadInput)
	}
	_, rest, ok := strings.Cut(r.Path, policies)
	if !ok {
		return r.dispatch(nil, rest, 0)
	}
	return r.dispatch(n7Routes, rest, message.BadInitialParameters)
}

// route is an operation. Its path follows that of the collection, with "/*" for an id.
type route struct {
	method, path string
	read         func(id string, body []byte) (wire.Input, error)
}

var n5Routes = []route{
	{"POST", "", readAppSession},
	{"PATCH", "/*", readPatch},
	{"POST", "/*/delete", readRelease},
	{"GET", "/*", func(id string, _ []byte) (wire.Input, error) { return &message.Read{AF: session.AFID(id)}, nil }},
	{"PUT", "/*" + subscription, readSubscribe},
	{"DELETE", "/*" + subscription, readUnsubscribe},
}

var n7Routes = []route{
	{"POST", "", readOpen},
	{"POST", "/*/update", readUpdate},
	{"POST", "/*/delete", readClose},
	{"GET", "/*", func(id string, _ []byte) (wire.Input, error) { return &message.Read{Session: message.Text(id)}, nil }},
}

func (r *Request) dispatch(routes []route, rest string, badBody message.Refusal) wire.Input {
	id, path := r.NewID, strings.TrimSuffix(rest, "/")
	if named, ok := strings.CutPrefix(path, "/"); ok {
		id, _, _ = strings.Cut(named, "/")
		path = "/*" + named[len(id):]
	}
	var allowed methods
	for _, route := range routes {
		switch {
		case route.path != path || path != "" && !isID(id):
		case route.method != r.Method:
			allowed = append(allowed, route.method)
		case !isID(id):
			return &message.Unreadable{Err: fault.At(fault.Invalid("%s is not letters, digits and hyphens", fault.Quote(id)), "NewID")}
		default:
			input, err := route.read(id, r.Body)
			if err != nil {
				return &message.Unreadable{Err: err, Refusal: badBody}
			}
			return input
		}
	}
	if allowed != nil {
		return &message.Unreadable{Err: allowed, Refusal: message.WrongMethod}
	}
	return &message.Unreadable{Err: fault.Invalid("%s is no resource", fault.Quote(r.Path)), Refusal: message.NoSuchResource}
}

// isID reports whether text can stand in a URI as it is.
func isID(text string) bool {
	return text != "" && len(text) <= fault.MaxID && !strings.ContainsFunc(text, func(r rune) bool {
		return (r < 'a' || r > 'z') && (r < '0' || r > '9') && (r < 'A' || r > 'Z') && r != '-' && r != '_'
	})
}

// methods is the error of a request that has none of them.
type methods []string

func (m methods) Error() string { return "the resource takes only " + strings.Join(m, " or ") }

func (methods) Unwrap() error { return fault.ErrInvalid }
