package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/pccprio/pccprio/internal/text/fault"
)

// What the SMF reads, from TS 29.512 5.6.2. A nil entry of a map removes it.
type (
	smDecision struct {
		SessRules map[string]*n7SessionRule `json:"sessRules"`
		PCCRules  map[string]*n7Rule        `json:"pccRules"`
		QoSDecs   map[string]*n7QoS         `json:"qosDecs"`
		Triggers  json.RawMessage           `json:"policyCtrlReqTriggers"` // null disarms all
		Requested []n7Requested             `json:"lastReqRuleData"`
		SuppFeat  *string                   `json:"suppFeat"`
	}
	n7SessionRule struct {
		DefaultQoS *n7QoS `json:"authDefQos"`
		Condition  string `json:"refCondData"`
	}
	n7Rule struct {
		Flows []struct {
			Description string `json:"flowDescription"`
		} `json:"flowInfos"`
		Precedence *uint32  `json:"precedence"`
		QoSRefs    []string `json:"refQosData"`
		Version    *uint64  `json:"contVer"`
	}
	n7QoS struct {
		QCI       *uint64 `json:"5qi"`
		ARP       *n7ARP  `json:"arp"`
		OnDefault *bool   `json:"defQosFlowIndication,omitempty"`
	}
	n7ARP struct {
		Level         uint64 `json:"priorityLevel"`
		Capability    string `json:"preemptCap"`
		Vulnerability string `json:"preemptVuln"`
	}
	n7Requested struct {
		Rules []string `json:"refPccRuleIds"`
		Data  []string `json:"reqData"`
	}
)

// smPolicy is what an SMF must remember to read the next decision, which names
// only what changes. A rule and its QoS data change apart, and several rules may
// refer to the same data.
type smPolicy struct {
	path string // at the target
	turn turn

	mu          sync.Mutex
	qos         map[string]n7QoS
	refs        map[string]string // from each rule to its QoS data
	confirm     []string
	sessionRule string
	lacksFlags  bool
}

func (p *smPolicy) read(body smDecision) (d decision, err error) {
	for id, data := range body.QoSDecs {
		if was := p.qos[id]; data != nil {
			p.qos[id] = n7QoS{cmp.Or(data.QCI, was.QCI), cmp.Or(data.ARP, was.ARP), cmp.Or(data.OnDefault, was.OnDefault)}
		} else {
			delete(p.qos, id)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(body.PCCRules)) {
		if r := body.PCCRules[name]; r != nil {
			ref, _ := first(r.QoSRefs)
			p.refs[name] = cmp.Or(ref, p.refs[name])
		} else {
			delete(p.refs, name)
			d.remove = append(d.remove, name)
		}
	}
	if len(p.refs) > maxRules || len(p.qos) > 2*maxRules {
		return d, fmt.Errorf("more than %d rules or %d QoS data in a session", maxRules, 2*maxRules)
	}
	if d.install, err = p.changes(body); err != nil {
		return d, err
	}
	if d.defaultQoS, err = p.defaultChange(body); err != nil {
		return d, err
	}
	if body.Triggers != nil {
		armed, err := readJSON[[]string](body.Triggers)
		if err != nil {
			return d, fmt.Errorf("policyCtrlReqTriggers is not a list of names: %w", err)
		}
		d.triggers = &triggers{slices.Contains(armed, n7Allocated), slices.Contains(armed, n7DefaultUpdated)}
	}
	d.confirm = p.requested(body)
	return d, nil
}

// requested returns the rules of the latest lastReqRuleData that ask for success.
func (p *smPolicy) requested(body smDecision) []string {
	if body.Requested != nil {
		p.confirm = nil
	}
	for _, r := range body.Requested {
		if slices.Contains(r.Data, n7Allocated) {
			p.confirm = append(p.confirm, r.Rules...)
		}
	}
	return p.confirm
}

// changes returns the rules that the decision names, or whose QoS data it names.
func (p *smPolicy) changes(body smDecision) (changes []ruleChange, err error) {
	for _, name := range slices.Sorted(maps.Keys(p.refs)) {
		r, ref := body.PCCRules[name], p.refs[name]
		if r == nil && body.QoSDecs[ref] == nil {
			continue
		}
		data := p.qos[ref]
		change := ruleChange{name: name, onDefault: new(data.OnDefault != nil && *data.OnDefault)}
		if change.qos, err = p.readQoS(data); err != nil {
			return nil, fmt.Errorf("qosDecs %s: %w", fault.Quote(ref), err)
		}
		if r != nil {
			change.version, change.precedence = r.Version, r.Precedence
			for _, f := range r.Flows {
				change.filters = append(change.filters, f.Description)
			}
		}
		changes = append(changes, change)
	}
	return changes, nil
}

// defaultChange passes over a session rule that holds only under a condition.
func (p *smPolicy) defaultChange(body smDecision) (*qosChange, error) {
	for _, id := range slices.Sorted(maps.Keys(body.SessRules)) {
		if r := body.SessRules[id]; r != nil && r.DefaultQoS != nil && r.Condition == "" {
			p.sessionRule = id
			change, err := p.readQoS(*r.DefaultQoS)
			if err != nil {
				return nil, fmt.Errorf("authDefQos: %w", err)
			}
			return &change, nil
		}
	}
	return nil, nil
}

func (p *smPolicy) readQoS(data n7QoS) (q qosChange, err error) {
	if data.QCI != nil {
		if q.qci, err = newQCI(*data.QCI); err != nil {
			return q, err
		}
	}
	arp := data.ARP
	if arp == nil {
		return q, nil
	}
	p.lacksFlags = p.lacksFlags || arp.Capability == "" || arp.Vulnerability == ""
	capability, vulnerability := cmp.Or(arp.Capability, defaultFlags.capability()), cmp.Or(arp.Vulnerability, defaultFlags.vulnerability())
	q.flags = flags{capability == "MAY_PREEMPT", vulnerability == "PREEMPTABLE"}
	if q.capability() != capability || q.vulnerability() != vulnerability {
		return q, fmt.Errorf("%s and %s are not the flags of an ARP", fault.Quote(capability), fault.Quote(vulnerability))
	}
	q.level, err = newLevel(arp.Level)
	return q, err
}
