package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// call is one AF session. The session's lock guards notices.
type call struct {
	index    int
	request  request // the latest
	first    answer
	exists   bool // at the target, as far as we can tell
	notices  []notice
	refusals int // how often the gateway has refused it
}

func (c *call) String() string { return string(rune('A' + c.index)) }

func (c *call) party() string { return "AF " + c.String() }

// main is the flow that the cases mean when they speak of the call.
func (c *call) main() flow { return flow{c, c.request.media[0].number} }

// notice is an event that an AF has heard of, for some components or, with none,
// for all.
type notice struct {
	event      event
	components []componentNumber
}

func (n notice) covers(number componentNumber) bool {
	return len(n.components) == 0 || slices.Contains(n.components, number)
}

func (n notice) isLoss() bool { return n.event == notAllocated || n.event == terminated }

func (n notice) String() string {
	if len(n.components) == 0 {
		return string(n.event)
	}
	return fmt.Sprintf("%s for component %s", n.event, strings.Trim(fmt.Sprint(n.components), "[]"))
}

func (c *call) heard(e event) bool {
	return slices.ContainsFunc(c.notices, func(n notice) bool { return n.event == e })
}

// flow is one component of a call. It has ports of its own, by which the gateway
// knows its rules whatever the target names them.
type flow struct {
	call   *call
	number componentNumber
}

func (f flow) String() string {
	if f.number > 1 {
		return fmt.Sprintf("component %d of %s", f.number, f.call)
	}
	return f.call.String()
}

func (f flow) ports() (ue, remote uint16) {
	offset := uint16(100*f.call.index + 10*int(f.number))
	return 20000 + offset, 30000 + offset
}

// descriptions are the downlink and the uplink filter of a call's component
// (TS 29.214 5.3.8).
func (c *call) descriptions(m component, p profile) []string {
	uePort, remotePort := flow{c, m.number}.ports()
	address := cmp.Or(c.request.ue, p.UEAddress.Addr)
	protocol, ue, remote := "17", fmt.Sprint(address, " ", uePort), fmt.Sprint(p.RemoteAddress, " ", remotePort)
	if m.wide {
		protocol, ue, remote = "ip", address.String(), p.RemoteAddress.String()
	}
	return []string{
		fmt.Sprintf("permit out %s from %s to %s", protocol, remote, ue),
		fmt.Sprintf("permit in %s from %s to %s", protocol, ue, remote),
	}
}

// matches reports whether a filter names either port, also in a list or as the
// start of a range.
func (f flow) matches(filter string) bool {
	uePort, remotePort := f.ports()
	words := strings.FieldsFunc(filter, func(r rune) bool { return strings.ContainsRune(" \t,-", r) })
	return slices.Contains(words, fmt.Sprint(uePort)) || slices.Contains(words, fmt.Sprint(remotePort))
}
