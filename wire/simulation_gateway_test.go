package wire_test

import (
	"time"

	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/testkit"
	"github.com/pccprio/pccprio/internal/test/testkit/peer"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire"
)

// gateway has one request of its own unanswered at a time, and repeats that.
type gateway struct {
	peer.Gateway
	// silent is set if it reports no success, and plain if it has neither rule
	// versions nor MPSforDTS.
	silent, plain bool
	base          arp.QoS
	requests      []peer.Update
	number        peer.Number
	// attempt counts the copies of its requests.
	attempt int
	last    wire.Message
	reply   peer.Reply
}

// provision takes a message from the host. A copy of the last one gets the same answer.
func (w *world) provision(m wire.Message, c peer.Change) {
	var reply peer.Reply
	defer func() { w.gateway.last, w.gateway.reply = m, reply }()
	switch {
	case m == w.gateway.last:
		reply = w.gateway.reply
	case w.fault(15, "busy"):
		reply.Outcome = peer.Busy
	case w.fault(25, "error"):
		reply.Outcome = peer.Invalid
	default:
		failures, successes := w.enforce(c)
		if w.oneIn(2) {
			reply.Report, failures = failures, session.Report{}
		}
		if w.String() == "Diameter" { // an RAA cannot refuse it
			failures.DefaultQoS, reply.Report.DefaultQoS = max(failures.DefaultQoS, reply.Report.DefaultQoS), 0
		}
		defer w.tell(peer.Update{Report: successes})
		defer w.tell(peer.Update{Report: failures})
	}
	w.carry(new(time.Time), func() { // an answer can overtake the gateway's requests, or fall behind them
		w.note("the host gets %+v", reply)
		w.handle(w.Reply(m, reply))
	})
}

func (w *world) enforce(c peer.Change) (failures, successes session.Report) {
	g := &w.gateway
	w.note("the gateway gets %s", brief(c))
	g.Apply(peer.Change{Remove: c.Remove})
	for _, r := range c.Install {
		report := active(r.ID)
		if _, had := g.Rules[r.ID]; w.fault(5, "refused rule") {
			report = failed(r.ID, map[bool]session.RuleStatus{true: session.Active, false: session.Inactive}[had])
		} else {
			g.Rules[r.ID] = r
		}
		if !g.plain {
			report.Versions = []session.Version{r.Version}
		}
		if report.FailureCode != "" {
			failures.Rules = append(failures.Rules, report)
		} else if r.Watched && !g.silent {
			successes.Rules = append(successes.Rules, report)
		}
	}
	switch {
	case c.DefaultQoS == arp.QoS{}:
	case w.fault(6, "refused default"):
		failures.DefaultQoS = session.Failure
	default:
		if g.DefaultQoS = c.DefaultQoS; !g.plain {
			successes.DefaultQoS = session.Success
		}
	}
	return failures, successes
}

func (w *world) loseBearer() {
	if all := w.gateway.IDs(); len(all) > 0 && w.fault(1, "lost bearer") {
		r := w.gateway.Rules[all[w.random.IntN(len(all))]]
		report := session.RuleReport{IDs: []session.RuleID{r.ID}, Status: session.Inactive}
		if delete(w.gateway.Rules, r.ID); !w.gateway.plain {
			report.Versions = []session.Version{r.Version}
		}
		w.tell(peer.Update{Report: session.Report{Rules: []session.RuleReport{report}}})
	}
}

func (w *world) changeSubscription() {
	w.gateway.base = []arp.QoS{subscribed, testkit.QoS(8, "9")}[w.random.IntN(2)]
	w.tell(peer.Update{DefaultQoS: w.gateway.base})
}

func (w *world) tell(u peer.Update) {
	g := &w.gateway
	if len(u.Report.Rules) == 0 && u.Report.DefaultQoS == 0 && u.DefaultQoS == (arp.QoS{}) {
		return
	}
	g.number++
	u.Number = g.number
	if g.requests = append(g.requests, u); len(g.requests) == 1 {
		w.transmit(u)
	}
}

func (w *world) transmit(u peer.Update) {
	g := &w.gateway
	unanswered := func() bool { return len(g.requests) > 0 && g.requests[0].Number == u.Number }
	if !unanswered() {
		return
	}
	w.at(w.Now.Add(4*time.Second), func() { w.transmit(u) })
	g.attempt++
	w.carry(&w.up, func() {
		w.note("the host gets %+v", u)
		if unanswered() {
			g.attempt++
		}
		attempt := g.attempt
		require.NoError(w, w.serve(w.Update(u), func(a peer.Answer) {
			w.note("it answers %s", brief(a.Change))
			w.carry(&w.down, func() {
				if unanswered() && (attempt == g.attempt || w.String() != "SBI") { // HTTP takes only the last copy's answer
					w.answered(a.Change)
				}
			})
		}).Err)
	})
}

func (w *world) answered(c peer.Change) {
	g := &w.gateway
	failures, successes := w.enforce(c)
	if g.requests = g.requests[1:]; len(g.requests) > 0 {
		w.transmit(g.requests[0])
	}
	w.tell(peer.Update{Report: failures})
	w.tell(peer.Update{Report: successes})
}
