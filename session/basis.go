package session

import "github.com/pccprio/pccprio/internal/text/enum"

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

	// For a forked call, and for flows.

	EarlyDialogue    // the call is forked, so the request only adds
	FinalAnswer      // the request ends the forking
	NotInFinalAnswer // the rule is removed, as the final answer does not name it
	LastFlowRemoved  // the rule is removed with its last sub-component
	RatesChanged     // the rule is sent with other rates
	FlowsChanged     // the rule is sent with other descriptions or gates
	BindingChanged   // the rule is sent with another DefQoSFlowIndication

	// For a report that is ignored, and for a Resend.

	NoAllocationReport // it is Active for another trigger
	CreditReport       // it is Active with a code of credit management
	Repeated           // the flow or the removal is sent again, unchanged

	// For an AF session that loses its rules.

	SignallingLost  // it has lost only signalling, and is not terminated
	HandedOver      // the cause of its termination is PSToCSHandover
	NoFlowResources // the cause is InsufficientQoSFlowResources
	CrossedAbort    // it was terminated as a victim, so its failed rule takes none
	Evicted         // it was told to terminate, and a new one takes its place

	// For emergency sessions and roaming.

	NonEmergency     // the AF session is refused on an emergency session
	EmergencyDefault // the default flow's base is the policy's for emergencies
	VisitedLimit     // the visited network holds the default flow down

	// For who asks.

	Barred          // a row refuses the request
	BarredButStands // a row refuses the service, but this rule stands without its identifiers
	OtherPeer       // the request is refused, as another peer has created the AF session
)

const (
	provisioning  = "TS 29.212 4.5.2"
	defaultQoS    = "TS 29.212 4.5.5.10"
	forking       = "TS 29.214 A.3.1"
	finalAnswer   = "TS 29.214 A.3.2"
	subComponent  = "TS 29.214 5.3.18"
	termination   = "TS 29.514 4.2.5.3"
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
	OtherVersion:       {Code: "OTHER_VERSION", Text: "the report is not on a version in flight, and is not acted on" + enum.Ours, Clause: versioning},
	UnknownRule:        {Code: "UNKNOWN_RULE", Text: "the report is on an unknown rule, and is ignored" + enum.Ours, Clause: errorHandling},
	DefaultConfirmed:   {Code: "DEFAULT_CONFIRMED", Text: "is in force", Clause: "TS 29.212 4.5.5.9"},
	DefaultRefused:     {Code: "DEFAULT_REFUSED", Text: "was refused, and the earlier QoS stands", Clause: defaultQoS},
	DTSInForce:         {Code: "DTS_IN_FORCE", Text: "its DTS action is in force", Clause: dtsControl},
	DTSFailed:          {Code: "DTS_FAILED", Text: "its DTS action failed, and a new hold is dropped" + enum.Ours, Clause: dtsControl},

	EarlyDialogue:    {Code: "EARLY_DIALOGUE", Text: "is forked, so its request only adds", Clause: forking},
	FinalAnswer:      {Code: "FINAL_ANSWER", Text: "has its final answer, so rates and flows follow the description again", Clause: finalAnswer},
	NotInFinalAnswer: {Code: "NOT_IN_FINAL_ANSWER", Text: "is removed, as the final answer does not name it", Clause: finalAnswer},
	LastFlowRemoved:  {Code: "LAST_FLOW_REMOVED", Text: "is removed with its last flow" + enum.Ours, Clause: subComponent},
	RatesChanged:     {Code: "RATES_CHANGED", Text: "has new rates", Clause: "TS 29.513 7.3.3"},
	FlowsChanged:     {Code: "FLOWS_CHANGED", Text: "has new filters or gates", Clause: subComponent},
	BindingChanged:   {Code: "BINDING_CHANGED", Text: "is bound to the default flow, or freed from it", Clause: "TS 29.512 4.2.6.2.10"},

	NoAllocationReport: {Code: "NO_ALLOCATION_REPORT", Text: "the report is for another trigger than an allocation, and is ignored", Clause: "TS 29.512 4.2.4.14"},
	CreditReport:       {Code: "CREDIT_REPORT", Text: "the report is on credit and not on resources, and is ignored", Clause: "TS 29.512 5.6.3.6"},
	Repeated:           {Code: "SENT_AGAIN", Text: "is sent again, as the last decision may not have arrived" + enum.Ours, Clause: provisioning},

	SignallingLost:  {Code: "SIGNALLING_LOST", Text: "has lost only signalling, and decides itself what follows", Clause: "TS 29.214 4.4.6.3"},
	HandedOver:      {Code: "HANDED_OVER", Text: "goes on in the circuit-switched domain", Clause: termination},
	NoFlowResources: {Code: "NO_FLOW_RESOURCES", Text: "found no bearer, or no resources at the gateway", Clause: termination},
	CrossedAbort:    {Code: "CROSSED_ABORT", Text: "no victim: its AF session was itself pre-empted and told to terminate" + enum.Ours, Clause: prioSharing},
	Evicted:         {Code: "EVICTED", Text: "was told to terminate, and a new AF session takes its place at the limit" + enum.Ours, Clause: deactivation},

	NonEmergency:     {Code: "NON_EMERGENCY", Text: "is no emergency call, and the session is for those only", Clause: "TS 29.514 4.2.2.18"},
	EmergencyDefault: {Code: "EMERGENCY_DEFAULT", Text: "starts from the operator's QoS for emergency sessions", Clause: "TS 29.512 4.2.2.9"},
	VisitedLimit:     {Code: "VISITED_LIMIT", Text: "is held to what the visited network takes, even below the floor" + enum.Ours, Clause: "TS 29.512 4.2.3.6"},

	Barred:          {Code: "BARRED", Text: "the policy refuses the service", Clause: "TS 29.514 4.2.2.2"},
	BarredButStands: {Code: "BARRED_BUT_STANDS", Text: "the policy refuses the service, so it stands without its identifiers" + enum.Ours, Clause: "TS 29.514 4.2.2.2"},
	OtherPeer:       {Code: "OTHER_PEER", Text: "is refused: another peer has created it" + enum.Ours, Clause: "TS 29.514 4.2.3.2"},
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
