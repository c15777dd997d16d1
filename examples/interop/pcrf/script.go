package main

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/fiorix/go-diameter/v4/diam"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/preempt"
)

// script plays the AF and the gateway, and prints what they send and get. After
// an error its steps do nothing.
type script struct {
	af, gateway *peer
	out         io.Writer
	err         error
	requests    uint32
	installed   []string // the gateway's rules
}

const (
	gxSession = "gx"
	ue        = "\xc0\x00\x02\x07" // 192.0.2.7
	// The gateway's radio has room for two calls.
	capacity                  = 2
	resourceAllocationFailure = 10
)

func (s *script) emergencyCall() error {
	s.establish()
	for _, call := range []struct {
		name string
		prio arp.ResPrio
	}{{"dispatch", arp.Prio8}, {"logistics", arp.Prio2}} {
		s.call(call.name, call.prio)
		s.provision()
		s.notice(diam.ReAuth)
	}
	s.call("emergency", arp.Prio16)
	s.provision() // there is no room
	s.notice(diam.AbortSession)
	s.provision() // the victim's removal and the retry
	s.notice(diam.ReAuth)
	s.hangUp("logistics")
	s.hangUp("emergency")
	s.provision()
	return s.err
}

func (s *script) do(step func() error) bool {
	if s.err == nil {
		s.err = step()
	}
	return s.err == nil
}

func (s *script) print(direction, command string, lines ...string) {
	for _, line := range lines {
		fmt.Fprintf(s.out, "%-15s  %-5s  %s\n", direction, command, line)
		direction, command = "", ""
	}
}

func (s *script) establish() {
	subscribed := newQoSInfo(arp.QoS{QCI: 69, ARP: arp.MustParse("10/NOT_PREEMPT/NOT_PREEMPTABLE")})
	var a cca
	if s.do(func() error {
		return s.gateway.ask(diam.CreditControl, &ccr{head: s.gateway.head(gxSession), Type: initialRequest, UE: ue, Default: subscribed}, &a)
	}) {
		s.print("gateway -> PCRF", "CCR-I", fmt.Sprintf("default %s; answered %d", subscribed, a.Code))
	}
}

func ptr[T any](value T) *T { return &value }

func (s *script) call(name string, prio arp.ResPrio) {
	r := &aar{head: s.af.head(name), UE: ue, MCPTTID: ptr("mcpttp"), Control: ptr(preempt.MostRecent.Rx()), Components: []mediaComponent{{
		Number: 1, MediaType: ptr(arp.Audio.Rx()), ResPrio: ptr(prio.Rx()), Sharing: ptr[uint32](0),
		Uplink: ptr[uint32](24000), Downlink: ptr[uint32](24000),
		Subs: []subComponent{{Number: 1, Descriptions: []string{fmt.Sprintf("permit out 17 from 198.51.100.1 to 192.0.2.7 %d", 5000+prio.Rx())}}},
	}}}
	var a answer
	if s.do(func() error { return s.af.ask(diam.AA, r, &a) }) {
		fmt.Fprintln(s.out)
		s.print("AF -> PCRF", "AAR", fmt.Sprintf("%s: Reservation-Priority %d, sharing; answered %d", name, prio.Rx(), a.Code))
	}
}

func (s *script) hangUp(name string) {
	const logout = 1
	var a answer
	if s.do(func() error { return s.af.ask(diam.SessionTermination, &str{s.af.head(name), logout}, &a) }) {
		fmt.Fprintln(s.out)
		s.print("AF -> PCRF", "STR", fmt.Sprintf("%s; answered %d", name, a.Code))
	}
}

func (s *script) notice(command uint32) {
	var n rxNotice
	switch {
	case !s.do(func() error { return s.af.expect(command, &n) }):
	case n.AbortCause != nil:
		s.print("PCRF -> AF", "ASR", fmt.Sprintf("%s: Abort-Cause %d", n.SessionID, *n.AbortCause))
	case n.SpecificAction != nil:
		s.print("PCRF -> AF", "RAR", fmt.Sprintf("%s: Specific-Action %d", n.SessionID, *n.SpecificAction))
	}
}

// provision takes an RAR at the gateway, and reports how it went.
func (s *script) provision() {
	var m gxRAR
	if !s.do(func() error { return s.gateway.expect(diam.ReAuth, &m) }) {
		return
	}
	s.print("PCRF -> gateway", "RAR", m.lines()...)
	s.requests++
	report := &ccr{head: s.gateway.head(gxSession), Type: updateRequest, Number: s.requests, Reports: s.carryOut(&m)}
	if m.Default != nil {
		report.Triggers = []uint32{successfulAllocation, successfulQoSUpdate}
	}
	if s.do(func() error { return s.gateway.ask(diam.CreditControl, report, &cca{}) }) {
		s.print("gateway -> PCRF", "CCR-U", report.lines()...)
	}
}

// carryOut takes all rules of an RAR or none, since they share one bearer.
func (s *script) carryOut(m *gxRAR) (reports []ruleReport) {
	if m.Remove != nil {
		s.installed = slices.DeleteFunc(s.installed, func(name string) bool { return slices.Contains(m.Remove.Names, name) })
	}
	if m.Install == nil {
		return nil
	}
	wanted := slices.Clone(s.installed)
	for _, r := range m.Install.Rules {
		if !slices.Contains(wanted, r.Name) {
			wanted = append(wanted, r.Name)
		}
	}
	failure := ptr[uint32](resourceAllocationFailure)
	if len(wanted) <= capacity {
		s.installed, failure = wanted, nil
	}
	for _, r := range m.Install.Rules {
		report := ruleReport{Names: []string{r.Name}, Status: active, FailureCode: failure, Versions: []uint64{r.Version}}
		if !slices.Contains(s.installed, r.Name) {
			report.Status = inactive
		}
		reports = append(reports, report)
	}
	return reports
}

func (q *qosInfo) String() string {
	qos, err := q.qos()
	if err != nil {
		return err.Error()
	}
	return "QCI " + qos.String()
}

func (m *gxRAR) lines() (lines []string) {
	if m.Remove != nil {
		lines = append(lines, "remove "+strings.Join(m.Remove.Names, ", "))
	}
	if m.Install != nil {
		for _, r := range m.Install.Rules {
			lines = append(lines, fmt.Sprintf("install %s v%d %s", r.Name, r.Version, &r.QoS))
		}
	}
	if m.Default != nil {
		lines = append(lines, "default "+m.Default.String())
	}
	return lines
}

func (m *ccr) lines() (lines []string) {
	report, _ := m.event() // the script's own reports are valid
	for _, r := range report.Rules {
		lines = append(lines, strings.TrimSpace(fmt.Sprintf("%s v%d %s %s", r.IDs[0], r.Versions[0], r.Status, r.FailureCode)))
	}
	if len(m.Triggers) > 0 {
		lines = append(lines, "default QoS updated")
	}
	return lines
}
