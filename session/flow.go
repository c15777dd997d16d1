package session

import (
	"cmp"
	"encoding/json"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/pccprio/pccprio/internal/stored"
	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/internal/text/enum"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/internal/text/npcf"
	"github.com/pccprio/pccprio/session/internal/description"
	"github.com/pccprio/pccprio/session/internal/snapshot"
)

// FlowStatus is the gate of a flow: fStatus or Flow-Status (TS 29.214 5.3.11).
// Zero is "not given". For REMOVED, set Remove in the component or sub-component.
type FlowStatus uint8

// The statuses.
const (
	FlowEnabledUplink FlowStatus = iota + 1
	FlowEnabledDownlink
	FlowEnabled
	FlowDisabled
)

var flowStatusNames = enum.Names[FlowStatus](npcf.FlowStatusNames[:npcf.FlowRemoved])

// FlowStatusFromRx converts a Flow-Status AVP (511). It refuses REMOVED (4).
func FlowStatusFromRx(value uint32) (FlowStatus, error) {
	if last, _ := FlowDisabled.Gx(); value > last {
		return 0, fault.At(fault.Invalid("%d is not from 0 to %d", value, last), "Flow-Status")
	}
	return FlowEnabledUplink + FlowStatus(value), nil
}

// Gx returns the value of the Flow-Status AVP, if s is given.
func (s FlowStatus) Gx() (value uint32, ok bool) {
	if s < FlowEnabledUplink || s > FlowDisabled {
		return 0, false
	}
	return uint32(s - FlowEnabledUplink), true
}

// String returns the N5 and N7 name, or "" for zero.
func (s FlowStatus) String() string { return flowStatusNames.String(s) }

// MarshalText writes what String returns.
func (s FlowStatus) MarshalText() ([]byte, error) { return flowStatusNames.Marshal(s) }

// UnmarshalText reads what String returns, in any case.
func (s *FlowStatus) UnmarshalText(text []byte) error { return flowStatusNames.Unmarshal(s, text) }

// FlowDescriptions is the set of packet filters of one sub-component: fDescs, or
// its Flow-Description AVPs. The session keeps them as text and does not parse
// them. Values compare with ==, and the zero value is empty.
type FlowDescriptions struct{ set description.Descriptions }

// NewFlowDescriptions returns the set of these texts. Their order, repeats, blank
// ones and the white space around them do not count.
func NewFlowDescriptions(texts ...string) FlowDescriptions {
	return FlowDescriptions{description.Describe(texts...)}
}

// All yields the texts in sorted order.
func (d FlowDescriptions) All() iter.Seq[string] { return d.set.All() }

// String returns the texts in quotes.
func (d FlowDescriptions) String() string { return fmt.Sprintf("%q", slices.Collect(d.All())) }

// MarshalJSON writes a list of texts.
func (d FlowDescriptions) MarshalJSON() ([]byte, error) { return json.Marshal(snapshot.Texts(d.set)) }

// UnmarshalJSON reads what MarshalJSON writes.
func (d *FlowDescriptions) UnmarshalJSON(data []byte) error {
	var texts []stored.Text
	err := decode.JSON(data, &texts)
	if err == nil {
		d.set = snapshot.Descriptions(texts)
	}
	return err
}

// Flow is one sub-component of a rule, as the gateway is to have it.
type Flow struct {
	// Key is the sub-component's.
	Key          string
	Descriptions FlowDescriptions
	// Status is the sub-component's, else its component's, else FlowEnabled. RTCP
	// is always enabled (TS 29.214 4.4.3). It is zero if it is not known, for the
	// reason given under Incomplete: leave the gate as the gateway has it.
	Status FlowStatus
	// Incomplete marks a flow from a snapshot of version 1, which has no flows,
	// until its AF describes it again. It has filters that only the host and the
	// gateway know. Add your own copy of them, or send the rule with no filters
	// at all, which leaves the gateway's as they are.
	Incomplete bool `json:",omitempty"`
}

// Flows is the flows of a rule. Values compare with ==, and the zero value is
// empty.
type Flows struct{ list description.Flows }

// All yields the flows in the order of their keys.
func (fs Flows) All() iter.Seq[Flow] {
	return func(yield func(Flow) bool) {
		for f := range fs.list.All() {
			if !yield(Flow{f.Key, FlowDescriptions{f.Descriptions}, FlowStatus(f.Gate), f.Incomplete}) {
				return
			}
		}
	}
}

// String returns a form for people, with keys and descriptions in quotes.
func (fs Flows) String() string {
	var parts []string
	for f := range fs.All() {
		parts = append(parts, fmt.Sprintf("%q %s %s", f.Key, cmp.Or(f.Status.String(), "(unknown)"), f.Descriptions))
	}
	return "{" + strings.Join(parts, "; ") + "}"
}

// MarshalJSON writes a list of [Flow].
func (fs Flows) MarshalJSON() ([]byte, error) { return json.Marshal(slices.Collect(fs.All())) }

// UnmarshalJSON reads what MarshalJSON writes.
func (fs *Flows) UnmarshalJSON(data []byte) error {
	var flows []Flow
	if err := json.Unmarshal(data, &flows); err != nil {
		return fault.At(err, "Flows")
	}
	packed := make([]description.Flow, len(flows))
	for i, f := range flows {
		packed[i] = description.Flow{Key: f.Key, Descriptions: f.Descriptions.set, Gate: description.Gate(f.Status), Incomplete: f.Incomplete}
	}
	fs.list = description.PackFlows(packed)
	return nil
}
