package wire_test

import (
	"fmt"
	"log"
	"time"

	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/wire"
	"github.com/pccprio/pccprio/wire/sbi"
)

// pcf is all of a host but its transport. One goroutine runs it.
type pcf struct {
	policy   *wire.Policy
	endpoint sbi.Endpoint
	now      time.Time

	subscribers map[string]mps.Subscription
	store       map[string]wire.Conversation
	index       map[wire.Key]map[string]bool
	timers      map[string]time.Time
	epochs      map[string]wire.Epoch
	queue       []wire.Message
}

func (p *pcf) serve(request sbi.Request) sbi.Response {
	input := sbi.Read(request)
	if open, ok := input.(*wire.Open); ok {
		open.Subscription = p.subscribers[open.SUPI]
	}
	if asked, ok := wire.Asked(input); ok && asked.MPSAction != 0 {
		input = wire.Refuse(input, "no AF may invoke MPS here")
	}
	out := p.route(input)
	if out.Claim != nil {
		p.end(out.Claim)
	}
	if r := out.Restart; r.Epoch > p.epochs[r.Gateway] {
		p.epochs[r.Gateway] = r.Epoch
		p.end(r)
	}
	return p.endpoint.Answer(out)
}

func (p *pcf) route(input wire.Input) wire.Output {
	return p.turn(wire.Bind(input, p.lookUp(input)), input)
}

func (p *pcf) end(input wire.Input) {
	for _, conversation := range wire.Ended(input, p.lookUp(input)) {
		p.turn(conversation, input)
	}
}

func (p *pcf) lookUp(input wire.Input) (found []wire.Conversation) {
	for _, key := range wire.Keys(input) {
		for id := range p.index[key] {
			found = append(found, p.store[id])
		}
	}
	return found
}

func (p *pcf) turn(conversation wire.Conversation, input wire.Input) wire.Output {
	next, out, err := conversation.Handle(p.policy, p.now, input)
	if err != nil {
		log.Print(err) // nothing has changed, and out has the refusal
		return out
	}
	added, removed := next.KeysSince(conversation)
	for _, key := range added {
		if p.index[key] == nil {
			p.index[key] = map[string]bool{}
		}
		p.index[key][out.ID] = true
	}
	for _, key := range removed {
		if delete(p.index[key], out.ID); len(p.index[key]) == 0 {
			delete(p.index, key)
		}
	}
	p.store[out.ID], p.timers[out.ID] = next, out.Deadline
	if next.ID() == "" {
		delete(p.store, out.ID)
		delete(p.timers, out.ID)
	}
	p.queue = append(p.queue, out.Send...)
	return out
}

// send posts the messages in their order, and hands in what comes of each.
func (p *pcf) send(post func(sbi.Callback) (sbi.Status, []byte, error)) {
	for ; len(p.queue) > 0; p.queue = p.queue[1:] {
		m := p.queue[0]
		if p.now.After(m.Deadline) {
			continue
		}
		if status, body, err := post(p.endpoint.Callback(m)); err != nil {
			p.route(m.Failed())
		} else {
			p.route(sbi.ReadAnswer(m, status, body))
		}
	}
}

// tick goes to the conversation whose timer it is, and never through Bind.
func (p *pcf) tick() {
	for id, deadline := range p.timers {
		if !deadline.IsZero() && !deadline.After(p.now) {
			p.turn(p.store[id], wire.Tick{})
		}
	}
}

// A whole host. An emergency call gets through although the SMF is overloaded at first.
// Then the SMF restarts and gives the caller's address to another user, so the AF is told.
func Example() {
	p := &pcf{
		policy: examplePolicy(), endpoint: sbi.Endpoint{APIRoot: "http://pcf.example"}, now: time.Now(),
		store: map[string]wire.Conversation{}, index: map[wire.Key]map[string]bool{}, timers: map[string]time.Time{}, epochs: map[string]wire.Epoch{},
	}
	after := func(d time.Duration, status sbi.Status) {
		p.now = p.now.Add(d)
		p.tick()
		p.send(func(c sbi.Callback) (sbi.Status, []byte, error) {
			fmt.Println("POST", c.URI, status)
			return status, nil, nil
		})
	}
	fmt.Println(p.serve(createRequest("first", "2001:db8:0:1::/64")).Location)
	fmt.Println(p.serve(emergencyRequest()).Location)
	after(0, 503)
	after(time.Second, 204)
	fmt.Println(p.serve(createRequest("second", "2001:db8:0:1::/64")).Location)
	after(0, 204)
	after(time.Hour, 204)
	fmt.Println(len(p.store), "conversation,", len(p.index), "keys")
	// Output:
	// http://pcf.example/npcf-smpolicycontrol/v1/sm-policies/first
	// http://pcf.example/npcf-policyauthorization/v1/app-sessions/call
	// POST http://smf.example/first/update 503
	// POST http://smf.example/first/update 204
	// http://pcf.example/npcf-smpolicycontrol/v1/sm-policies/second
	// POST http://af.example/1/terminate 204
	// 1 conversation, 2 keys
}
