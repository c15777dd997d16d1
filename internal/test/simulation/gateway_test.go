package simulation

import (
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"time"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/testkit"
	"github.com/pccprio/pccprio/internal/test/testkit/peer"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire"
)

// profile is a kind of gateway.
type profile struct {
	name string
	// config is the wire.Config that suits it, in YAML.
	config string
	// versions stands for RuleVersioning and MPSforDTS.
	versions, reportsSuccess bool
	// showsEpoch is set if its first request says when it started.
	showsEpoch bool
	// echoes is set if each CCR repeats the default QoS in force.
	echoes bool
	// fragile is Open5GS: see open5gs_test.go.
	fragile bool
	// bearers is how many GBR rules it has room for, unless it is zero.
	bearers int
}

var (
	thorough = profile{name: "thorough", config: `{}`, versions: true, reportsSuccess: true, showsEpoch: true}
	plain    = profile{name: "plain", config: `{}`, reportsSuccess: true}
	echoing  = profile{name: "echoing", config: `{}`, reportsSuccess: true, echoes: true}
	silent   = profile{name: "silent", config: `{"assumeSuccessAfter": "2s"}`}
)

var subscriptions = []arp.QoS{testkit.QoS(9, "12"), testkit.QoS(6, "9")}

// gateway has one request of its own unanswered at a time, and repeats that.
type gateway struct {
	// restarts names its session and its epoch.
	restarts int
	user     string
	address  netip.Addr
	// gone is set while it answers nothing.
	gone bool

	rules                  map[session.RuleID]peer.Rule
	defaultQoS, subscribed arp.QoS
	// contended is set once it has refused a rule, which may cost another.
	contended bool
	// unmoved holds the rules of which it has ignored a change of precedence.
	unmoved []session.RuleID

	requests      []peer.Update
	number        peer.Number
	attempt       int
	retryAt       time.Duration
	sent          int // messages to it
	lastMessage   string
	lastReply     peer.Reply
	touched       map[session.RuleID]time.Duration
	removingUntil time.Duration
}

func (g *gateway) session() string { return fmt.Sprint("session-", g.restarts) }

func (w *world) attach(user string, address netip.Addr) {
	g := &w.gateway
	g.user, g.address, g.subscribed = user, address, subscriptions[0]
	g.rules, g.touched = map[session.RuleID]peer.Rule{}, map[session.RuleID]time.Duration{}
	w.note(fmt.Sprintf("%s opens for %s at %v", g.session(), user, address))
	o := peer.Open{Session: g.session(), IMSI: user, Addresses: peer.Prefixes(address.String()), DefaultQoS: g.subscribed, Plain: !w.versions}
	epoch := wire.Epoch(1 + g.restarts)
	if w.showsEpoch {
		o.Epoch = epoch
	}
	input := w.Open(o)
	if w.fragile && w.onDiameter() { // Open5GS has it in its CER alone
		w.endOthers(wire.Restart{Gateway: "gateway.example", Epoch: epoch})
		input.(*wire.Open).Epoch = epoch
	}
	a := w.serve(input)
	if g.defaultQoS = a.DefaultQoS; a.Outcome != peer.OK {
		w.harmed("a session is refused", "%v", a.Outcome)
	}
}

// restartGateway loses the session, and opens another for this user or the next, at
// this address or the next.
func (w *world) restartGateway() {
	old := w.gateway
	w.note("the gateway restarts")
	w.gateway, w.down, w.up = gateway{restarts: old.restarts + 1, sent: old.sent}, nil, nil
	w.now += time.Millisecond
	user, address := old.user, old.address
	if w.pick(3) > 0 {
		user = fmt.Sprintf("00101%010d", 100+old.restarts)
	}
	if w.pick(3) == 0 {
		address = address.Next()
	}
	shows := user != old.user && address == old.address || w.showsEpoch || w.fragile
	for i := range w.calls {
		c := &w.calls[i]
		c.mustHear = c.mustHear || shows && !c.orphan
		c.orphan, c.excused = true, true
	}
	w.attach(user, address)
}

// provisioned takes a message from the host. A copy of the last one gets the same answer.
func (w *world) provisioned(m wire.Message, id string, c peer.Change, name string) {
	g := &w.gateway
	var reply peer.Reply
	switch {
	case g.gone:
		return
	case name == g.lastMessage:
		reply = g.lastReply
	case id != g.session() && w.fragile && !w.onDiameter():
		w.harmed("a message reaches another session", "the SMF has used its URI again")
	case id != g.session():
		reply.Outcome = peer.Unknown
	case w.suffers(busy):
		reply.Outcome = peer.Busy
	case !w.fragile && w.suffers(rejected):
		reply.Outcome = peer.Invalid
		for _, r := range c.Install {
			w.excuse(r.ID)
		}
	default:
		failures, successes := w.enforce(c)
		if len(failures.Rules) > 0 && w.pick(2) == 0 {
			reply.Report.Rules, failures.Rules = failures.Rules, nil
		}
		w.report(failures)
		w.report(successes)
	}
	g.lastMessage, g.lastReply = name, reply
	w.reply(m, name, reply)
}

func (w *world) enforce(c peer.Change) (failures, successes session.Report) {
	g := &w.gateway
	if w.fragile {
		w.enforceAsOpen5GS(c)
		return failures, successes
	}
	for _, id := range c.Remove {
		delete(g.rules, id)
	}
	for _, r := range c.Install {
		switch report := w.install(r); {
		case report.FailureCode != "":
			failures.Rules = append(failures.Rules, report)
		case r.Watched && w.reportsSuccess:
			successes.Rules = append(successes.Rules, report)
		}
	}
	switch {
	case c.DefaultQoS == arp.QoS{}:
	case w.suffers(refusedDefault):
		failures.DefaultQoS = session.Failure
	default:
		if g.defaultQoS = c.DefaultQoS; w.versions {
			successes.DefaultQoS = session.Success
		}
	}
	return failures, successes
}

func (w *world) install(r peer.Rule) session.RuleReport {
	g := &w.gateway
	_, had := g.rules[r.ID]
	if full := !had && r.QoS.QCI.IsGBR() && !w.hasBearerLeft(); !full && !w.suffers(refusedRule) {
		g.rules[r.ID] = r
		return w.ruleReport(r, session.Active, "")
	}
	w.excuse(r.ID)
	if g.contended = true; had {
		return w.ruleReport(r, session.Active, preempt.ResAlloFail)
	}
	return w.ruleReport(r, session.Inactive, preempt.ResAlloFail)
}

func (w *world) hasBearerLeft() bool {
	left := w.bearers
	for _, r := range w.gateway.rules {
		if r.QoS.QCI.IsGBR() {
			left--
		}
	}
	return w.bearers == 0 || left > 0
}

func (w *world) ruleReport(r peer.Rule, status session.RuleStatus, code preempt.FailureCode) session.RuleReport {
	report := session.RuleReport{IDs: []session.RuleID{r.ID}, Status: status, FailureCode: code}
	if w.versions {
		report.Versions = []session.Version{r.Version}
	}
	return report
}

func (w *world) loseBearer() {
	if ids := slices.Sorted(maps.Keys(w.gateway.rules)); len(ids) > 0 && !w.fragile {
		r := w.gateway.rules[ids[w.pick(len(ids))]]
		w.note("the gateway loses " + string(r.ID))
		delete(w.gateway.rules, r.ID)
		w.excuse(r.ID)
		w.report(session.Report{Rules: []session.RuleReport{w.ruleReport(r, session.Inactive, "")}})
	}
}

func (w *world) changeSubscription() {
	w.gateway.subscribed = subscriptions[w.pick(len(subscriptions))]
	w.request(peer.Update{DefaultQoS: w.gateway.subscribed})
}

func (w *world) changeNetwork() { w.request(peer.Update{PLMN: fmt.Sprint("0010", 1+w.pick(2))}) }

func (w *world) report(r session.Report) {
	if len(r.Rules) > 0 || r.DefaultQoS != 0 {
		w.request(peer.Update{Report: r})
	}
}

func (w *world) request(u peer.Update) {
	g := &w.gateway
	g.number++
	if u.Session, u.Number = g.session(), g.number; w.echoes {
		u.Echo = g.defaultQoS
	}
	if g.requests = append(g.requests, u); len(g.requests) == 1 {
		w.transmit()
	}
}

// transmit sends the first request, or sends it again.
func (w *world) transmit() {
	g := &w.gateway
	g.attempt, g.retryAt = g.attempt+1, w.now+4*time.Second
	u, attempt := g.requests[0], g.attempt
	text := fmt.Sprintf("request %d.%d of %s:%s %s", u.Number, attempt, u.Session, briefReport(u.Report), u.PLMN)
	if u.DefaultQoS != u.Echo {
		text += fmt.Sprintf(" subscribed %v, echo %v", u.DefaultQoS, u.Echo)
	}
	w.up = append(w.up, packet{text: text, arrive: func(w *world) {
		at := len(w.down) // the answer goes before the messages that come with it
		a := w.serve(w.Update(u))
		text := fmt.Sprintf("answer %d.%d: %s", u.Number, attempt, brief(a.Change))
		w.down = slices.Insert(w.down, at, packet{text: text, arrive: func(w *world) { w.answered(u, attempt, a) }})
	}})
}

// answered takes the answer to any copy on Diameter, and to the last one on HTTP.
func (w *world) answered(u peer.Update, attempt int, a peer.Answer) {
	g := &w.gateway
	if len(g.requests) == 0 || g.requests[0].Number != u.Number || attempt != g.attempt && !w.onDiameter() {
		return
	}
	if a.Outcome != peer.OK {
		w.harmed("a live session's request is refused", "%v", a.Outcome)
	}
	failures, successes := w.enforce(a.Change)
	if g.requests, g.attempt = g.requests[1:], 0; len(g.requests) > 0 {
		w.transmit()
	}
	w.report(failures)
	w.report(successes)
}
