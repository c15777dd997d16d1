package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/fiorix/go-diameter/v4/diam"

	"github.com/pccprio/pccprio/internal/text/escape"
)

// diameterLink plays the gateway on Gx and the AFs on Rx, on a connection each.
type diameterLink struct {
	profile     profile
	gateway, af *peer
	routes      sync.Map // from a Session-Id to its diameterHandler
	epoch       int64
	sessions    uint32
}

// diameterHandler takes the target's requests in one Diameter session.
type diameterHandler struct {
	session *session
	party   string
	take    func(m message, command uint32, members avps)
}

func newDiameterLink(address string, p profile, timeout time.Duration) *diameterLink {
	l := &diameterLink{profile: p, epoch: time.Now().Unix(), sessions: rand.Uint32()}
	l.gateway = &peer{address: address, app: gxApp, host: p.GatewayHost, realm: p.OriginRealm, timeout: timeout, serve: l.serve}
	l.af = &peer{address: address, app: rxApp, host: p.AFHost, realm: p.OriginRealm, timeout: timeout, serve: l.serve}
	return l
}

func (l *diameterLink) close() error {
	l.af.close()
	l.gateway.close()
	return nil
}

// serve answers first, so that no report on a request can overtake its answer.
func (l *diameterLink) serve(request *diam.Message, answer func(uint32) *diam.Message) {
	route, _ := l.routes.Load(avps(request.AVP).text(avpSessionID))
	h, known := route.(diameterHandler)
	if !known {
		answer(diam.UnknownSessionID)
		return
	}
	name := commandNames[request.Header.CommandCode]
	m := message{From: targetParty, To: h.party, Name: name + "R", Body: dump(request)}
	if request.DecodeErr != nil {
		answer(diam.UnableToComply)
		h.session.reject(m, invalid(request.DecodeErr))
		return
	}
	f := delivered
	if h.party == gatewayParty {
		f = h.session.meet(&m, slices.ContainsFunc(request.AVP, avpDefaultQoS.is))
	}
	switch f {
	case lost:
		h.session.record(m)
	case answerLost:
		h.take(m, request.Header.CommandCode, request.AVP)
	case busy:
		h.session.record(m)
		h.session.record(m.reply(name+"A 3004", dump(answer(diam.TooBusy))))
	default:
		reply := m.reply(name+"A 2001", dump(answer(diam.Success)))
		h.take(m, request.Header.CommandCode, request.AVP)
		h.session.record(reply)
	}
}

var commandNames = map[uint32]string{
	diam.CreditControl: "CC", diam.ReAuth: "RA", diam.AA: "AA", diam.SessionTermination: "ST", diam.AbortSession: "AS",
}

func dump(m *diam.Message) string {
	if m.DecodeErr != nil {
		return escape.Text(m.DecodeErr.Error())
	}
	var out bytes.Buffer
	avps(m.AVP).dump(&out, application(m.Header.ApplicationID), "")
	return out.String()
}

// diameterSession is a Gx or an Rx session.
type diameterSession struct {
	id   string
	peer *peer
	host word // that answered first, for an agent on the way
	diameterHandler
}

type diameterDialogue struct {
	*diameterLink
	session  *session
	gx       *diameterSession
	requests uint32 // the next CC-Request-Number
	rx       map[*call]*diameterSession
}

func (l *diameterLink) attach(s *session) dialogue {
	d := &diameterDialogue{diameterLink: l, session: s, rx: map[*call]*diameterSession{}}
	d.gx = l.begin(l.gateway, diameterHandler{s, gatewayParty, func(m message, _ uint32, members avps) { d.provision(m, members) }})
	return d
}

func (d *diameterDialogue) detach() { d.routes.Clear() }

func (l *diameterLink) begin(p *peer, h diameterHandler) *diameterSession {
	l.sessions++
	s := &diameterSession{id: fmt.Sprintf("%s;%d;%d", p.host, l.epoch, l.sessions), peer: p, diameterHandler: h}
	l.routes.Store(s.id, h)
	return s
}

// exchange sends a request, which m names and sums up. It gives a successful answer
// to take, which must record it.
func (l *diameterLink) exchange(s *diameterSession, command uint32, m message, members avps, take func(message, avps)) (answer, error) {
	if err := s.peer.connect(); err != nil {
		return answer{}, unsent{err}
	}
	head := append(avps{avpSessionID.text(s.id), avpAuthApplication.number(uint32(s.peer.app))}, s.peer.origin()...)
	head.addText(avpDestinationRealm, cmp.Or(l.profile.DestinationRealm, s.peer.peerRealm))
	head.addText(avpDestinationHost, s.host)
	request := newMessage(command, diam.RequestFlag|diam.ProxiableFlag, s.peer.app, append(head, members...))
	m.From, m.To, m.Body = s.party, targetParty, dump(request)
	s.session.record(m)

	reply, err := s.peer.exchange(request, s.session.patience, func(reply *diam.Message) {
		a, err := readAnswer(reply)
		back := m.reply(commandNames[command]+"A "+a.status, dump(reply))
		if err == nil && a.ok && take != nil {
			take(back, reply.AVP)
		} else {
			s.session.record(back)
		}
	})
	var a answer
	if err == nil {
		a, err = readAnswer(reply)
	}
	if err != nil {
		return answer{}, fmt.Errorf("%s: %w", m.Name, err)
	}
	if a.ok {
		s.host = cmp.Or(s.host, word(avps(reply.AVP).text(avpOriginHost)))
	}
	return a, nil
}

func readAnswer(m *diam.Message) (answer, error) {
	if m.DecodeErr != nil {
		return answer{}, m.DecodeErr
	}
	members := avps(m.AVP)
	code, ok := resultOf(members)
	if !ok {
		return answer{}, errors.New("an answer with no result code")
	}
	a := answer{ok: code/1000 == 2, unknown: code == diam.UnknownSessionID, undelivered: code/1000 == 3, status: strconv.Itoa(int(code))}
	for _, group := range members.groups(avpFeatures) {
		if vendor, given := group.number(avpVendorID); given && vendor != tgpp {
			continue
		}
		id, _ := group.number(avpFeatureListID)
		bits, _ := group.number(avpFeatureList)
		a.hasFeatures = true
		for n := range uint32(32) {
			if bits&(1<<n) != 0 {
				a.features = append(a.features, featureBit{id, n})
			}
		}
	}
	for _, group := range members.groups(avpSubscription) {
		a.identities = append(a.identities, group.text(avpSubscriptionData))
	}
	for _, group := range members.groups(avpEquipment) {
		a.identities = append(a.identities, group.text(avpEquipmentValue))
	}
	return a, nil
}

func featureAVPs(s side, withheld []feature) (groups avps) {
	var lists [2]uint32
	for _, bit := range featureTables[gxRx][s].offer(withheld) {
		lists[bit.list-1] |= 1 << bit.n
	}
	for i, bits := range lists {
		if bits != 0 {
			groups.add(avpFeatures.group(avpVendorID.number(tgpp), avpFeatureListID.number(uint32(i+1)), avpFeatureList.number(bits)))
		}
	}
	return groups
}

// addressAVP gives an IPv6 address as a prefix of so many bits (RFC 3162 2.3).
func addressAVP(ue netip.Prefix) *diam.AVP {
	if ue.Addr().Is4() {
		return avpUEAddress4.text(string(ue.Addr().AsSlice()))
	}
	return avpUEPrefix6.text(string(append([]byte{0, byte(ue.Bits())}, ue.Addr().AsSlice()...)))
}

// Diameter writes "enabled" as 0 in both flags.
func flagAVPs(f flags) avps {
	code := map[bool]uint32{true: 0, false: 1}
	return avps{avpCapability.number(code[f.mayPreempt]), avpVulnerability.number(code[f.preemptable])}
}
