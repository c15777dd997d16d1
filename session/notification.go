package session

import (
	"cmp"

	"github.com/pccprio/pccprio/internal/text/enum"
)

// Notification is something to tell an AF.
type Notification struct {
	Kind NotificationKind
	AF   AFID
	// Rule, Component and Number identify the media component. They are zero
	// for Terminate, QoSUpdated and QoSUpdateFailed.
	Rule      RuleID
	Component string
	Number    Ordinal
	// Superseded is set on Failed, Lost or Preempted if the AF session also gets
	// Terminate. Rx and N5 then send that instead (TS 29.214 4.4.6.2).
	Superseded bool
	// SessionEnded is set on a Terminate that End caused.
	SessionEnded bool
	// Cause is set on Terminate.
	Cause TerminationCause
	// Causes are those of the report. A victim has those of the rule that it
	// made room for.
	Causes []ReleaseCause
}

// NotificationKind is what happened.
type NotificationKind uint8

// The kinds of notification.
const (
	Allocated       NotificationKind = iota + 1 // the request for the component is in force
	Failed                                      // the request failed, and the component has no rule
	ModifyFailed                                // the request failed, and the component's last accepted values stand
	Lost                                        // the gateway lost the component's rule
	Preempted                                   // the component's rule was removed for another
	Terminate                                   // the AF session has lost its last rule and not only signalling, or the session has ended
	QoSUpdated                                  // the DTS action is in force
	QoSUpdateFailed                             // the gateway refused the default QoS for the DTS action
)

var kindNames = enum.Names[NotificationKind]{
	Allocated: "ALLOCATED", Failed: "FAILED", ModifyFailed: "MODIFY_FAILED", Lost: "LOST", Preempted: "PREEMPTED",
	Terminate: "TERMINATE", QoSUpdated: "QOS_UPDATED", QoSUpdateFailed: "QOS_UPDATE_FAILED",
}

// String returns a name such as "MODIFY_FAILED".
func (k NotificationKind) String() string { return kindNames.String(k) }

// MarshalText writes what String returns.
func (k NotificationKind) MarshalText() ([]byte, error) { return kindNames.Marshal(k) }

// UnmarshalText reads what String returns, in any case.
func (k *NotificationKind) UnmarshalText(text []byte) error { return kindNames.Unmarshal(k, text) }

// RxNotification holds the AVP values of a notification (TS 29.214 4.4.6).
type RxNotification struct {
	// Abort asks for an ASR with AbortCause. Otherwise send an RAR with
	// SpecificAction.
	Abort          bool
	AbortCause     uint32 // Abort-Cause, 500
	SpecificAction uint32 // Specific-Action, 513
	// MediaComponentStatus (549) is nil if the AVP is to be left out.
	MediaComponentStatus *uint32
}

// The values of TS 29.214 5.3.1, 5.3.13 and 5.3.48.
const (
	rxBearerReleased              = 0
	rxInsufficientBearerResources = 2
	rxPSToCSHandover              = 3

	rxReleaseOfBearer      = 4
	rxSuccessfulAllocation = 8
	rxFailedAllocation     = 9
	rxSuccessfulQoSUpdate  = 19
	rxFailedQoSUpdate      = 20

	rxActive   = 0
	rxInactive = 1
)

// Rx returns the values to send on Rx. No value means "pre-empted", so a victim
// is told that its resources failed: the action that an AF which shares
// priority subscribes to (TS 29.214 4.4.8).
func (n Notification) Rx() RxNotification {
	failed := func(status uint32) RxNotification {
		return RxNotification{SpecificAction: rxFailedAllocation, MediaComponentStatus: &status}
	}
	switch n.Kind {
	case Allocated:
		return RxNotification{SpecificAction: rxSuccessfulAllocation}
	case Failed, Preempted:
		return failed(rxInactive)
	case ModifyFailed:
		return failed(rxActive)
	case Lost:
		return RxNotification{SpecificAction: rxReleaseOfBearer}
	case Terminate:
		return RxNotification{Abort: true, AbortCause: n.Cause.rx()}
	case QoSUpdated:
		return RxNotification{SpecificAction: rxSuccessfulQoSUpdate}
	case QoSUpdateFailed:
		return RxNotification{SpecificAction: rxFailedQoSUpdate}
	}
	return RxNotification{}
}

func (c TerminationCause) rx() uint32 {
	switch c {
	case InsufficientQoSFlowResources:
		return rxInsufficientBearerResources
	case PSToCSHandover:
		return rxPSToCSHandover
	default:
		return rxBearerReleased
	}
}

// N5Notification holds the attribute values of a notification
// (TS 29.514 4.2.5). One that is empty is to be left out.
type N5Notification struct {
	// TermCause asks for a termination request. Otherwise notify Event.
	TermCause       string `json:"termCause,omitempty"`
	Event           string `json:"event,omitempty"`
	McResourcStatus string `json:"mcResourcStatus,omitempty"`
}

// N5 returns the values to send on N5.
func (n Notification) N5() N5Notification {
	const failed = "FAILED_RESOURCES_ALLOCATION"
	switch n.Kind {
	case Allocated:
		return N5Notification{Event: "SUCCESSFUL_RESOURCES_ALLOCATION"}
	case Failed, Preempted, Lost:
		return N5Notification{Event: failed, McResourcStatus: Inactive.String()}
	case ModifyFailed:
		return N5Notification{Event: failed, McResourcStatus: Active.String()}
	case Terminate:
		if n.SessionEnded {
			return N5Notification{TermCause: cmp.Or(n.Cause, PDUSessionTermination).String()}
		}
		return N5Notification{TermCause: cmp.Or(n.Cause, AllSDFDeactivation).String()}
	case QoSUpdated:
		return N5Notification{Event: "SUCCESSFUL_QOS_UPDATE"}
	case QoSUpdateFailed:
		return N5Notification{Event: "FAILED_QOS_UPDATE"}
	}
	return N5Notification{}
}
