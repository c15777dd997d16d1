package main

import (
	"cmp"
	"flag"
	"slices"
	"strings"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/analysis/match"
	"github.com/pccprio/pccprio/internal/analysis/table"
)

// This file writes a request with one component, as an N5 body and as flags.

type ascReqData struct {
	MPSID      string               `json:"mpsId,omitempty"`
	MCSID      string               `json:"mcsId,omitempty"`
	MCPTTID    string               `json:"mcpttId,omitempty"`
	MCVideoID  string               `json:"mcVideoId,omitempty"`
	GCSID      string               `json:"gcsId,omitempty"`
	AFAppID    string               `json:"afAppId,omitempty"`
	ServiceURN string               `json:"servUrn,omitempty"`
	ResPrio    arp.ResPrio          `json:"resPrio,omitempty"`
	Components map[string]component `json:"medComponents"`
}

type component struct {
	Number       int                     `json:"medCompN"`
	MediaType    arp.MediaType           `json:"medType,omitempty"`
	QoSReference string                  `json:"qosReference,omitempty"`
	ResPrio      arp.ResPrio             `json:"resPrio,omitempty"`
	PreemptCap   arp.Capability          `json:"preemptCap,omitempty"`
	PreemptVuln  arp.Vulnerability       `json:"preemptVuln,omitempty"`
	Subs         map[string]subComponent `json:"medSubComps,omitempty"`
}

type subComponent struct {
	Number int    `json:"fNum"`
	Usage  string `json:"flowUsage"`
}

// request is a body for explain, and the start of a line of diff.
type request struct {
	Data ascReqData `json:"ascReqData"`
	circumstances
}

// circumstances is what stands beside ascReqData.
type circumstances struct {
	Roaming bool      `json:"roaming"`
	Facts   arp.Facts `json:"facts,omitzero"`
	Peer    string    `json:"peer,omitempty"`
}

// newRequest takes a SessionResPrio of zero to be the component's.
func newRequest(s *arp.Service) request {
	data := ascReqData{
		MPSID: s.MPSID, MCSID: s.MCSID, MCPTTID: s.MCPTTID, MCVideoID: s.MCVideoID, GCSID: s.GCSID, AFAppID: s.AFAppID,
		ServiceURN: when(s.Emergency, "urn:service:sos"),
	}
	c := component{Number: 1, MediaType: s.MediaType, QoSReference: s.QoSReference, PreemptCap: s.PreemptCap, PreemptVuln: s.PreemptVuln}
	own := cmp.Or(s.SessionResPrio, s.ResPrio)
	if own != arp.Prio1 {
		data.ResPrio = own
	}
	if own != s.ResPrio {
		c.ResPrio = s.ResPrio
	}
	if s.Signalling {
		c.Subs = map[string]subComponent{"1": {1, "AF_SIGNALLING"}}
	}
	data.Components = map[string]component{"1": c}
	return request{data, circumstances{s.Roaming, s.Facts, s.Peer}}
}

var factUsage = map[match.Key]string{
	match.DNN: "the session's DNN or APN, by `name`", match.Slice: "the session's `slice`, such as 1-00000a",
	match.PLMN: "the serving `network`, such as 00101", match.RATType: "the `access`, such as NR",
	match.Category: "the subscriber's `class`", match.Peer: "the `name` that the host gives the AF",
}

// goesWithBody reports whether a flag is about no member of ascReqData.
func goesWithBody(name string) bool {
	return slices.Contains(strings.Fields("json roaming dnn slice plmn ratType category peer mpsPriority mcsPriority"), name)
}

func defineRequest(flags *flag.FlagSet, s *arp.Service) {
	for key, id := range table.Names(s) {
		usage := cmp.Or(factUsage[match.Key(key)], "the request has this `identifier`")
		flags.StringVar(id, match.Key(key).String(), "", usage)
	}
	flags.TextVar(&s.MediaType, "medType", s.MediaType, "the `type` of media, such as AUDIO")
	flags.TextVar(&s.ResPrio, "resPrio", s.ResPrio, "the reservation `priority`, from PRIO_1 to PRIO_16")
	flags.TextVar(&s.SessionResPrio, "sessionResPrio", s.SessionResPrio, "the AF session's own `priority`, if it is not that of -resPrio")
	flags.TextVar(&s.PreemptCap, "preemptCap", s.PreemptCap, "the AF's `suggestion`: MAY_PREEMPT or NOT_PREEMPT")
	flags.TextVar(&s.PreemptVuln, "preemptVuln", s.PreemptVuln, "the AF's `suggestion`: PREEMPTABLE or NOT_PREEMPTABLE")
	flags.BoolVar(&s.Emergency, "emergency", false, "it is an emergency call")
	flags.Func("servUrn", "the service `URN`; sos marks an emergency call", func(urn string) error {
		s.Emergency = s.Emergency || arp.IsEmergency(urn)
		return nil
	})
	flags.BoolVar(&s.Signalling, "signalling", false, "it is the AF's own signalling")
	flags.BoolVar(&s.Roaming, "roaming", false, "the user is in a visited network")
	flags.BoolVar(&s.Facts.MPSPriority, "mpsPriority", false, "the subscription has mpsPriority")
	flags.BoolVar(&s.Facts.MCSPriority, "mcsPriority", false, "the subscription has mcsPriority")
}
