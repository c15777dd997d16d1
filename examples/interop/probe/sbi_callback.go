package main

import (
	"bytes"
	"net/http"
	"strconv"
	"time"
)

// sbiHandler takes the target's requests to one URI.
type sbiHandler struct {
	session     *session
	party, name string
	take        func(m message, body []byte)
	turn        turn // nil but for a decision
}

func (l *sbiLink) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	route, _ := l.routes.Load(r.URL.Path)
	h, known := route.(sbiHandler)
	if !known || r.Method != http.MethodPost {
		w.WriteHeader(http.StatusNotFound)
		return
	}
	body, err := readBody(r.Body)
	m := message{From: targetParty, To: h.party, Name: "POST " + h.name, Body: indented(body)}
	if err != nil {
		w.WriteHeader(http.StatusBadRequest)
		h.session.reject(m, invalid(err))
		return
	}
	if l.answer(w, h, m, body) {
		return
	}
	select {
	case <-r.Context().Done():
	case <-h.session.over:
	}
	w.WriteHeader(http.StatusGatewayTimeout)
}

// answer serves a request, and reports whether its fate let it have an answer.
func (l *sbiLink) answer(w http.ResponseWriter, h sbiHandler, m message, body []byte) bool {
	f := delivered
	if h.turn != nil {
		// A PCF may hold an answer back until this is answered, so do not wait long.
		select {
		case h.turn <- struct{}{}:
			defer func() { <-h.turn }()
		case <-time.After(max(l.timeout/5, 2*h.session.settle)):
		}
		f = h.session.meet(&m, bytes.Contains(body, []byte(`"authDefQos"`)))
	}
	status := http.StatusNoContent
	if f == lost || f == busy {
		status = http.StatusServiceUnavailable
		h.session.record(m)
	} else {
		h.take(m, body)
	}
	if f == lost || f == answerLost {
		return false
	}
	h.session.record(m.reply(strconv.Itoa(status), ""))
	w.WriteHeader(status)
	_ = http.NewResponseController(w).Flush() // if this is lost, the PCF sends again
	return true
}

// turn is held for one exchange on N7. The two directions have a connection each,
// so without it a decision could overtake an earlier one that came in an answer,
// and a report the answer to the decision that it is about.
type turn chan struct{}
