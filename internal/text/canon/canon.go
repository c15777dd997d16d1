// Package canon gives one form to the names that networks write in several ways: a
// DNN, a slice and a RAT type. Each Append function takes any text.
package canon

import (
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
	sst, sd := strings.TrimSpace(slice), ""
	if at := len(sst) - len("-000000"); at > 0 && sst[at] == '-' {
		sst, sd = sst[:at], sst[at+1:]
	}
	if sst == "" || len(sst) > 3 || len(sst) == 3 && sst > "255" || !isDecimal(sst) || !isHexadecimal(sd) {
		return fault.Invalid(`%s is not a slice such as "1" or "1-00000a": a type from 0 to 255, and perhaps six hexadecimal digits`, fault.Quote(slice))
	}
	return nil
}

// CheckPLMN refuses what is not an MCC with an MNC after it.
func CheckPLMN(plmn string) error {
	if digits := strings.TrimSpace(plmn); len(digits) < 5 || len(digits) > 6 || !isDecimal(digits) {
		return fault.Invalid(`%s is not a network such as "00101": the MCC and the MNC, five or six digits in quotes`, fault.Quote(plmn))
	}
	return nil
}

func isDecimal(text string) bool {
	for i := range len(text) {
		if text[i]-'0' > 9 {
			return false
		}
	}
	return true
}

func isHexadecimal(text string) bool {
	for i := range len(text) {
		if text[i]-'0' > 9 && lower(text[i])-'a' > 5 {
			return false
		}
	}
	return true
}

// hasShape compares in any case. In shape, 0 is any digit.
func hasShape(text, shape string) bool {
	if len(text) != len(shape) {
		return false
	}
	for i := range len(shape) {
		if lower(text[i]) != shape[i] && (shape[i] != '0' || text[i]-'0' > 9) {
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
