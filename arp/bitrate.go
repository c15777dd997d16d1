package arp

import (
	"math/bits"
	"strconv"
	"strings"

	"github.com/pccprio/pccprio/internal/text/fault"
)

// BitRate is a rate in bits a second. Multiply a number by its unit:
// 24*arp.Kbps.
type BitRate uint64

// The units of TS 29.571, in steps of 1000.
const (
	Bps  BitRate = 1
	Kbps         = 1000 * Bps
	Mbps         = 1000 * Kbps
	Gbps         = 1000 * Mbps
	Tbps         = 1000 * Gbps
)

// unitPrefixes holds the prefix of each unit after bps, three digits apart.
const unitPrefixes = "KMGT"

// ParseBitRate reads a BitRate of TS 29.571, such as "0.125 Gbps". It also
// takes "64kbps" and "64 kbit/s". A fraction of a bit is rounded up. It refuses
// a rate without a unit, in bytes, negative, or too large for the type.
func ParseBitRate(text string) (BitRate, error) {
	trimmed := strings.TrimSpace(text)
	unit := strings.TrimLeft(trimmed, "0123456789.")
	whole, fraction, point := strings.Cut(trimmed[:len(trimmed)-len(unit)], ".")
	unit = strings.TrimSpace(unit)
	digits, known := unitDigits(unit)
	switch {
	case strings.HasPrefix(trimmed, "-"):
		return 0, fault.Invalid("%s is negative", fault.Quote(text))
	case inBytes(unit):
		return 0, fault.Invalid("%s is in bytes; give bits, as in \"64 Kbps\"", fault.Quote(text))
	case whole == "" || point && fraction == "" || strings.Contains(fraction, ".") || !known:
		return 0, fault.Invalid("%s is not a number and a unit (bps, Kbps, Mbps, Gbps, Tbps), as in \"1.5 Mbps\"", fault.Quote(text))
	}
	rate, ok := scale(whole, fraction, digits)
	if !ok {
		return 0, fault.Invalid("%s is too large", fault.Quote(text))
	}
	return rate, nil
}

// unitDigits returns the unit as a power of ten.
func unitDigits(unit string) (digits int, known bool) {
	unit = strings.ToUpper(unit)
	for i := range unitPrefixes {
		if rest, ok := strings.CutPrefix(unit, unitPrefixes[i:i+1]); ok {
			unit, digits = rest, 3*(i+1)
			break
		}
	}
	return digits, unit == "BPS" || unit == "BIT/S" || unit == "B/S"
}

// inBytes spots the capital B that is not just part of a unit in capitals.
func inBytes(unit string) bool {
	return strings.HasSuffix(unit, "Bps") || strings.HasSuffix(unit, "B/s") || strings.HasSuffix(unit, "B/S")
}

// scale moves the decimal point in the text, because a float64 would round.
func scale(whole, fraction string, digits int) (BitRate, bool) {
	fraction += strings.Repeat("0", digits)
	n, err := strconv.ParseUint(whole+fraction[:digits], 10, 64)
	n, carry := bits.Add64(n, uint64(bit(strings.Trim(fraction[digits:], "0") != "")), 0)
	return BitRate(n), err == nil && carry == 0
}

// String returns the TS 29.571 form, as a whole number of the largest unit
// that loses nothing: "1500 Kbps".
func (r BitRate) String() string {
	text, _ := r.AppendText(make([]byte, 0, 32))
	return string(text)
}

// AppendText appends what [BitRate.String] returns. It never fails.
func (r BitRate) AppendText(dst []byte) ([]byte, error) {
	prefix := ""
	for i := 0; i < len(unitPrefixes) && r != 0 && r%1000 == 0; i++ {
		r, prefix = r/1000, unitPrefixes[i:i+1]
	}
	dst = append(strconv.AppendUint(dst, uint64(r), 10), ' ')
	return append(append(dst, prefix...), "bps"...), nil
}

// MarshalText writes what [BitRate.String] returns.
func (r BitRate) MarshalText() ([]byte, error) { return r.AppendText(nil) }

// UnmarshalText reads what [ParseBitRate] reads.
func (r *BitRate) UnmarshalText(text []byte) error {
	if usual, ok := usualBitRate(text); ok {
		*r = usual
		return nil
	}
	parsed, err := ParseBitRate(string(text))
	if err == nil {
		*r = parsed
	}
	return err
}

// usualBitRate reads, without an allocation, the form that nearly every peer writes.
// Seven digits cannot overflow in any unit.
func usualBitRate(text []byte) (rate BitRate, ok bool) {
	digits := 0
	for ; digits < min(len(text), 7) && text[digits] >= '0' && text[digits] <= '9'; digits++ {
		rate = 10*rate + BitRate(text[digits]-'0')
	}
	switch string(text[digits:]) {
	case " bps":
	case " Kbps":
		rate *= Kbps
	case " Mbps":
		rate *= Mbps
	default:
		return 0, false
	}
	return rate, digits > 0
}
