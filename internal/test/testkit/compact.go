package testkit

import (
	"encoding"
	"encoding/binary"
	"hash/crc32"
	"iter"
	"math"
	"runtime"
	"slices"

	"github.com/stretchr/testify/require"
)

// ResealBinary is Reseal for the binary form, whose last eight bytes it replaces.
func ResealBinary(document []byte) []byte {
	end := len(document) - crc32.Size
	if end < 0 {
		return document
	}
	return binary.LittleEndian.AppendUint32(slices.Clone(document[:end]), crc32.ChecksumIEEE(document[:end]))
}

// Damage yields a document cut at each byte, without it, with one more before it,
// and with each of its bits flipped.
func Damage(document []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for i, b := range document {
			before, after := document[:i], document[i+1:]
			all := [][]byte{slices.Clone(before), slices.Concat(before, after), slices.Concat(before, []byte{1, b}, after)}
			for bit := range 8 {
				all = append(all, slices.Concat(before, []byte{b ^ 1<<bit}, after))
			}
			for _, damaged := range all {
				if !yield(damaged) {
					return
				}
			}
		}
	}
}

// OpenForged opens any bytes with a checksum that fits. It fails the test if that takes
// more memory than 16 KiB and 100 times their size. No other test may run meanwhile.
func OpenForged(t require.TestingT, document []byte, into encoding.BinaryUnmarshaler) (err error) {
	document = ResealBinary(document)
	limit, least := uint64(16<<10+100*len(document)), uint64(math.MaxUint64)
	for try := 0; try < 3 && least > limit; try++ { // the count is the whole process's
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		err = into.UnmarshalBinary(document)
		runtime.ReadMemStats(&after)
		least = min(least, after.TotalAlloc-before.TotalAlloc)
	}
	require.LessOrEqual(t, least, limit, "bytes allocated")
	return err
}
