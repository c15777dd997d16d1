package arp_test

import (
	"math"
	"math/big"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/testkit"
)

func TestBitRateAsPeopleWriteIt(t *testing.T) {
	for _, c := range []struct {
		text    string
		bps     arp.BitRate
		written string
	}{
		{"128.000000 Kbps", 128000, "128 Kbps"},
		{"0.125 Gbps", 125000000, "125 Mbps"},
		{"64kbps", 64000, "64 Kbps"},
		{" 64\u00a0KBPS ", 64000, "64 Kbps"},
		{"1.5 Mbit/s", 1500000, "1500 Kbps"},
		{"8 kb/s", 8000, "8 Kbps"},
		{"0 Mbps", 0, "0 bps"},
		{"0.976562 Kbps", 977, "977 bps"},
		{"2000 Tbps", 2e15, "2000 Tbps"},
		{"18446744073709551615 bps", math.MaxUint64, "18446744073709551615 bps"},
	} {
		got, err := arp.ParseBitRate(c.text)
		require.NoError(t, err, c.text)
		assert.Equal(t, c.bps, got, c.text)
		assert.Equal(t, c.written, got.String())
	}
}

func TestUnitsAreInStepsOf1000(t *testing.T) {
	assert.Equal(t, []arp.BitRate{1, 1e3, 1e6, 1e9, 1e12}, []arp.BitRate{arp.Bps, arp.Kbps, arp.Mbps, arp.Gbps, arp.Tbps})
}

func TestBadBitRates(t *testing.T) {
	for want, texts := range map[string][]string{
		"is negative":                {"-1 Kbps"},
		"is in bytes":                {"8 kB/s", "8 KBps", "8 Bps", "8 MB/S"},
		"is too large":               {"18446744073709551616 bps", "18446744073709551615.1 bps", "99999999 Tbps"},
		"is not a number and a unit": {"", "64000", "Kbps", "1,5 Mbps", "1. Mbps", "1.2.3 Mbps", "1e3 bps", "1 Pbps", "1 Kibps"},
	} {
		for _, text := range texts {
			rate := arp.Kbps
			testkit.Refused(t, rate.UnmarshalText([]byte(text)), arp.ErrInvalid, want, text)
			assert.Equal(t, arp.Kbps, rate)
		}
	}
}

// The pattern of TS 29.571.
var bitRatePattern = regexp.MustCompile(`^(\d+(?:\.\d+)?) (|K|M|G|T)bps$`)

func TestBitRateRoundTrips(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		unit := rapid.SampledFrom([]arp.BitRate{arp.Bps, arp.Kbps, arp.Mbps, arp.Gbps, arp.Tbps}).Draw(t, "unit")
		want := arp.BitRate(rapid.Uint64().Draw(t, "n")) * unit
		text, err := want.MarshalText()
		require.NoError(t, err)
		require.Regexp(t, bitRatePattern, string(text))
		var got arp.BitRate
		require.NoError(t, got.UnmarshalText(text))
		require.Equal(t, want, got)
	})
}

func FuzzParseBitRate(f *testing.F) {
	f.Add("0.976562 Kbps")
	f.Add("18446744.073709551616 Tbps")
	f.Add("8 kB/s")
	f.Fuzz(func(t *testing.T, text string) {
		got, err := arp.ParseBitRate(text)
		parts := bitRatePattern.FindStringSubmatch(text)
		if parts == nil {
			if err != nil {
				require.ErrorIs(t, err, arp.ErrInvalid)
			}
			return
		}
		exact, _ := new(big.Rat).SetString(parts[1])
		for range strings.Index(" KMGT", parts[2]) {
			exact.Mul(exact, big.NewRat(1000, 1))
		}
		want := new(big.Int).Quo(exact.Num(), exact.Denom())
		if !exact.IsInt() {
			want.Add(want, big.NewInt(1))
		}
		require.Equal(t, want.IsUint64(), err == nil)
		if err == nil {
			require.Equal(t, want.Uint64(), uint64(got))
		}
	})
}

func TestUnmarshalTextAgreesWithParseBitRate(t *testing.T) {
	for _, number := range []string{"", "0", "09", "1234567", "12345678", "99999999999999999999", "1.5", "/", ":"} {
		for _, unit := range []string{" bps", " Kbps", " Mbps", " Gbps", " KBps", ""} {
			var got arp.BitRate
			want, err := arp.ParseBitRate(number + unit)
			assert.Equal(t, err, got.UnmarshalText([]byte(number+unit)))
			assert.Equal(t, want, got)
		}
	}
}

func TestTheUsualBitRateIsReadWithoutAnAllocation(t *testing.T) {
	var r arp.BitRate
	text := []byte("9000009 Kbps")
	assert.Zero(t, testing.AllocsPerRun(10, func() { _ = r.UnmarshalText(text) }))
	assert.Equal(t, 9_000_009*arp.Kbps, r)
}
