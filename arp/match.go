package arp

import (
	"cmp"
	"slices"
	"strings"

	"github.com/pccprio/pccprio/internal/analysis/match"
	"github.com/pccprio/pccprio/internal/text/canon"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// Match selects the services that pass all of its tests. A field that is zero
// or nil tests nothing.
//
// A list passes a service that has one of its values, or any value if it holds
// "*". Identifiers compare whole and with their case, but without the white
// space around them. A list that is empty but not nil is refused, since it
// could mean either "all" or "none". In JSON and YAML so is a key without a value.
type Match struct {
	MPSID        []string    `json:"mpsId,omitempty" blank:"refuse" yaml:"mpsId,omitempty"`
	MCSID        []string    `json:"mcsId,omitempty" blank:"refuse" yaml:"mcsId,omitempty"`
	MCPTTID      []string    `json:"mcpttId,omitempty" blank:"refuse" yaml:"mcpttId,omitempty"`
	MCVideoID    []string    `json:"mcVideoId,omitempty" blank:"refuse" yaml:"mcVideoId,omitempty"`
	GCSID        []string    `json:"gcsId,omitempty" blank:"refuse" yaml:"gcsId,omitempty"`
	AFAppID      []string    `json:"afAppId,omitempty" blank:"refuse" yaml:"afAppId,omitempty"`
	QoSReference []string    `json:"qosReference,omitempty" blank:"refuse" yaml:"qosReference,omitempty"`
	MediaType    []MediaType `json:"medType,omitempty" blank:"refuse" yaml:"medType,omitempty"`
	// MinResPrio and MaxResPrio are inclusive.
	MinResPrio ResPrio `json:"minResPrio,omitempty" blank:"refuse" yaml:"minResPrio,omitempty"`
	MaxResPrio ResPrio `json:"maxResPrio,omitempty" blank:"refuse" yaml:"maxResPrio,omitempty"`
	// MinSessionResPrio and MaxSessionResPrio likewise test the AF session's own
	// priority, whatever its component says.
	MinSessionResPrio ResPrio `json:"minSessionResPrio,omitempty" blank:"refuse" yaml:"minSessionResPrio,omitempty"`
	MaxSessionResPrio ResPrio `json:"maxSessionResPrio,omitempty" blank:"refuse" yaml:"maxSessionResPrio,omitempty"`
	Emergency         *bool   `json:"emergency,omitempty" blank:"refuse" yaml:"emergency,omitempty"`
	Signalling        *bool   `json:"signalling,omitempty" blank:"refuse" yaml:"signalling,omitempty"`
	Roaming           *bool   `json:"roaming,omitempty" blank:"refuse" yaml:"roaming,omitempty"`

	// The rest test who asks, and where: a service's [Facts], in any of the forms that
	// those may have, and its Peer. They narrow a row and do not change its rank.

	DNN         []string `json:"dnn,omitempty" blank:"refuse" yaml:"dnn,omitempty"`
	Slice       []string `json:"slice,omitempty" blank:"refuse" yaml:"slice,omitempty"`
	PLMN        []string `json:"plmn,omitempty" blank:"refuse" yaml:"plmn,omitempty"`
	RATType     []string `json:"ratType,omitempty" blank:"refuse" yaml:"ratType,omitempty"`
	Category    []string `json:"category,omitempty" blank:"refuse" yaml:"category,omitempty"`
	Peer        []string `json:"peer,omitempty" blank:"refuse" yaml:"peer,omitempty"`
	MPSPriority *bool    `json:"mpsPriority,omitempty" blank:"refuse" yaml:"mpsPriority,omitempty"`
	MCSPriority *bool    `json:"mcsPriority,omitempty" blank:"refuse" yaml:"mcsPriority,omitempty"`
}

// Validate returns an error for an empty list, a malformed value or a range that is
// upside down. [Compile] makes the same check.
func (m *Match) Validate() error {
	lists := (*match.Match[MediaType, ResPrio])(m).Lists()
	for key := range match.Keys {
		if err := checkList(lists[key], func(value string) error { return checkListed(key, value) }); err != nil {
			return fault.At(err, key.String())
		}
	}
	return cmp.Or(
		fault.At(checkList(m.MediaType, checkListedMedia), "medType"),
		m.resPrio().validate("minResPrio", "maxResPrio"),
		m.sessionResPrio().validate("minSessionResPrio", "maxSessionResPrio"),
	)
}

func checkListed(key match.Key, value string) error {
	if err := fault.ID(value); err != nil || strings.TrimSpace(value) == wildcard {
		return err
	}
	switch key {
	case match.DNN:
		return fault.DNN(strings.TrimSpace(value))
	case match.Slice:
		return canon.CheckSlice(value)
	case match.PLMN:
		return canon.CheckPLMN(value)
	default:
		return nil
	}
}

func checkListedMedia(t MediaType) error {
	if t == 0 {
		return fault.Missing()
	}
	return mediaTypeNames.Check(t)
}

func checkList[T string | MediaType](list []T, check func(T) error) error {
	if list != nil && len(list) == 0 {
		return fault.Invalid(`is empty; leave it out, or write ["*"] for any value`)
	}
	for i, value := range list {
		if err := check(value); err != nil {
			return fault.At(err, fault.Index(i))
		}
	}
	return nil
}

func (m *Match) resPrio() prioRange { return prioRange{m.MinResPrio, m.MaxResPrio} }

func (m *Match) sessionResPrio() prioRange {
	return prioRange{m.MinSessionResPrio, m.MaxSessionResPrio}
}

// prioRange includes its ends. One that is zero is open.
type prioRange struct{ least, most ResPrio }

func (r prioRange) passes(p ResPrio) bool {
	return !r.least.Outranks(p) && !p.Outranks(cmp.Or(r.most, Prio16))
}

func (r prioRange) validate(least, most string) error {
	err := cmp.Or(fault.At(resPrioNames.Check(r.least), least), fault.At(resPrioNames.Check(r.most), most))
	if err == nil && r.most != 0 && r.least.Outranks(r.most) {
		err = fault.At(fault.Invalid("%s is above %s %s; PRIO_16 is the best", r.least, most, r.most), least)
	}
	return err
}

func (m *Match) passesMedia(t MediaType) bool {
	return m.MediaType == nil || t != 0 && (slices.Contains(m.MediaType, t) || slices.Contains(m.MediaType, AnyMedia))
}
