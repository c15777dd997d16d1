package session

import (
	"cmp"
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/decode"
	"github.com/pccprio/pccprio/internal/fault"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session/internal/description"
	"github.com/pccprio/pccprio/sharing"
)

// Authorize creates or updates an AF session: an AAR on Rx, a create or update
// on N5. Build it by hand, or with [ParseN5].
//
// It is a delta, as on both interfaces: what it omits keeps its value. It is
// taken whole or not at all, and the same request twice changes nothing.
type Authorize struct {
	AF AFID

	MPSID     Field[string] // mpsId, MPS-Identifier
	MCSID     Field[string] // mcsId
	MCPTTID   Field[string] // mcpttId, MCPTT-Identifier
	MCVideoID Field[string] // mcVideoId, MCVideo-Identifier
	GCSID     Field[string] // GCS-Identifier
	// AFAppID and ResPrio apply to the components that have none of their own.
	AFAppID Field[string]
	ResPrio Field[arp.ResPrio]
	// PreemptControlInfo applies to the whole session, until an AF gives
	// another or this AF session ends.
	PreemptControlInfo Field[preempt.Control]
	// MPSAction acts once, and is not kept for later requests.
	MPSAction mps.Action

	// Components are the media components that the request names, in any order.
	// Naming one, even with no change, asks anew for what failed before.
	Components []Component
	// RemoveComponents removes all components, as a null medComponents does. It
	// cannot stand together with Components.
	RemoveComponents bool
}

// Ordinal numbers a media component or a sub-component. It need not be unique.
type Ordinal uint32

// Component is a delta to one media component, which becomes one rule.
type Component struct {
	// Key is the key in medComponents. If it is empty, as on Rx, it is Number
	// in decimal.
	Key string
	// Number is medCompN or Media-Component-Number. It orders the new components
	// of one request by age. Zero keeps an earlier number.
	Number Ordinal
	// Remove is a null component, or a flow status of REMOVED.
	Remove bool

	AFAppID      Field[string]
	QoSReference Field[string]
	MediaType    Field[arp.MediaType]
	ResPrio      Field[arp.ResPrio]
	// PreemptCap and PreemptVuln are the AF's suggestions.
	PreemptCap  Field[arp.Capability]
	PreemptVuln Field[arp.Vulnerability]
	// PrioSharing is prioSharingInd or Priority-Sharing-Indicator.
	PrioSharing Field[bool]
	// PrioSharingClass is read without regard to case or the spaces around it.
	PrioSharingClass Field[sharing.Class]
	// Uplink and Downlink are marBwUl and marBwDl, or Max-Requested-Bandwidth.
	// Without one, the rate is the sum of the sub-components'.
	Uplink, Downlink Field[arp.BitRate]

	SubComponents []SubComponent
	// RemoveSubComponents removes the earlier sub-components first, as a null
	// medSubComps does.
	RemoveSubComponents bool
}

// SubComponent is a delta to one media sub-component.
type SubComponent struct {
	// Key is the key in medSubComps. If it is empty, it is Number in decimal.
	Key string
	// Number is fNum or Flow-Number.
	Number Ordinal
	// Remove is a null sub-component, or a flow status of REMOVED.
	Remove bool
	// Signalling is a flow usage of AF_SIGNALLING. It makes the whole component
	// a signalling rule.
	Signalling       Field[bool]
	Uplink, Downlink Field[arp.BitRate]
}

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
	return cmp.Or(in.Service().Validate(), fault.At(a.validateComponents(), "medComponents"))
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
		func(int) error { return nil })
	return cmp.Or(
		service.Validate(),
		fault.At(fault.OptionalID(string(c.PrioSharingClass.patch.Value())), "prioSharingClass"),
		fault.At(subs, "medSubComps"),
	)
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
