package wire_test

import (
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/testkit"
	"github.com/pccprio/pccprio/internal/test/testkit/peer"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire"
)

// packets returns those that a rule matches, of a universe that tells all filters of
// drawFilter apart. It is the slow and obvious reference for which rule is the narrower.
func packets(r peer.Rule) map[string]bool {
	set := map[string]bool{}
	for _, f := range r.Filters {
		head, local, _ := strings.Cut(f, " to ")
		words, port := strings.Fields(head), strings.Fields(local + " any")[1]
		for _, far := range []string{"198.51.100.1", "198.51.100.2", "203.0.113.1"} {
			inside := words[5] == "any" || peer.Prefixes(words[5])[0].Contains(netip.MustParseAddr(far))
			for _, p := range []string{"17 1", "17 2", "17 3", "6 1", "6 2", "6 3"} {
				if protocol, to, _ := strings.Cut(p, " "); inside && (words[3] == "ip" || words[3] == protocol) && (port == "any" || port == to) {
					set[far+" "+p] = true
				}
			}
		}
	}
	return set
}

func namesPort(r peer.Rule) bool {
	return !slices.ContainsFunc(r.Filters, func(f string) bool {
		return !strings.Contains(f, peer.Address+" ") && !strings.Contains(f, "assigned ")
	})
}

// mustPrecede is the order of rules, for those with one filter.
func mustPrecede(a, b peer.Rule) bool {
	if namesPort(a) != namesPort(b) {
		return namesPort(a)
	}
	x, y := packets(a), packets(b)
	inside := !slices.ContainsFunc(slices.Collect(maps.Keys(x)), func(p string) bool { return !y[p] })
	return inside && (len(x) < len(y) || a.QoS.ARP.Level() < b.QoS.ARP.Level())
}

func requireOrder(t require.TestingT, g *peer.Gateway) {
	for _, a := range g.Rules {
		for _, b := range g.Rules {
			require.True(t, a.ID == b.ID || a.Precedence != b.Precedence && (a.Precedence < b.Precedence || !mustPrecede(a, b)), "%v\n%v", a, b)
		}
	}
}

func drawFilter(t *rapid.T) string {
	one := func(of ...string) string { return rapid.SampledFrom(of).Draw(t, "") }
	return fmt.Sprintf("permit out %s from %s to %s%s", one("ip", "17"), one("any", "198.51.100.0/24", "198.51.100.1"), one(peer.Address, "any"), one("", " 1", " 2"))
}

func TestACallsPacketsReachItsRuleWhateverCameFirst(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		rapid.Check(t, func(t *rapid.T) {
			first, size := rapid.SampledFrom([]wire.Precedence{1, 66}).Draw(t, "first"), rapid.SampledFrom([]wire.Precedence{8, 45, 180}).Draw(t, "size")
			l, g := newLab(t, d, wire.Config{MinPrecedence: first, MaxPrecedence: first + size - 1}), new(peer.Gateway)
			l.Restart = false
			for range 14 {
				af := session.AFID(fmt.Sprint("call", rapid.IntRange(0, 7).Draw(t, "af")))
				call := voice(af, flow(1, drawFilter(t)))
				call.ServiceURN = session.Set(rapid.SampledFrom([]string{"none", "sos"}).Draw(t, "urn"))
				turn, before := l.ask(call), maps.Clone(g.Rules)
				if turn.Err != nil {
					require.ErrorIs(t, turn.Err, session.ErrLimit)
					continue
				}
				l.deliver(turn, g)
				requireOrder(t, g)
				requireFewestMoves(t, before, g.Rules, session.RuleID(af+"/1"), first, first+size-1, d)
			}
		})
	})
}

// requireFewestMoves tries every precedence for the rule that was asked for.
func requireFewestMoves(t require.TestingT, before, after map[session.RuleID]peer.Rule, asked session.RuleID, first, last wire.Precedence, d peer.Dialect) {
	rule := after[asked]
	fits := func(p wire.Precedence) bool {
		ok := p >= first && p <= last && (d.String() != "SBI" || p < 70 || p > 99)
		for id, other := range before {
			ok = ok && (id == asked || p < other.Precedence && !mustPrecede(other, rule) || p > other.Precedence && !mustPrecede(rule, other))
		}
		return ok
	}
	if old, had := before[asked]; had && fits(old.Precedence) {
		require.Equal(t, old.Precedence, rule.Precedence)
	}
	for id, old := range before {
		for p := first; id != asked && old.Precedence != after[id].Precedence && p <= last; p++ {
			require.False(t, fits(p), "%s has moved, although %d was free", id, p)
		}
	}
	require.True(t, rule.Precedence >= first && rule.Precedence <= last && (d.String() != "SBI" || rule.Precedence < 70 || rule.Precedence > 99))
}

func TestARuleLeftOnItsPortDoesNotTakeAnEmergencyCallsVoice(t *testing.T) {
	rtp, rtcp := flow(1, "permit out 17 from any to "+peer.Address+" 5004"), flow(2, "permit out 17 from any to "+peer.Address+" 5005")
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		for _, urn := range []string{"sos", "none"} {
			whole := voice("whole", rtp, rtcp)
			whole.ServiceURN = session.Set(urn)
			for first := range 2 {
				l, g, calls := newLab(t, d, wire.Config{}), new(peer.Gateway), []session.Authorize{voice("part", rtp), whole}
				l.deliver(l.ask(calls[first]), g)
				l.deliver(l.ask(calls[1-first]), g)
				assert.Equal(t, urn == "sos", g.Rules["whole/1"].Precedence < g.Rules["part/1"].Precedence, "%s, %v", urn, g.Rules)
			}
		}
	})
}

func TestRulesWithoutPortsNeverMoveALiveCall(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l, g := newLab(t, d, wire.Config{MaxPrecedence: 32}), new(peer.Gateway)
		l.deliver(l.ask(sos("sos")), g)
		l.deliver(l.ask(voice("call", flow(2))), g)
		for i := range 22 {
			sent := l.deliver(l.ask(voice(session.AFID(fmt.Sprint("leak", i)), flow(1, "permit out ip from any to any"))), g)
			require.Len(t, sent[0].Install, 1)
		}
	})
}

func TestARefusedMoveIsMadeAgain(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l := newLab(t, d, wire.Config{MinPrecedence: 1, MaxPrecedence: 2})
		l.establish(voice("a"))
		sent := l.ask(sos("b"))
		require.ElementsMatch(t, ruleIDs{"a/1", "b/1"}, ids(sent.Change.Install))
		l.reply(sent, peer.OK, failed("a/1", session.Active))
		again, _ := l.waitForMessage()
		assert.Equal(t, ruleIDs{"a/1"}, ids(again.Change.Install))
		assert.EqualValues(t, 2, again.Change.Install[0].Precedence)
	})
}

func TestAnEmergencyCallOvertakesTheWideRuleOfAVersion1Conversation(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l, g := closedLab(t, d, wire.Config{}), new(peer.Gateway)
		require.NoError(t, l.Conversation.UnmarshalBinary(binaryV1(t, d)))
		sent, _ := l.waitForMessage()
		l.deliver(sent, g)
		require.EqualValues(t, 1, g.Rules["own"].Precedence)
		l.deliver(l.ask(sos("sos", flow(2))), g)
		assert.Less(t, g.Rules["sos/1"].Precedence, g.Rules["own"].Precedence)
	})
}

func TestTheHostMayFixAPrecedence(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		own := func(id session.RuleID, p wire.Precedence) wire.SetRule {
			return wire.SetRule{
				Rule: session.SetRule{ID: id, QoS: testkit.QoS(8, "9")}, Descriptions: session.NewFlowDescriptions("permit out ip from any to assigned"), Precedence: p,
			}
		}
		l, g := newLab(t, d, wire.Config{}), new(peer.Gateway)
		l.deliver(l.ask(voice("a")), g)
		for _, p := range []wire.Precedence{255, g.Rules["a/1"].Precedence, 20} {
			l.deliver(l.Handle(own("all", p)), g)
			assert.Equal(t, p, g.Rules["all"].Precedence)
			requireOrder(t, g)
		}
		l.deliver(l.ask(voice("b", flow(2))), g)
		requireOrder(t, g)
		assert.Empty(t, l.ok(own("all", 20)).Send)
		testkit.Refused(t, l.Handle(own("other", 20)).Err, session.ErrInvalid, "precedence", `"all"`)
		for _, derived := range []wire.Precedence{70, 99} {
			assert.Equal(t, d.String() == "SBI", l.Handle(own("other", derived)).Err != nil)
		}

		l = newLab(t, d, wire.Config{})
		l.deliver(l.Handle(own("first", 1)), g)
		require.ErrorIs(t, l.Handle(own("second", 1)).Err, session.ErrInvalid)
		require.NoError(t, l.ask(sos("a")).Err, "an order that cannot be had refuses no call")
	})
}

func TestWhatAFsLeaveKeepsNoEmergencyCallOut(t *testing.T) {
	bare := func(a session.Authorize) session.Authorize { a.Components = nil; return a }
	mps := func(af session.AFID) session.Authorize { a := voice(af); a.MPSID = session.Set("GETS"); return a }
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		onN7 := d.String() == "SBI"
		for _, c := range []struct {
			last  wire.Precedence
			rules bool
			want  [3]int
		}{
			{32, true, [3]int{24, 6, 2}}, {0, true, map[bool][3]int{true: {208, 12, 4}, false: {238, 12, 4}}[onN7]},
			{5000, true, map[bool][3]int{true: {209, 12, 4}, false: {240, 12, 4}}[onN7]}, {0, false, [3]int{240, 12, 4}},
		} {
			l, made := newLab(t, d, wire.Config{MaxPrecedence: c.last}), 0
			var got [3]int
			for kind, call := range []func(session.AFID) session.Authorize{
				func(af session.AFID) session.Authorize { return voice(af) }, mps, func(af session.AFID) session.Authorize { return sos(af) },
			} {
				for ; ; got[kind]++ {
					made++
					a := call(session.AFID(fmt.Sprint("call", made)))
					if !c.rules && kind != 1 {
						a = bare(a)
					}
					next, _, err := l.Conversation.Handle(l.Policy, l.Now, d.Request(peer.Request{Authorize: a, First: true}))
					if l.Conversation = next; err != nil {
						require.ErrorIs(t, err, session.ErrLimit)
						break
					}
				}
			}
			assert.Equal(t, c.want, got, "up to %d, with rules %v", c.last, c.rules)
		}
	})
}

func TestARefusedMoveOfTheHostsIsMadeAgain(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l := newLab(t, d, wire.Config{})
		rule := wire.SetRule{
			Rule: session.SetRule{ID: "all", QoS: testkit.QoS(8, "9")}, Descriptions: session.NewFlowDescriptions("permit out ip from any to assigned"), Precedence: 200,
		}
		l.reply(l.ok(rule), peer.OK, active("all"))
		rule.Precedence = 210
		l.reply(l.ok(rule), peer.Invalid)
		again, _ := l.waitForMessage()
		require.Len(t, again.Change.Install, 1)
		assert.EqualValues(t, 210, again.Change.Install[0].Precedence)
	})
}

func TestTheReserveIsKeptFromTheHostButNotFromALiveEmergency(t *testing.T) {
	own := func(id session.RuleID, qci arp.QCI) wire.SetRule {
		return wire.SetRule{Rule: session.SetRule{ID: id, QoS: testkit.QoS(qci, "9")}, Descriptions: session.NewFlowDescriptions("permit out ip from any to assigned")}
	}
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		l := newLab(t, d, wire.Config{MaxPrecedence: 16}) // 12 for all, 3 for priority, and 1 for emergencies
		l.ask(sos("sos"))
		for i := range 11 {
			l.ok(own(session.RuleID(fmt.Sprint("own", i)), 8))
		}
		require.ErrorIs(t, l.Handle(own("more", 8)).Err, session.ErrLimit)
		l.ok(own("own0", 7))
		for i := range 3 {
			require.NoError(t, l.ask(ptt(session.AFID(fmt.Sprint("ptt", i)), arp.Prio16)).Err)
		}
		require.ErrorIs(t, l.ask(ptt("more", arp.Prio16)).Err, session.ErrLimit)
		require.NoError(t, l.ask(session.Authorize{AF: "sos", Components: []session.Component{audio(2)}}).Err)
	})
}

func TestDTSGetsAnAFSessionOfTheReserve(t *testing.T) {
	l := newLab(t, peer.SBI{}, wire.Config{})
	l.Restart = false
	for i := range 240 {
		require.NoError(t, l.ask(session.Authorize{AF: session.AFID(fmt.Sprint("leak", i))}).Err)
	}
	require.ErrorIs(t, l.ask(session.Authorize{AF: "more"}).Err, session.ErrLimit)
	require.NoError(t, l.ask(dts("dts", true)).Err)
}

func TestARangeThatStartsAmongThoseThatN7KeepsStartsAfterThem(t *testing.T) {
	for _, first := range []wire.Precedence{70, 99} {
		l, g := newLab(t, peer.SBI{}, wire.Config{MinPrecedence: first, MaxPrecedence: 101}), new(peer.Gateway)
		l.deliver(l.ask(voice("a")), g)
		l.deliver(l.ask(voice("b", flow(2))), g)
		assert.ElementsMatch(t, []wire.Precedence{100, 101}, []wire.Precedence{g.Rules["a/1"].Precedence, g.Rules["b/1"].Precedence})
	}
}

// BenchmarkPrecedence adds an emergency call among rules without ports, which are the
// dearest to compare. Ten times the rules should take no more than ten times as long.
func BenchmarkPrecedence(b *testing.B) {
	for _, rules := range []int{25, 250} {
		l := newLab(b, &peer.Diameter{}, wire.Config{MaxPrecedence: 1000})
		wide := func(i int) wire.Input {
			call := sos(session.AFID(fmt.Sprint("call", i)), flow(1, fmt.Sprintf("permit out ip from 198.51.100.%d to %s", i, peer.Address)))
			return l.Request(peer.Request{Authorize: with(call, func(c *session.Component) { c.Uplink = session.Set(arp.Kbps) }), First: true})
		}
		for i := range rules {
			l.Conversation, _, _ = l.Conversation.Handle(l.Policy, l.Now, wide(i))
		}
		b.Run(fmt.Sprint(rules), func(b *testing.B) {
			for input := wide(rules); b.Loop(); {
				if _, _, err := l.Conversation.Handle(l.Policy, l.Now.Add(time.Hour), input); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
