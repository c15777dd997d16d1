package arbitration_test

import (
	"encoding/json"
	"fmt"
	"log"
	"time"

	"github.com/pccprio/pccprio/arbitration"
)

func newArbitrator() *arbitration.Arbitrator {
	policy, err := arbitration.Compile(arbitration.Config{
		Threshold: 7,
		Cells:     map[arbitration.CellID]arbitration.Capacity{"north": 10, "centre": 10},
		Servers:   map[arbitration.ServerID]arbitration.Server{"ptt": {}, "video": {}},
		MaxLease:  arbitration.Duration(5 * time.Minute),
	})
	if err != nil {
		log.Fatal(err)
	}
	arb, err := arbitration.New(policy)
	if err != nil {
		log.Fatal(err)
	}
	return arb
}

// A distress call takes a cell from a drone's video.
func Example() {
	arb := newArbitrator()
	now := time.Date(2026, time.March, 1, 12, 0, 0, 0, time.UTC)

	for _, request := range []arbitration.Request{
		{Server: "video", ID: "drone", Priority: 9, Cells: []arbitration.CellID{"north", "centre"}, Capacity: 8},
		{Server: "ptt", ID: "mayday", Priority: 15, Cells: []arbitration.CellID{"centre"}, Capacity: 4, Preempt: true},
	} {
		decision, err := arb.Decide(now, request)
		if err != nil {
			log.Fatal(err)
		}
		if err := arb.Commit(decision); err != nil {
			log.Fatal(err)
		}
		for _, e := range decision.Events {
			fmt.Println(e.Kind, e.Request.Key(), "- tell", e.Informed, "and clients in", e.Area)
		}
	}
	next, _ := arb.NextDeadline()
	fmt.Println("tick at", next.Format(time.TimeOnly))
	// Output:
	// GRANTED video/drone - tell [ptt] and clients in [centre north]
	// REVOKED video/drone - tell [ptt] and clients in [centre north]
	// GRANTED ptt/mayday - tell [video] and clients in [centre]
	// tick at 12:05:00
}

// A standby commits the primary's log, and refuses an entry that comes twice.
func ExampleArbitrator_Commit() {
	primary, standby := newArbitrator(), newArbitrator()
	decision, err := primary.Decide(time.Now(), arbitration.Request{Server: "ptt", ID: "crew", Priority: 9, Cells: []arbitration.CellID{"north"}})
	if err != nil {
		log.Fatal(err)
	}
	entry, err := json.Marshal(decision)
	if err != nil {
		log.Fatal(err)
	}

	var logged arbitration.Decision
	if err := json.Unmarshal(entry, &logged); err != nil {
		log.Fatal(err)
	}
	fmt.Println(standby.Commit(logged))
	fmt.Println(standby.Grants()[0].Request.Key())
	fmt.Println(standby.Commit(logged))
	// Output:
	// <nil>
	// ptt/crew
	// sequence: is 1, but the next is 2
}

// One clock reading a year ahead would keep this lease from ending for a year.
func ExampleRebase() {
	arb := newArbitrator()
	step := func(now time.Time, input arbitration.Input) {
		decision, err := arb.Decide(now, input)
		if err == nil {
			err = arb.Commit(decision)
		}
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println("the lease ends at", arb.Grants()[0].Deadline.Format(time.DateTime))
	}
	now := time.Date(2030, time.May, 1, 12, 0, 0, 0, time.UTC)
	step(now.AddDate(1, 0, 0), arbitration.Request{Server: "ptt", ID: "crew", Priority: 9, Cells: []arbitration.CellID{"north"}})
	step(now, arbitration.Rebase{})
	// Output:
	// the lease ends at 2031-05-01 12:05:00
	// the lease ends at 2030-05-01 12:05:00
}

func ExampleParseResourcePriority() {
	rp, err := arbitration.ParseResourcePriority("mcpttp.12")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%+v, must ask: %v\n", rp, arbitration.NeedsArbitration(rp.Priority, 7))
	// Output: {Priority:12 Preempt:true Queue:false}, must ask: true
}
