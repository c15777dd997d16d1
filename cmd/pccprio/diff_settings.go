package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/sharing"
)

// setting is a key outside the table whose value differs.
type setting struct {
	Key string       `json:"key"`
	Old settingValue `json:"old"`
	New settingValue `json:"new"`
}

// settingValue is JSON, or nil for a key that is left out.
type settingValue struct{ json.RawMessage }

func (v settingValue) String() string {
	value := decode.Value(v.RawMessage)
	switch {
	case value == nil:
		return "not set"
	case value.IsObject():
		if a, err := decode.Strict[arp.ARP](value); err == nil {
			return a.String()
		}
	}
	return string(value.Text())
}

func changedSettings(before, after session.Config) (changed []setting) {
	was, is := settingsOf(before), settingsOf(after)
	keys := maps.Clone(was)
	maps.Copy(keys, is)
	for _, key := range slices.Sorted(maps.Keys(keys)) {
		if !bytes.Equal(was[key].RawMessage, is[key].RawMessage) {
			changed = append(changed, setting{key, was[key], is[key]})
		}
	}
	return changed
}

// settingsOf returns the values by key, each in one spelling. So it makes no difference
// to write out a default, or to reorder a set.
func settingsOf(c session.Config) map[string]settingValue {
	c.Sharing.When, c.Preemption.Mode = cmp.Or(c.Sharing.When, sharing.Always), cmp.Or(c.Preemption.Mode, preempt.ControlInfo)
	if c.Preemption.FailureCodes = asSet(c.Preemption.FailureCodes); c.Preemption.FailureCodes == nil {
		c.Preemption.FailureCodes = []preempt.FailureCode{preempt.ResAlloFail}
	}
	if c.MPS.DTS != nil {
		dts := *c.MPS.DTS
		dts.AFAppIDs, c.MPS.DTS = applications(&dts), &dts
	}
	c.Derivation.Rows = nil
	data, _ := json.Marshal(c) // it has compiled, so its values are valid
	values := map[string]settingValue{}
	for name, member := range decode.Value(data).Members() {
		if name != "derivation" {
			flatten(values, name, member)
		}
	}
	return values
}

func applications(p *mps.Profile) (ids []string) {
	for _, id := range p.AFAppIDs {
		if id = strings.TrimSpace(id); id == "*" {
			return []string{id}
		}
		ids = append(ids, id)
	}
	return asSet(ids)
}

func asSet[T ~string](list []T) []T { return slices.Compact(slices.Sorted(slices.Values(list))) }

// flatten keeps an ARP and a list whole.
func flatten(values map[string]settingValue, key string, v decode.Value) {
	if !v.IsObject() || strings.HasSuffix(key, ".arp") {
		values[key] = settingValue{json.RawMessage(v)}
		return
	}
	for name, member := range v.Members() {
		flatten(values, key+"."+fault.Name(name), member)
	}
}
