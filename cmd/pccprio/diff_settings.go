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

	// detail is set for a key of a profile that comes or goes whole, but for its arp.
	loses, detail bool
}

// settings holds the values by key.
type settings map[string]settingValue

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
			changed = append(changed, setting{key, was[key], is[key], loses(key, was, is), isDetail(key, was, is)})
		}
	}
	return changed
}

func isDetail(key string, was, is settings) bool {
	whole := arpKey(key)
	return key != whole && (was[whole].RawMessage == nil) != (is[whole].RawMessage == nil)
}

// arpKey returns the key of the ARP in the profile that a key is of.
func arpKey(key string) string {
	path := strings.Split(key, ".")
	return strings.Join(path[:min(2, len(path))], ".") + ".arp"
}

// settingsOf returns the values by key, each in one spelling. So it makes no difference
// to write out a default, or to reorder a set.
func settingsOf(c session.Config) settings {
	c.Sharing.When, c.Preemption.Mode = cmp.Or(c.Sharing.When, sharing.Always), cmp.Or(c.Preemption.Mode, preempt.ControlInfo)
	if c.Preemption.FailureCodes = asSet(c.Preemption.FailureCodes); c.Preemption.FailureCodes == nil {
		c.Preemption.FailureCodes = []preempt.FailureCode{preempt.ResAlloFail}
	}
	for _, p := range [...]**mps.Profile{&c.MPS.DTS, &c.MPS.Messaging} {
		if *p != nil {
			profile := **p
			profile.AFAppIDs, profile.Peers, *p = names(profile.AFAppIDs), names(profile.Peers), &profile
		}
	}
	c.Derivation.Rows, c.Guarantees = nil, nil // a guarantee decides nothing
	data, _ := json.Marshal(c)                 // it has compiled, so its values are valid
	values := settings{}
	for name, member := range decode.Value(data).Members() {
		if name != "derivation" {
			flatten(values, name, member)
		}
	}
	return values
}

func names(list []string) (ids []string) {
	for _, id := range list {
		if id = strings.TrimSpace(id); id == "*" {
			return []string{id}
		}
		ids = append(ids, id)
	}
	return asSet(ids)
}

func asSet[T ~string](list []T) []T { return slices.Compact(slices.Sorted(slices.Values(list))) }

// flatten keeps an ARP and a list whole.
func flatten(values settings, key string, v decode.Value) {
	if !v.IsObject() || strings.HasSuffix(key, ".arp") {
		values[key] = settingValue{json.RawMessage(v)}
		return
	}
	for name, member := range v.Members() {
		flatten(values, key+"."+fault.Name(name), member)
	}
}
