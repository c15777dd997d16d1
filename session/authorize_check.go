package session

import (
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/internal/text/fault"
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
	service := arp.Service{
		MPSID: a.MPSID.patch.Value(), MCSID: a.MCSID.patch.Value(), MCPTTID: a.MCPTTID.patch.Value(), MCVideoID: a.MCVideoID.patch.Value(),
		GCSID: a.GCSID.patch.Value(), AFAppID: a.AFAppID.patch.Value(), ResPrio: a.ResPrio.patch.Value(), Peer: a.Peer,
	}
	if err := service.Validate(); err != nil {
		return err
	}
	if err := fault.OptionalID(a.ServiceURN.patch.Value()); err != nil {
		return fault.At(err, "servUrn")
	}
	return fault.At(a.validateComponents(), "medComponents")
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
	if err := service.Validate(); err != nil {
		return err
	}
	if err := fault.OptionalID(string(c.PrioSharingClass.patch.Value())); err != nil {
		return fault.At(err, "prioSharingClass")
	}
	if err := validateStatus(c.Status); err != nil {
		return err
	}
	subs := validateKeyed(len(c.SubComponents), func(i int) string { return c.SubComponents[i].key() },
		func(i int) error { return validateStatus(c.SubComponents[i].Status) })
	return fault.At(subs, "medSubComps")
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
	var room [4]string
	seen := room[:0]
	for i := range n {
		k := key(i)
		if slices.Contains(seen, k) {
			return fault.At(decode.Repeated(), k)
		}
		seen = append(seen, k)
		err := fault.ID(k)
		if err == nil {
			err = validate(i)
		}
		if err != nil {
			return fault.At(err, k)
		}
	}
	return nil
}
