package main

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"

	"github.com/fiorix/go-diameter/v4/diam"
)

// Values from TS 29.214 5.3.
var (
	rxControls = map[control]uint32{mostRecent: 1, leastRecent: 2, highestBW: 4}
	rxActions  = map[action]uint32{disableDTS: 0, enableDTS: 1, authorizeDTS: 2}
	rxMedia    = map[mediaType]uint32{audio: 0, video: 1, data: 2}
	rxSharing  = map[sharingState]uint32{sharingOn: 0, sharingOff: 1}
	// A PCRF may report a failed bearer as released or as not allocated (5.3.13).
	rxEvents = map[event][]uint32{allocated: {8}, notAllocated: {4, 9}, qosUpdated: {19}, qosNotUpdated: {20}}
)

func (d *diameterDialogue) request(c *call) (answer, error) {
	const initialRequest, updateRequest = 0, 1
	r, p := c.request, d.profile
	ue := cmp.Or(r.ue, p.UEAddress.Addr)
	var members avps
	members.addText(avpAppID, r.appID)
	for _, m := range r.media {
		members.add(rxComponent(m, r.resPrio, c.descriptions(m, p)))
	}
	s, update := d.rx[c]
	if !update || r.action != "" { // the outcome of each action is asked for anew
		for _, e := range r.events() {
			for _, code := range rxEvents[e] {
				members.add(avpSpecificAction.number(code))
			}
		}
	}
	if update {
		members.add(avpRxRequestType.number(updateRequest))
	} else {
		s = d.begin(d.af, diameterHandler{d.session, c.party(), func(m message, command uint32, members avps) {
			d.session.notify(m, c, rxNotices(command, members)...)
		}})
		d.rx[c] = s
		members.add(featureAVPs(afSide, r.withheld)...)
		members.add(avpRxRequestType.number(initialRequest), addressAVP(netip.PrefixFrom(ue, ue.BitLen())))
		members.addText(avpCalledStation, d.session.setup.dnn)
		members.addText(avpServiceURN, r.serviceURN)
	}
	return d.exchange(s, diam.AA, message{Name: "AAR", Summary: r.summary()}, append(members, rxPriority(r)...), nil)
}

// rxPriority has the AVPs of the priority services at the level of the command.
func rxPriority(r request) (members avps) {
	members.addText(avpMPSID, r.mpsID)
	members.addText(avpMCPTTID, r.mcpttID)
	members.addText(avpMCVideoID, r.mcVideoID)
	if r.resPrio != 0 {
		members.add(avpResPrio.number(uint32(r.resPrio - 1)))
	}
	if r.control != "" {
		members.add(avpControl.number(rxControls[r.control]))
	}
	if r.action != "" {
		members.add(avpMPSAction.number(rxActions[r.action]))
	}
	if r.wantsIdentities {
		members.add(avpRequestedData.number(1))
	}
	return members
}

func rxComponent(c component, prio resPrio, descriptions []string) *diam.AVP {
	const (
		enabled, removed = 2, 4
		afSignalling     = 2
		sip              = 1
	)
	members := avps{avpComponentNumber.number(uint32(c.number))}
	sub := avps{avpFlowNumber.number(1)}
	for _, text := range descriptions {
		sub.add(avpFlowDescription.text(text))
	}
	switch {
	case c.removed:
		return avpComponent.group(append(members, avpFlowStatus.number(removed))...)
	case c.isSignalling():
		sub.add(avpFlowStatus.number(enabled), avpFlowUsage.number(afSignalling), avpSignallingProtocol.number(sip))
		return avpComponent.group(append(members, avpSubComponent.group(sub...))...)
	}
	members.add(avpSubComponent.group(sub...), avpMediaType.number(rxMedia[c.media]),
		avpMaxUL.number(1000*c.kbps), avpMaxDL.number(1000*c.kbps), avpFlowStatus.number(enabled))
	if prio != 0 {
		members.add(avpResPrio.number(uint32(prio - 1)))
	}
	if c.sharing != "" {
		members.add(avpSharing.number(rxSharing[c.sharing]))
	}
	if c.suggested != nil {
		members.add(flagAVPs(*c.suggested)...)
	}
	return avpComponent.group(members...)
}

func (d *diameterDialogue) release(c *call) (answer, error) {
	return d.exchange(d.rx[c], diam.SessionTermination, message{Name: "STR"}, avps{avpTerminationCause.number(logout)}, nil)
}

// rxNotices reads an ASR or an RAR.
func rxNotices(command uint32, members avps) (notices []notice) {
	if command == diam.AbortSession {
		return []notice{{event: terminated}}
	}
	var components []componentNumber
	for _, flows := range members.groups(avpFlows) {
		if n, ok := flows.number(avpComponentNumber); ok {
			components = append(components, componentNumber(n))
		}
	}
	for _, code := range members.numbers(avpSpecificAction) {
		notices = append(notices, notice{rxEvent(code), components})
	}
	return notices
}

func rxEvent(code uint32) event {
	for e, codes := range rxEvents {
		if slices.Contains(codes, code) {
			return e
		}
	}
	return event(fmt.Sprintf("Specific-Action %d", code))
}
