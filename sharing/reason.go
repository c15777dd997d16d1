package sharing

import "github.com/pccprio/pccprio/internal/text/enum"

// Reason says why a rule shares its ARP or does not.
type Reason uint8

// The reasons. The last three come from [Policy.Join] only.
const (
	NotEnabled         Reason = iota + 1 // the AF has not enabled sharing
	SignallingExempt                     // signalling rules never share
	Off                                  // the policy is Never
	NotJoined                            // under OnFailure, the rule still tries its own ARP
	Alone                                // no other rule shares with it
	Shared                               // it has the merged ARP of its group
	SharedWithOverride                   // likewise, and another member's priority-level override
	Joined                               // its group joins, and it is to be retried
	AlreadySharing                       // it failed although it was sharing
	NobodyToJoin                         // it failed, and its group has no other member
)

const (
	procedure = "TS 29.212 4.5.27"
	principle = "TS 23.203 6.1.19" // of sharing; to share on failure is from a proposal to SA2
)

var reasons = enum.Reasons[Reason]{
	NotEnabled:         {Code: "NOT_ENABLED", Text: "keeps its own ARP: sharing is not enabled", Clause: procedure},
	SignallingExempt:   {Code: "SIGNALLING_EXEMPT", Text: "keeps its own ARP: signalling never shares" + enum.Ours, Clause: procedure},
	Off:                {Code: "OFF", Text: "keeps its own ARP: the policy turns sharing off" + enum.Ours, Clause: procedure},
	NotJoined:          {Code: "NOT_JOINED", Text: "tries its own ARP before it shares" + enum.Ours, Clause: principle},
	Alone:              {Code: "ALONE", Text: "keeps its own ARP: no other rule shares with it", Clause: procedure},
	Shared:             {Code: "SHARED", Text: "has the shared ARP of its group", Clause: procedure},
	SharedWithOverride: {Code: "SHARED_WITH_OVERRIDE", Text: "has the shared ARP of its group, and its best priority level" + enum.Ours, Clause: procedure},
	Joined:             {Code: "JOINED", Text: "found no resources alone, so its group now shares" + enum.Ours, Clause: principle},
	AlreadySharing:     {Code: "ALREADY_SHARING", Text: "shares already, so joining cannot help" + enum.Ours, Clause: principle},
	NobodyToJoin:       {Code: "NOBODY_TO_JOIN", Text: "has no other member in its group to join" + enum.Ours, Clause: principle},
}

// String returns the reason in words.
func (r Reason) String() string { return reasons.Of(r).Text }

// Clause returns the specification and clause behind the reason.
func (r Reason) Clause() string { return reasons.Of(r).Clause }

var reasonCodes = reasons.Codes()

// MarshalText writes a code that never changes, such as "NOT_JOINED".
func (r Reason) MarshalText() ([]byte, error) { return reasonCodes.Marshal(r) }

// UnmarshalText reads what MarshalText writes, in any case.
func (r *Reason) UnmarshalText(text []byte) error { return reasonCodes.Unmarshal(r, text) }
