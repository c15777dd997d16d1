package mps_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/testkit"
	"github.com/pccprio/pccprio/mps"
)

var (
	base        = testkit.QoS(9, "12")
	defaultFlow = mps.Flow{Default: true, Base: base}
	signalling  = mps.Flow{Signalling: true, Base: testkit.QoS(5, "10")}
)

func upgrade(t require.TestingT, p *mps.Policy, s mps.Session, holds mps.Holds, flows ...mps.Flow) []mps.Flow {
	got, err := p.Upgrade(nil, s, holds, flows)
	require.NoError(t, err)
	return got
}

func levels(flows []mps.Flow) (all []arp.Level) {
	for _, f := range flows {
		all = append(all, f.QoS.ARP.Level())
	}
	return all
}

func reasons(f mps.Flow) []mps.Reason { return slices.Collect(f.Reasons.All()) }

func TestWhatEachServiceRaises(t *testing.T) {
	dts := profile("3")
	dts.AFAppIDs = []string{" maps "}
	p := compile(t, mps.Config{PDUConnectivity: profile("7"), IMS: profile("4"), DTS: dts, Messaging: profile("6")})
	flows := []mps.Flow{
		defaultFlow, signalling,
		{Base: testkit.QoS(8, "11"), MediaType: arp.Message},
		{Base: testkit.QoS(7, "11"), AFAppID: "maps"},
		{Base: testkit.QoS(7, "14"), AFAppID: "maps", MPS: true, Signalling: true},
		{Base: base},
	}
	subscribed := func(ims bool, s mps.Subscription) mps.Session { return mps.Session{IMS: ims, Subscription: s} }
	for _, c := range []struct {
		session mps.Session
		holds   mps.Holds
		want    []arp.Level
		why     []mps.Reason // of the MPS signalling rule
	}{
		{mps.Session{IMS: true}, mps.Holds{}, []arp.Level{12, 10, 11, 11, 14, 12}, nil},
		{subscribed(false, mps.Subscription{MPSPriority: true}), mps.Holds{}, []arp.Level{7, 7, 7, 7, 14, 7}, []mps.Reason{mps.AFTakesPrecedence}},
		{subscribed(true, mps.Subscription{IMSSignallingPrio: true}), mps.Holds{}, []arp.Level{4, 4, 11, 11, 4, 4}, []mps.Reason{mps.ByIMSSignallingPrio}},
		{subscribed(false, mps.Subscription{IMSSignallingPrio: true}), mps.Holds{}, []arp.Level{12, 10, 11, 11, 14, 12}, nil},
		{mps.Session{}, mps.Holds{DTS: true}, []arp.Level{3, 10, 11, 3, 14, 3}, []mps.Reason{mps.AFTakesPrecedence}},
		{mps.Session{IMS: true}, mps.Holds{Messaging: true}, []arp.Level{6, 6, 6, 11, 6, 6}, []mps.Reason{mps.ByMessaging}},
	} {
		got := upgrade(t, p, c.session, c.holds, flows...)
		assert.Equal(t, c.want, levels(got), c)
		assert.Equal(t, c.why, reasons(got[4]), c)
		assert.Equal(t, []mps.Reason{mps.RidesDefault}, reasons(got[5]), c)
	}
}

func TestAnMPSCallHoldsIMS(t *testing.T) {
	p, call := compile(t, mps.Config{IMS: profile("4")}), mps.Flow{Base: testkit.QoS(1, "6"), MPS: true}
	got := upgrade(t, p, mps.Session{IMS: true}, mps.Holds{}, call, signalling, defaultFlow)
	assert.Equal(t, []arp.Level{6, 4, 4}, levels(got))
	assert.Equal(t, []mps.Reason{mps.ByIMSCall}, reasons(got[1]))
	assert.Equal(t, []arp.Level{6, 6, 6}, levels(upgrade(t, p, mps.Session{}, mps.Holds{}, call, signalling, defaultFlow)))
}

func TestMessagingRaisesTheDefaultFlowOnlyIfSignallingUsesIt(t *testing.T) {
	p := compile(t, mps.Config{Messaging: profile("6")})
	run := func(flows ...mps.Flow) []arp.Level {
		return levels(upgrade(t, p, mps.Session{IMS: true}, mps.Holds{Messaging: true}, flows...))
	}
	assert.Equal(t, []arp.Level{6}, run(defaultFlow))
	assert.Equal(t, []arp.Level{12, 6, 12}, run(defaultFlow, signalling, mps.Flow{Base: base}))
	assert.Equal(t, []arp.Level{6, 6, 6}, run(defaultFlow, mps.Flow{Signalling: true, DefQoSFlowIndication: true}, signalling))
}

func TestOverlappingProfiles(t *testing.T) {
	cfg := mps.Config{
		PDUConnectivity: &mps.Profile{
			ARP: arp.MustParse("7/MAY_PREEMPT"), Levels: map[mps.UserLevel]arp.Level{1: 2, 2: 3},
			QCIMap: map[arp.QCI]arp.QCI{9: 8}, PriorityLevel: 20,
		},
		DTS: &mps.Profile{ARP: arp.MustParse("3//NOT_PREEMPTABLE"), QCIMap: map[arp.QCI]arp.QCI{9: 6, 8: 5}, PriorityLevel: 30, AFAppIDs: []string{"*"}},
	}
	p := compile(t, cfg)
	cfg.DTS.QCIMap[9], cfg.PDUConnectivity.Levels[1] = 7, 1 // the policy has its own copies
	for user, want := range map[mps.UserLevel]string{
		1: "8 2/MAY_PREEMPT/NOT_PREEMPTABLE pl=20",
		2: "8 3/MAY_PREEMPT/NOT_PREEMPTABLE pl=20", // a tie goes to the first service
		3: "6 3/MAY_PREEMPT/NOT_PREEMPTABLE pl=20",
	} {
		s := mps.Session{Subscription: mps.Subscription{MPSPriority: true, MPSPriorityLevel: user}}
		got := upgrade(t, p, s, mps.Holds{DTS: true}, defaultFlow, mps.Flow{Base: testkit.QoS(9, "13")})
		assert.Equal(t, want, got[0].QoS.String())
		assert.Equal(t, want, got[1].QoS.String())
		assert.Equal(t, []mps.Reason{mps.ByPDUConnectivity, mps.ByDTS}, reasons(got[0]))
	}
}

func TestFloor(t *testing.T) {
	floor := mps.FloorOf(arp.MustParse("2/NOT_PREEMPT/NOT_PREEMPTABLE"), arp.MustParse("6/MAY_PREEMPT/NOT_PREEMPTABLE"))
	assert.Equal(t, "2/MAY_PREEMPT/PREEMPTABLE", floor.Lift(arp.MustParse("9")).String())
	assert.Equal(t, "1/MAY_PREEMPT/NOT_PREEMPTABLE", floor.Lift(arp.MustParse("1//NOT_PREEMPTABLE")).String())
	assert.Zero(t, floor.Lift(arp.ARP{}))
	assert.Equal(t, base.ARP, mps.FloorOf().Lift(base.ARP))

	got := upgrade(t, nil, mps.Session{}, mps.Holds{}, defaultFlow, signalling,
		mps.Flow{Base: testkit.QoS(1, "6"), MPS: true}, mps.Flow{Base: testkit.QoS(65, "5"), MC: true}, mps.Flow{Base: testkit.QoS(2, "1")})
	assert.Equal(t, []arp.Level{5, 5, 6, 5, 1}, levels(got))
	assert.Equal(t, []mps.Reason{mps.ByMPSFloor, mps.ByMCFloor}, reasons(got[0]))
	assert.Equal(t, []mps.Reason{mps.ByMPSFloor, mps.ByMCSignallingFloor}, reasons(got[1]))
	assert.Equal(t, mps.ByMPSFloor.String()+"; "+mps.ByMCFloor.String(), got[0].Reasons.String())
	assert.Equal(t, signalling.Base, got[1].Own)
}

func TestAnEmergencySetsTheFloorAndProtectsWhatItNeeds(t *testing.T) {
	call := mps.Flow{Base: testkit.QoS(1, "7/MAY_PREEMPT/PREEMPTABLE"), Emergency: true}
	other := mps.Flow{Base: testkit.QoS(2, "11")}
	got := upgrade(t, nil, mps.Session{}, mps.Holds{}, defaultFlow, signalling, call, other)
	for _, f := range got[:2] {
		assert.Equal(t, "7/MAY_PREEMPT/NOT_PREEMPTABLE", f.QoS.ARP.String())
		assert.Equal(t, []mps.Reason{mps.ByEmergencyFloor}, reasons(f))
	}
	assert.Equal(t, []arp.QoS{call.Base, other.Base}, []arp.QoS{got[2].QoS, got[3].QoS})

	call.Base = testkit.QoS(1, "14")
	got = upgrade(t, nil, mps.Session{}, mps.Holds{}, defaultFlow, call)
	assert.Equal(t, "12/NOT_PREEMPT/NOT_PREEMPTABLE", got[0].QoS.ARP.String(), "also if the call is below it")
}

func TestApplyFloorFollowsASharedARP(t *testing.T) {
	flows := upgrade(t, nil, mps.Session{}, mps.Holds{}, defaultFlow, mps.Flow{Base: base}, mps.Flow{Base: base, InGroup: true, MC: true})
	flows[2].QoS = testkit.QoS(9, "3")
	got, err := mps.ApplyFloor([]mps.Flow{signalling}, flows)
	require.NoError(t, err)
	assert.Equal(t, []arp.Level{0, 3, 3, 3}, levels(got))
	assert.Equal(t, []arp.Level{12, 12, 3}, levels(flows))
}

func TestARiderSetsTheFloorByItsBase(t *testing.T) {
	p := compile(t, mps.Config{DTS: profile("3")})
	flows := upgrade(t, p, mps.Session{}, mps.Holds{DTS: true}, defaultFlow, signalling, mps.Flow{Base: base, MC: true})
	got, err := mps.ApplyFloor(nil, flows)
	require.NoError(t, err)
	assert.Equal(t, []arp.Level{3, 10, 3}, levels(got))
}

func TestBadFlows(t *testing.T) {
	dst := []mps.Flow{signalling}
	for want, flows := range map[string][]mps.Flow{
		"flows: 0 are marked Default": {signalling},
		"flows: 2 are marked Default": {defaultFlow, defaultFlow},
		"flows[1].base.5qi":           {defaultFlow, {}},
		"flows[0].base.5qi":           {{Default: true, DefQoSFlowIndication: true}},
	} {
		got, err := new(mps.Policy).Upgrade(dst, mps.Session{}, mps.Holds{}, flows)
		testkit.Refused(t, err, arp.ErrInvalid, want)
		assert.Equal(t, dst, got)
		_, err = mps.ApplyFloor(dst, flows)
		testkit.Refused(t, err, arp.ErrInvalid, want)
	}
	_, err := mps.ApplyFloor(nil, []mps.Flow{defaultFlow})
	testkit.Refused(t, err, arp.ErrInvalid, "flows[0].qos")
}

func drawFlows(t *rapid.T) []mps.Flow {
	rarely := rapid.SampledFrom([]bool{false, false, true})
	return append(rapid.SliceOfN(rapid.Custom(func(t *rapid.T) mps.Flow {
		f := mps.Flow{
			Base:       rapid.SampledFrom([]arp.QoS{base, {QCI: 9, ARP: testkit.ARP().Draw(t, "")}, {QCI: 5, ARP: testkit.ARP().Draw(t, ""), PriorityLevel: 15}}).Draw(t, ""),
			Signalling: rarely.Draw(t, ""), MPS: rarely.Draw(t, ""), MC: rarely.Draw(t, ""), InGroup: rarely.Draw(t, ""),
			MediaType: rapid.SampledFrom([]arp.MediaType{arp.Audio, arp.Message}).Draw(t, ""),
		}
		return f
	}), 0, 8).Draw(t, "rules"), mps.Flow{DefQoSFlowIndication: true}, defaultFlow)
}

func TestUpgradeProperties(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		flag := func() bool { return rapid.Bool().Draw(t, "") }
		draw := func() *mps.Profile {
			return rapid.SampledFrom([]*mps.Profile{{
				ARP: testkit.ARP().Draw(t, ""), QCIMap: map[arp.QCI]arp.QCI{9: arp.QCI(rapid.IntRange(6, 8).Draw(t, ""))},
				PriorityLevel: arp.QCIPriority(rapid.IntRange(0, 30).Draw(t, "")),
			}, nil}).Draw(t, "")
		}
		p := compile(t, mps.Config{PDUConnectivity: draw(), IMS: draw(), DTS: draw(), Messaging: draw()})
		s := mps.Session{IMS: flag(), Subscription: mps.Subscription{MPSPriority: flag(), IMSSignallingPrio: flag()}}
		holds, flows := mps.Holds{DTS: flag(), Messaging: flag()}, drawFlows(t)
		before := slices.Clone(flows)
		got := upgrade(t, p, s, holds, flows...)
		require.Equal(t, before, flows)
		checkUpgraded(t, got)

		require.ElementsMatch(t, got, upgrade(t, p, s, holds, rapid.Permutation(flows).Draw(t, "shuffled")...))
		// What an earlier call left in the flows has no effect.
		require.Equal(t, upgrade(t, p, mps.Session{}, mps.Holds{}, flows...), upgrade(t, p, mps.Session{}, mps.Holds{}, got...))
		inPlace, err := p.Upgrade(flows[:0], s, holds, flows)
		require.NoError(t, err)
		require.Equal(t, got, inPlace)
	})
}

func checkUpgraded(t *rapid.T, flows []mps.Flow) {
	def := flows[len(flows)-1]
	for _, f := range flows {
		rides := !f.Default && (f.DefQoSFlowIndication || !f.InGroup && f.Base == base)
		require.Equal(t, rides, f.Reasons.Has(mps.RidesDefault))
		if rides {
			require.Equal(t, def.QoS, f.QoS, "a rider left the default flow")
			continue
		}
		require.True(t, testkit.AtLeast(f.QoS.ARP, f.Base.ARP), "worse than its base")
		require.False(t, f.Base.PriorityLevel.Outranks(f.QoS.PriorityLevel))
		require.True(t, f.Reasons != 0 || f.QoS == f.Base, "a change without a reason")
		for _, lifted := range flows {
			if (f.MPS || f.MC) && (lifted.Default || lifted.Signalling) {
				require.True(t, testkit.AtLeast(lifted.QoS.ARP, f.Own.ARP.WithFlags(0, arp.Preemptable)), "below the floor")
			}
		}
	}
}

func manyFlows(t require.TestingT, n int) (*mps.Policy, mps.Session, []mps.Flow) {
	full := &mps.Profile{ARP: arp.MustParse("3"), Levels: map[mps.UserLevel]arp.Level{1: 2}, QCIMap: map[arp.QCI]arp.QCI{9: 6}}
	flows := []mps.Flow{defaultFlow}
	for i := 1; i < n; i++ {
		flows = append(flows, mps.Flow{Base: testkit.QoS(9, fmt.Sprint(9+i%4)), Signalling: i%4 == 1, MPS: i%4 == 2, AFAppID: "maps"})
	}
	p := compile(t, mps.Config{PDUConnectivity: full, IMS: full, DTS: full, Messaging: full})
	return p, mps.Session{IMS: true, Subscription: mps.Subscription{MPSPriority: true, MPSPriorityLevel: 1}}, flows
}

func TestUpgradeDoesNotAllocate(t *testing.T) {
	p, s, flows := manyFlows(t, 80)
	dst := make([]mps.Flow, 0, len(flows))
	assert.Zero(t, testing.AllocsPerRun(10, func() {
		if got, err := p.Upgrade(dst, s, mps.Holds{DTS: true, Messaging: true}, flows); err != nil || got[0].QoS.QCI != 6 {
			t.Fatal(err)
		}
	}))
}

func BenchmarkUpgrade(b *testing.B) {
	for _, n := range []int{8, 80} {
		p, s, flows := manyFlows(b, n)
		dst := make([]mps.Flow, 0, n)
		b.Run(fmt.Sprint("flows=", n), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				_, _ = p.Upgrade(dst, s, mps.Holds{DTS: true, Messaging: true}, flows)
			}
		})
	}
}
