package replica

import (
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/examples/arbiter/internal/journal"
)

type metrics struct {
	ready, sequence, clockOffset, grants, waiters prometheus.Gauge
	decisions, conflicts, loads, rebases          prometheus.Counter
	events, snapshots                             *prometheus.CounterVec
}

func newMetrics(registry prometheus.Registerer) *metrics {
	f := promauto.With(registry)
	gauge := func(name, help string) prometheus.Gauge {
		return f.NewGauge(prometheus.GaugeOpts{Namespace: "arbiter", Name: name, Help: help})
	}
	counter := func(name, help string, labels ...string) *prometheus.CounterVec {
		return f.NewCounterVec(prometheus.CounterOpts{Namespace: "arbiter", Name: name, Help: help}, labels)
	}
	return &metrics{
		ready:       gauge("ready", "1 if this replica can decide."),
		sequence:    gauge("sequence", "The last decision that this replica knows."),
		clockOffset: gauge("clock_offset_seconds", "How far this machine's clock is ahead of the log's time, or 0 while that is tolerated."),
		grants:      gauge("grants", "Grants in force."),
		waiters:     gauge("waiters", "Requests in the queue."),
		decisions:   counter("decisions_total", "Decisions that this replica appended.").WithLabelValues(),
		conflicts:   counter("conflicts_total", "Transactions that lost to another replica's.").WithLabelValues(),
		loads:       counter("loads_total", "Times that the state was loaded from the snapshot and the log.").WithLabelValues(),
		rebases:     counter("rebases_total", "Rebases that this replica appended.").WithLabelValues(),
		events:      counter("events_total", "Events of the decisions that this replica appended.", "kind"),
		snapshots:   counter("snapshots_total", "Snapshots that this replica set out to take.", "result"),
	}
}

func (m *metrics) setHealth(h Health) {
	ready := 0.0
	if h.Err == nil {
		ready = 1
	}
	m.ready.Set(ready)
	m.sequence.Set(float64(h.Sequence))
	m.clockOffset.Set(h.ClockOffset.Seconds())
}

// countEvery is long because counting copies the state.
const countEvery = 5 * time.Second

func (m *metrics) count(a *arbitration.Arbitrator) {
	m.grants.Set(float64(len(a.Grants())))
	m.waiters.Set(float64(len(a.Queue())))
}

func (m *metrics) appended(r *journal.Record) {
	m.decisions.Add(float64(len(r.Decisions)))
	for _, d := range r.Decisions {
		if d.Rebased {
			m.rebases.Inc()
		}
		for i := range d.Events {
			m.events.WithLabelValues(d.Events[i].Kind.String()).Inc()
		}
	}
}
