package main

import (
	"errors"
	"log"
	"slices"
	"sync"

	"github.com/fiorix/go-diameter/v4/diam"

	"github.com/pccprio/pccprio/session"
)

const self node = "pcrf.example"

// server is the PCRF. One lock keeps the events of each session in order. A real
// one has a lock or a queue for each session.
type server struct {
	policy *session.Policy

	mu sync.Mutex
	// byID holds each IP-CAN session under its Gx and all its Rx Session-Ids.
	byID map[string]*ipcan
	byUE map[string]*ipcan
}

type ipcan struct {
	state   session.State
	ue      string
	gateway link
	afs     map[session.AFID]link
	// defaults holds the versions of the default QoS that await an outcome. Gx has
	// no version for it, so outcomes are matched to them in order.
	defaults []session.Version
}

// link is the way back to the other end of a Diameter session.
type link struct {
	conn diam.Conn
	head head
}

var errNoSession = errors.New("no such IP-CAN session")

func newServer(policy *session.Policy) diam.Handler {
	s := &server{policy: policy, byID: map[string]*ipcan{}, byUE: map[string]*ipcan{}}
	mux := self.stateMachine()
	mux.HandleFunc("AAR", handle(s, s.onAAR))
	mux.HandleFunc("STR", handle(s, s.onSTR))
	mux.HandleFunc("CCR", handle(s, s.onCCR))
	mux.HandleIdx(diam.CommandIndex{AppID: gxApp, Code: diam.ReAuth}, handle(s, s.onRAA))
	mux.HandleFunc("ALL", func(diam.Conn, *diam.Message) {}) // the answers of AFs
	return mux
}

func handle[T any](s *server, handler func(diam.Conn, *diam.Message, *T) error) diam.HandlerFunc {
	return func(c diam.Conn, m *diam.Message) {
		s.mu.Lock()
		defer s.mu.Unlock()
		var body T
		err := m.Unmarshal(&body)
		if err == nil {
			err = handler(c, m, &body)
		}
		if err != nil {
			log.Printf("pcrf: %q", err)
		}
	}
}

// step is the only place that calls the session.
func (s *server) step(ip *ipcan, event session.Event) (d session.Decision, err error) {
	if ip == nil {
		return d, errNoSession
	}
	ip.state, d, err = ip.state.Step(s.policy, event)
	return d, err
}

func (s *server) onAAR(c diam.Conn, m *diam.Message, r *aar) error {
	ip := s.byID[r.SessionID]
	if ip == nil {
		ip = s.byUE[r.UE]
	}
	var d session.Decision
	event, err := r.event()
	if err == nil {
		d, err = s.step(ip, event)
	}
	if err == nil {
		s.byID[r.SessionID], ip.afs[event.AF] = ip, link{c, self.asking(&r.head)}
	}
	return errors.Join(reply(c, m, &answer{self.answering(&r.head), rxResult(err)}), ip.carryOut(&d))
}

func (s *server) onSTR(c diam.Conn, m *diam.Message, r *str) error {
	ip, af := s.byID[r.SessionID], session.AFID(r.SessionID)
	d, err := s.step(ip, session.Release{AF: af})
	if errors.Is(err, session.ErrEnded) { // the AF is answering the ASR
		err = nil
	}
	if err == nil {
		delete(s.byID, r.SessionID)
		delete(ip.afs, af)
	}
	return errors.Join(reply(c, m, &answer{self.answering(&r.head), baseResult(err)}), ip.carryOut(&d))
}

func (s *server) onCCR(c diam.Conn, m *diam.Message, r *ccr) error {
	a := cca{head: self.answering(&r.head), Type: r.Type, Number: r.Number}
	ip := s.byID[r.SessionID]
	var d session.Decision
	var err error
	switch r.Type {
	case initialRequest:
		err = s.establish(c, r, &a)
	case terminationRequest:
		if d, err = s.step(ip, session.End{}); err == nil {
			delete(s.byID, r.SessionID)
			delete(s.byUE, ip.ue)
		}
	default:
		d, err = s.report(ip, r)
	}
	a.result = baseResult(err)
	return errors.Join(reply(c, m, &a), ip.carryOut(&d))
}

// onRAA takes the failures that the gateway finds at once.
func (s *server) onRAA(_ diam.Conn, _ *diam.Message, r *ccr) error {
	if len(r.Reports) == 0 && len(r.Triggers) == 0 {
		return nil
	}
	ip := s.byID[r.SessionID]
	d, err := s.report(ip, r)
	return errors.Join(err, ip.carryOut(&d))
}

func (s *server) establish(c diam.Conn, r *ccr, a *cca) error {
	qos, err := r.Default.qos()
	if err != nil {
		return err
	}
	state, d, err := session.New(s.policy, session.Setup{DefaultQoS: qos})
	if err != nil {
		return err
	}
	ip := &ipcan{state: state, ue: r.UE, gateway: link{c, self.asking(&r.head)}, afs: map[session.AFID]link{}}
	s.byID[r.SessionID] = ip
	if r.UE != "" {
		s.byUE[r.UE] = ip
	}
	a.Default, a.Triggers = newQoSInfo(d.Default.QoS), []uint32{successfulAllocation, successfulQoSUpdate}
	return nil
}

func (s *server) report(ip *ipcan, r *ccr) (session.Decision, error) {
	report, err := r.event()
	if err != nil {
		return session.Decision{}, err
	}
	failed := slices.Contains(r.Triggers, defaultQoSFailure)
	if ip != nil && len(ip.defaults) > 0 && (failed || slices.Contains(r.Triggers, successfulQoSUpdate)) {
		report.DefaultQoS, report.DefaultVersion, ip.defaults = session.Success, ip.defaults[0], ip.defaults[1:]
		if failed {
			report.DefaultQoS = session.Failure
		}
	}
	return s.step(ip, report)
}

// carryOut sends what a decision asks for.
func (ip *ipcan) carryOut(d *session.Decision) (err error) {
	if ip == nil {
		return nil
	}
	if d.SendDefault {
		ip.defaults = append(ip.defaults, d.Default.Version)
	}
	if m := newRAR(d); m != nil {
		m.head = ip.gateway.head
		err = request(ip.gateway.conn, diam.ReAuth, gxApp, m)
	}
	for i := range d.Notify {
		if n := &d.Notify[i]; !n.Superseded {
			err = errors.Join(err, ip.afs[n.AF].notify(n))
		}
	}
	return err
}

func (af link) notify(n *session.Notification) error {
	m, abort := notice(n)
	m.head = af.head
	if abort {
		return request(af.conn, diam.AbortSession, rxApp, &m)
	}
	return request(af.conn, diam.ReAuth, rxApp, &m)
}
