package arp

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"

	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// VPLMNQoS is the most that a visited network takes for the default flow of a
// home-routed session (TS 29.512 4.2.3.6). A part that is zero limits nothing.
// Values compare with ==.
type VPLMNQoS struct {
	QCI QCI `json:"5qi,omitempty" yaml:"5qi,omitempty"`
	// AdditionalQCIs are taken as well as QCI.
	AdditionalQCIs QCISet      `json:"add5QiList,omitzero" yaml:"add5QiList,omitempty"`
	ARP            ARP         `json:"arp,omitzero"        yaml:"arp,omitempty"`
	PriorityLevel  QCIPriority `json:"5qiPL,omitempty"     yaml:"5qiPL,omitempty"`
}

// Limit returns q, made no better than v in its ARP level, in either flag and in
// its priority-level override, if it has one. A QCI that v does not take becomes
// v's own.
func (v VPLMNQoS) Limit(q QoS) QoS {
	if v.QCI != 0 && !v.AdditionalQCIs.Has(q.QCI) {
		q.QCI = v.QCI
	}
	if q.PriorityLevel != 0 {
		q.PriorityLevel = max(q.PriorityLevel, v.PriorityLevel)
	}
	if a := &q.ARP; a.IsValid() && v.ARP.IsValid() {
		a.level = max(a.level, v.ARP.level)
		a.capability, a.vulnerability = min(a.capability, v.ARP.capability), max(a.vulnerability, v.ARP.vulnerability)
	}
	return q
}

// Validate returns an error if a part is neither zero nor valid.
func (v VPLMNQoS) Validate() error {
	for _, q := range v.AdditionalQCIs.List() {
		if err := checkQCI(uint32(q)); err != nil {
			return fault.At(err, "add5QiList")
		}
	}
	return cmp.Or(
		fault.At(checkQCI(uint32(cmp.Or(v.QCI, 1))), "5qi"),
		fault.At(checkQCIPriority(cmp.Or(v.PriorityLevel, 1)), "5qiPL"),
	)
}

// UnmarshalJSON reads and checks a VplmnQos of TS 29.502. It ignores the other
// members, such as the rates.
func (v *VPLMNQoS) UnmarshalJSON(data []byte) error {
	type plain VPLMNQoS
	doc, err := decode.Document(data)
	if err != nil || doc.IsNull() {
		return err
	}
	read, err := decode.Lenient[plain](doc)
	switch {
	case err != nil:
	case read.QCI == 0 && doc.Has("5qi"):
		err = fault.At(checkQCI(0), "5qi")
	case read.PriorityLevel == 0 && doc.Has("5qiPL"):
		err = fault.At(checkQCIPriority(0), "5qiPL")
	default:
		err = VPLMNQoS(read).Validate()
	}
	if err == nil {
		*v = VPLMNQoS(read)
	}
	return err
}

// UnmarshalYAML reads what [VPLMNQoS.UnmarshalJSON] reads.
func (v *VPLMNQoS) UnmarshalYAML(unmarshal func(any) error) error { return decode.YAML(unmarshal, v) }

// QCISet is a set of QCIs. Values compare with ==, and the zero value is empty.
type QCISet struct{ sorted string }

// NewQCISet returns the set of these QCIs.
func NewQCISet(qcis ...QCI) QCISet {
	var set strings.Builder
	for _, q := range slices.Compact(slices.Sorted(slices.Values(qcis))) {
		set.WriteByte(byte(q))
	}
	return QCISet{set.String()}
}

// Has reports whether q is in the set.
func (s QCISet) Has(q QCI) bool { return strings.IndexByte(s.sorted, byte(q)) >= 0 }

// List returns the QCIs in rising order.
func (s QCISet) List() []QCI { return []QCI(s.sorted) }

// IsZero reports whether the set is empty. Encoders use it to leave s out.
func (s QCISet) IsZero() bool { return s.sorted == "" }

// numbers is List in a type that no encoder takes for bytes.
func (s QCISet) numbers() []uint16 {
	numbers := make([]uint16, len(s.sorted))
	for i := range numbers {
		numbers[i] = uint16(s.sorted[i])
	}
	return numbers
}

// MarshalJSON writes a list of numbers.
func (s QCISet) MarshalJSON() ([]byte, error) { return json.Marshal(s.numbers()) }

// MarshalYAML writes a list of numbers.
func (s QCISet) MarshalYAML() (any, error) { return s.numbers(), nil }

// UnmarshalJSON reads a list of numbers.
func (s *QCISet) UnmarshalJSON(data []byte) error {
	qcis := s.List()
	err := decode.JSON(data, &qcis)
	*s = NewQCISet(qcis...)
	return err
}
