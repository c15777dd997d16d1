package session

import (
	"cmp"
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/decode"
	"github.com/pccprio/pccprio/internal/fault"
	"github.com/pccprio/pccprio/session/internal/description"
)

// validate checks all that does not depend on the state.
func (a *Authorize) validate() error {
	if err := fault.ID(string(a.AF)); err != nil {
		return fault.At(err, "af")
	}
	if c := a.PreemptControlInfo.patch.Value(); c != 0 && c.Rx() == 0 {
		_, err := c.MarshalText()
		return fault.At(err, "preemptControlInfo")
	}
	in := a.inherited(&description.Inherited{})
	return cmp.Or(
		in.Service().Validate(), fault.At(fault.OptionalID(a.ServiceURN.patch.Value()), "servUrn"),
		fault.At(a.validateComponents(), "medComponents"),
	)
}

func (a *Authorize) validateComponents() error {
	if a.RemoveComponents && len(a.Components) > 0 {
		return fault.Invalid("RemoveComponents cannot stand together with Components")
	}
	return validateKeyed(len(a.Components), func(i int) string { return a.Components[i].key() },
		func(i int) error { return a.Components[i].validate() })
}

func (c *Component) validate() error {
	service := arp.Service{
		AFAppID: c.AFAppID.patch.Value(), QoSReference: c.QoSReference.patch.Value(), MediaType: c.MediaType.patch.Value(),
		ResPrio: c.ResPrio.patch.Value(), PreemptCap: c.PreemptCap.patch.Value(), PreemptVuln: c.PreemptVuln.patch.Value(),
	}
	subs := validateKeyed(len(c.SubComponents), func(i int) string { return c.SubComponents[i].key() },
		func(i int) error { return validateStatus(c.SubComponents[i].Status) })
	return cmp.Or(
		service.Validate(),
		fault.At(fault.OptionalID(string(c.PrioSharingClass.patch.Value())), "prioSharingClass"),
		validateStatus(c.Status),
		fault.At(subs, "medSubComps"),
	)
}

func validateStatus(status Field[FlowStatus]) error {
	return fault.At(flowStatusNames.Check(status.patch.Value()), "fStatus")
}

// validateKeyed checks a list of n components or sub-components, which on the
// wire is a map.
func validateKeyed(n int, key func(int) string, validate func(int) error) error {
	if err := fault.Count(n, description.MaxComponents, "components"); err != nil {
		return err
	}
	var room [few]string
	seen := room[:0]
	for i := range n {
		k := key(i)
		if slices.Contains(seen, k) {
			return fault.At(decode.Repeated(), k)
		}
		seen = append(seen, k)
		if err := cmp.Or(fault.ID(k), validate(i)); err != nil {
			return fault.At(err, k)
		}
	}
	return nil
}
