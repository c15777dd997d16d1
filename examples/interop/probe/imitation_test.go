package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"net"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/fiorix/go-diameter/v4/diam"
)

// These targets imitate Open5GS 2.7.7 and free5GC's PCF, as far as the probe has
// seen them. They share no code with the example servers. All give a call one rule,
// ignore every priority field and every report, and send each message once.

// open5GSARP goes by the DNN alone, for calls and for the default flow.
func open5GSARP(dnn string, level level) priority {
	if dnn == "sos" {
		return priority{2, flags{mayPreempt: true}}
	}
	return priority{level, defaultFlags}
}

type imitatedSession struct {
	dnn, gateway string   // the gateway's URI or Session-Id
	afs          []string // likewise, of all AFs that it ever had
}

// imitatedPCF is Open5GS's, or else free5GC's.
type imitatedPCF struct {
	open5GS  bool
	listener net.Listener
	outbox   chan func()

	mu         sync.Mutex
	session    imitatedSession
	rules      object // free5GC sends them all each time
	qos        object
	live       map[string]bool // the AF sessions
	registered map[string]bool // the SUPIs with an AM policy association
	made       int
	down       bool
}

func imitatePCF(t *testing.T, open5GS bool) *imitatedPCF {
	p := &imitatedPCF{open5GS: open5GS, listener: listen(t), outbox: make(chan func(), 64), registered: map[string]bool{}}
	go func() {
		for {
			select {
			case send := <-p.outbox:
				send()
			case <-t.Context().Done():
				return
			}
		}
	}()
	serveH2C(t, p.listener, func(w http.ResponseWriter, r *http.Request) {
		p.mu.Lock()
		defer p.mu.Unlock()
		request := readTree(r.Body).root
		if p.down = p.down || open5GS && request["invalidSupi"] == true; p.down {
			_ = p.listener.Close()
			panic(http.ErrAbortHandler)
		}
		status, location, body := p.serve(r.Method, r.URL.Path, request)
		if location != "" {
			w.Header().Set("Location", "http://pcf.invalid"+location)
		}
		if !open5GS {
			w.Header().Set("Connection", "close")
		}
		w.WriteHeader(status)
		_ = json.NewEncoder(w).Encode(body)
	})
	return p
}

func (p *imitatedPCF) address() string { return p.listener.Addr().String() }

func (p *imitatedPCF) post(uri string, body object) {
	data := mustJSON(body)
	p.outbox <- func() {
		transport := &http.Transport{Protocols: h2c()}
		defer transport.CloseIdleConnections()
		if response, err := (&http.Client{Transport: transport}).Post(uri, "application/json", bytes.NewReader(data)); err == nil {
			_ = response.Body.Close()
		}
	}
}

func (p *imitatedPCF) serve(method, path string, body object) (status int, location string, answer object) {
	app, isApp := strings.CutPrefix(strings.TrimSuffix(path, "/delete"), "/app/")
	switch {
	case path == "/npcf-am-policy-control/v1/policies" && body["servingPlmn"] != nil && body["accessType"] == "3GPP_ACCESS":
		p.registered[body["supi"].(string)] = true
		return 201, "/am/" + body["supi"].(string), nil
	case method == http.MethodDelete:
		delete(p.registered, strings.TrimPrefix(path, "/am/"))
		return 204, "", nil
	case strings.HasSuffix(path, "/sm-policies"):
		return p.open(body)
	case path == "/sm/update" && p.open5GS:
		return 400, "", nil
	case path == "/sm/update": // all its reports are failures
		clear(p.rules)
		return 200, "", p.decision()
	case method == http.MethodPatch:
		return 200, "", nil
	case path == "/sm/delete":
		for _, af := range p.session.afs {
			p.post(af+"/terminate", object{})
		}
		clear(p.live)
		return 204, "", nil
	case strings.HasSuffix(path, "/app-sessions"):
		return p.call(body["ascReqData"].(object))
	case isApp && p.live[app]:
		delete(p.live, app)
		delete(p.rules, app)
		p.post(p.session.gateway+"/update", object{"smPolicyDecision": object{"pccRules": object{app: nil}}})
		return 204, "", nil
	}
	return 404, "", nil
}

func jsonARP(p priority) n7ARP { return n7ARP{uint64(p.level), p.capability(), p.vulnerability()} }

func (p *imitatedPCF) decision() object {
	if p.open5GS {
		return object{"sessRules": object{"1": object{"authDefQos": object{"5qi": 5, "arp": jsonARP(open5GSARP(p.session.dnn, 11))}}}}
	}
	return object{
		"sessRules": object{"1": object{"authDefQos": object{"5qi": 5, "arp": jsonARP(priority{11, defaultFlags})}}},
		"pccRules":  maps.Clone(p.rules), "qosDecs": maps.Clone(p.qos), "policyCtrlReqTriggers": []string{n7Allocated}, "suppFeat": "000080",
	}
}

func (p *imitatedPCF) open(body object) (int, string, object) {
	if !p.open5GS && !p.registered[body["supi"].(string)] {
		return 400, "", object{"cause": "USER_UNKNOWN"}
	}
	p.session = imitatedSession{dnn: body["dnn"].(string), gateway: body["notificationUri"].(string)}
	p.rules, p.qos, p.live = object{}, object{}, map[string]bool{}
	return 201, "/sm", p.decision()
}

func (p *imitatedPCF) call(request object) (int, string, object) {
	switch unbound := request["ueIpv4"] != "192.0.2.7"; {
	case unbound && p.open5GS:
		return 404, "", nil
	case unbound:
		return 500, "", object{"cause": "PDU_SESSION_NOT_AVAILABLE"}
	case p.open5GS && !bytes.Contains(mustJSON(request), []byte("medType")):
		return 400, "", nil
	}
	p.made++
	id := fmt.Sprint(p.made)
	p.live[id], p.session.afs = true, append(p.session.afs, request["notifUri"].(string))
	var flows []object
	jsonTree{request}.walk(func(o object) {
		descriptions, _ := o["fDescs"].([]any)
		for _, text := range descriptions { // the uplink keeps the UE first
			flows = append(flows, object{"flowDescription": strings.Replace(text.(string), " in ", " out ", 1)})
		}
	})
	rule := object{"flowInfos": flows, "refQosData": []string{id}, "precedence": 22 + p.made}
	p.rules[id], p.qos[id] = rule, object{"5qi": 1, "arp": object{"priorityLevel": 8}}
	decision, answer := p.decision(), object{"ascReqData": request, "ascRespData": object{"suppFeat": "00000000"}}
	if p.open5GS {
		rule["precedence"], request["suppFeat"] = 1, "10"
		decision = object{"pccRules": object{id: rule}, "qosDecs": object{id: object{"5qi": 1, "arp": jsonARP(open5GSARP(p.session.dnn, 10))}}}
		delete(answer, "ascRespData")
	}
	p.post(p.session.gateway+"/update", object{"smPolicyDecision": decision})
	return 201, "/app/" + id, answer
}

// imitatedPCRF is Open5GS's, on freeDiameter.
type imitatedPCRF struct {
	stranger string // a host that it does not list as a peer
	reopens  bool   // as after a run that was killed

	mu      sync.Mutex
	links   map[application]net.Conn
	session imitatedSession
}

func (p *imitatedPCRF) start(t *testing.T) (address string) {
	listener := listen(t)
	p.links = map[application]net.Conn{}
	go accept(listener, func(c net.Conn) {
		owed := 0 // watchdog exchanges
		for m, err := readMessage(c); err == nil; m, err = readMessage(c) {
			switch command := m.Header.CommandCode; {
			case command == diam.CapabilitiesExchange && avps(m.AVP).text(avpOriginHost) == p.stranger:
				send(c, m.Header, diam.ErrorFlag, m.Header.HopByHopID, avps{avpResultCode.number(diam.UnknownPeer)})
				return
			case command == diam.CapabilitiesExchange:
				if send(c, m.Header, 0, m.Header.HopByHopID, successFor(m)); p.reopens {
					owed = 3
				}
			case command == diam.DeviceWatchdog && !isRequest(m):
				time.Sleep(30 * time.Millisecond) // longer than -settle
				owed--
			case isRequest(m) && owed == 0:
				p.serve(c, m)
				continue
			default:
				continue
			}
			if owed > 0 {
				send(c, &diam.Header{CommandCode: diam.DeviceWatchdog}, diam.RequestFlag, uint32(owed), nil)
			}
		}
	})
	return listener.Addr().String()
}

func (p *imitatedPCRF) request(app application, command uint32, id string, members ...*diam.AVP) {
	send(p.links[app], &diam.Header{CommandCode: command, ApplicationID: uint32(app)}, diam.RequestFlag, 1, append(avps{avpSessionID.text(id)}, members...))
}

func (p *imitatedPCRF) serve(c net.Conn, m *diam.Message) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.links[application(m.Header.ApplicationID)] = c
	members, answer := avps(m.AVP), successFor(m)
	id := members.text(avpSessionID)
	defer func() { send(c, m.Header, 0, m.Header.HopByHopID, answer) }()
	switch requestType, _ := members.number(avpRequestType); {
	case requestType == ccInitial && len(members.groups(avpSubscription)) == 0:
		answer[1] = avpResultCode.number(diam.MissingAVP)
	case requestType == ccInitial:
		p.session = imitatedSession{dnn: members.text(avpCalledStation), gateway: id}
		fallthrough
	case requestType == ccUpdate:
		answer.add(defaultQoSAVP(qos{5, open5GSARP(p.session.dnn, 11)}), avpFeatures.group(avpFeatureListID.number(1), avpFeatureList.number(11)))
	case requestType == ccTermination:
		for _, af := range p.session.afs {
			p.request(rxApp, diam.AbortSession, af)
		}
	case m.Header.CommandCode == diam.SessionTermination:
		p.request(gxApp, diam.ReAuth, p.session.gateway, avpRemove.group(avpRuleName.text(id)))
	case m.Header.CommandCode != diam.AA:
	case members.text(avpUEAddress4) != "\xc0\x00\x02\x07":
		answer[1] = avpExperimental.group(avpExperimentalCode.number(5065))
	default:
		p.session.afs = append(p.session.afs, id)
		q := defaultQoSAVP(qos{1, open5GSARP(p.session.dnn, 10)}).Data.(*diam.GroupedAVP).AVP
		rule := avps{avpRuleName.text(id), avpPrecedence.number(1), avpQoS.group(q...)}
		(&avpTree{members}).each(avpFlowDescription, func(a *diam.AVP) { rule.add(avpFlowInformation.group(a)) })
		p.request(gxApp, diam.ReAuth, p.session.gateway, avpInstall.group(avpDefinition.group(rule...)))
	}
}
