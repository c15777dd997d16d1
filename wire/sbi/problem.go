package sbi

import (
	"errors"
	"strings"

	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/wire/internal/message"
)

// problems follows TS 29.514 5.7.3, TS 29.512 5.7.3 and TS 29.500 5.2.7.2.
var problems = [...]struct {
	status Status
	cause  message.Text
}{
	message.BadInput:             {statusBadRequest, "INVALID_SERVICE_INFORMATION"},
	message.BadFilter:            {statusBadRequest, "FILTER_RESTRICTIONS"},
	message.BadInitialParameters: {statusBadRequest, "ERROR_INITIAL_PARAMETERS"},
	message.NotAuthorized:        {statusForbidden, "REQUESTED_SERVICE_NOT_AUTHORIZED"},
	message.NonEmergency:         {statusForbidden, "UNAUTHORIZED_NON_EMERGENCY_SESSION"},
	message.NoBinding:            {statusServerError, "PDU_SESSION_NOT_AVAILABLE"},
	message.UnknownAF:            {statusNotFound, "APPLICATION_SESSION_CONTEXT_NOT_FOUND"},
	message.UnknownSession:       {statusNotFound, "POLICY_ASSOCIATION_NOT_FOUND"},
	message.NoSuchResource:       {statusNotFound, "RESOURCE_URI_STRUCTURE_NOT_FOUND"},
	message.WrongMethod:          {statusMethodNotAllowed, ""},
	message.TooLarge:             {statusTooLarge, ""},
	message.NoResources:          {statusForbidden, "ERROR_TRAFFIC_MAPPING_INFO_REJECTED"},
	message.Duplicate:            {statusBadRequest, "DUPLICATED_AF_SESSION"},
	message.Denied:               {statusForbidden, "POLICY_CONTEXT_DENIED"},
}

// problem writes a ProblemDetails.
func problem(a *message.Answer) Response {
	p := problems[a.Refusal]
	var f *fault.Error
	if p.status == statusBadRequest && errors.As(a.Err, &f) && len(f.Path) == 0 { // the fault is in no member
		p.cause = "INVALID_MSG_FORMAT"
	}
	var w writer
	w.raw(`{"status":`).number(uint64(p.status))
	w.optional("cause", p.cause)
	w.optional("detail", message.Text(a.Err.Error()))
	r := Response{Status: p.status, ContentType: "application/problem+json", Body: w.raw("}").b}
	if allowed := methods(nil); errors.As(a.Err, &allowed) {
		r.Allow = strings.Join(allowed, ", ")
	}
	return r
}
