package main

import (
	"fmt"
	"net/netip"
	"slices"
	"strconv"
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

func (f flow) ports() (ue, remote string) {
	offset := 100*f.call.index + 10*int(f.number)
	return strconv.Itoa(20000 + offset), strconv.Itoa(30000 + offset)
}

// descriptions are the downlink and the uplink filter (TS 29.214 5.3.8).
func (f flow) descriptions(ue, remote netip.Addr) []string {
	uePort, remotePort := f.ports()
	return []string{
		fmt.Sprintf("permit out 17 from %s %s to %s %s", remote, remotePort, ue, uePort),
		fmt.Sprintf("permit in 17 from %s %s to %s %s", ue, uePort, remote, remotePort),
	}
}

// matches reports whether a filter names either port, also in a list or as the
// start of a range.
func (f flow) matches(filter string) bool {
	uePort, remotePort := f.ports()
	words := strings.FieldsFunc(filter, func(r rune) bool { return strings.ContainsRune(" \t,-", r) })
	return slices.Contains(words, uePort) || slices.Contains(words, remotePort)
}
