package wire_test

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/internal/test/testkit"
	"github.com/pccprio/pccprio/internal/test/testkit/peer"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire"
)

// Each restart of a peer.Host compares what the two forms restore.

// binaryV1 is conversationV1 as hosts have stored it in binary. The files must never be
// changed or regenerated.
func binaryV1(t require.TestingT, d peer.Dialect) []byte {
	data, err := os.ReadFile("testdata/binary-v1-" + strings.ToLower(d.String()) + ".bin")
	require.NoError(t, err)
	return data
}

func TestBinaryVersion1OpensForGood(t *testing.T) {
	onBoth(t, func(t *testing.T, d peer.Dialect) {
		var got, want wire.Conversation
		require.NoError(t, got.UnmarshalBinary(binaryV1(t, d)))
		require.NoError(t, want.UnmarshalJSON(conversationV1(t, d)))
		assert.Equal(t, want, got)
	})
}

func TestTheZeroConversationInBinary(t *testing.T) {
	data, err := wire.Conversation{}.AppendBinary([]byte("key="))
	require.NoError(t, err)
	require.Equal(t, "key="+string(testkit.ResealBinary([]byte("pccc\x02\x00_CRC"))), string(data))
	c := busyLab(t, peer.SBI{}).Conversation
	require.NoError(t, c.UnmarshalBinary(data[len("key="):]))
	assert.Zero(t, c)
}

func TestADamagedBinaryConversationIsRefused(t *testing.T) {
	good, kept := binaryV1(t, peer.SBI{}), busyLab(t, &peer.Diameter{}).Conversation
	c := kept
	for damaged := range testkit.Damage(good) {
		require.ErrorIs(t, c.UnmarshalBinary(damaged), session.ErrInvalid)
	}
	forged := func(old, by string) []byte {
		require.Contains(t, string(good), old)
		return testkit.ResealBinary([]byte(strings.Replace(string(good), old, by, 1)))
	}
	state, err := kept.State().MarshalBinary()
	require.NoError(t, err)
	for cause, data := range map[string][]byte{
		"is JSON":                   conversationV1(t, peer.SBI{}),
		`"pccprio.conversation"`:    state,
		"version: 3 is newer":       forged("pccc\x01", "pccc\x03"),
		"state: the stored documen": forged("pccs\x01", "pccs\x02"),
		"facts: is required":        forged("\x09gateway-1", "\x00"),
		"addresses[0]":              forged("\x05\xc0\x00\x02\x07\x20", "\x02\xc0\x20"),
		"facts.ue.addresses":        forged("\xc0\x00\x02\x07\x20", "\xc0\x00\x02\x07\x21"),
		"rules: lacks":              forged("late/1", "lost/1"),
	} {
		testkit.Refused(t, c.UnmarshalBinary(data), session.ErrInvalid, cause)
	}
	assert.Equal(t, kept, c)
}

func FuzzBinaryConversation(f *testing.F) {
	for _, d := range dialects {
		f.Add(binaryV1(f, d))
		latest, err := pacedLab(f, d).Conversation.MarshalBinary()
		require.NoError(f, err)
		f.Add(latest)
	}
	policy := closedLab(f, peer.SBI{}, wire.Config{}).Policy
	f.Fuzz(func(t *testing.T, data []byte) {
		var c wire.Conversation
		if err := testkit.OpenForged(t, data, &c); err != nil {
			require.ErrorIs(t, err, session.ErrInvalid)
			return
		}
		carryOn(t, policy, c)
	})
}

// BenchmarkSnapshot saves and loads a conversation in the middle of a pre-emption.
func BenchmarkSnapshot(b *testing.B) {
	c := busyLab(b, peer.SBI{}).Conversation
	run := func(name string, save func() ([]byte, error), load func([]byte) error) {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			var data []byte
			for b.Loop() {
				var err error
				if data, err = save(); err != nil || load(data) != nil {
					b.Fatal(err, load(data))
				}
			}
			b.ReportMetric(float64(len(data)), "B/snapshot")
		})
	}
	run("binary", c.MarshalBinary, new(wire.Conversation).UnmarshalBinary)
	run("JSON", c.MarshalJSON, new(wire.Conversation).UnmarshalJSON)
}
