// Package pcf embeds pccprio in a PCF that uses free5GC's models. Call its
// methods from your HTTP handlers, one at a time for each PDU session, and send
// what they return.
//
// It has no timers, gates, binding or event subscriptions.
//
// Deprecated: A PCF that has its own rules takes
// [github.com/pccprio/pccprio/session/plan], and a new one takes
// [github.com/pccprio/pccprio/wire]. This package keeps working.
package pcf

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/free5gc/openapi/models"

	"github.com/pccprio/pccprio/examples/interop/filters" //nolint:staticcheck // this package is deprecated with it
	"github.com/pccprio/pccprio/session"
)

// Association is one SM policy association. It marshals to JSON as a whole, so
// any instance can load it from a store, set Policy and carry on.
type Association struct {
	Policy  *session.Policy `json:"-"`
	State   session.State   `json:"state"`
	Filters filters.Store   `json:"filters"`
	// Defaults holds the versions of the default QoS that await an outcome. N7
	// has no version for it, so outcomes are matched to them in order.
	Defaults []session.Version `json:"defaults,omitempty"`
}

// Output is what to send.
type Output struct {
	// SMF is nil if there is nothing for the SMF.
	SMF       *Delta
	Notify    map[session.AFID]*models.Pcf_PolAuth_EventsNotification
	Terminate map[session.AFID]*models.Pcf_PolAuth_TerminationInfo
	// Resync is set if the SMF has refused something that is still wanted. Pass
	// session.Resync to Handle after a while.
	Resync  bool
	Reasons []session.Reason
}

// Establish starts an association. The delta is for the answer to the SMF.
func Establish(policy *session.Policy, setup session.Setup) (*Association, *Delta, error) {
	state, d, err := session.New(policy, setup)
	if err != nil {
		return nil, nil, err
	}
	delta := &Delta{PolicyCtrlReqTriggers: []trigger{successfulAllocation, successfulQoSUpdate}}
	delta.setDefault(d.Default.QoS)
	return &Association{Policy: policy, State: state, Filters: filters.Store{}}, delta, nil
}

// Create handles the POST of an application session, whose id the PCF has chosen.
func (a *Association) Create(id session.AFID, context *models.Pcf_PolAuth_AppSessionContext) (Output, error) {
	return a.authorizeModel(id, context)
}

// Update handles a PATCH. The model has kept a null component, but has lost every
// other null, so nothing else can be cleared. Prefer Authorize if you have the body.
func (a *Association) Update(id session.AFID, patch *models.Pcf_PolAuth_AppSessionContextUpdateDataPatch) (Output, error) {
	return a.authorizeModel(id, patch)
}

func (a *Association) authorizeModel(id session.AFID, model any) (Output, error) {
	body, err := json.Marshal(model)
	if err != nil {
		return Output{}, err
	}
	return a.Authorize(id, body)
}

// Authorize handles the body of a POST or a PATCH as it came.
func (a *Association) Authorize(id session.AFID, body []byte) (Output, error) {
	event, err := session.ParseN5(id, body)
	if err != nil {
		return Output{}, err
	}
	var patch models.Pcf_PolAuth_AppSessionContextUpdateDataPatch
	if err := json.Unmarshal(body, &patch); err != nil {
		return Output{}, errors.Join(session.ErrInvalid, err)
	}
	if patch.AscReqData == nil && !slices.Contains(a.State.AFSessions(), id) { // only a PATCH may be empty
		return Output{}, fmt.Errorf("ascReqData: is required: %w", session.ErrInvalid)
	}
	descriptions := func(component, sub string) []string {
		if c := patch.AscReqData.MedComponents[component]; c != nil && c.MedSubComps[sub] != nil {
			return c.MedSubComps[sub].FDescs
		}
		return nil
	}
	return a.step(event, func(d *session.Decision) { a.Filters.Apply(&event, descriptions, a.State, d) })
}

// Delete handles the deletion of an application session.
func (a *Association) Delete(id session.AFID) (Output, error) {
	return a.step(session.Release{AF: id}, func(*session.Decision) { delete(a.Filters, id) })
}

// Report handles an update from the SMF. For a failure in the answer to a
// notification, pass its ruleReports and sessRuleReports here too.
func (a *Association) Report(update *models.Pcf_SMPolCtrl_SmPolicyUpdateContextData) (Output, error) {
	body, err := json.Marshal(update)
	if err != nil {
		return Output{}, err
	}
	report, err := session.ParseN7(body)
	if err != nil {
		return Output{}, err
	}
	failed := len(update.SessRuleReports) > 0
	if len(a.Defaults) == 0 || !failed && !slices.Contains(update.RepPolicyCtrlReqTriggers, successfulQoSUpdate) {
		return a.Handle(report)
	}
	report.DefaultQoS, report.DefaultVersion = session.Success, a.Defaults[0]
	if failed {
		report.DefaultQoS = session.Failure
	}
	return a.step(report, func(*session.Decision) { a.Defaults = a.Defaults[1:] })
}

// Handle takes an event that comes from neither N5 nor N7, such as a change of
// subscription, a rule of the PCF's own or the end.
func (a *Association) Handle(event session.Event) (Output, error) {
	return a.step(event, func(*session.Decision) {})
}

// step calls taken, for the host's own data, only if the session takes the event.
func (a *Association) step(event session.Event, taken func(*session.Decision)) (Output, error) {
	next, d, err := a.State.Step(a.Policy, event)
	if err != nil {
		return Output{Reasons: d.Reasons}, err
	}
	before := a.State.Rules()
	a.State = next
	taken(&d)
	if d.SendDefault {
		a.Defaults = append(a.Defaults, d.Default.Version)
	}
	out := Output{SMF: a.delta(&d, before), Resync: d.Default.Unsettled || len(d.Unsettled) > 0, Reasons: d.Reasons}
	for _, n := range d.Notify {
		out.add(n)
	}
	return out, nil
}
