package area

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/pccprio/pccprio/internal/text/fault"
)

// PLMN identifies a network (TS 29.571 PlmnId). Its parts are digits as text,
// because MNC "01" is not "001".
type PLMN struct {
	MCC string `json:"mcc" yaml:"mcc"`
	MNC string `json:"mnc" yaml:"mnc"`
}

// ECGI identifies an LTE cell (TS 29.571 Ecgi). Here and in [NCGI] and [TAI],
// hexadecimal digits have any case, and NID is for a non-public network only.
type ECGI struct {
	PLMN PLMN `json:"plmnId" yaml:"plmnId"`
	// CellID has 7 hexadecimal digits.
	CellID string `json:"eutraCellId"   yaml:"eutraCellId"`
	NID    string `json:"nid,omitempty" yaml:"nid,omitempty"`
}

// NCGI identifies an NR cell (TS 29.571 Ncgi).
type NCGI struct {
	PLMN PLMN `json:"plmnId" yaml:"plmnId"`
	// CellID has 9 hexadecimal digits.
	CellID string `json:"nrCellId"      yaml:"nrCellId"`
	NID    string `json:"nid,omitempty" yaml:"nid,omitempty"`
}

// TAI identifies a tracking area (TS 29.571 Tai).
type TAI struct {
	PLMN PLMN `json:"plmnId" yaml:"plmnId"`
	// TAC has 4 hexadecimal digits in EPS and 6 in 5GS. "0001" is not "000001".
	TAC string `json:"tac"           yaml:"tac"`
	NID string `json:"nid,omitempty" yaml:"nid,omitempty"`
}

// identity is an ECGI, NCGI or TAI in one spelling: "001-01-00a1b2c". The three
// kinds differ in length, so they cannot be confused.
type identity string

func (e ECGI) identity() (identity, error) {
	return identify(e.PLMN, e.NID, "eutraCellId", e.CellID, 7)
}
func (n NCGI) identity() (identity, error) { return identify(n.PLMN, n.NID, "nrCellId", n.CellID, 9) }
func (t TAI) identity() (identity, error)  { return identify(t.PLMN, t.NID, "tac", t.TAC, 4, 6) }

const (
	decimal     = "0123456789"
	hexadecimal = "0123456789abcdef"
	nidDigits   = 11
)

func identify(plmn PLMN, nid, name, code string, lengths ...int) (identity, error) {
	mcc, mccErr := digits(plmn.MCC, decimal, 3)
	mnc, mncErr := digits(plmn.MNC, decimal, 2, 3)
	code, codeErr := digits(code, hexadecimal, lengths...)
	id := mcc + "-" + mnc + "-" + code
	var nidErr error
	if nid != "" {
		nid, nidErr = digits(nid, hexadecimal, nidDigits)
		id += "-" + nid
	}
	return identity(id), cmp.Or(
		fault.At(mccErr, "plmnId", "mcc"), fault.At(mncErr, "plmnId", "mnc"), fault.At(codeErr, name), fault.At(nidErr, "nid"),
	)
}

func digits(text, alphabet string, lengths ...int) (string, error) {
	clean := strings.ToLower(strings.TrimSpace(text))
	if slices.Contains(lengths, len(clean)) && strings.Trim(clean, alphabet) == "" {
		return clean, nil
	}
	count := strconv.Itoa(lengths[0])
	if len(lengths) > 1 {
		count += " or " + strconv.Itoa(lengths[1])
	}
	if alphabet == hexadecimal {
		count += " hexadecimal"
	}
	return "", fault.Invalid("%s is not %s digits, with any leading zeros", fault.Quote(text), count)
}
