package replica

import (
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/pccprio/pccprio/examples/arbiter/internal/journal"
)

type metrics struct {
	ready, sequence, clockOffset, grants, waiters prometheus.Gauge
	lost, uncompacted                             prometheus.Gauge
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
		lost:        gauge("log_lost", "1 from when etcd is found to have lost decisions until the operator accepts that."),
		uncompacted: gauge("uncompacted_snapshots", "Replaced snapshots that etcd still has in its history, counted up to 32."),
		decisions:   counter("decisions_total", "Decisions that this replica appended.").WithLabelValues(),
		conflicts:   counter("conflicts_total", "Transactions that lost to another replica's.").WithLabelValues(),
		loads:       counter("loads_total", "Times that the state was loaded from the snapshot and the log.").WithLabelValues(),
		rebases:     counter("rebases_total", "Rebases that this replica appended.").WithLabelValues(),
		events:      counter("events_total", "Events of the decisions that this replica appended.", "kind"),
		snapshots:   counter("snapshots_total", "Snapshots that this replica set out to take.", "result"),
	}
}

func (m *metrics) setHealth(h Health) {
	m.ready.Set(oneIf(h.Err == nil))
	m.lost.Set(oneIf(h.Lost))
	m.sequence.Set(float64(h.Sequence))
	m.clockOffset.Set(h.ClockOffset.Seconds())
}

func oneIf(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

func (m *metrics) count(grants, waiters int) {
	m.grants.Set(float64(grants))
	m.waiters.Set(float64(waiters))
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
