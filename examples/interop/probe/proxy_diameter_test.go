package main

import (
	"net"
	"slices"
	"sync"
	"time"

	"github.com/fiorix/go-diameter/v4/diam"
	"github.com/fiorix/go-diameter/v4/diam/datatype"
)

func isRequest(m *diam.Message) bool { return m.Header.CommandFlags&diam.RequestFlag != 0 }

func diameterKind(m *diam.Message) messageKind {
	requestType, _ := avps(m.AVP).number(avpRequestType)
	kinds := [2]messageKind{} // of the request and of the answer
	switch command := m.Header.CommandCode; {
	case command == diam.CreditControl && requestType == ccInitial:
		kinds = [2]messageKind{openRequest, openAnswer}
	case command == diam.CreditControl && requestType == ccUpdate:
		kinds = [2]messageKind{gatewayReport, reportAnswer}
	case command == diam.AA:
		kinds = [2]messageKind{afRequest, afAnswer}
	case command == diam.ReAuth && application(m.Header.ApplicationID) == gxApp:
		kinds[0] = pushed
	case command == diam.ReAuth, command == diam.AbortSession:
		kinds[0] = afNotice
	}
	if isRequest(m) {
		return kinds[0]
	}
	return kinds[1]
}

func (p *proxy) relayDiameter(probe net.Conn, address string) {
	server, err := net.Dial("tcp", address)
	if err != nil {
		return
	}
	var extra sync.Map // the requests that the proxy has added, whose answers it keeps
	relay := func(from, to net.Conn) {
		defer func() { _, _ = from.Close(), to.Close() }()
		for {
			m, err := readMessage(from)
			if err != nil {
				return
			}
			if _, ours := extra.Load(m.Header.HopByHopID); !ours && !p.forward(m, from, to, &extra) {
				return
			}
		}
	}
	go relay(server, probe)
	relay(probe, server)
}

func (p *proxy) forward(m *diam.Message, from, to net.Conn, extra *sync.Map) bool {
	p.noteDiameter(m)
	content := &avpTree{m.AVP}
	passed := p.pass(diameterKind(m), content)
	switch h := m.Header; {
	case passed.swallow:
		send(from, h, h.CommandFlags&^diam.RequestFlag, h.HopByHopID, successFor(m))
	case passed.late > 0:
		time.AfterFunc(passed.late, func() { send(to, h, h.CommandFlags, h.HopByHopID, content.root) })
	case !passed.ignore && !passed.cut:
		parts := content.parts(passed)
		for _, part := range parts[:len(parts)-1] {
			id := newMessage(0, 0, baseApp, nil).Header.HopByHopID
			extra.Store(id, true)
			send(to, h, h.CommandFlags, id, part)
		}
		send(to, h, h.CommandFlags, h.HopByHopID, parts[len(parts)-1])
	}
	return !passed.cut
}

func successFor(request *diam.Message) avps {
	return avps{
		avpSessionID.text(avps(request.AVP).text(avpSessionID)), avpResultCode.number(diam.Success),
		avpOriginHost.text("proxy.example"), avpOriginRealm.text("example"),
	}
}

func send(to net.Conn, like *diam.Header, flags uint8, hop uint32, members avps) {
	m := newMessage(like.CommandCode, flags, application(like.ApplicationID), rebuilt(members))
	m.Header.HopByHopID, m.Header.EndToEndID = hop, like.EndToEndID
	_, _ = m.WriteTo(to) // the reader finds a lost connection
}

// rebuilt has the lengths of what a fault has changed.
func rebuilt(members avps) (out avps) {
	for _, a := range members {
		data := a.Data
		if group, ok := data.(*diam.GroupedAVP); ok {
			data = &diam.GroupedAVP{AVP: rebuilt(group.AVP)}
		}
		out.add(diam.NewAVP(a.Code, a.Flags, a.VendorID, data))
	}
	return out
}

func (p *proxy) noteDiameter(m *diam.Message) {
	members := avps(m.AVP)
	requestType, _ := members.number(avpRequestType)
	switch code, _ := resultOf(members); {
	case isRequest(m):
	case m.Header.CommandCode == diam.SessionTermination, requestType == ccTermination:
		p.note(members.text(avpSessionID), false)
	case code == diam.Success && (m.Header.CommandCode == diam.AA || requestType == ccInitial):
		p.note(members.text(avpSessionID), true)
	}
}

type avpTree struct{ root avps }

// walk replaces the members of the message and of each group.
func (t *avpTree) walk(visit func(avps) avps) {
	var walk func(avps) avps
	walk = func(members avps) avps {
		members = visit(members)
		for _, a := range members {
			if group, ok := a.Data.(*diam.GroupedAVP); ok {
				group.AVP = walk(group.AVP)
			}
		}
		return members
	}
	t.root = walk(t.root)
}

func (t *avpTree) each(d avpDef, change func(*diam.AVP)) {
	t.walk(func(members avps) avps {
		for _, a := range members {
			if d.is(a) {
				change(a)
			}
		}
		return members
	})
}

func (t *avpTree) swap(f field, from, to value) {
	t.each(f.avp, func(a *diam.AVP) {
		if a.Data == from.avp {
			a.Data = to.avp
		}
	})
}

func (t *avpTree) put(anchor, f field, to value) {
	t.walk(func(members avps) avps {
		if !slices.ContainsFunc(members, anchor.avp.is) {
			return members
		}
		return append(slices.DeleteFunc(members, f.avp.is), f.avp.with(to.avp))
	})
}

func (t *avpTree) strip(fields ...field) {
	for _, f := range fields {
		t.walk(func(members avps) avps { return slices.DeleteFunc(members, f.avp.is) })
	}
}

func (t *avpTree) eachQoS(change func(string, *qos)) {
	edit := func(key string, holder *diam.AVP) {
		group := holder.Data.(*diam.GroupedAVP)
		read, _ := gxQoS(group.AVP)
		q := qos(read)
		change(key, &q)
		rest := slices.DeleteFunc(group.AVP, func(a *diam.AVP) bool { return avpQCI.is(a) || avpARP.is(a) })
		group.AVP = slices.Concat(rest, defaultQoSAVP(q).Data.(*diam.GroupedAVP).AVP)
	}
	t.each(avpDefinition, func(definition *diam.AVP) {
		members := avps(definition.Data.(*diam.GroupedAVP).AVP)
		edit(members.text(avpRuleName), members[slices.IndexFunc(members, avpQoS.is)])
	})
	t.each(avpDefaultQoS, func(a *diam.AVP) { edit("", a) })
}

func (t *avpTree) renameRules(rename func(string) string) {
	t.each(avpRuleName, func(a *diam.AVP) { a.Data = datatype.OctetString(rename(string(a.Data.(datatype.OctetString)))) })
}

func (t *avpTree) alsoRemove(name string) { t.root.add(avpRemove.group(avpRuleName.text(name))) }

// parts splits a decision into its removals, each rule from the last, and the rest.
func (t *avpTree) parts(m *passing) (parts []avps) {
	if m.then != nil {
		return []avps{t.root, m.then.(*avpTree).root}
	}
	if !m.split {
		return slices.Repeat([]avps{t.root}, 1+m.repeat)
	}
	id := avpSessionID.text(t.root.text(avpSessionID))
	for _, remove := range t.root.groups(avpRemove) {
		parts = append(parts, avps{id, avpRemove.group(remove...)})
	}
	for _, install := range t.root.groups(avpInstall) {
		others := slices.DeleteFunc(slices.Clone(install), avpDefinition.is)
		for _, rule := range slices.Backward(install.groups(avpDefinition)) {
			parts = append(parts, avps{id, avpInstall.group(append(avps{avpDefinition.group(rule...)}, others...)...)})
		}
	}
	return append(parts, slices.DeleteFunc(t.root, func(a *diam.AVP) bool { return avpInstall.is(a) || avpRemove.is(a) }))
}
