package arp_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/testkit"
)

func ptr[T any](v T) *T { return &v }

func diameter(level, capability, vulnerability uint32) arp.Diameter {
	return arp.Diameter{PriorityLevel: level, Capability: &capability, Vulnerability: &vulnerability}
}

func ngap(level, capability, vulnerability uint32) arp.NGAP {
	return arp.NGAP{PriorityLevel: level, Capability: capability, Vulnerability: vulnerability}
}

func TestWireValues(t *testing.T) {
	for _, c := range []struct {
		text     string
		diameter arp.Diameter
		gtp      byte
		ngap     arp.NGAP
	}{
		{"9/NOT_PREEMPT/PREEMPTABLE", diameter(9, 1, 0), 0x64, ngap(9, 0, 1)},
		{"2/MAY_PREEMPT/NOT_PREEMPTABLE", diameter(2, 0, 1), 0x09, ngap(2, 1, 0)},
		{"15/NOT_PREEMPT/NOT_PREEMPTABLE", diameter(15, 1, 1), 0x7d, ngap(15, 0, 0)},
		{"1/MAY_PREEMPT/PREEMPTABLE", diameter(1, 0, 0), 0x04, ngap(1, 1, 1)},
	} {
		a := arp.MustParse(c.text)
		assert.Equal(t, c.diameter, a.Diameter(), c.text)
		assert.Equal(t, c.gtp, a.GTPv2(), c.text)
		assert.Equal(t, c.ngap, a.NGAP(), c.text)
	}
}

func TestWireFormsRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := testkit.ARP().Draw(t, "arp")
		same := func(got arp.ARP, err error) {
			require.NoError(t, err)
			require.Equal(t, want, got)
		}
		spare := rapid.SampledFrom([]byte{0, 0x02, 0x80, 0x82}).Draw(t, "spare bits")
		same(arp.FromDiameter(want.Diameter()))
		same(arp.FromGTPv2(want.GTPv2() | spare))
		same(arp.FromNGAP(want.NGAP()))
		same(arp.Parse(want.String()))
	})
}

func TestAbsentDiameterFlags(t *testing.T) {
	a, err := arp.FromDiameter(arp.Diameter{PriorityLevel: 8})
	require.NoError(t, err)
	assert.Equal(t, "8/NOT_PREEMPT/PREEMPTABLE", a.String())
}

func TestBadWireValues(t *testing.T) {
	failed := func(_ arp.ARP, err error) error { return err }
	for want, err := range map[string]error{
		"Priority-Level: 16":           failed(arp.FromDiameter(diameter(16, 0, 0))),
		"Priority-Level: 258":          failed(arp.FromDiameter(diameter(258, 0, 0))),
		"Pre-emption-Capability: 2":    failed(arp.FromDiameter(diameter(1, 2, 0))),
		"Pre-emption-Vulnerability: 2": failed(arp.FromDiameter(diameter(1, 0, 2))),
		"Priority-Level: 0":            failed(arp.FromGTPv2(0x41)),
		"priorityLevel: 257":           failed(arp.FromNGAP(ngap(257, 0, 0))),
		"pre-emptionCapability: 2":     failed(arp.FromNGAP(ngap(1, 2, 0))),
		"pre-emptionVulnerability: 2":  failed(arp.FromNGAP(ngap(1, 0, 2))),
	} {
		testkit.Refused(t, err, arp.ErrInvalid, want)
	}
}

func TestQCIFromDiameter(t *testing.T) {
	for _, n := range []uint32{1, 65, 254} {
		q, err := arp.QCIFromDiameter(n)
		require.NoError(t, err)
		assert.EqualValues(t, n, q)
	}
	for _, n := range []uint32{0, 255, 256 + 65} {
		_, err := arp.QCIFromDiameter(n)
		testkit.Refused(t, err, arp.ErrInvalid, "QoS-Class-Identifier")
	}
}

func TestResPrioOnRx(t *testing.T) {
	for rx, want := range map[uint32]arp.ResPrio{0: arp.Prio1, 7: arp.Prio8, 15: arp.Prio16} {
		got, err := arp.ResPrioFromRx(rx)
		require.NoError(t, err)
		assert.Equal(t, want, got)
		assert.Equal(t, rx, want.Rx())
	}
	_, err := arp.ResPrioFromRx(16)
	testkit.Refused(t, err, arp.ErrInvalid, "Reservation-Priority: 16")
}

func TestMediaTypeOnRxAndN5(t *testing.T) {
	for rx, name := range map[uint32]string{
		0: "AUDIO", 1: "VIDEO", 2: "DATA", 3: "APPLICATION", 4: "CONTROL", 5: "TEXT", 6: "MESSAGE", 0xFFFFFFFF: "OTHER",
	} {
		assert.Equal(t, name, arp.MediaTypeFromRx(rx).String())
		assert.Equal(t, rx, arp.MediaTypeFromN5(name).Rx())
	}
	assert.Equal(t, arp.OtherMedia, arp.MediaTypeFromRx(8))
	assert.Equal(t, arp.Audio, arp.MediaTypeFromN5(" Audio "))
	assert.Equal(t, arp.OtherMedia, arp.MediaTypeFromN5("HAPTICS"))
	assert.Equal(t, arp.OtherMedia, arp.MediaTypeFromN5("*"))
	assert.Zero(t, arp.MediaTypeFromN5(""))
}
