// Package api serves a replica over HTTP.
package api

import (
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"golang.org/x/time/rate"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/arbitration/area"
	"github.com/pccprio/pccprio/examples/arbiter/internal/replica"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// Config is what the routes need.
type Config struct {
	Replica *replica.Replica
	Network arbitration.Config
	// Areas is nil without an area table.
	Areas *area.Table
	// Tokens returns those in force, which are of the network's servers and the operator.
	Tokens func() Tokens
	// Rate is each server's calls a second.
	Rate    int
	Metrics *prometheus.Registry
	// Stopping ends the streams when it is closed.
	Stopping <-chan struct{}
}

type service struct {
	Config
	callers map[arbitration.ServerID]*caller
	guesses *rate.Limiter
	served  map[arbitration.ServerID]map[arbitration.CellID]bool
	// cellIDs are in order.
	cellIDs  []arbitration.CellID
	answers  *prometheus.CounterVec
	duration prometheus.Histogram
	streams  prometheus.Gauge
}

// handler writes an answer, or returns the error to answer with.
type handler func(http.ResponseWriter, *http.Request, *caller) error

// New returns the handler of all routes.
func New(cfg Config) http.Handler {
	f := promauto.With(cfg.Metrics)
	s := &service{
		Config: cfg, callers: newCallers(cfg), guesses: rate.NewLimiter(guessRate, guessBurst),
		served: servedCells(cfg.Network), cellIDs: slices.Sorted(maps.Keys(cfg.Network.Cells)),
		answers: f.NewCounterVec(prometheus.CounterOpts{Name: "arbiter_calls_total", Help: "Calls under /v1, by server and status."}, []string{"server", "status"}),
		duration: f.NewHistogram(prometheus.HistogramOpts{
			Name: "arbiter_decision_seconds", Help: "From a parsed call to its decision in the log.", Buckets: prometheus.ExponentialBuckets(0.0005, 2, 15),
		}),
		streams: f.NewGauge(prometheus.GaugeOpts{Name: "arbiter_streams", Help: "Open event streams."}),
	}
	mux := http.NewServeMux()
	mux.Handle("/v1/requests", s.route(asServer, methods{"GET": limited(s.list)}))
	mux.Handle("/v1/requests/{id}", s.route(asServer, methods{"PUT": limited(s.request), "DELETE": limited(s.release)}))
	mux.Handle("/v1/requests/{id}/renew", s.route(asServer, methods{"POST": limited(s.renew)}))
	mux.Handle("/v1/events", s.route(asServer, methods{"GET": s.events}))
	mux.Handle("/v1/rebase", s.route(asOperator, methods{"POST": limited(s.rebase)}))
	mux.Handle("/v1/accept-loss", s.route(asOperator, methods{"POST": limited(s.acceptLoss)}))
	mux.Handle("/v1/cells", s.route(asOperator, methods{"GET": limited(s.cells)}))
	mux.Handle("/v1/servers/{server}/requests", s.route(asOperator, methods{"GET": limited(s.list)}))
	mux.Handle("/v1/servers/{server}/requests/{id}", s.route(asOperator, methods{"DELETE": limited(s.release)}))
	metrics := promhttp.HandlerFor(cfg.Metrics, promhttp.HandlerOpts{MaxRequestsInFlight: 4})
	mux.Handle("/metrics", open(func(w http.ResponseWriter, r *http.Request, _ *caller) error {
		metrics.ServeHTTP(w, r)
		return nil
	}))
	mux.Handle("/healthz", open(s.health))
	mux.HandleFunc("/", func(w http.ResponseWriter, r *http.Request) {
		writeProblem(w, &problem{Status: http.StatusNotFound, Code: "NO_ROUTE", Detail: "there is no route " + fault.Quote(r.URL.Path)})
	})
	return mux
}

type methods map[string]handler

func (m methods) serve(w http.ResponseWriter, r *http.Request, c *caller) error {
	if h := m[r.Method]; h != nil {
		return h(w, r, c)
	}
	allowed := strings.Join(slices.Sorted(maps.Keys(m)), ", ")
	w.Header().Set("Allow", allowed)
	return &problem{Status: http.StatusMethodNotAllowed, Code: "METHOD", Detail: "this route takes " + allowed}
}

// route serves callers with a token for the role.
func (s *service) route(needs role, m methods) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		c, err := s.authenticate(r, needs)
		if err == nil {
			err = m.serve(w, r, c)
		}
		status, server := http.StatusOK, arbitration.ServerID("")
		if err != nil {
			status = writeProblem(w, err)
		}
		if c != nil {
			server = c.server
		}
		s.answers.WithLabelValues(string(server), strconv.Itoa(status)).Inc()
	}
}

// open serves a GET that needs no token.
func open(h handler) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if err := (methods{"GET": h, "HEAD": h}).serve(w, r, nil); err != nil {
			writeProblem(w, err)
		}
	}
}

func (s *service) health(w http.ResponseWriter, _ *http.Request, _ *caller) error {
	h := s.Replica.Health()
	if h.Err != nil {
		return h.Err
	}
	body := struct {
		Status        string               `json:"status"`
		Sequence      arbitration.Sequence `json:"sequence"`
		Configuration string               `json:"configuration"`
		Warning       string               `json:"warning,omitempty"`
	}{Status: "ok", Sequence: h.Sequence, Configuration: h.Fingerprint, Warning: strings.Join(h.Warnings(), "; ")}
	write(w, http.StatusOK, "application/json", encode(body))
	return nil
}
