package preempt

import (
	"strconv"
	"strings"

	"github.com/pccprio/pccprio/internal/text/enum"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// FailureCode is why the gateway refused or lost a rule, by its N7 name
// (TS 29.512 FailureCode). Convert any name from N7 directly: the list is open.
// Empty is "not given".
type FailureCode string

// The codes that mean a lack of resources.
const (
	ResAlloFail  FailureCode = "RES_ALLO_FAIL"   // the network could not allocate resources
	ResLim       FailureCode = "RES_LIM"         // the gateway is short of resources
	MaxNrQoSFlow FailureCode = "MAX_NR_QoS_FLOW" // the session has no bearer left
)

// knownCodes holds the N7 names, with the Rule-Failure-Code of those that have
// one (TS 29.212 5.3.38).
var knownCodes = [...]struct {
	code FailureCode
	gx   uint32
}{
	{ResAlloFail, 10}, {ResLim, 5}, {MaxNrQoSFlow, 6},
	{"UNK_RULE_ID", 1}, {"RA_GR_ERR", 2}, {"SER_ID_ERR", 3}, {"NF_MAL", 4},
	{"MISS_FLOW_INFO", 9}, {"UNSUCC_QOS_VAL", 11}, {"INCOR_FLOW_INFO", 12}, {"PS_TO_CS_HAN", 13},
	{"APP_ID_ERR", 14}, {"NO_QOS_FLOW_BOUND", 15}, {"FILTER_RES", 16}, {"AN_GW_FAILE", 17},
	{"MISS_REDI_SER_ADDR", 18}, {"CM_END_USER_SER_DENIED", 19}, {"CM_CREDIT_CON_NOT_APP", 20},
	{"CM_AUTH_REJ", 21}, {"CM_USER_UNK", 22}, {"CM_RAT_FAILED", 23}, {"UE_STA_SUSP", 27},
	{"TRAFFIC_STEERING_ERROR", 28},
	{code: "UNKNOWN_REF_ID"}, {code: "INCORRECT_COND_DATA"}, {code: "REF_ID_COLLISION"},
	{code: "DNAI_STEERING_ERROR"}, {code: "MAX_NR_PACKET_FILTERS_EXCEEDED"},
	{code: "PACKET_FILTER_TFT_ALLOCATION_EXCEEDED"}, {code: "MUTE_CHG_NOT_ALLOWED"},
	{code: "UE_TEMPORARILY_UNAVAILABLE"},
}

// FailureCodeFromGx converts a Rule-Failure-Code AVP (1031) of Gx or Gxx. A
// value n that N7 has no name for becomes "GX_n".
func FailureCodeFromGx(value uint32) FailureCode {
	for _, k := range knownCodes {
		if k.gx == value && value != 0 {
			return k.code
		}
	}
	return FailureCode("GX_" + strconv.FormatUint(uint64(value), 10))
}

// LacksResources reports whether c is [ResAlloFail], [ResLim] or
// [MaxNrQoSFlow], after which a shared bearer may succeed.
func (c FailureCode) LacksResources() bool {
	c, _ = c.canonical()
	return c == ResAlloFail || c == ResLim || c == MaxNrQoSFlow
}

// UnmarshalText reads a known name in any case, and keeps any other name as it
// is. It refuses a bare number: use [FailureCodeFromGx].
func (c *FailureCode) UnmarshalText(text []byte) error {
	code, _ := FailureCode(text).canonical()
	if code != "" && !strings.ContainsFunc(string(code), isLetter) {
		return fault.Invalid("%s is not a name such as %s", fault.Quote(string(text)), ResAlloFail)
	}
	*c = code
	return nil
}

func isLetter(r rune) bool { return r >= 'A' && r <= 'Z' || r >= 'a' && r <= 'z' }

func (c FailureCode) canonical() (code FailureCode, known bool) {
	if c == ResAlloFail { // the usual case
		return c, true
	}
	name := enum.Normalize(string(c))
	for _, k := range knownCodes {
		if strings.EqualFold(string(k.code), name) {
			return k.code, true
		}
	}
	return FailureCode(strings.TrimSpace(string(c))), false
}
