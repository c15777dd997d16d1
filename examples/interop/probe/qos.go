package main

import (
	"cmp"
	"fmt"
)

// The probe has its own ARP and its own merge, so that a fault in the library
// cannot hide by being on both sides.

// level is an ARP priority level, from 1, the best, to 15.
type level uint8

// qci is a QCI or a 5QI.
type qci uint8

// flags are an ARP's pre-emption capability and vulnerability.
type flags struct{ mayPreempt, preemptable bool }

// defaultFlags stand for flags that are absent (TS 29.212 5.3.46 and 5.3.47).
var defaultFlags = flags{preemptable: true}

// priority is an ARP.
type priority struct {
	level level
	flags
}

type qos struct {
	qci qci
	priority
}

func newLevel(n uint64) (level, error) {
	if n < 1 || n > 15 {
		return 0, fmt.Errorf("the ARP priority level %d is not from 1 to 15", n)
	}
	return level(n), nil
}

func newQCI(n uint64) (qci, error) {
	if n < 1 || n > 255 {
		return 0, fmt.Errorf("the QCI %d is not from 1 to 255", n)
	}
	return qci(n), nil
}

func (p priority) outranks(other priority) bool { return p.level < other.level }

// merge gives the QoS that calls of one QCI share (TS 29.212 4.5.27).
func merge(first qos, others ...qos) qos {
	for _, q := range others {
		first.level = min(first.level, q.level)
		first.mayPreempt = first.mayPreempt || q.mayPreempt
		first.preemptable = first.preemptable && q.preemptable
	}
	return first
}

// qosChange is a QoS of which either part may be zero, to keep what was.
type qosChange qos

func (c qosChange) over(q qos) qos {
	return qos{cmp.Or(c.qci, q.qci), cmp.Or(c.priority, q.priority)}
}

func (f flags) capability() string {
	if f.mayPreempt {
		return "MAY_PREEMPT"
	}
	return "NOT_PREEMPT"
}

func (f flags) vulnerability() string {
	if f.preemptable {
		return "PREEMPTABLE"
	}
	return "NOT_PREEMPTABLE"
}

func (p priority) String() string {
	if p.level == 0 {
		return "no ARP"
	}
	return fmt.Sprintf("%d/%s/%s", p.level, p.capability(), p.vulnerability())
}

func (q qos) String() string {
	if q.qci == 0 {
		return "no QCI, " + q.priority.String()
	}
	return fmt.Sprintf("QCI %d, %s", q.qci, q.priority)
}
