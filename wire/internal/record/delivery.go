package record

import "github.com/pccprio/pccprio/session"

// Phase says how sure it is that the gateway has of a flow what the session
// believes. The session assumes that each version arrives once and is reported on.
// The phases allow for a gateway and a network that do neither.
type Phase uint8

// The phases.
const (
	Absent     Phase = iota // the gateway was not sent the flow, or has lost it
	Awaited                 // one sending has no verdict
	Overlapped              // likewise, and neither had the one before it
	Repeated                // likewise, and that version was sent before
	Settled                 // the last sending has its verdict
	Doubted                 // a refusal has left it unclear what the gateway kept
	Assumed                 // the last sending counts as in force, though nobody has said so
)

// Awaiting reports whether the last sending has no verdict.
func (p Phase) Awaiting() bool { return p >= Awaited && p <= Repeated }

// Delivery is the way of a rule or of the default QoS to the gateway.
type Delivery struct {
	// Sent is the version that the gateway was last given.
	Sent session.Version `json:"sent,omitempty"`
	// AssumeAt is when that counts as in force without a report.
	AssumeAt Time  `json:"assumeAt,omitempty"`
	Phase    Phase `json:"phase,omitempty"`
	// Queued is set if the flow waits to be sent, which it can in any phase.
	Queued bool `json:"due,omitempty"`
}

// Send records a sending.
func (d *Delivery) Send(v session.Version) {
	switch {
	case d.Phase != Absent && v <= d.Sent, d.Phase == Repeated:
		d.Phase = Repeated
	case d.Phase.Awaiting(), d.Phase == Doubted:
		d.Phase = Overlapped
	default:
		d.Phase = Awaited
	}
	d.Sent, d.AssumeAt, d.Queued = v, 0, false
}

// Succeed records the success of the last sending.
func (d *Delivery) Succeed() {
	if d.Phase.Awaiting() || d.Phase == Assumed {
		d.Phase, d.AssumeAt = Settled, 0
	}
}

// Assume records that the time for a refusal has passed.
func (d *Delivery) Assume() {
	if d.AssumeAt = 0; d.Phase.Awaiting() {
		d.Phase = Assumed
	}
}

// Fail records a refusal. Only that of a lone sending tells what the gateway kept.
func (d *Delivery) Fail(reports Matching) {
	if d.Phase == Awaited && reports == Exact {
		d.Phase = Settled
	} else {
		d.Phase = Doubted
	}
	d.AssumeAt = 0
}
