package simulation

import (
	"encoding/json"
	"fmt"
	"slices"

	"github.com/pccprio/pccprio/internal/test/testkit/peer"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire"
)

// The host does what package wire's documentation asks of it, and no more.

// serve takes a peer's message, and returns the answer to a request.
func (w *world) serve(input wire.Input) peer.Answer {
	out := w.handle(wire.Bind(input, w.lookUp(input)), input)
	if out.Restart.Epoch != 0 {
		w.endOthers(out.Restart)
	}
	if out.Claim != nil {
		w.endOthers(out.Claim)
	}
	if out.Answer == (wire.Output{}).Answer {
		return peer.Answer{}
	}
	return w.Answer(out)
}

func (w *world) lookUp(input wire.Input) []wire.Conversation {
	keys := wire.Keys(input)
	return slices.DeleteFunc(slices.Clone(w.store), func(c wire.Conversation) bool {
		return !slices.ContainsFunc(c.Keys(), func(k wire.Key) bool { return slices.Contains(keys, k) })
	})
}

func (w *world) endOthers(input wire.Input) {
	for _, c := range wire.Ended(input, w.lookUp(input)) {
		w.handle(c, input)
	}
}

func (w *world) handle(c wire.Conversation, input wire.Input) wire.Output {
	next, out, _ := c.Handle(w.policy, w.time(), input)
	w.store = slices.DeleteFunc(w.store, func(old wire.Conversation) bool { return old.ID() == c.ID() })
	if next.ID() != "" {
		w.store = append(w.store, next)
	}
	for _, m := range out.Send {
		bounce := func(w *world) { w.serve(m.Failed()) }
		if m.AF != "" {
			n := w.Notice(m)
			text := fmt.Sprintf("%s is told %v of %d v%d, until %v", n.AF, n.Kind, n.Component, n.Version, m.Deadline.Sub(peer.Epoch()))
			w.loose = append(w.loose, packet{text, func(w *world) { w.notified(m, n, text) }, bounce})
			continue
		}
		change, id := w.Change(m), c.ID()
		if w.gateway.sent++; w.tamper != nil {
			w.tamper(w, &change)
		}
		name := fmt.Sprint("message ", w.gateway.sent)
		text := fmt.Sprintf("%s to %s: %s", name, id, brief(change))
		w.down = append(w.down, packet{text, func(w *world) { w.provisioned(m, id, change, name) }, bounce})
	}
	return out
}

// reply sends a peer's answer to a message.
func (w *world) reply(m wire.Message, to string, r peer.Reply) {
	text := fmt.Sprintf("the host gets %s%s for %q", [...]string{"OK", "Busy", "Unknown", "Invalid"}[r.Outcome], briefReport(r.Report), to)
	w.loose = append(w.loose, packet{text: text, arrive: func(w *world) { w.serve(w.Reply(m, r)) }})
}

// restartHost opens each conversation from a snapshot. What was under way is lost.
func (w *world) restartHost() {
	w.note("the host restarts")
	w.down, w.up, w.loose = nil, nil, nil
	for i, c := range w.store {
		if w.pick(2) == 0 {
			must(0, json.Unmarshal(must(json.Marshal(c)), &w.store[i]))
		} else {
			must(0, w.store[i].UnmarshalBinary(must(c.MarshalBinary())))
		}
	}
	if w.pick(2) == 0 {
		w.note("it resumes")
		for _, c := range slices.Clone(w.store) {
			w.handle(c, wire.Resume{})
		}
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func brief(c peer.Change) (text string) {
	for _, id := range c.Remove {
		text += fmt.Sprintf("-%s ", id)
	}
	for _, r := range c.Install {
		text += fmt.Sprintf("+%s(v%d, precedence %d, %v, %v, %v) ", r.ID, r.Version, r.Precedence, r.QoS, r.Max, r.Gate)
	}
	if c.DefaultQoS.ARP.IsValid() {
		text += fmt.Sprintf("default %v", c.DefaultQoS)
	}
	return text
}

func briefReport(report session.Report) (text string) {
	for _, r := range report.Rules {
		text += fmt.Sprintf(" %v%v %v %s", r.IDs, r.Versions, r.Status, r.FailureCode)
	}
	return text + map[session.DefaultOutcome]string{session.Success: " default taken", session.Failure: " default refused"}[report.DefaultQoS]
}
