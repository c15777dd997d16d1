package diameter

import (
	"strconv"
	"strings"

	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/wire/internal/message"
)

// ratTypes holds the names that N7 has (TS 29.571 5.4.3.2) for the values of RAT-Type
// (TS 29.212 5.3.31).
var ratTypes = map[uint32]string{
	0: "WLAN", 1: "VIRTUAL", 2: "TRUSTED_N3GA", 3: "WIRELINE", 4: "WIRELINE_CABLE", 5: "WIRELINE_BBF",
	1000: "UTRA", 1001: "GERA", 1003: "UTRA", 1004: "EUTRA", 1005: "NBIOT", 1006: "NR", 1007: "LTE-M", 1008: "NR_U",
	1011: "WB_E_UTRAN_LEO", 1012: "WB_E_UTRAN_MEO", 1013: "WB_E_UTRAN_GEO", 1014: "WB_E_UTRAN_OTHERSAT",
	1021: "NB_IOT_LEO", 1022: "NB_IOT_MEO", 1023: "NB_IOT_GEO", 1024: "NB_IOT_OTHERSAT",
	1031: "LTE_M_LEO", 1032: "LTE_M_MEO", 1033: "LTE_M_GEO", 1034: "LTE_M_OTHERSAT",
	1035: "NR_LEO", 1036: "NR_MEO", 1037: "NR_GEO", 1038: "NR_OTHER_SAT", 1039: "NR_REDCAP",
}

func (r *CCR) network() (n message.Network, err error) {
	n.PLMN = strings.TrimRight(r.SGSNMCCMNC, "fF \x00") // the filler of a two-digit MNC
	if n.PLMN != "" && (len(n.PLMN) < 5 || len(n.PLMN) > 6 || !isDigits(n.PLMN)) {
		err = fault.At(fault.Invalid(`%s is not an MCC and an MNC, such as "00101"`, fault.Quote(r.SGSNMCCMNC)), "3GPP-SGSN-MCC-MNC")
	}
	if r.IPCANType != nil {
		n.Access.Type = message.Text(key(*r.IPCANType))
	}
	if r.RATType != nil {
		n.Access.RAT, n.RATType = message.Text(key(*r.RATType)), ratTypes[*r.RATType]
	}
	return n, err
}

// accessAVP returns a part of a message.Access as it came, or nil.
func accessAVP(text message.Text) *uint32 {
	n, err := strconv.ParseUint(string(text), 10, 32)
	if err != nil {
		return nil
	}
	return ptr(uint32(n))
}
