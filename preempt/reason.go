package preempt

import "github.com/pccprio/pccprio/internal/text/enum"

// Reason is a branch of the procedure. "Lower" means a worse level than the
// failed rule's.
type Reason uint8

// The reasons.
const (
	// No victim, in any mode.

	ModeOff      Reason = iota + 1 // the mode is Off
	OtherFailure                   // the failure code is not in FailureCodes
	VictimLimit                    // MaxVictims rules have gone for this request

	// No victim, in the ControlInfo mode.

	NoControl      // there is no control information
	NotCapable     // the failed rule may not pre-empt
	NoneVulnerable // no candidate is pre-emptable
	AllOutrank     // every pre-emptable candidate outranks the failed rule
	EqualsSpared   // the worst are at the failed rule's level, and SpareEquals is set

	// One victim, in the ControlInfo mode.

	OnlyLower  // it is the only lower one
	Lowest     // of several lower ones, it alone is at the worst level
	LowestTied // several lower ones are at the worst level, and the Control picked it
	EqualLevel // none is lower, and it is at the failed rule's level

	// The VulnerabilityIndicator mode.

	NoneMarked    // no victim: no candidate is marked
	NoMarkedLower // no victim: no marked candidate is lower
	LowestMarked  // the victims are all marked ones at the worst level

	// Values of Decision.TieBreak.

	ByMostRecent       // it was installed last
	ByLeastRecent      // it was installed first
	ByHighestBW        // it has the most bandwidth
	ByRecencyAtEqualBW // of those with the most bandwidth, it was installed last
)

const (
	procedure   = "TS 29.212 4.5.27"
	controlInfo = "TS 29.214 5.3.51"
	indicator   = "TS 23.203 6.1.19" // in a draft: the published clause has no indicator
)

var reasons = enum.Reasons[Reason]{
	ModeOff:      {Code: "MODE_OFF", Text: "no victim: the policy turns pre-emption off", Clause: procedure},
	OtherFailure: {Code: "OTHER_FAILURE", Text: "no victim: this failure code starts no pre-emption" + enum.Ours, Clause: procedure},
	VictimLimit:  {Code: "VICTIM_LIMIT", Text: "no victim: this request has reached maxVictims" + enum.Ours, Clause: procedure},

	NoControl:      {Code: "NO_CONTROL", Text: "no victim: there is no pre-emption control information", Clause: procedure},
	NotCapable:     {Code: "NOT_CAPABLE", Text: "no victim: its derived ARP may not pre-empt", Clause: procedure},
	NoneVulnerable: {Code: "NONE_VULNERABLE", Text: "no victim: no active sharing rule is pre-emptable", Clause: procedure},
	AllOutrank:     {Code: "ALL_OUTRANK", Text: "no victim: every pre-emptable rule outranks it", Clause: procedure},
	EqualsSpared:   {Code: "EQUALS_SPARED", Text: "no victim: the policy spares rules of equal level" + enum.Ours, Clause: procedure},

	OnlyLower:  {Code: "ONLY_LOWER", Text: "the only pre-emptable rule of lower priority", Clause: procedure},
	Lowest:     {Code: "LOWEST", Text: "the lowest of several pre-emptable rules", Clause: procedure},
	LowestTied: {Code: "LOWEST_TIED", Text: "one of several pre-emptable rules at the lowest priority", Clause: procedure},
	EqualLevel: {Code: "EQUAL_LEVEL", Text: "pre-emptable and of equal priority, with none lower", Clause: procedure},

	NoneMarked:    {Code: "NONE_MARKED", Text: "no victim: no AF has marked an active sharing rule" + enum.Ours, Clause: indicator},
	NoMarkedLower: {Code: "NO_MARKED_LOWER", Text: "no victim: no marked rule has lower priority" + enum.Ours, Clause: indicator},
	LowestMarked:  {Code: "LOWEST_MARKED", Text: "marked by its AF and at the lowest priority" + enum.Ours, Clause: indicator},

	ByMostRecent:       {Code: "BY_MOST_RECENT", Text: "the most recent at its level", Clause: controlInfo},
	ByLeastRecent:      {Code: "BY_LEAST_RECENT", Text: "the least recent at its level", Clause: controlInfo},
	ByHighestBW:        {Code: "BY_HIGHEST_BW", Text: "the highest bandwidth at its level", Clause: controlInfo},
	ByRecencyAtEqualBW: {Code: "BY_RECENCY_AT_EQUAL_BW", Text: "the most recent of those with the highest bandwidth" + enum.Ours, Clause: controlInfo},
}

// String returns the reason in words.
func (r Reason) String() string { return reasons.Of(r).Text }

// Clause returns the specification and clause behind the reason.
func (r Reason) Clause() string { return reasons.Of(r).Clause }

var reasonCodes = reasons.Codes()

// MarshalText writes a code that never changes, such as "ONLY_LOWER".
func (r Reason) MarshalText() ([]byte, error) { return reasonCodes.Marshal(r) }

// UnmarshalText reads what MarshalText writes, in any case.
func (r *Reason) UnmarshalText(text []byte) error { return reasonCodes.Unmarshal(r, text) }
