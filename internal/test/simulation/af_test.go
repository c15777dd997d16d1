package simulation

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/testkit/peer"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire"
)

// call is what an AF knows of one of its sessions.
type call struct {
	// On N5, id is empty until the AF has the answer to its create.
	name, id session.AFID
	service  service
	ue       netip.Addr
	streams  [2]stream
	version  session.Version

	allocated, aborted, released bool
	// dtsRefused is set if it was told that its DTS action has failed.
	dtsRefused bool

	// The rest is what only an onlooker knows.

	// excused is set once the gateway has given cause to take something from it.
	excused bool
	// orphan is set if the gateway has lost its session, and mustHear if it has shown that.
	orphan, mustHear bool
	// claims is set if a call that it may pre-empt was in force when it asked.
	claims bool
}

// stream is a media component. One without offers is not there.
type stream struct {
	// offers has all that was ever asked, the last one last.
	offers  []offer
	version session.Version
	// ended is set if the AF has removed it or heard of its loss, and doubtful if it has
	// heard that its last change failed.
	ended, doubtful bool
	// lostEarlier is set if it has since heard that an earlier version is lost.
	lostEarlier bool
}

// maybeEnded reports whether the version that was lost may be the one that stood.
func (s *stream) maybeEnded() bool { return s.doubtful && s.lostEarlier }

func (c *call) live() bool { return !c.aborted && !c.released && !c.orphan }

// place starts a call. An AF that misses the answer asks again, after what meanwhile does.
func (w *world) place(s service, o offer, meanwhile func()) {
	i := len(w.calls)
	c := call{name: session.AFID(fmt.Sprint(s.name, i)), service: s, ue: w.gateway.address, version: 1}
	r := peer.Request{Authorize: s.identify(c.name), First: true, Address: c.ue, Version: c.version}
	if s == dts {
		r.MPSAction = mps.EnableDTS
	} else {
		r.Components, c.streams[0] = []session.Component{o.component(1, c.ue)}, stream{offers: []offer{o}, version: c.version}
	}
	w.note(fmt.Sprintf("%s asks for %v", c.name, o))
	if w.onDiameter() {
		c.id = c.name
	}
	w.calls = append(w.calls, c)
	a := w.serve(w.Request(r))
	if meanwhile != nil && a.Outcome == peer.OK {
		meanwhile()
		w.note(string(c.name) + " has missed the answer, and asks again")
		if w.calls[i].version++; w.onDiameter() { // a loss may be of either request, as they have one version
			w.calls[i].streams[0] = stream{offers: []offer{o}, version: w.calls[i].version, doubtful: true}
		} else {
			r.NewID = c.name + "-again"
		}
		a = w.serve(w.Request(r))
	}
	if w.calls[i].id = cmp.Or(c.id, a.Created); a.Outcome != peer.OK {
		w.calls[i].released = true
		w.refused(&w.calls[i], a)
	}
}

func (w *world) refused(c *call, a peer.Answer) {
	w.note(fmt.Sprintf("%s is refused", c.name))
	switch w.seen["refusal"]++; {
	case c.orphan || c.aborted:
	case c.service == emergency:
		w.harmed("an emergency call is refused", "%s, with %v", c.name, a.Outcome)
	case len(w.calls) < crowd:
		w.harmed("a request is refused without cause", "%s, with %v", c.name, a.Outcome)
	}
}

// update asks for a stream anew, or removes it if o is nil.
func (w *world) update(c *call, n int, o *offer) {
	c.version++
	component := session.Component{Number: session.Ordinal(n + 1), Remove: true}
	if o != nil {
		component = o.component(n+1, c.ue)
	}
	w.note(fmt.Sprintf("%s asks for %d v%d: %v", c.name, n+1, c.version, o))
	a := w.serve(w.Request(peer.Request{Authorize: session.Authorize{AF: c.id, Components: []session.Component{component}}, Version: c.version}))
	switch s := &c.streams[n]; {
	case a.Outcome != peer.OK:
		w.refused(c, a)
	case o == nil:
		s.ended = true
	default:
		*s = stream{offers: append(slices.Clip(s.offers), *o), version: c.version}
	}
}

func (w *world) release(c *call) {
	w.note(string(c.name) + " hangs up")
	c.released = true
	w.serve(w.Release(c.id))
}

func (w *world) find(id session.AFID) *call {
	for i := range w.calls {
		if c := &w.calls[i]; c.id == id && !c.released {
			return c
		}
	}
	return nil
}

// excuse notes that the gateway has failed the call that has this rule.
func (w *world) excuse(rule session.RuleID) {
	af, _, _ := strings.Cut(string(rule), "/")
	for i := range w.calls {
		c := &w.calls[i]
		c.excused = c.excused || strings.TrimSuffix(af, "-again") == string(c.name)
	}
}

func (w *world) notified(m wire.Message, n peer.Notice, text string) {
	var reply peer.Reply
	switch c := w.find(n.AF); {
	case c == nil:
		reply.Outcome = peer.Unknown
	case w.suffers(busy):
		reply.Outcome = peer.Busy
	default:
		w.hear(c, n)
	}
	w.reply(m, text, reply)
}

func (w *world) hear(c *call, n peer.Notice) {
	if n.Kind == session.Terminate || n.Kind == session.Failed {
		switch {
		case c.excused:
		case w.gateway.contended && c.service.preemptable():
			w.seen["victim"]++
		default:
			w.harmed("a call is dropped without cause", "%s", c.name)
		}
	}
	// What is said of an earlier version is outdated, since the AF has asked anew.
	s := &c.streams[max(n.Component, 1)-1]
	switch current := n.Version >= s.version; n.Kind {
	case session.Terminate:
		c.aborted = true
	case session.Allocated:
		c.allocated = true
	case session.Failed:
		s.ended, s.lostEarlier = s.ended || current, true
		s.doubtful = s.doubtful || n.Version == 0
	case session.ModifyFailed:
		s.doubtful = s.doubtful || current || n.Version == 0
	case session.QoSUpdateFailed:
		c.dtsRefused = true
	default:
	}
}

// service is a kind of call.
type service struct {
	name       string
	media      arp.MediaType
	signalling bool
	// qci and level are what policyJSON gives it.
	qci   arp.QCI
	level arp.Level
}

var (
	voice        = service{name: "voice", media: arp.Audio, qci: 1, level: 10}
	emergency    = service{name: "sos", media: arp.Audio, qci: 1, level: 4}
	mpsVoice     = service{name: "mps", media: arp.Audio, qci: 1, level: 3}
	ptt          = service{name: "ptt", media: arp.Audio, qci: 65, level: 8} // it shares
	urgentPTT    = service{name: "urgent", media: arp.Audio, qci: 65, level: 2}
	registration = service{name: "register", media: arp.Control, signalling: true, qci: 5, level: 11}
	data         = service{name: "data", media: arp.Data, qci: 8, level: 13}
	dts          = service{name: "dts", level: 5}
)

const policyJSON = `{
	"derivation": {"default": {"5qi": 8, "arp": "13"}, "rows": [
		{"match": {"mpsId": ["GETS"]}, "arp": "3/MAY_PREEMPT/NOT_PREEMPTABLE"},
		{"match": {"mcpttId": ["*"], "minResPrio": "PRIO_14"}, "5qi": 65, "arp": "2/MAY_PREEMPT/NOT_PREEMPTABLE"},
		{"match": {"mcpttId": ["*"]}, "5qi": 65, "arp": "8/MAY_PREEMPT/PREEMPTABLE"},
		{"match": {"emergency": true}, "arp": "4/MAY_PREEMPT/NOT_PREEMPTABLE"},
		{"match": {"signalling": true}, "5qi": 5, "arp": "11"},
		{"match": {"medType": ["AUDIO"]}, "5qi": 1, "arp": "10"}]},
	"preemption": {"defaultControl": "MOST_RECENT", "maxVictims": 2},
	"mps": {"dts": {"arp": "5/MAY_PREEMPT/NOT_PREEMPTABLE"}}
}`

func (s service) shares() bool { return s == ptt || s == urgentPTT }

// preemptable includes an urgent call, as it can ask for less later.
func (s service) preemptable() bool { return s.shares() }

func (s service) identify(af session.AFID) session.Authorize {
	a := session.Authorize{AF: af}
	switch {
	case s == emergency:
		a.ServiceURN = session.Set("urn:service:sos")
	case s == mpsVoice:
		a.MPSID = session.Set("GETS")
	case s.shares():
		a.MCPTTID = session.Set("mcpttp")
	}
	return a
}

// offer is what an AF asks for a stream.
type offer struct {
	service service
	filter  filter
	// rate is for the uplink, then the downlink. Zero is not given.
	rate       [2]arp.BitRate
	rtcp, held bool
}

func (o offer) String() string {
	return fmt.Sprintf("%s %v, rate %v, RTCP %t, held %t", o.service.name, o.filter, o.rate, o.rtcp, o.held)
}

func (o offer) component(number int, ue netip.Addr) session.Component {
	c := session.Component{
		Number: session.Ordinal(number), MediaType: session.Set(o.service.media), Status: session.Set(session.FlowEnabled),
		SubComponents: []session.SubComponent{{Number: 1, Descriptions: o.filter.descriptions(ue), Signalling: session.Set(o.service.signalling)}},
	}
	for d, field := range []*session.Field[arp.BitRate]{&c.Uplink, &c.Downlink} {
		if o.rate[d] != 0 {
			*field = session.Set(o.rate[d])
		}
	}
	if o.held {
		c.Status = session.Set(session.FlowDisabled)
	}
	if o.rtcp {
		c.RSBandwidth, c.RRBandwidth = session.Set[arp.BitRate](600), session.Set[arp.BitRate](2000)
		c.SubComponents = append(c.SubComponents, session.SubComponent{Number: 2, RTCP: session.Set(true), Descriptions: o.filter.rtcp().descriptions(ue)})
	}
	if o.service.shares() {
		c.PrioSharing, c.ResPrio = session.Set(true), session.Set(map[service]arp.ResPrio{ptt: arp.Prio2, urgentPTT: arp.Prio16}[o.service])
	}
	return c
}
