package main

import (
	"bytes"
	"encoding/hex"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/fiorix/go-diameter/v4/diam"
	"github.com/fiorix/go-diameter/v4/diam/dict"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/session"
)

func TestEmergencyCall(t *testing.T) {
	var out strings.Builder
	require.NoError(t, run(&out, examplePolicy, (*script).emergencyCall))
	assert.Contains(t, out.String(), `
AF -> PCRF       AAR    emergency: Reservation-Priority 15, sharing; answered 2001
PCRF -> gateway  RAR    install dispatch/1 v2 QCI 65 2/MAY_PREEMPT/NOT_PREEMPTABLE
                        install logistics/1 v2 QCI 65 2/MAY_PREEMPT/NOT_PREEMPTABLE
                        install emergency/1 v1 QCI 65 2/MAY_PREEMPT/NOT_PREEMPTABLE
                        default QCI 69 2/MAY_PREEMPT/NOT_PREEMPTABLE
gateway -> PCRF  CCR-U  dispatch/1 v2 ACTIVE RES_ALLO_FAIL
                        logistics/1 v2 ACTIVE RES_ALLO_FAIL
                        emergency/1 v1 INACTIVE RES_ALLO_FAIL
                        default QoS updated
PCRF -> AF       ASR    logistics: Abort-Cause 0
PCRF -> gateway  RAR    remove logistics/1
                        install dispatch/1 v3 QCI 65 2/MAY_PREEMPT/NOT_PREEMPTABLE
                        install emergency/1 v2 QCI 65 2/MAY_PREEMPT/NOT_PREEMPTABLE
gateway -> PCRF  CCR-U  dispatch/1 v3 ACTIVE
                        emergency/1 v2 ACTIVE
PCRF -> AF       RAR    emergency: Specific-Action 8
`)
}

const testPolicy = `{"derivation": {"default": {"5qi": 9, "arp": "12"}, "rows": [
	{"match": {"medType": ["AUDIO"]}, "5qi": 1, "arp": "2/MAY_PREEMPT/PREEMPTABLE"}]},
	"mps": {"dts": {"arp": "3"}}}`

// play runs steps in an established session.
func play(t *testing.T, steps func(*script)) {
	t.Helper()
	require.NoError(t, run(io.Discard, []byte(testPolicy), func(s *script) error {
		s.establish()
		steps(s)
		return s.err
	}))
}

func TestRefusedRequests(t *testing.T) {
	play(t, func(s *script) {
		for want, r := range map[uint32][]aar{
			5061: {{UE: ue, Control: ptr[uint32](3)}, {UE: ue, Components: []mediaComponent{{ResPrio: ptr[uint32](16)}}}},
			5063: {{UE: ue, MPSAction: ptr[uint32](2)}},
			5065: {{UE: "\xc0\x00\x02\x08"}, {}},
		} {
			for _, r := range r {
				var a answer
				r.head = s.af.head("a")
				require.NoError(t, s.af.ask(diam.AA, &r, &a))
				assert.Equal(t, &experimentalResult{vendor, want}, a.Experimental, a.Message)
			}
		}
		var a answer
		require.NoError(t, s.af.ask(diam.SessionTermination, &str{head: s.af.head("a")}, &a))
		assert.EqualValues(t, diam.UnknownSessionID, a.Code)
	})
}

func TestDTSFailsAndTheSessionEnds(t *testing.T) {
	play(t, func(s *script) {
		var m gxRAR
		var rar, asr rxNotice
		var sta answer
		require.NoError(t, s.af.ask(diam.AA, &aar{head: s.af.head("dts"), UE: ue, MPSAction: ptr[uint32](1)}, &answer{}))
		require.NoError(t, s.gateway.expect(diam.ReAuth, &m))
		assert.EqualValues(t, 3, m.Default.ARP.PriorityLevel)

		require.NoError(t, s.gateway.ask(diam.CreditControl, &ccr{head: s.gateway.head(gxSession), Type: updateRequest, Triggers: []uint32{34}}, &cca{}))
		require.NoError(t, s.af.expect(diam.ReAuth, &rar))
		assert.EqualValues(t, 20, *rar.SpecificAction)

		require.NoError(t, s.gateway.ask(diam.CreditControl, &ccr{head: s.gateway.head(gxSession), Type: terminationRequest}, &cca{}))
		require.NoError(t, s.af.expect(diam.AbortSession, &asr))
		require.NoError(t, s.af.ask(diam.SessionTermination, &str{head: s.af.head("dts")}, &sta))
		assert.EqualValues(t, diam.Success, sta.Code)
	})
}

func TestAModificationThatFailsInTheRAA(t *testing.T) {
	play(t, func(s *script) {
		s.call("a", arp.Prio1)
		s.provision()
		s.notice(diam.ReAuth)
		update := &aar{head: s.af.head("a"), Components: []mediaComponent{{Number: 1, Uplink: ptr[uint32](64000)}}}
		require.NoError(t, s.af.ask(diam.AA, update, &answer{}))

		var rar gxRAR
		m, err := s.gateway.receive(diam.ReAuth, diam.RequestFlag, &rar)
		require.NoError(t, err)
		assert.Equal(t, []uint32{64000, 24000}, []uint32{rar.Install.Rules[0].QoS.Uplink, rar.Install.Rules[0].QoS.Downlink})
		require.NoError(t, reply(s.gateway.conn, m, &ccr{head: s.gateway.head(gxSession), Reports: []ruleReport{
			{Names: []string{"a/1"}, Status: active, FailureCode: ptr[uint32](11), Causes: []string{"\x21\x1a"}},
		}}))
		var n rxNotice
		require.NoError(t, s.af.expect(diam.ReAuth, &n))
		n.head = head{}
		assert.Equal(t, rxNotice{SpecificAction: ptr[uint32](9), Flows: &flows{1, ptr[uint32](0)}, Causes: []string{"\x21\x1a"}}, n)
	})
}

func TestNewFiltersReachTheGatewayWithoutAChangeOfQoS(t *testing.T) {
	play(t, func(s *script) {
		s.call("a", arp.Prio1)
		s.provision()
		s.notice(diam.ReAuth)
		subs := []subComponent{{Number: 1, Descriptions: []string{"permit in 17 from 192.0.2.7 6 to any"}}}
		require.NoError(t, s.af.ask(diam.AA, &aar{head: s.af.head("a"), Components: []mediaComponent{{Number: 1, Subs: subs}}}, &answer{}))
		var rar gxRAR
		require.NoError(t, s.gateway.expect(diam.ReAuth, &rar))
		assert.Equal(t, []flowInfo{{"permit out 17 from any to 192.0.2.7 6", uplink}}, rar.Install.Rules[0].Flows)
	})
}

func TestAnAAROfOpen5GS(t *testing.T) {
	text, err := os.ReadFile("../../../../shared/samples/rx-open5gs-aar.hex")
	if os.IsNotExist(err) {
		t.Skip("no third-party samples beside the checkout")
	}
	require.NoError(t, err)
	raw, err := hex.DecodeString(strings.TrimSpace(string(text)))
	require.NoError(t, err)
	play(t, func(s *script) {
		m, err := diam.ReadMessage(bytes.NewReader(raw), dict.Default)
		require.NoError(t, err)
		var r aar
		require.NoError(t, m.Unmarshal(&r))
		event, err := r.event()
		require.NoError(t, err)
		assert.Equal(t, session.Set(arp.Prio1), event.ResPrio, "Reservation-Priority under vendor 13019")

		initial := &ccr{head: s.gateway.head("volte"), Type: initialRequest, UE: r.UE, Default: &qosInfo{QCI: 5, ARP: arpAVP{PriorityLevel: 1}}}
		require.NoError(t, s.gateway.ask(diam.CreditControl, initial, &cca{}))
		_, err = s.af.conn.Write(raw)
		require.NoError(t, err)
		var rar gxRAR
		require.NoError(t, s.gateway.expect(diam.ReAuth, &rar))
		require.Len(t, rar.Install.Rules, 1)
		assert.Equal(t, qosInfo{1, 41000, 41000, 41000, 41000, arpAVP{2, ptr[uint32](0), ptr[uint32](0)}}, rar.Install.Rules[0].QoS)
	})
}
