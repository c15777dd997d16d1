package session

import "github.com/pccprio/pccprio/internal/enum"

// Basis is a reason that belongs to the session itself, and not to one of the
// packages that it joins.
type Basis uint8

// The bases.
const (
	// For a request.

	SetByHost        Basis = iota + 1 // SetRule gave the rule its QoS
	SuggestionsTaken                  // the ARP has flags that the AF suggested
	InForceAtOnce                     // the change needs no sending
	RemovedOnRequest                  // its AF or the host removed the rule
	AFReleased                        // the rule's AF session has ended
	SessionOver                       // the whole session has ended

	// For a flow that is sent or held back.

	HasBaseQoS // nothing raises the flow
	Retried    // the rule is sent again after it joined or pre-empted
	Resent     // the flow is sent again after a refusal
	HeldBack   // the flow is unsettled

	// For a report.

	Confirmed          // the gateway accepted the rule
	CannotPreempt      // the failed rule is in no sharing group
	InstallFailed      // the request failed beyond recovery, and the rule is dropped
	ModificationFailed // likewise, but the rule's last accepted values stand
	EarlierQoSStands   // the gateway refused a change that no request for this rule caused
	BearerLost         // the gateway no longer has the rule
	LastRuleGone       // the AF session has no rule left
	OtherVersion       // the report is not on the version in flight
	UnknownRule        // the report is on a rule that the session does not have
	DefaultConfirmed   // the gateway accepted the default QoS
	DefaultRefused     // the gateway refused the default QoS
	DTSInForce         // the default QoS has what the DTS action asked for
	DTSFailed          // the DTS action failed with the default QoS
)

const (
	provisioning  = "TS 29.212 4.5.2"
	defaultQoS    = "TS 29.212 4.5.5.9"
	errorHandling = "TS 29.212 4.5.12"
	prioSharing   = "TS 29.212 4.5.27"
	versioning    = "TS 29.212 4.5.28"
	deactivation  = "TS 29.214 4.4.6.2"
	dtsControl    = "TS 29.214 4.4.11"
)

var bases = enum.Reasons[Basis]{
	SetByHost:        {Code: "SET_BY_HOST", Text: "has the QoS that the host set", Clause: provisioning},
	SuggestionsTaken: {Code: "SUGGESTIONS_TAKEN", Text: "takes the pre-emption flags that its AF suggested", Clause: prioSharing},
	InForceAtOnce:    {Code: "IN_FORCE_AT_ONCE", Text: "is in force at once, as nothing needs sending" + enum.Ours, Clause: provisioning},
	RemovedOnRequest: {Code: "REMOVED_ON_REQUEST", Text: "is removed on request", Clause: provisioning},
	AFReleased:       {Code: "AF_RELEASED", Text: "is removed with its AF session", Clause: "TS 29.214 4.4.4"},
	SessionOver:      {Code: "SESSION_OVER", Text: "is terminated, as the session has ended", Clause: "TS 29.214 4.4.6.1"},

	HasBaseQoS: {Code: "HAS_BASE_QOS", Text: "has its base QoS: nothing raises it", Clause: provisioning},
	Retried:    {Code: "RETRIED", Text: "is retried", Clause: prioSharing},
	Resent:     {Code: "RESENT", Text: "is sent again after a refusal" + enum.Ours, Clause: errorHandling},
	HeldBack:   {Code: "HELD_BACK", Text: "waits for a resync: the gateway refused the wanted values" + enum.Ours, Clause: errorHandling},

	Confirmed:          {Code: "CONFIRMED", Text: "is in force", Clause: provisioning},
	CannotPreempt:      {Code: "CANNOT_PREEMPT", Text: "no victim: the rule takes no part in priority sharing", Clause: prioSharing},
	InstallFailed:      {Code: "INSTALL_FAILED", Text: "the request fails, and the rule is dropped", Clause: errorHandling},
	ModificationFailed: {Code: "MODIFICATION_FAILED", Text: "the request fails, and the last accepted values stand", Clause: errorHandling},
	EarlierQoSStands:   {Code: "EARLIER_QOS_STANDS", Text: "keeps its earlier QoS and, as a bystander, pre-empts nobody" + enum.Ours, Clause: errorHandling},
	BearerLost:         {Code: "BEARER_LOST", Text: "the rule is lost; it pre-empts nobody", Clause: deactivation},
	LastRuleGone:       {Code: "LAST_RULE_GONE", Text: "is terminated, as it has no rule left", Clause: deactivation},
	OtherVersion:       {Code: "OTHER_VERSION", Text: "the report is not on a version in flight, and is not acted on", Clause: versioning},
	UnknownRule:        {Code: "UNKNOWN_RULE", Text: "the report is on an unknown rule, and is ignored" + enum.Ours, Clause: errorHandling},
	DefaultConfirmed:   {Code: "DEFAULT_CONFIRMED", Text: "is in force", Clause: defaultQoS},
	DefaultRefused:     {Code: "DEFAULT_REFUSED", Text: "was refused, and the earlier QoS stands", Clause: defaultQoS},
	DTSInForce:         {Code: "DTS_IN_FORCE", Text: "its DTS action is in force", Clause: dtsControl},
	DTSFailed:          {Code: "DTS_FAILED", Text: "its DTS action failed, and a new hold is dropped", Clause: dtsControl},
}

// String returns the reason in words.
func (b Basis) String() string { return bases.Of(b).Text }

// Clause returns the specification and clause behind the reason.
func (b Basis) Clause() string { return bases.Of(b).Clause }

var basisCodes = bases.Codes()

// MarshalText writes a code that never changes, such as "BEARER_LOST".
func (b Basis) MarshalText() ([]byte, error) { return basisCodes.Marshal(b) }

// UnmarshalText reads what MarshalText writes, in any case.
func (b *Basis) UnmarshalText(text []byte) error { return basisCodes.Unmarshal(b, text) }
