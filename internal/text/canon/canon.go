// Package canon gives one form to the names that networks write in several ways: a
// DNN, a slice and a RAT type. Each Append function takes any text.
package canon

import (
	"strconv"
	"strings"

	"github.com/pccprio/pccprio/internal/text/fault"
)

// DNN returns what AppendDNN appends.
func DNN(dnn string) string { return string(AppendDNN(nil, dnn)) }

// AppendDNN appends a DNN or APN in lower case, without the white space around it and
// without an operator identifier, ".mncNNN.mccNNN.gprs" (TS 23.003 9.1.2).
func AppendDNN(dst []byte, dnn string) []byte {
	dnn = strings.TrimSpace(dnn)
	const operator = ".mnc000.mcc000.gprs"
	for len(dnn) > len(operator) && hasShape(dnn[len(dnn)-len(operator):], operator) {
		dnn = dnn[:len(dnn)-len(operator)]
	}
	return appendLower(dst, dnn)
}

// AppendRATType appends the name of a RAT type in upper case.
func AppendRATType(dst []byte, name string) []byte {
	for _, b := range []byte(strings.TrimSpace(name)) {
		if 'a' <= b && b <= 'z' {
			b -= 'a' - 'A'
		}
		dst = append(dst, b)
	}
	return dst
}

// AppendSlice appends an S-NSSAI as "1" or "1-00000a". The differentiator ffffff is
// none (TS 23.003 28.4.2).
func AppendSlice(dst []byte, slice string) []byte {
	sst, sd, _ := strings.Cut(strings.TrimSpace(slice), "-")
	for len(sst) > 1 && sst[0] == '0' {
		sst = sst[1:]
	}
	if dst = append(dst, sst...); sd == "" || hasShape(sd, "ffffff") {
		return dst
	}
	return appendLower(append(dst, '-'), sd)
}

// CheckSlice refuses what is not the text form of an Snssai (TS 29.571 5.4.4.2).
func CheckSlice(slice string) error {
	sst, sd, hasSD := strings.Cut(strings.TrimSpace(slice), "-")
	if _, err := strconv.ParseUint(sst, 10, 8); err != nil || len(sst) > 3 || hasSD && !hasShape(sd, "xxxxxx") {
		return fault.Invalid(`%s is not a slice such as "1" or "1-00000a": a type from 0 to 255, and perhaps six hexadecimal digits`, fault.Quote(slice))
	}
	return nil
}

// CheckPLMN refuses what is not an MCC with an MNC after it.
func CheckPLMN(plmn string) error {
	if digits := strings.TrimSpace(plmn); !hasShape(digits, "00000") && !hasShape(digits, "000000") {
		return fault.Invalid(`%s is not a network such as "00101": the MCC and the MNC, five or six digits in quotes`, fault.Quote(plmn))
	}
	return nil
}

// hasShape compares in any case. In shape, 0 is any digit and x any hexadecimal one.
func hasShape(text, shape string) bool {
	if len(text) != len(shape) {
		return false
	}
	for i := range len(shape) {
		b, want := lower(text[i]), shape[i]
		if '0' <= b && b <= '9' && (want == '0' || want == 'x') || want == 'x' && 'a' <= b && b <= 'f' {
			continue
		}
		if b != want || want == 'x' {
			return false
		}
	}
	return true
}

func appendLower(dst []byte, text string) []byte {
	for i := range len(text) {
		dst = append(dst, lower(text[i]))
	}
	return dst
}

func lower(b byte) byte {
	if 'A' <= b && b <= 'Z' {
		return b + 'a' - 'A'
	}
	return b
}
