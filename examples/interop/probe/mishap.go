package main

import "time"

// fate is what becomes of a request to the gateway. Its text ends "a message that".
type fate string

const (
	delivered  fate = ""
	lost       fate = "was lost on the way"
	answerLost fate = "was carried out, and its answer lost"
	busy       fate = "was refused by a busy gateway"
	slow       fate = "was answered late"
)

// mishap befalls one request to the gateway.
type mishap struct {
	fate      fate
	onDefault bool // it waits for a request that has a default QoS
	struck    bool
}

// meet returns the fate of a request to the gateway, and notes that in m.
func (s *session) meet(m *message, hasDefault bool) (f fate) {
	s.locked(func() {
		if h := &s.mishap; h.fate != delivered && !h.struck && (hasDefault || !h.onDefault) {
			f, h.struck = h.fate, true
			m.Trouble, m.Summary = true, []string{"(this " + string(f) + ")"}
		}
	})
	if f == slow {
		time.Sleep(s.settle)
	}
	return f
}

func struck(s *session) check {
	return check{"the change reaches the gateway", func(*gateway) (string, bool) { return "no request for it", s.mishap.struck }}
}
