package compact_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/stored/compact"
	"github.com/pccprio/pccprio/internal/test/testkit"
	"github.com/pccprio/pccprio/internal/text/fault"
)

var format = compact.Format{Name: "test", Letter: 't', Version: 2}

func document(values string) []byte {
	return testkit.ResealBinary([]byte("pcct\x02" + values + "_CRC"))
}

type sample struct {
	number  uint64
	signed  int64
	a, b    bool
	texts   []string
	numbers []*uint32
	arp     *arp.ARP
}

func (s *sample) code(c *compact.Codec) {
	compact.Number(c, &s.number)
	compact.Signed(c, &s.signed)
	c.Flags(&s.a, &s.b)
	compact.List(c, "texts", &s.texts, 50, compact.Text)
	compact.Pointers(c, "numbers", &s.numbers, compact.NoLimit, compact.Number)
	compact.Optional(c, &s.arp, (*compact.Codec).ARP)
}

func TestLayout(t *testing.T) {
	seven, a := uint32(7), arp.MustParse("2/MAY_PREEMPT/NOT_PREEMPTABLE")
	s := sample{number: 300, signed: -1, b: true, texts: []string{"", "\xff"}, numbers: []*uint32{&seven}, arp: &a}
	got, err := format.Append(nil, s.code)
	require.NoError(t, err)
	assert.Equal(t, document("\xac\x02"+strings.Repeat("\xff", 9)+"\x01"+"\x02"+"\x02\x00\x01\xff"+"\x01\x07"+"\x01\x62"), got)
}

func TestWhatIsWrittenIsRead(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := sample{
			number: rapid.Uint64().Draw(t, ""), signed: rapid.Int64().Draw(t, ""), a: rapid.Bool().Draw(t, ""),
			texts: rapid.SliceOfN(rapid.String(), 1, 50).Draw(t, ""), arp: rapid.Ptr(testkit.ARP(), true).Draw(t, ""),
		}
		for n := range rapid.Uint32Max(70).Draw(t, "") {
			want.numbers = append(want.numbers, &n)
		}
		data, err := format.Append(nil, want.code)
		require.NoError(t, err)
		var got sample
		require.NoError(t, format.Open(data, got.code))
		require.Equal(t, want, got)
	})
}

func TestBadValuesAreRefused(t *testing.T) {
	for want, values := range map[string]string{
		"a number is cut off":                    strings.Repeat("\xff", 11),
		"4 is out of range":                      "\x00\x00\x04",
		"texts: 51 items; the limit is 50":       "\x00\x00\x00\x33" + strings.Repeat("\x00", 60),
		"texts[1]: a length of 2 is beyond":      "\x00\x00\x00\x02\x00\x02a",
		"numbers[0]: 4294967296 is out of range": "\x00\x00\x00\x00\x01\x80\x80\x80\x80\x10",
		"0x2 is no ARP":                          "\x00\x00\x00\x00\x00\x01\x02",
		"damaged: is cut off":                    "\x00\x00\x00\x00\x00\x01",
		"1 bytes follow":                         "\x00\x00\x00\x00\x00\x00\x00",
	} {
		testkit.Refused(t, format.Open(document(values), new(sample).code), fault.ErrInvalid, "damaged", want)
	}
	priority := func(c *compact.Codec) { c.MessagePriority(new(arp.MessagePriority)) }
	testkit.Refused(t, format.Open(document("\x01\x20\x00"), priority), fault.ErrInvalid, "sbi: 32")
	enum := func(c *compact.Codec) { compact.Enum(c, new(arp.Capability)) }
	testkit.Refused(t, format.Open(document("\x03"), enum), fault.ErrInvalid, "3 is not one of")
}

// bigItems is a list of items that each take much memory, of which the first is bad.
type bigItems [][512]byte

func (l *bigItems) UnmarshalBinary(data []byte) error {
	return format.Open(data, func(c *compact.Codec) {
		compact.List(c, "big", (*[][512]byte)(l), compact.NoLimit, func(c *compact.Codec, _ *[512]byte) { c.Flags() })
	})
}

func TestALengthAloneTakesNoMemory(t *testing.T) {
	values := slices.Concat([]byte("\xff\xff\x03"), slices.Repeat([]byte{1}, math.MaxUint16))
	testkit.Refused(t, testkit.OpenForged(t, document(string(values)), new(bigItems)), fault.ErrInvalid, "big[0]")
}
