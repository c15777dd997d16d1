package main

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"net/http"
	"slices"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/anishathalye/porcupine"
)

// The model is the rules of docs/arbitration.md for requests of one unit in one cell.
// It shares no code with the arbitrator.

const (
	modelCapacity = 3
	modelNetwork  = `{"threshold": 7, "cells": {"a": 3, "b": 3, "c": 3, "x": 3, "y": 3}, "servers": {"ptt": {}, "video": {}, "data": {}}}`
)

var (
	modelServers = []string{"ptt", "video", "data"}
	modelCells   = []string{"a", "b", "c"}
)

// claim is a request. Its number says all about it, so to send it again is a repeat.
type claim struct {
	server, cell string
	number       int
}

func (c claim) id() string     { return fmt.Sprint(c.cell, c.number) }
func (c claim) priority() int  { return 8 + c.number%3 }
func (c claim) preempts() bool { return c.number%2 == 0 }
func (c claim) queues() bool   { return c.number < 4 }

type operation struct {
	verb string
	claim
	// ifMatch is an event id, or empty.
	ifMatch string
}

func (o operation) call() (call, body string) {
	switch path := "/v1/requests/" + o.id(); o.verb {
	case "put":
		return "PUT " + path, fmt.Sprintf(`{"priority": %d, "cells": [%q], "preempt": %t, "queue": %t}`, o.priority(), o.cell, o.preempts(), o.queues())
	case "release":
		return "DELETE " + path, ""
	case "renew":
		return "POST " + path + "/renew", ""
	}
	return "GET /v1/requests", ""
}

// cell has its grants by age, and its queue in order.
type cell struct {
	grants, queue []claim
	// latest has the decision of each request's latest event, and last the latest of these.
	latest map[claim]moment
	last   moment
}

// moment is the number of a decision. That of a call in doubt is only the least that it can be.
type moment struct {
	sequence int
	inDoubt  bool
}

// outcome has the number of the decision, if there was one.
type outcome struct {
	text     string
	sequence int
}

// allows takes a step, and reports whether it can have had the outcome.
func (s *cell) allows(o operation, got outcome) bool {
	if latest, id := s.latest[o.claim], sequence(reply{EventID: o.ifMatch}); o.ifMatch != "" {
		if got.text == "STALE" {
			return latest.sequence >= id || latest.inDoubt
		} else if latest.sequence > id {
			return got.text == inDoubt
		}
	}
	before := cell{grants: slices.Clone(s.grants), queue: slices.Clone(s.queue)}
	want := s.step(o)
	if o.verb == "list" || want == "UNKNOWN" {
		return got.text == want || got.text == inDoubt
	}
	switch {
	case got.text == inDoubt:
		s.last = moment{s.last.sequence + 1, true}
	case got.text == want && got.sequence > s.last.sequence:
		s.last = moment{got.sequence, false}
	default:
		return false
	}
	s.latest[o.claim] = s.last
	for _, c := range slices.Concat(before.grants, before.queue) {
		if slices.Contains(before.grants, c) != slices.Contains(s.grants, c) || slices.Contains(before.queue, c) != slices.Contains(s.queue, c) {
			s.latest[c] = s.last
		}
	}
	return true
}

func (s *cell) step(o operation) string {
	granted, waiting := slices.Index(s.grants, o.claim), slices.Index(s.queue, o.claim)
	defer s.serve()
	switch {
	case o.verb == "list":
		return fmt.Sprint(own(s.grants, o.server), own(s.queue, o.server))
	case o.verb == "renew" && granted >= 0:
		return "RENEWED LEASE_RENEWED"
	case o.verb == "release" && granted >= 0:
		s.grants = slices.Delete(s.grants, granted, granted+1)
		return "RELEASED GRANT_RELEASED"
	case o.verb == "release" && waiting >= 0:
		s.queue = slices.Delete(s.queue, waiting, waiting+1)
		return "RELEASED WAIT_CANCELLED"
	case o.verb != "put":
		return "UNKNOWN"
	case granted >= 0:
		return "GRANTED REPEATED"
	case waiting >= 0:
		return "QUEUED REPEATED"
	}
	ahead := 0
	for ahead < len(s.queue) && s.queue[ahead].priority() >= o.priority() {
		ahead++
	}
	why, ok := s.grant(o.claim, ahead)
	if ok {
		return "GRANTED " + why
	} else if !o.queues() {
		return "REJECTED " + why
	}
	s.queue = slices.Insert(s.queue, ahead, o.claim)
	return "QUEUED " + why
}

func (s *cell) grant(c claim, ahead int) (reason string, ok bool) {
	available, lower, victim := modelCapacity-len(s.grants)-ahead, 0, 0
	for i, g := range s.grants {
		if g.priority() < c.priority() {
			lower++
		}
		if g.priority() <= s.grants[victim].priority() {
			victim = i
		}
	}
	switch {
	case available > 0:
		s.grants = append(s.grants, c)
		return "FITS", true
	case !c.preempts():
		return "NO_ROOM", false
	case available+lower <= 0:
		return "TOO_FEW_LOWER", false
	}
	s.grants = append(slices.Delete(s.grants, victim, victim+1), c)
	return "PREEMPTS", true
}

func (s *cell) serve() {
	for i := 0; i < len(s.queue); i++ {
		if _, ok := s.grant(s.queue[i], i); ok {
			s.queue, i = slices.Delete(s.queue, i, i+1), -1
		}
	}
}

func own(claims []claim, server string) (ids []string) {
	for _, c := range claims {
		if c.server == server {
			ids = append(ids, c.id())
		}
	}
	return ids
}

// inDoubt is the output of a call that may or may not have had its effect.
const inDoubt = "?"

var model = porcupine.Model{
	Partition: func(history []porcupine.Operation) [][]porcupine.Operation {
		byCell := map[string][]porcupine.Operation{}
		for _, op := range history {
			cell := op.Input.(operation).cell
			byCell[cell] = append(byCell[cell], op)
		}
		return slices.Collect(maps.Values(byCell))
	},
	Init: func() any { return cell{latest: map[claim]moment{}} },
	Step: func(state, input, output any) (bool, any) {
		s := state.(cell)
		s.grants, s.queue, s.latest = slices.Clone(s.grants), slices.Clone(s.queue), maps.Clone(s.latest)
		ok := s.allows(input.(operation), output.(outcome))
		return ok, s
	},
	Equal: func(a, b any) bool {
		x, y := a.(cell), b.(cell)
		return x.last == y.last && slices.Equal(x.grants, y.grants) && slices.Equal(x.queue, y.queue) && maps.Equal(x.latest, y.latest)
	},
}

// recorder makes calls, and keeps what porcupine and the check of the streams need.
type recorder struct {
	mu      sync.Mutex
	history []porcupine.Operation
	answers []reply
	doubts  int
}

var epoch = time.Now()

// do reports whether the call was answered.
func (rec *recorder) do(e endpoint, o operation) bool {
	_, answered := rec.send(e, o)
	return answered
}

func (rec *recorder) send(e endpoint, o operation) (r reply, answered bool) {
	call, body := o.call()
	var header []string
	if o.ifMatch != "" {
		header = ifMatch(o.ifMatch)
	}
	op := porcupine.Operation{Input: o, Call: int64(time.Since(epoch))}
	r, err := e.try(o.server, call, body, header...)
	op.Return = int64(time.Since(epoch))
	rec.mu.Lock()
	defer rec.mu.Unlock()
	switch unanswered := err != nil || r.Code == "IN_DOUBT"; {
	case r.Code == "UNAVAILABLE", errors.Is(err, syscall.ECONNREFUSED), unanswered && o.verb == "list":
		return r, false // it has no effect on the model
	case unanswered:
		op.Output, op.Return = outcome{text: inDoubt}, math.MaxInt64
		rec.doubts++
	case r.Status != http.StatusOK:
		op.Output = outcome{text: cmp.Or(r.Code, r.Body)}
	case o.verb == "list":
		elsewhere := func(id string) bool { return !strings.HasPrefix(id, o.cell) }
		op.Output = outcome{text: fmt.Sprint(slices.DeleteFunc(ids(r.Grants), elsewhere), slices.DeleteFunc(ids(r.Waits), elsewhere))}
	default:
		op.Output, rec.answers = outcome{r.Kind + " " + r.Reason, sequence(r)}, append(rec.answers, r)
	}
	rec.history = append(rec.history, op)
	return r, op.Return != math.MaxInt64
}

func (rec *recorder) count() int {
	rec.mu.Lock()
	defer rec.mu.Unlock()
	return len(rec.history)
}

// check also describes where the search got stuck.
func (rec *recorder) check() (result porcupine.CheckResult, stuck string) {
	for _, history := range model.Partition(rec.history) {
		verdict, info := porcupine.CheckOperationsVerbose(model, history, 2*time.Minute)
		if verdict == porcupine.Ok {
			continue
		}
		longest := slices.MaxFunc(info.PartialLinearizations()[0], func(a, b []int) int { return len(a) - len(b) })
		state := model.Init()
		for _, i := range longest {
			_, state = model.Step(state, history[i].Input, history[i].Output)
		}
		stuck = fmt.Sprintf("after %d calls the state is %v, and next come:", len(longest), state)
		for i, op := range history[:min(len(history), len(longest)+5)] {
			if !slices.Contains(longest, i) {
				stuck += fmt.Sprintf("\n%v", op)
			}
		}
		return verdict, stuck
	}
	return porcupine.Ok, ""
}
