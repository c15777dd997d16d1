package arp_test

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/testkit"
)

func TestNew(t *testing.T) {
	a, err := arp.New(8, 0, 0)
	require.NoError(t, err)
	assert.Equal(t, "8/NOT_PREEMPT/PREEMPTABLE", a.String())

	_, err = arp.New(0, 0, 0)
	testkit.Refused(t, err, arp.ErrInvalid, "priorityLevel: 0")
	_, err = arp.New(16, 0, 0)
	testkit.Refused(t, err, arp.ErrInvalid, "priorityLevel: 16")
	_, err = arp.New(1, 3, 0)
	testkit.Refused(t, err, arp.ErrInvalid, "preemptCap: 3")
	_, err = arp.New(1, 0, 3)
	testkit.Refused(t, err, arp.ErrInvalid, "preemptVuln: 3")
}

func TestOutranks(t *testing.T) {
	assert.True(t, arp.Level(1).Outranks(2))
	assert.True(t, arp.Level(15).Outranks(0))
	assert.False(t, arp.Level(2).Outranks(2))
	assert.False(t, arp.Level(0).Outranks(15))
	assert.False(t, arp.Level(16).Outranks(0))
	assert.True(t, arp.MustParse("1").Outranks(arp.MustParse("2/MAY_PREEMPT/NOT_PREEMPTABLE")))

	assert.True(t, arp.Prio16.Outranks(arp.Prio15))
	assert.False(t, arp.Prio1.Outranks(0), "none given counts as PRIO_1")

	assert.True(t, arp.QCIPriority(1).Outranks(2))
	assert.True(t, arp.QCIPriority(127).Outranks(0))
	assert.False(t, arp.QCIPriority(2).Outranks(2))
	assert.False(t, arp.QCIPriority(0).Outranks(127))
	assert.False(t, arp.QCIPriority(128).Outranks(0))
}

func TestMergeIsTheLeastARPAsGoodAsBoth(t *testing.T) {
	all := testkit.AllARPs()
	for _, a := range all {
		for _, b := range all {
			merged := a.Merge(b)
			for _, other := range all {
				if both := testkit.AtLeast(other, a) && testkit.AtLeast(other, b); both != testkit.AtLeast(other, merged) {
					t.Fatalf("%s merged with %s is %s, which %s shows to be wrong", a, b, merged, other)
				}
			}
		}
	}
}

func TestMergeLaws(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		orZero := rapid.OneOf(testkit.ARP(), rapid.Just(arp.ARP{}))
		a, b, c := orZero.Draw(t, "a"), orZero.Draw(t, "b"), orZero.Draw(t, "c")
		require.Equal(t, a.Merge(b), b.Merge(a))
		require.Equal(t, a.Merge(b).Merge(c), a.Merge(b.Merge(c)))
		require.Equal(t, a, a.Merge(a))
		require.Equal(t, a, a.Merge(arp.ARP{}))
	})
}

func TestWithFlags(t *testing.T) {
	a := arp.MustParse("5/MAY_PREEMPT/NOT_PREEMPTABLE")
	assert.Equal(t, "5/NOT_PREEMPT/NOT_PREEMPTABLE", a.WithFlags(arp.NotPreempt, 0).String())
	assert.Equal(t, "5/MAY_PREEMPT/PREEMPTABLE", a.WithFlags(0, arp.Preemptable).String())
	assert.Equal(t, a, a.WithFlags(9, 9))
	assert.Zero(t, arp.ARP{}.WithFlags(arp.MayPreempt, arp.Preemptable))
}

func TestNames(t *testing.T) {
	testkit.Names[arp.Capability](t, "NOT_PREEMPT", "MAY_PREEMPT")
	testkit.Names[arp.Vulnerability](t, "NOT_PREEMPTABLE", "PREEMPTABLE")
	testkit.Names[arp.MediaType](t, "AUDIO", "VIDEO", "DATA", "APPLICATION", "CONTROL", "TEXT", "MESSAGE", "OTHER", "*")
	testkit.Names[arp.ResPrio](t, "PRIO_1", "PRIO_2", "PRIO_3", "PRIO_4", "PRIO_5", "PRIO_6", "PRIO_7", "PRIO_8",
		"PRIO_9", "PRIO_10", "PRIO_11", "PRIO_12", "PRIO_13", "PRIO_14", "PRIO_15", "PRIO_16")
	testkit.Reasons(t, arp.ByEmergency)
}

func TestResourceTypes(t *testing.T) {
	want := map[arp.QCI]arp.ResourceType{}
	for kind, list := range map[arp.ResourceType][]arp.QCI{
		arp.GBR:              {1, 2, 3, 4, 65, 66, 67, 71, 72, 73, 74, 75, 76},
		arp.NonGBR:           {5, 6, 7, 8, 9, 10, 69, 70, 79, 80},
		arp.DelayCriticalGBR: {82, 83, 84, 85, 86, 87, 88, 89, 90},
	} {
		for _, q := range list {
			want[q] = kind
		}
	}
	for n := range 256 {
		q := arp.QCI(n)
		assert.Equal(t, want[q], q.ResourceType(), n)
		assert.Equal(t, n != 0 && n != 255, q.IsValid(), n)
	}
	assert.Equal(t, "non-GBR", arp.NonGBR.String())
}

func TestQoS(t *testing.T) {
	q := testkit.QoS(254, "9")
	require.NoError(t, q.Validate())
	assert.Equal(t, "254 9/NOT_PREEMPT/PREEMPTABLE", q.String())
	q.PriorityLevel = 127
	require.NoError(t, q.Validate())
	assert.Equal(t, "254 9/NOT_PREEMPT/PREEMPTABLE pl=127", q.String())

	q.PriorityLevel = 128
	testkit.Refused(t, q.Validate(), arp.ErrInvalid, "priorityLevel: 128")
	testkit.Refused(t, arp.QoS{QCI: 9}.Validate(), arp.ErrInvalid, "arp: is required")
	testkit.Refused(t, testkit.QoS(0, "9").Validate(), arp.ErrInvalid, "5qi: 0")
}

func TestFree5GCSubscriber(t *testing.T) {
	var subscriber struct {
		Data []struct {
			DNNs map[string]struct {
				Profile arp.QoS `json:"5gQosProfile"`
			} `json:"dnnConfigurations"`
		} `json:"SessionManagementSubscriptionData"`
	}
	require.NoError(t, json.Unmarshal(testkit.Sample(t, "..", "subscriber-free5gc.json"), &subscriber))
	assert.Equal(t, "9 8/NOT_PREEMPT/PREEMPTABLE pl=8", subscriber.Data[0].DNNs["internet"].Profile.String())
}
