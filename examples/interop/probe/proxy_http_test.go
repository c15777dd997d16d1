package main

import (
	"bytes"
	"encoding/json"
	"io"
	"log"
	"maps"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"
)

func h2c() *http.Protocols {
	var p http.Protocols
	p.SetUnencryptedHTTP2(true)
	return &p
}

func serveH2C(t *testing.T, listener net.Listener, handler http.HandlerFunc) {
	s := &http.Server{Handler: handler, Protocols: h2c(), ErrorLog: log.New(io.Discard, "", 0)}
	go func() { _ = s.Serve(listener) }()
	t.Cleanup(func() { _ = s.Close() })
}

// httpKinds tells a request and its answer by the path.
func httpKinds(path string, callback bool) (request, answer messageKind) {
	switch {
	case strings.HasSuffix(path, "/delete"):
		return otherMessage, otherMessage
	case callback && strings.Contains(path, "/af/"):
		return afNotice, otherMessage
	case callback:
		return pushed, otherMessage
	case strings.HasSuffix(path, "/sm-policies"):
		return openRequest, openAnswer
	case strings.HasSuffix(path, "/update"):
		return gatewayReport, reportAnswer
	}
	return afRequest, afAnswer
}

// serveHTTP has the server's callbacks come to /back/, with the probe's address
// next in the path. It leaves Location pointing at the server, so a probe that
// followed it would go past the proxy.
func (p *proxy) serveHTTP(t *testing.T, listener net.Listener, server string) {
	transport := &http.Transport{Protocols: h2c()}
	t.Cleanup(transport.CloseIdleConnections)
	serveH2C(t, listener, func(w http.ResponseWriter, r *http.Request) {
		to, callback := strings.CutPrefix(r.URL.Path, "/back/")
		if !callback {
			to = server + r.URL.Path
		}
		requestKind, answerKind := httpKinds(r.URL.Path, callback)
		body := readTree(r.Body)
		m := p.pass(requestKind, body)
		body.walk(func(o object) {
			for _, key := range []string{"notificationUri", "notifUri"} {
				if uri, ok := o[key].(string); ok {
					o[key] = "http://" + p.address + "/back/" + strings.TrimPrefix(uri, "http://")
				}
			}
		})
		switch {
		case m.swallow:
			w.WriteHeader(http.StatusNoContent)
			return
		case m.ignore:
			<-r.Context().Done()
			return
		case m.cut:
			panic(http.ErrAbortHandler)
		}
		time.Sleep(m.late)
		var response *http.Response
		var answer jsonTree
		for _, part := range body.parts(m) {
			request, _ := http.NewRequestWithContext(r.Context(), r.Method, "http://"+to, bytes.NewReader(part.bytes()))
			request.Header = r.Header
			request.Header.Del("Content-Length")
			var err error
			if response, err = transport.RoundTrip(request); err != nil {
				panic(http.ErrAbortHandler)
			}
			answer = readTree(response.Body)
			_ = response.Body.Close()
		}
		p.noteHTTP(r.URL.Path, response)
		time.Sleep(p.pass(answerKind, answer).late)
		maps.Copy(w.Header(), response.Header)
		w.Header().Del("Content-Length")
		w.WriteHeader(response.StatusCode)
		_, _ = w.Write(answer.bytes())
	})
}

func (p *proxy) noteHTTP(path string, response *http.Response) {
	if location, _ := url.Parse(response.Header.Get("Location")); response.StatusCode == http.StatusCreated {
		p.note(location.Path, true)
	} else if resource, ok := strings.CutSuffix(path, "/delete"); ok {
		p.note(resource, false)
	}
}

type (
	object   = map[string]any
	jsonTree struct{ root object }
)

func readTree(r io.Reader) (t jsonTree) {
	_ = json.NewDecoder(r).Decode(&t.root) // many bodies are empty
	return t
}

func (t jsonTree) bytes() []byte {
	if t.root == nil {
		return nil
	}
	return mustJSON(t.root)
}

func (t jsonTree) walk(visit func(object)) {
	var walk func(any)
	walk = func(v any) {
		switch v := v.(type) {
		case object:
			visit(v)
			for _, member := range v {
				walk(member)
			}
		case []any:
			for _, item := range v {
				walk(item)
			}
		}
	}
	walk(t.root)
}

func (t jsonTree) swap(f field, from, to value) {
	t.walk(func(o object) {
		if o[f.json] == from.json {
			o[f.json] = to.json
		}
	})
}

func (t jsonTree) put(anchor, f field, to value) {
	t.walk(func(o object) {
		if o[anchor.json] != nil {
			o[f.json] = to.json
		}
	})
}

func (t jsonTree) strip(fields ...field) {
	t.walk(func(o object) {
		for _, f := range fields {
			delete(o, f.json)
		}
	})
}

func (t jsonTree) eachQoS(change func(string, *qos)) {
	t.walk(func(o object) {
		arp, ok := o["arp"].(object)
		if !ok {
			return
		}
		key, _ := o["qosId"].(string)
		q := qos{qci(o["5qi"].(float64)), priority{
			level(arp["priorityLevel"].(float64)), flags{arp["preemptCap"] == "MAY_PREEMPT", arp["preemptVuln"] == "PREEMPTABLE"},
		}}
		change(key, &q)
		o["5qi"], o["arp"] = q.qci, jsonARP(q.priority)
	})
}

func (t jsonTree) renameRules(rename func(string) string) {
	t.walk(func(o object) {
		if rules, ok := o["pccRules"].(object); ok {
			renamed := object{}
			for name, rule := range rules {
				renamed[rename(name)] = rule
			}
			o["pccRules"] = renamed
		}
		if name, ok := o["pccRuleId"].(string); ok {
			o["pccRuleId"] = rename(name)
		}
		for _, key := range []string{"pccRuleIds", "refPccRuleIds"} {
			names, _ := o[key].([]any)
			for i, name := range names {
				names[i] = rename(name.(string))
			}
		}
	})
}

func (t jsonTree) alsoRemove(name string) {
	t.walk(func(o object) {
		if rules, ok := o["pccRules"].(object); ok {
			rules[name] = nil
		}
	})
}

// parts splits a decision into its removals, each rule from the last, and the rest.
func (t jsonTree) parts(m *passing) (parts []jsonTree) {
	decision, _ := t.root["smPolicyDecision"].(object)
	rules, _ := decision["pccRules"].(object)
	if m.then != nil {
		return []jsonTree{t, m.then.(jsonTree)}
	}
	if !m.split || rules == nil {
		return slices.Repeat([]jsonTree{t}, 1+m.repeat)
	}
	data, _ := decision["qosDecs"].(object)
	for _, name := range slices.Backward(slices.Sorted(maps.Keys(rules))) {
		part := object{"pccRules": object{name: rules[name]}}
		wrapped := jsonTree{object{"resourceUri": t.root["resourceUri"], "smPolicyDecision": part}}
		rule, installs := rules[name].(object)
		if !installs {
			parts = slices.Insert(parts, 0, wrapped)
			continue
		}
		ref := rule["refQosData"].([]any)[0].(string)
		part["qosDecs"] = object{ref: data[ref]}
		delete(data, ref)
		parts = append(parts, wrapped)
	}
	delete(decision, "pccRules")
	return append(parts, t)
}
