package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"strings"

	"github.com/fiorix/go-diameter/v4/diam"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/examples/interop/internal/host"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire"
	"github.com/pccprio/pccprio/wire/diameter"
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
	// The gateway's radio has room for two calls.
	capacity = 2

	initialRequest, updateRequest = 1, 2 // CC-Request-Type
	successfulAllocation          = 22   // Event-Trigger
	active, inactive              = 0, 1 // PCC-Rule-Status
	resourceAllocationFailure     = 10   // Rule-Failure-Code
	allocated, failed             = 8, 9 // Specific-Action
)

var (
	ue = diameter.UE{FramedIPAddress: []byte{192, 0, 2, 7}}
	// The gateway has Rel8, Rel9, Rel10 and MissionCriticalQCIs, and RuleVersioning.
	gatewayFeatures = []diameter.SupportedFeatures{
		{VendorID: vendor3GPP, FeatureListID: 1, FeatureList: 1<<0 | 1<<1 | 1<<3 | 1<<25},
		{VendorID: vendor3GPP, FeatureListID: 2, FeatureList: 1 << 2},
	}
)

// play starts a PCRF and its two peers, plays the emergency call and stops them.
func play(ctx context.Context, out io.Writer, policyJSON []byte) (err error) {
	policy, err := compile(policyJSON, wire.Config{AnswerTimeout: wire.Duration(patience)})
	if err != nil {
		return err
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	ctx, stop := context.WithCancel(ctx)
	stopped := make(chan error)
	go func() { stopped <- serve(ctx, listener, defaultNode, defaultWatchdog, host.Settings{Policy: policy}) }()
	defer func() {
		stop()
		err = errors.Join(err, <-stopped)
	}()

	s := &script{out: out}
	if s.gateway, err = dial("gateway.example", diameter.Gx, listener.Addr().String()); err != nil {
		return err
	}
	defer s.gateway.close()
	if s.af, err = dial("af.example", diameter.Rx, listener.Addr().String()); err != nil {
		return err
	}
	defer s.af.close()
	s.emergencyCall()
	return s.err
}

func compile(policyJSON []byte, timers wire.Config) (*wire.Policy, error) {
	cfg, err := session.ParseConfig(policyJSON)
	if err != nil {
		return nil, err
	}
	policy, err := session.Compile(cfg)
	if err != nil {
		return nil, err
	}
	return wire.Compile(policy, timers)
}

func (s *script) emergencyCall() {
	s.establish()
	s.call("dispatch", arp.Prio8)
	s.provision()
	s.notice(diam.ReAuth)
	s.call("logistics", arp.Prio2)
	s.provision()
	s.notice(diam.ReAuth)
	s.call("emergency", arp.Prio16)
	s.provision() // there is no room, so the CCA removes a victim and tries again
	s.notice(diam.AbortSession)
	s.notice(diam.ReAuth)
	s.hangUp("logistics")
	s.hangUp("emergency")
	s.provision() // a removal goes alone
	s.provision()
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
	subscribed := &diameter.QoSInformation{QCI: 69, ARP: new(diameter.ARP(arp.MustParse("10/NOT_PREEMPT/NOT_PREEMPTABLE").Diameter()))}
	ccr := &diameter.CCR{
		Head: s.gateway.head(gxSession), RequestType: initialRequest, RequestNumber: new(s.requests), UE: ue,
		SupportedFeatures: gatewayFeatures, NetworkRequestSupport: new(uint32(1)), DefaultEPSBearerQoS: subscribed,
	}
	var cca diameter.CCA
	if s.do(func() error { return s.gateway.ask(diam.CreditControl, ccr, &cca) }) {
		s.print("gateway -> PCRF", "CCR-I", fmt.Sprintf("default %s; answered %d", describeQoS(subscribed), cca.ResultCode))
	}
}

func (s *script) call(name string, prio arp.ResPrio) {
	aar := &diameter.AAR{
		Head: s.af.head(name), UE: ue, MCPTTIdentifier: new("mcpttp"), PreemptionControlInfo: new(preempt.MostRecent.Rx()),
		SpecificActions: []uint32{allocated, failed},
		Components: []diameter.MediaComponentDescription{{
			Number: new(uint32(1)), MediaType: new(arp.Audio.Rx()), ReservationPriority: new(prio.Rx()),
			PrioritySharingIndicator: new(uint32(0)), MaxUL: new(uint32(24000)), MaxDL: new(uint32(24000)),
			SubComponents: []diameter.MediaSubComponent{{
				FlowNumber:       new(uint32(1)),
				FlowDescriptions: []string{fmt.Sprintf("permit out 17 from 198.51.100.1 to 192.0.2.7 %d", 5000+prio.Rx())},
			}},
		}},
	}
	var aaa diameter.AAA
	if s.do(func() error { return s.af.ask(diam.AA, aar, &aaa) }) {
		fmt.Fprintln(s.out)
		s.print("AF -> PCRF", "AAR", fmt.Sprintf("%s: Reservation-Priority %d, sharing; answered %d", name, prio.Rx(), aaa.ResultCode))
	}
}

func (s *script) hangUp(name string) {
	const logout = 1
	var sta diameter.STA
	if s.do(func() error {
		return s.af.ask(diam.SessionTermination, &diameter.STR{Head: s.af.head(name), TerminationCause: logout}, &sta)
	}) {
		fmt.Fprintln(s.out)
		s.print("AF -> PCRF", "STR", fmt.Sprintf("%s; answered %d", name, sta.ResultCode))
	}
}

func (s *script) notice(command uint32) {
	var n diameter.RxRAR // an ASR reads the same
	switch {
	case !s.do(func() error { return s.af.expect(command, &n) }):
	case command == diam.AbortSession:
		s.print("PCRF -> AF", "ASR", fmt.Sprintf("%s: Abort-Cause %d", n.SessionID, *n.AbortCause))
	default:
		s.print("PCRF -> AF", "RAR", fmt.Sprintf("%s: Specific-Action %d", n.SessionID, n.SpecificAction))
	}
}

// provision takes an RAR at the gateway, and reports on it and on what the CCAs bring.
func (s *script) provision() {
	var rar diameter.GxRAR
	s.do(func() error { return s.gateway.expect(diam.ReAuth, &rar) })
	for p, command := rar.Provision, "RAR"; s.err == nil && p != (diameter.Provision{}); command = "CCA-U" {
		s.print("PCRF -> gateway", command, describe(&p)...)
		s.requests++
		ccr := &diameter.CCR{
			Head: s.gateway.head(gxSession), RequestType: updateRequest, RequestNumber: new(s.requests),
			Reports: s.carryOut(&p), EventTriggers: []uint32{successfulAllocation},
		}
		var cca diameter.CCA
		if s.do(func() error { return s.gateway.ask(diam.CreditControl, ccr, &cca) }) {
			s.print("gateway -> PCRF", "CCR-U", describeReports(ccr.Reports)...)
		}
		p = cca.Provision
	}
}

// carryOut takes all rules of a message or none, since they share one bearer.
func (s *script) carryOut(p *diameter.Provision) (reports []diameter.ChargingRuleReport) {
	if p.Remove != nil {
		s.installed = slices.DeleteFunc(s.installed, func(name string) bool { return slices.Contains(p.Remove.Names, name) })
	}
	if p.Install == nil {
		return nil
	}
	wanted := slices.Clone(s.installed)
	for _, r := range p.Install.Definitions {
		if !slices.Contains(wanted, r.Name) {
			wanted = append(wanted, r.Name)
		}
	}
	failure := new(uint32(resourceAllocationFailure))
	if len(wanted) <= capacity {
		s.installed, failure = wanted, nil
	}
	for _, r := range p.Install.Definitions {
		status := uint32(active)
		if !slices.Contains(s.installed, r.Name) {
			status = inactive
		}
		reports = append(reports, diameter.ChargingRuleReport{
			Names: []string{r.Name}, Status: &status, FailureCode: failure, ContentVersions: []uint64{*r.ContentVersion},
		})
	}
	return reports
}

func describeQoS(q *diameter.QoSInformation) string {
	a, err := arp.FromDiameter(arp.Diameter(*q.ARP))
	if err != nil {
		return err.Error()
	}
	return fmt.Sprintf("QCI %d %s", q.QCI, a)
}

func describe(p *diameter.Provision) (lines []string) {
	if p.Remove != nil {
		lines = append(lines, "remove "+strings.Join(p.Remove.Names, ", "))
	}
	if p.Install != nil {
		for _, r := range p.Install.Definitions {
			lines = append(lines, fmt.Sprintf("install %s v%d %s", r.Name, *r.ContentVersion, describeQoS(r.QoSInformation)))
		}
	}
	if p.DefaultEPSBearerQoS != nil {
		lines = append(lines, "default "+describeQoS(p.DefaultEPSBearerQoS))
	}
	return lines
}

func describeReports(reports []diameter.ChargingRuleReport) (lines []string) {
	for _, r := range reports {
		status, _ := session.RuleStatusFromGx(*r.Status) // the script's own reports are valid
		line := fmt.Sprintf("%s v%d %s", r.Names[0], r.ContentVersions[0], status)
		if r.FailureCode != nil {
			line += " " + string(preempt.FailureCodeFromGx(*r.FailureCode))
		}
		lines = append(lines, line)
	}
	return lines
}
