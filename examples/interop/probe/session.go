package main

import (
	"fmt"
	"slices"
	"sync"
	"time"
)

// Limits on what a target can make the probe hold.
const (
	maxMessages    = 300       // in one session
	maxMessageSize = 256 << 10 // bytes
	maxRules       = 256
)

// link is the probe's end of both interfaces of one generation.
type link interface {
	// attach routes the target's requests for a new session to it.
	attach(*session) dialogue
	// close ends what outlasts the sessions, and names what it could not end.
	close() error
}

// dialogue speaks for one session. Each method sends a request, records it and
// its answer in the session, and fails only if no valid answer came in time. None
// takes a context: a request that was cut short could leave a session behind.
type dialogue interface {
	open() (answer, error)
	report(report) (answer, error)
	end() (answer, error)
	// request creates the call's AF session, or updates it.
	request(*call) (answer, error)
	release(*call) (answer, error)
	detach()
}

// unsent is the error of a request that never left, and so made nothing.
type unsent struct{ error }

// answer is what the cases read of the answer to a request.
type answer struct {
	ok          bool
	status      string // as it was sent, such as "5065" or "403 REQUESTED_SERVICE_NOT_AUTHORIZED"
	unknown     bool   // the target has no such session
	undelivered bool   // by an agent or a proxy, or for overload
	hasFeatures bool
	misplaced   bool // the features stand in ascReqData
	features    []featureBit
	identities  []string
}

func (a answer) has(bit featureBit) bool { return slices.Contains(a.features, bit) }

// ended returns why a session may outlast the request to end it, which gave a and err.
func (a answer) ended(err error) error {
	if err == nil && !a.ok && !a.unknown {
		return fmt.Errorf("the answer %s", a.status)
	}
	return err
}

// setup is what the gateway says of a new session.
type setup struct {
	dnn        word
	subscribed qos
	imsi       word // none for a phone with no subscription
	msisdn     word
	again      bool      // the gateway has forgotten a session with this address
	withheld   []feature // not offered
}

func (s setup) summary() []string {
	if s.imsi == "" {
		return []string{string(s.dnn) + ", with no IMSI"}
	}
	if s.again {
		return []string{string(s.dnn) + ", for " + string(s.imsi) + ", with the same address"}
	}
	return []string{string(s.dnn) + ", subscribed " + s.subscribed.String()}
}

// session is one IP-CAN or PDU session, as its gateway and its AFs see it. A
// case and the link's goroutines share it.
type session struct {
	setup    setup
	began    time.Time
	settle   time.Duration
	patience time.Duration // for an answer, and for what must follow it
	wake     chan struct{} // something has happened
	over     chan struct{} // closed when the case has ended

	mu       sync.Mutex
	gateway  gateway
	mishap   mishap
	calls    []*call
	flows    []flow
	messages []message
	last     time.Time // of the latest message
	broken   *finding  // why no case can go on
	remarks  []finding
}

func newSession(s setup, t timers) *session {
	now := time.Now()
	return &session{
		setup: s, began: now, last: now, settle: t.settle, patience: t.timeout, wake: make(chan struct{}, 1), over: make(chan struct{}),
		gateway: gateway{rules: map[string]*rule{}, defaultQoS: s.subscribed},
	}
}

func (s *session) locked(do func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	do()
}

func read[T any](s *session, get func() T) T {
	s.mu.Lock()
	defer s.mu.Unlock()
	return get()
}

// arrive changes the session for a message, which it then records. Past the limit
// on messages it does neither.
func (s *session) arrive(m message, effect func() []string) {
	s.locked(func() {
		if len(s.messages) >= maxMessages {
			s.breakOff(finding{fmt.Sprintf("at most %d messages in a session", maxMessages), "more"})
			return
		}
		s.last = time.Now()
		m.Millis = s.last.Sub(s.began).Milliseconds()
		m.Summary = slices.Concat(m.Summary, effect())
		s.messages = append(s.messages, m.printable())
	})
	select {
	case s.wake <- struct{}{}:
	default:
	}
}

func (s *session) breakOff(f finding) {
	if s.broken == nil {
		s.broken = &f
	}
}

// record takes a message that changes nothing.
func (s *session) record(m message) { s.arrive(m, func() []string { return nil }) }

// provision takes a message to the gateway.
func (s *session) provision(m message, d decision) {
	s.arrive(m, func() []string {
		if len(s.gateway.rules) > maxRules || len(d.install) > maxRules {
			s.breakOff(finding{fmt.Sprintf("at most %d rules in a session", maxRules), "more"})
			return nil
		}
		return s.gateway.apply(d, s.flows)
	})
}

// notify takes a message to an AF.
func (s *session) notify(m message, c *call, notices ...notice) {
	s.arrive(m, func() (lines []string) {
		for _, n := range notices[:min(len(notices), maxSummaryLines)] {
			c.notices = append(c.notices, n)
			lines = append(lines, n.String())
		}
		return lines
	})
}

// reject takes a message after which the case cannot go on.
func (s *session) reject(m message, f finding) {
	m.Trouble = true
	s.arrive(m, func() []string {
		s.breakOff(f)
		return []string{f.Got}
	})
}

func invalid(err error) finding { return finding{"a valid message", err.Error()} }

var (
	releasedByTarget = finding{"the session goes on", "the target asks to release it"}
	flagsAbsent      = finding{"preemptCap and preemptVuln in each ARP (TS 29.571 5.5.4.1)", "an ARP without, read as NOT_PREEMPT and PREEMPTABLE"}
)

func (s *session) remark(f finding) {
	s.locked(func() {
		if !slices.Contains(s.remarks, f) {
			s.remarks = append(s.remarks, f)
		}
	})
}
