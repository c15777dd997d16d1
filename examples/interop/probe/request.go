package main

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
)

// request is what an AF asks for, in words that fit both Rx and N5. An update
// says it all again, as real AFs do.
type request struct {
	mcpttID, mcVideoID, mpsID word
	serviceURN, appID         word
	resPrio                   resPrio
	control                   control
	action                    action
	media                     []component
	wantsIdentities           bool
	ue                        netip.Addr // if it is not the session's
	withheld                  []feature  // not offered

	alone qos // what it was learned to get, for the reader of a report
}

// resPrio n is PRIO_n on N5 and n-1 on Rx. 0 is none.
type resPrio uint8

func (p resPrio) String() string {
	if p == 0 {
		return ""
	}
	return fmt.Sprintf("PRIO_%d", uint8(p))
}

// The values of these types are N5's, and the empty one is "not given".
type (
	control      string
	action       string
	mediaType    string
	sharingState string
)

const (
	mostRecent  control = "MOST_RECENT"
	leastRecent control = "LEAST_RECENT"
	highestBW   control = "HIGHEST_BW"

	disableDTS   action = "DISABLE_MPS_FOR_DTS"
	enableDTS    action = "ENABLE_MPS_FOR_DTS"
	authorizeDTS action = "AUTHORIZE_AND_ENABLE_MPS_FOR_DTS"

	audio mediaType = "AUDIO"
	video mediaType = "VIDEO"
	data  mediaType = "DATA"

	sharingOn  sharingState = "ENABLED"
	sharingOff sharingState = "DISABLED"
)

// componentNumber is a Media-Component-Number. Signalling has 0.
type componentNumber uint32

// component is one media component with one pair of flows.
type component struct {
	number    componentNumber
	media     mediaType
	kbps      uint32
	sharing   sharingState
	suggested *flags
	removed   bool
	wide      bool // its filters name no protocol and no port
}

func (c component) isSignalling() bool { return c.number == 0 }

const usualKbps = 24

func callOf(media mediaType) request {
	return request{media: []component{{number: 1, media: media, kbps: usualKbps}}}
}

func signallingFlow() request { return request{media: []component{{}}} }

// edit returns r with its first component changed.
func (r request) edit(change func(*component)) request {
	r.media = slices.Clone(r.media)
	change(&r.media[0])
	return r
}

func (r request) sharing(s sharingState) request { return r.edit(func(c *component) { c.sharing = s }) }
func (r request) atKbps(kbps uint32) request     { return r.edit(func(c *component) { c.kbps = kbps }) }
func (r request) suggesting(f flags) request     { return r.edit(func(c *component) { c.suggested = &f }) }
func (r request) withoutFirst() request          { return r.edit(func(c *component) { c.removed = true }) }

// widened is a request for all traffic with the remote end.
func (r request) widened() request {
	return r.edit(func(c *component) { c.media, c.wide = data, true })
}

// moved replaces the first component by one with the next number, and so other ports.
func (r request) moved() request {
	gone := component{number: r.media[0].number, removed: true}
	r = r.edit(func(c *component) { c.number++ })
	r.media = []component{r.media[0], gone}
	return r
}

func (r request) under(c control) request {
	r.control = c
	return r
}

// withSecond adds a component that does not share. It is video, so that no
// target folds the two into one rule.
func (r request) withSecond() request {
	r.media = append(slices.Clone(r.media), component{number: 2, media: video, kbps: usualKbps})
	return r
}

// event is what a target tells an AF.
type event string

const (
	allocated     event = "SUCCESSFUL_RESOURCES_ALLOCATION"
	notAllocated  event = "FAILED_RESOURCES_ALLOCATION" // also the release of a bearer
	qosUpdated    event = "SUCCESSFUL_QOS_UPDATE"
	qosNotUpdated event = "FAILED_QOS_UPDATE"
	terminated    event = "termination"
)

// events are those that the AF subscribes to.
func (r request) events() []event {
	if r.action != "" {
		return []event{qosUpdated, qosNotUpdated}
	}
	return []event{allocated, notAllocated}
}

// summary has the words of a call-flow picture.
func (r request) summary() []string {
	var words []string
	add := func(given bool, word string) {
		if given {
			words = append(words, word)
		}
	}
	add(r.mcpttID != "", "MCPTT")
	add(r.mcVideoID != "", "MCVideo")
	add(r.mpsID != "", "MPS")
	add(r.serviceURN != "", string(r.serviceURN))
	add(r.resPrio != 0, r.resPrio.String())
	add(r.control != "", "control "+string(r.control))
	add(r.action != "", string(r.action))
	add(r.wantsIdentities, "asks for the identities")
	add(r.ue.IsValid(), "for "+r.ue.String())
	var lines []string
	if len(words) > 0 {
		lines = append(lines, strings.Join(words, ", "))
	}
	for _, c := range r.media {
		lines = append(lines, c.String())
	}
	if r.alone != (qos{}) && !r.media[0].removed {
		lines = append(lines, "(alone: "+r.alone.String()+")")
	}
	return lines
}

func (c component) String() string {
	switch {
	case c.removed:
		return fmt.Sprintf("component %d removed", c.number)
	case c.isSignalling():
		return "signalling flow"
	}
	text := fmt.Sprintf("%s at %d Kbps", c.media, c.kbps)
	if c.number > 1 {
		text = fmt.Sprintf("component %d: %s", c.number, text)
	}
	if c.wide {
		text += ", for all traffic"
	}
	if c.sharing != "" {
		text += ", sharing " + string(c.sharing)
	}
	if c.suggested != nil {
		text += ", suggests " + c.suggested.capability() + "/" + c.suggested.vulnerability()
	}
	return text
}
