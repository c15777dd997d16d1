package main

import (
	"cmp"
	"errors"
	"net/http"
	"slices"
	"strconv"
	"strings"
)

// From TS 29.514 5.6.2.
type (
	appSession struct {
		Request appRequest `json:"ascReqData"`
	}
	// appRequest is also the body of an update, without the members up to AFReqData.
	appRequest struct {
		NotifURI  string    `json:"notifUri,omitempty"`
		SuppFeat  string    `json:"suppFeat,omitempty"`
		UEIPv4    string    `json:"ueIpv4,omitempty"`
		UEIPv6    string    `json:"ueIpv6,omitempty"`
		DNN       word      `json:"dnn,omitempty"`
		EvSubsc   *n5Events `json:"evSubsc,omitempty"`
		ServURN   word      `json:"servUrn,omitempty"`
		AFReqData string    `json:"afReqData,omitempty"`

		AppID      word                   `json:"afAppId,omitempty"`
		MCPTTID    word                   `json:"mcpttId,omitempty"`
		MCVideoID  word                   `json:"mcVideoId,omitempty"`
		MPSID      word                   `json:"mpsId,omitempty"`
		ResPrio    string                 `json:"resPrio,omitempty"`
		Control    control                `json:"preemptControlInfo,omitempty"`
		Action     action                 `json:"mpsAction,omitempty"`
		Components map[string]n5Component `json:"medComponents,omitempty"`
	}
	n5Events struct {
		Events   []n5Event `json:"events"`
		NotifURI string    `json:"notifUri"`
	}
	n5Event struct {
		Event event     `json:"event"`
		Flows []n5Flows `json:"flows,omitempty"`
	}
	n5Flows struct {
		Number componentNumber `json:"medCompN"`
	}
	n5Component struct {
		Number        componentNumber  `json:"medCompN"`
		Media         mediaType        `json:"medType,omitempty"`
		Status        string           `json:"fStatus,omitempty"`
		MaxUL         string           `json:"marBwUl,omitempty"`
		MaxDL         string           `json:"marBwDl,omitempty"`
		ResPrio       string           `json:"resPrio,omitempty"`
		Sharing       sharingState     `json:"prioSharingInd,omitempty"`
		Capability    string           `json:"preemptCap,omitempty"`
		Vulnerability string           `json:"preemptVuln,omitempty"`
		Subs          map[string]n5Sub `json:"medSubComps,omitempty"`
	}
	n5Sub struct {
		Number       uint32   `json:"fNum"`
		Descriptions []string `json:"fDescs"`
		Status       string   `json:"fStatus,omitempty"`
		Usage        string   `json:"flowUsage,omitempty"`
		Protocol     string   `json:"afSigProtocol,omitempty"`
	}
	appAnswer struct {
		Request struct {
			SuppFeat *string `json:"suppFeat"`
		} `json:"ascReqData"`
		Response struct {
			SuppFeat   *string `json:"suppFeat"`
			Identities []struct {
				SUPI string `json:"supi"`
				GPSI string `json:"gpsi"`
				PEI  string `json:"pei"`
			} `json:"ueIds"`
		} `json:"ascRespData"`
	}
	n5Notification struct {
		Events    []n5Event `json:"evNotifs"`
		Failed    []n5Event `json:"failedResourcAllocReports"` // of these only the flows are read
		Succeeded []n5Event `json:"succResourcAllocReports"`
	}
)

func (d *sbiDialogue) request(c *call) (answer, error) {
	r := c.request
	ue := cmp.Or(r.ue, d.profile.UEAddress.Addr)
	body := appRequest{
		AppID: r.appID, MCPTTID: r.mcpttID, MCVideoID: r.mcVideoID, MPSID: r.mpsID, ResPrio: r.resPrio.String(),
		Control: r.control, Action: r.action, Components: map[string]n5Component{},
	}
	for _, m := range r.media {
		body.Components[strconv.Itoa(int(m.number))] = newN5Component(m, r.resPrio, c.descriptions(m, d.profile))
	}
	m := message{From: c.party(), Name: "app-sessions", Summary: r.summary()}
	if path, update := d.apps[c]; update {
		reply, err := d.exchange(sbiRequest{http.MethodPatch, path, mustJSON(appSession{body}), m}, nil)
		return reply.answer, err
	}
	if ue.Is4() {
		body.UEIPv4 = ue.String()
	} else {
		body.UEIPv6 = ue.String()
	}
	return d.create(c, body, m)
}

func (d *sbiDialogue) create(c *call, body appRequest, m message) (answer, error) {
	r, path := c.request, d.path+"/af/"+c.String()
	d.routes.Store(path+"/notify", sbiHandler{d.session, c.party(), "notify", func(m message, body []byte) {
		if notices, err := n5Notices(body); err != nil {
			d.session.reject(m, invalid(err))
		} else {
			d.session.notify(m, c, notices...)
		}
	}, nil})
	d.routes.Store(path+"/terminate", sbiHandler{d.session, c.party(), "terminate", func(m message, _ []byte) {
		d.session.notify(m, c, notice{event: terminated})
	}, nil})
	body.NotifURI, body.SuppFeat, body.DNN, body.ServURN = d.callbacks+path, suppFeat(afSide, r.withheld), d.session.setup.dnn, r.serviceURN
	body.EvSubsc = &n5Events{NotifURI: body.NotifURI}
	for _, e := range r.events() {
		body.EvSubsc.Events = append(body.EvSubsc.Events, n5Event{Event: e})
	}
	if r.wantsIdentities {
		body.AFReqData = "UE_IDENTITY"
	}

	reply, err := d.exchange(sbiRequest{http.MethodPost, d.service("/npcf-policyauthorization/v1/app-sessions"), mustJSON(appSession{body}), m}, nil)
	d.apps[c] = reply.location
	if err != nil || !reply.ok {
		return reply.answer, err
	}
	created, err := readJSON[appAnswer](reply.body)
	for _, ids := range created.Response.Identities {
		reply.identities = append(reply.identities, ids.SUPI, ids.GPSI, ids.PEI)
	}
	reply.identities = slices.DeleteFunc(reply.identities, func(id string) bool { return id == "" })
	features := created.Response.SuppFeat
	// Open5GS answers in its copy of the request. A plain copy answers nothing.
	if echo := created.Request.SuppFeat; features == nil && echo != nil && !strings.EqualFold(strings.TrimLeft(*echo, "0"), body.SuppFeat) {
		features, reply.misplaced = echo, true
	}
	err = cmp.Or(err, reply.created(features))
	return reply.answer, err
}

func newN5Component(c component, prio resPrio, descriptions []string) n5Component {
	sub := n5Sub{Number: 1, Descriptions: descriptions}
	switch {
	case c.removed:
		return n5Component{Number: c.number, Status: "REMOVED"}
	case c.isSignalling():
		sub.Status, sub.Usage, sub.Protocol = "ENABLED", "AF_SIGNALLING", "SIP"
		return n5Component{Subs: map[string]n5Sub{"1": sub}}
	}
	out := n5Component{
		Number: c.number, Media: c.media, Status: "ENABLED", MaxUL: bitRate(c.kbps), MaxDL: bitRate(c.kbps),
		ResPrio: prio.String(), Sharing: c.sharing, Subs: map[string]n5Sub{"1": sub},
	}
	if c.suggested != nil {
		out.Capability, out.Vulnerability = c.suggested.capability(), c.suggested.vulnerability()
	}
	return out
}

func (d *sbiDialogue) release(c *call) (answer, error) { return d.remove(d.apps[c], c.party(), nil) }

// n5Notices reads an EventsNotification. The flows of an event may stand with it
// (TS 29.514 4.2.5.5) or in a report beside it (4.2.5.8).
func n5Notices(body []byte) (notices []notice, err error) {
	n, err := readJSON[n5Notification](body)
	if err == nil && len(n.Events) == 0 {
		err = errors.New("a notification with no evNotifs")
	}
	for _, e := range n.Events[:min(len(n.Events), maxSummaryLines)] {
		one := notice{event: e.Event}
		for _, source := range append([]n5Event{e}, map[event][]n5Event{allocated: n.Succeeded, notAllocated: n.Failed}[e.Event]...) {
			for _, f := range source.Flows {
				one.components = append(one.components, f.Number)
			}
		}
		slices.Sort(one.components)
		one.components = slices.Compact(one.components)
		notices = append(notices, one)
	}
	return notices, err
}
