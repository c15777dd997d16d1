package peer

import (
	"cmp"
	"encoding/json"
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire"
	"github.com/pccprio/pccprio/wire/sbi"
)

// SBI is N5 and N7.
type SBI struct {
	// Saw, unless it is nil, gets each body that the PCF sends, and the name of its
	// type in the specifications.
	Saw func(kind string, body []byte)
}

// The collections of N7 and N5.
const (
	Policies    = "/npcf-smpolicycontrol/v1/sm-policies"
	AppSessions = "/npcf-policyauthorization/v1/app-sessions"
)

type object map[string]any

// with adds a member unless its value is zero.
func with[T comparable](o object, name string, value T) {
	var zero T
	if value != zero {
		o[name] = value
	}
}

// patched adds a member of a merge patch.
func patched[T comparable](o object, name string, f session.Field[T]) {
	if value, ok := f.Get(); ok {
		o[name] = value
	} else if f == session.Clear[T]() {
		o[name] = nil
	}
}

// flagged is patched for a flag whose values have names.
func flagged(o object, name string, f session.Field[bool], on, off string) {
	if patched(o, name, f); o[name] != nil {
		o[name] = map[any]string{true: on, false: off}[o[name]]
	}
}

func request(method, path, newID string, body object) wire.Input {
	return sbi.Read(sbi.Request{Method: method, Path: path, NewID: newID, Body: must(json.Marshal(body))})
}

func (SBI) String() string { return "SBI" }

// Said implements Dialect.
func (SBI) Said(e session.Event) session.Event { return e }

// Carried implements Dialect.
func (SBI) Carried(r Rule) Rule { return r }

// Open implements Dialect.
func (SBI) Open(o Open) wire.Input {
	body := object{
		"supi": "imsi-" + cmp.Or(o.IMSI, IMSI), "pduSessionId": 1, "pduSessionType": "IPV4V6", "dnn": cmp.Or(o.DNN, "internet"),
		"sliceInfo": object{"sst": 1}, "notificationUri": "http://127.0.0.1:1/smf", "suppFeat": "ffffffffffffffffffffffff",
		"subsSessAmbr": object{"uplink": "10 Mbps", "downlink": "20 Mbps"},
	}
	if o.Plain {
		body["suppFeat"] = "10040" // SessionRuleErrorHandling and RAN-NAS-Cause
	}
	if o.Epoch != 0 {
		body["smfId"], body["recoveryTime"] = "5a8f0c1e-0000-4000-8000-000000000001", time.Unix(int64(o.Epoch), 0).UTC()
	}
	if o.Gateway != "" {
		body["notificationUri"] = "http://" + o.Gateway + ".example/smf"
	}
	for _, p := range o.Routes {
		name := map[bool]string{true: "ipv4FrameRouteList", false: "ipv6FrameRouteList"}[p.Addr().Is4()]
		routes, _ := body[name].([]netip.Prefix)
		body[name] = append(routes, p)
	}
	with(body, "subsDefQos", o.DefaultQoS)
	addresses(body, o.Addresses, "ipv4Address", "ipv6AddressPrefix")
	network(body, o.PLMN)
	return request("POST", Policies, cmp.Or(o.Session, Session), body)
}

func addresses(body object, all []netip.Prefix, ipv4, ipv6 string) {
	for _, p := range all {
		if p.Addr().Is4() {
			body[ipv4] = p.Addr()
		} else {
			body[ipv6] = p
		}
	}
}

func network(body object, plmn string) {
	if plmn != "" {
		body["servingNetwork"] = object{"mcc": plmn[:3], "mnc": plmn[3:]}
	}
}

// Update implements Dialect.
func (SBI) Update(u Update) wire.Input {
	body := reports(u.Report)
	var triggers []string
	for _, r := range u.Report.Rules {
		if r.OtherTrigger {
			triggers = append(triggers, "EPS_FALLBACK")
		} else if isSuccess(r) {
			triggers = append(triggers, "SUCC_RES_ALLO")
		}
	}
	if u.Report.DefaultQoS == session.Success {
		triggers = append(triggers, "SUCC_QOS_UPDATE")
	}
	if with(body, "subsDefQos", u.DefaultQoS); body["subsDefQos"] != nil {
		triggers = append(triggers, "DEF_QOS_CH")
	}
	if triggers != nil {
		body["repPolicyCtrlReqTriggers"] = slices.Compact(triggers)
	}
	addresses(body, u.Gained, "ipv4Address", "ipv6AddressPrefix")
	addresses(body, u.Lost, "relIpv4Address", "relIpv6AddressPrefix")
	network(body, u.PLMN)
	return request("POST", Policies+"/"+cmp.Or(u.Session, Session)+"/update", "", body)
}

func reports(report session.Report) object {
	body := object{}
	var list []object
	for _, r := range report.Rules {
		o := object{"pccRuleIds": r.IDs, "contVers": r.Versions}
		with(o, "ruleStatus", r.Status)
		with(o, "failureCode", r.FailureCode)
		var causes []json.RawMessage
		for _, cause := range r.Causes {
			causes = append(causes, json.RawMessage(cause))
		}
		o["ranNasRelCauses"] = causes
		list = append(list, o)
	}
	if list != nil {
		body["ruleReports"] = list
	}
	if report.DefaultQoS == session.Failure {
		body["sessRuleReports"] = []object{{"ruleIds": []string{"default"}, "ruleStatus": "ACTIVE", "sessRuleFailureCode": "UNSUCC_QOS_VAL"}}
	}
	return body
}

// Close implements Dialect.
func (SBI) Close(_ Number, cause session.EndCause) wire.Input {
	body := object{}
	with(body, "pduSessRelCause", cause)
	return request("POST", Policies+"/"+Session+"/delete", "", body)
}

// Request implements Dialect.
func (SBI) Request(r Request) wire.Input {
	data := serviceInformation(&r)
	if !r.First {
		return request("PATCH", AppSessions+"/"+string(r.AF), "", object{"ascReqData": data})
	}
	data["notifUri"], data["suppFeat"] = "http://127.0.0.1:1/af/"+string(r.AF), "ffffffffffffff"
	if address := cmp.Or(r.Address, netip.MustParseAddr(Address)); address.Is4() {
		data["ueIpv4"] = address
	} else {
		data["ueIpv6"] = address
	}
	if with(data, "dnn", r.DNN); r.IMSI != "" {
		data["supi"] = "imsi-" + r.IMSI
	}
	if !r.Deaf {
		data["evSubsc"] = object{"events": []object{
			{"event": "SUCCESSFUL_RESOURCES_ALLOCATION"}, {"event": "FAILED_RESOURCES_ALLOCATION"},
			{"event": "SUCCESSFUL_QOS_UPDATE"}, {"event": "FAILED_QOS_UPDATE"},
		}}
	}
	return request("POST", AppSessions, string(cmp.Or(r.NewID, r.AF)), object{"ascReqData": data})
}

func serviceInformation(r *Request) object {
	data := object{}
	for name, f := range map[string]session.Field[string]{
		"mpsId": r.MPSID, "mcsId": r.MCSID, "mcpttId": r.MCPTTID, "mcVideoId": r.MCVideoID, "gcsId": r.GCSID,
		"afAppId": r.AFAppID, "servUrn": r.ServiceURN,
	} {
		patched(data, name, f)
	}
	patched(data, "resPrio", r.ResPrio)
	patched(data, "preemptControlInfo", r.PreemptControlInfo)
	flagged(data, "sipForkInd", r.SeveralDialogues, "SEVERAL_DIALOGUES", "SINGLE_DIALOGUE")
	with(data, "mpsAction", r.MPSAction)
	components := map[string]object{}
	for _, c := range r.Components {
		components[cmp.Or(c.Key, fmt.Sprint(c.Number))] = component(&c, r.Version)
	}
	if r.RemoveComponents {
		data["medComponents"] = nil
	} else if len(components) > 0 {
		data["medComponents"] = components
	}
	return data
}

func component(c *session.Component, version session.Version) object {
	if c.Remove {
		return nil
	}
	o := object{"medCompN": c.Number}
	with(o, "contVer", version)
	patched(o, "afAppId", c.AFAppID)
	patched(o, "qosReference", c.QoSReference)
	patched(o, "medType", c.MediaType)
	patched(o, "resPrio", c.ResPrio)
	patched(o, "preemptCap", c.PreemptCap)
	patched(o, "preemptVuln", c.PreemptVuln)
	flagged(o, "prioSharingInd", c.PrioSharing, "ENABLED", "DISABLED")
	patched(o, "prioSharingClass", c.PrioSharingClass)
	patched(o, "fStatus", c.Status)
	for name, f := range map[string]session.Field[arp.BitRate]{
		"marBwUl": c.Uplink, "marBwDl": c.Downlink, "mirBwUl": c.MinUplink, "mirBwDl": c.MinDownlink, "rsBw": c.RSBandwidth, "rrBw": c.RRBandwidth,
	} {
		patched(o, name, f)
	}
	subs := map[string]object{}
	for _, s := range c.SubComponents {
		subs[cmp.Or(s.Key, fmt.Sprint(s.Number))] = subComponent(&s)
	}
	if c.RemoveSubComponents {
		o["medSubComps"] = nil
	} else if len(subs) > 0 {
		o["medSubComps"] = subs
	}
	return o
}

func subComponent(s *session.SubComponent) object {
	if s.Remove {
		return nil
	}
	o := object{"fNum": s.Number}
	if flagged(o, "flowUsage", s.Signalling, "AF_SIGNALLING", "NO_INFO"); s.RTCP == session.Set(true) {
		o["flowUsage"] = "RTCP"
	}
	patched(o, "marBwUl", s.Uplink)
	patched(o, "marBwDl", s.Downlink)
	patched(o, "fStatus", s.Status)
	patched(o, "fDescs", s.Descriptions)
	return o
}

// Release implements Dialect.
func (SBI) Release(af session.AFID) wire.Input {
	return sbi.Read(sbi.Request{Method: "POST", Path: AppSessions + "/" + string(af) + "/delete"})
}

// Reply implements Dialect.
func (SBI) Reply(m wire.Message, r Reply) wire.Input {
	status := map[Outcome]sbi.Status{OK: 200, Busy: 503, Unknown: 404, Invalid: 400}[r.Outcome]
	body := reports(r.Report)
	switch {
	case r.Outcome != OK:
		body["error"] = object{"status": status}
		return sbi.ReadAnswer(m, status, must(json.Marshal(body)))
	case len(body) == 0:
		return sbi.ReadAnswer(m, 204, nil)
	}
	body["failureCause"] = "RULE_TEMPORARY_ERROR"
	return sbi.ReadAnswer(m, status, must(json.Marshal([]object{body})))
}
