package main

import (
	"cmp"
	"encoding/json"
	"slices"
	"strconv"
	"strings"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/analysis/table"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/session"
)

// as returns a setting's value, which is zero for one that is left out.
func as[T any](v settingValue) (value T) {
	_ = json.Unmarshal(v.RawMessage, &value) // it was written from a T
	return value
}

// loses reports whether the change of a key outside the table takes priority from anybody.
func loses(key string, was, is settings) bool {
	path := strings.Split(key, ".")
	switch before, after := was[key], is[key]; path[min(2, len(path)-1)] {
	case "arp":
		return !table.AtLeast(as[arp.ARP](after), as[arp.ARP](before))
	case "levels":
		level := func(s settings) arp.Level { return cmp.Or(as[arp.Level](s[key]), as[arp.ARP](s[arpKey(key)]).Level()) }
		return level(was).Outranks(level(is))
	case "priorityLevel":
		return as[arp.QCIPriority](before).Outranks(as[arp.QCIPriority](after))
	case "5qi", "5qiMap":
		base, _ := strconv.ParseUint(path[len(path)-1], 10, 8) // what is not mapped stays
		var d table.Difference
		d.Old.QoS.QCI, d.New.QoS.QCI = cmp.Or(as[arp.QCI](before), arp.QCI(base)), cmp.Or(as[arp.QCI](after), arp.QCI(base))
		return d.Trend() == table.Loses
	case "floor":
		return as[bool](before)
	case "afAppIds":
		return dropsName(as[[]string](before), as[[]string](after))
	case "peers":
		hadProfile := was[arpKey(key)].RawMessage != nil
		return hadProfile && after.RawMessage != nil && (before.RawMessage == nil || dropsName(as[[]string](before), as[[]string](after)))
	case "messagePriority":
		return slowsMessages(as[arp.MessagePriorities](before), as[arp.MessagePriorities](after))
	}
	return false
}

// dropsName is for sorted lists.
func dropsName(before, after []string) bool {
	return !slices.Contains(after, "*") && slices.ContainsFunc(before, func(name string) bool {
		_, kept := slices.BinarySearch(after, name)
		return !kept
	})
}

func slowsMessages(before, after arp.MessagePriorities) bool {
	for level := arp.Level(1); level.IsValid(); level++ {
		oldSBI, had := before.For(level).SBI()
		newSBI, has := after.For(level).SBI()
		oldDRMP, _ := before.For(level).DRMP()
		newDRMP, _ := after.For(level).DRMP()
		if had && (!has || newSBI > oldSBI || newDRMP > oldDRMP) {
			return true
		}
	}
	return false
}

// droppedGuarantees returns the lines of those that the new policy does not have as
// they stand, whatever their names.
func droppedGuarantees(before, after *policy) (lines []string) {
	text := func(g session.Guarantee) string {
		g.Name = ""
		data, _ := json.Marshal(g) // it has compiled
		return string(data)
	}
	kept := map[string]bool{}
	for _, g := range after.Config.Guarantees {
		kept[text(g)] = true
	}
	for i, g := range before.Config.Guarantees {
		if !kept[text(g)] {
			n, _ := before.file.Root.Find([]string{"guarantees", fault.Index(i)})
			lines = append(lines, "line "+strconv.Itoa(before.file.Position(n.Offset()).Line))
		}
	}
	return lines
}
