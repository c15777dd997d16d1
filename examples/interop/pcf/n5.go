package pcf

import (
	"encoding/json"
	"errors"
	"net/http"

	"github.com/free5gc/openapi/models"

	"github.com/pccprio/pccprio/session"
)

// add puts a notification into the message for its AF. The caller still sets
// evSubsUri and resUri, which hold its own address.
func (out *Output) add(n session.Notification) {
	wire := n.N5()
	switch {
	case n.Superseded:
	case wire.TermCause != "":
		if out.Terminate == nil {
			out.Terminate = map[session.AFID]*models.Pcf_PolAuth_TerminationInfo{}
		}
		out.Terminate[n.AF] = &models.Pcf_PolAuth_TerminationInfo{TermCause: models.Pcf_PolAuth_TerminationCause(wire.TermCause)}
	default:
		if out.Notify == nil {
			out.Notify = map[session.AFID]*models.Pcf_PolAuth_EventsNotification{}
		}
		if out.Notify[n.AF] == nil {
			out.Notify[n.AF] = &models.Pcf_PolAuth_EventsNotification{}
		}
		addEvent(out.Notify[n.AF], &n, wire)
	}
}

func addEvent(message *models.Pcf_PolAuth_EventsNotification, n *session.Notification, wire session.N5Notification) {
	event := models.Pcf_PolAuth_AfEventNotification{Event: models.Pcf_PolAuth_AfEvent(wire.Event)}
	if n.Rule != "" {
		event.Flows = []models.Pcf_PolAuth_Flows{{MedCompN: int32(n.Number)}}
	}
	message.EvNotifs = append(message.EvNotifs, event)
	if wire.McResourcStatus != "" {
		message.FailedResourcAllocReports = append(message.FailedResourcAllocReports, models.Pcf_PolAuth_ResourcesAllocationInfo{
			McResourcStatus: models.Pcf_PolAuth_MediaComponentResourcesStatus(wire.McResourcStatus), Flows: event.Flows,
		})
	}
	for _, text := range n.Causes {
		var cause models.Pcf_SMPolCtrl_RanNasRelCause
		if json.Unmarshal([]byte(text), &cause) == nil {
			message.RanNasRelCauses = append(message.RanNasRelCauses, cause)
		}
	}
}

// Problem returns the answer to a request that failed with err.
func Problem(err error) *models.ProblemDetails {
	p := &models.ProblemDetails{Status: http.StatusBadRequest, Detail: err.Error()}
	switch {
	case errors.Is(err, session.ErrNonEmergency):
		p.Status, p.Cause = http.StatusForbidden, "UNAUTHORIZED_NON_EMERGENCY_SESSION"
	case errors.Is(err, session.ErrNotAuthorized):
		p.Status, p.Cause = http.StatusForbidden, "REQUESTED_SERVICE_NOT_AUTHORIZED"
	case errors.Is(err, session.ErrUnknown), errors.Is(err, session.ErrEnded):
		p.Status = http.StatusNotFound
	}
	return p
}
