package main

import (
	"cmp"
	"testing"
	"time"

	"github.com/fiorix/go-diameter/v4/diam/datatype"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var (
	controlField       = field{"preemptControlInfo", avpControl}
	sharingField       = field{"prioSharingInd", avpSharing}
	capabilityField    = field{"preemptCap", avpCapability}
	vulnerabilityField = field{"preemptVuln", avpVulnerability}
	resPrioField       = field{"resPrio", avpResPrio}
	mediaField         = field{"medType", avpMediaType}
	actionField        = field{"mpsAction", avpMPSAction}
	mpsIDField         = field{"mpsId", avpMPSID}
	urnField           = field{"servUrn", avpServiceURN}
	dnnField           = field{"dnn", avpCalledStation}
	featuresField      = field{"suppFeat", avpFeatureList}
	precedenceField    = field{"precedence", avpPrecedence}
	resultField        = field{"", avpResultCode}
	defaultField       = field{"authDefQos", avpDefaultQoS}

	mostRecentValue, leastRecentValue = enum("MOST_RECENT", 1), enum("LEAST_RECENT", 2)
	highestBWValue                    = enum("HIGHEST_BW", 4)
)

func textValue(s string) value { return value{s, datatype.OctetString(s)} }

// on tampers with one kind of message.
func on(kind messageKind, tamper func(*passing)) func(*passing) {
	return func(m *passing) {
		if m.kind == kind {
			tamper(m)
		}
	}
}

// onLaterCalls spares a session's first call, and so all that the probe learns.
func onLaterCalls(tamper func(*passing)) func(*passing) {
	return on(afRequest, func(m *passing) {
		if m.calls > 1 {
			tamper(m)
		}
	})
}

// onQoS gives change each QoS that is sent again, with the one that went before.
func onQoS(change func(isDefault bool, was qos, now *qos)) func(*passing) {
	return func(m *passing) {
		if !m.isDecision() && m.kind != openAnswer {
			return
		}
		m.eachQoS(func(key string, q *qos) {
			if was, again := m.qos[key]; again {
				change(key == "", was, q)
			}
			m.qos[key] = *q
		})
	}
}

func worstLevelShared(m *passing) {
	if !m.isDecision() {
		return
	}
	m.eachQoS(func(key string, q *qos) {
		if key != "" {
			q.level = max(q.level, m.qos["worst"].level)
			m.qos["worst"] = *q
		}
	})
}

func neverGivenBack(which func(isDefault bool, q qos) bool) func(*passing) {
	return onQoS(func(isDefault bool, was qos, now *qos) {
		if which(isDefault, was) && was.outranks(now.priority) {
			*now = was
		}
	})
}

func theDefault(isDefault bool, _ qos) bool { return isDefault }
func rulesOf(id qci) func(bool, qos) bool {
	return func(isDefault bool, q qos) bool { return !isDefault && q.qci == id }
}

// everyQoS alters each rule's QoS, or else the default flow's.
func everyQoS(ofDefault bool, change func(*qos)) func(*passing) {
	return func(m *passing) {
		if m.isDecision() || m.kind == openAnswer {
			m.eachQoS(func(key string, q *qos) {
				if ofDefault == (key == "") {
					change(q)
				}
			})
		}
	}
}

// overtaken has a session's first request of a kind arrive after each later one.
func overtaken(kind messageKind) func(*passing) {
	return on(kind, func(m *passing) {
		if m.then = m.first; m.first == nil {
			m.first = m.tree
		}
	})
}

// lateAnswers holds back each answer that has a decision, for longer than a gateway
// would wait with the next. The third call comes once the report is surely in.
func lateAnswers(m *passing) {
	switch {
	case m.kind == reportAnswer:
		m.eachQoS(func(string, *qos) { m.late = 6 * time.Second })
	case m.kind == afRequest && m.calls == 3:
		m.late = time.Second
	}
}

const (
	patientServer = `{"answerTimeout": "1m"}`
	deadTimers    = `{"answerTimeout": "1h", "firstPause": "1h"}`
)

var (
	onePrecedence = func(m *passing) { m.put(precedenceField, precedenceField, value{5, datatype.Unsigned32(5)}) }
	staleBinding  = on(afRequest, func(m *passing) {
		if m.stale {
			m.put(dnnField, dnnField, textValue("other"))
		}
	})
	wrongTieBreak = on(afRequest, func(m *passing) { m.swap(controlField, mostRecentValue, leastRecentValue) })
	noNotices     = on(afNotice, func(m *passing) { m.swallow = true })
)

const (
	low  = "QCI 65, 8/NOT_PREEMPT/PREEMPTABLE"
	high = "QCI 65, 2/MAY_PREEMPT/NOT_PREEMPTABLE"
)

// Each fault must fail the case for its clause, for the right reason, and leave a
// neighbouring case passing.
var faults = []struct {
	name   string
	policy string
	config string // of the server
	tamper func(*passing)
	settle string // if the fault is that something comes late

	remark             bool // in place of a failure
	fails, wanted, got string
	passes             string
}{
	{name: "the worst level is shared", tamper: worstLevelShared,
		fails: "sharing/better-joins", wanted: "A has " + high, got: "A has QCI 65, 8/", passes: "mcptt/priority"},
	{name: "nothing is shared", policy: `{"sharing": {"when": "NEVER"}}`,
		fails: "sharing/worse-joins", wanted: "B has " + high, got: "B has " + low, passes: "sharing/other-qci"},
	{name: "a member keeps its own capability", tamper: onQoS(func(_ bool, was qos, now *qos) { now.mayPreempt = was.mayPreempt }),
		fails: "sharing/capability", wanted: "6/MAY_PREEMPT", got: "6/NOT_PREEMPT", passes: "sharing/no-capability"},
	{name: "a member keeps its own vulnerability", tamper: onQoS(func(_ bool, was qos, now *qos) { now.preemptable = was.preemptable }),
		fails: "sharing/protection", wanted: "/NOT_PREEMPTABLE", got: "/PREEMPTABLE", passes: "sharing/vulnerability"},
	{name: "a group never falls back", tamper: neverGivenBack(rulesOf(65)),
		fails: "sharing/best-leaves", wanted: "A has " + low, got: "A has " + high, passes: "sharing/worst-leaves"},
	{name: "calls share unasked", tamper: on(afRequest, func(m *passing) { m.put(mediaField, sharingField, enum("ENABLED", 0)) }),
		fails: "sharing/not-asked", wanted: "A has " + low, got: "A has " + high, passes: "sharing/better-joins"},

	{name: "nobody is pre-empted", policy: `{"preemption": {"mode": "OFF"}}`,
		fails: "preempt/one-candidate", wanted: "A has no rule", got: "rules for A", passes: "preempt/not-capable"},
	{name: "an emergency call pre-empts nobody", policy: `{"preemption": {"mode": "OFF"}}`,
		fails: "emergency/wins", wanted: "A has no rule", got: "rules for A", passes: "emergency/priority"},
	{name: "the oldest goes for the newest", tamper: wrongTieBreak,
		fails: "preempt/most-recent", wanted: "C has no rule", got: "rules for B, C, D", passes: "preempt/least-recent"},
	{name: "the newest goes for the oldest", tamper: on(afRequest, func(m *passing) { m.swap(controlField, leastRecentValue, mostRecentValue) }),
		fails: "preempt/least-recent", wanted: "A has no rule", got: "rules for A, B, D", passes: "preempt/most-recent"},
	{name: "bandwidth breaks no tie", tamper: on(afRequest, func(m *passing) { m.swap(controlField, highestBWValue, mostRecentValue) }),
		fails: "preempt/highest-bandwidth", wanted: "B has no rule", got: "rules for A, B, D", passes: "preempt/most-recent"},
	{name: "the first control stands", tamper: onLaterCalls(func(m *passing) { m.strip(controlField) }),
		fails: "preempt/latest-control", wanted: "A has no rule", got: "rules for A, C", passes: "preempt/least-recent"},
	{name: "the control comes before the level", tamper: onLaterCalls(func(m *passing) { m.swap(resPrioField, enum("PRIO_6", 5), enum("PRIO_1", 0)) }),
		fails: "preempt/lowest-not-newest", wanted: "A has no rule", got: "rules for A, C", passes: "preempt/lowest-not-oldest"},
	{name: "equals are spared", policy: `{"preemption": {"spareEquals": true}}`,
		fails: "preempt/equal-level", wanted: "A has no rule", got: "rules for A, B", passes: "preempt/one-candidate"},
	{name: "any call pre-empts", tamper: onLaterCalls(func(m *passing) { m.put(mediaField, capabilityField, enum("MAY_PREEMPT", 0)) }),
		fails: "preempt/not-capable", wanted: "A has a rule", got: "rules for B", passes: "preempt/one-candidate"},
	{name: "any call is pre-empted", tamper: onLaterCalls(func(m *passing) { m.strip(vulnerabilityField) }),
		fails: "preempt/protected", wanted: "A has no rule", got: "rules for A, C", passes: "preempt/one-candidate"},
	{name: "the victim is not told", tamper: noNotices,
		fails: "preempt/victim-told", wanted: "the AF of A hears termination", got: "nothing", passes: "preempt/one-candidate"},
	{name: "a victim with other media is not told", tamper: noNotices,
		fails: "preempt/victim-told-in-part", wanted: "component 1 has no resources", got: "nothing", passes: "preempt/survivor"},

	{name: "the MPS identifier is ignored", tamper: on(afRequest, func(m *passing) { m.strip(mpsIDField) }),
		fails: "mps/priority", wanted: "better level than ordinary voice", got: "QCI 1, 10/", passes: "call/rule"},
	{name: "MPS leaves the default flow", tamper: on(pushed, func(m *passing) { m.strip(defaultField) }),
		fails: "mps/default-flow", wanted: "at level 3 or better, and may pre-empt", got: "QCI 5, 11/", passes: "mps/signalling"},
	{name: "MPS keeps the default flow", tamper: neverGivenBack(theDefault),
		fails: "mps/default-flow-back", wanted: "QCI 5, 11/", got: "QCI 5, 3/", passes: "mps/default-flow"},
	{name: "MPS leaves signalling", tamper: onQoS(func(isDefault bool, was qos, now *qos) {
		if !isDefault {
			*now = was
		}
	}), fails: "mps/signalling", wanted: "better level than QCI 5, 9/", got: "QCI 5, 9/", passes: "mps/default-flow"},
	{name: "MPS keeps signalling", tamper: neverGivenBack(rulesOf(5)),
		fails: "mps/signalling-back", wanted: "QCI 5, 9/", got: "QCI 5, 3/", passes: "mps/signalling"},

	{name: "DTS is accepted and not done", tamper: on(pushed, func(m *passing) { m.strip(defaultField) }),
		fails: "dts/enable", wanted: "is raised from QCI 9, 12/", got: "QCI 9, 12/", passes: "features/dts"},
	{name: "DTS is never given back", tamper: neverGivenBack(theDefault),
		fails: "dts/disable", wanted: "QCI 9, 12/", got: "QCI 6, 5/", passes: "dts/enable"},
	{name: "DTS skips the subscription", tamper: on(afRequest, func(m *passing) {
		m.swap(actionField, enum("AUTHORIZE_AND_ENABLE_MPS_FOR_DTS", 2), enum("ENABLE_MPS_FOR_DTS", 1))
	}), fails: "dts/authorize", wanted: "the answer ", got: "the answer 20", passes: "dts/enable"},
	{name: "a refused DTS is not told", tamper: noNotices,
		fails: "dts/failure-told", wanted: "FAILED_QOS_UPDATE", got: "nothing", passes: "dts/enable"},

	{name: "an emergency session takes any call", tamper: func(m *passing) { m.swap(dnnField, textValue("sos"), textValue("ims")) },
		fails: "emergency/only", wanted: "the answer ", got: "the answer 20", passes: "emergency/priority"},
	{name: "an emergency call may not pre-empt", tamper: everyQoS(false, func(q *qos) { q.mayPreempt = false }),
		fails: "emergency/may-preempt", wanted: "MAY_PREEMPT", got: "/NOT_PREEMPT/", passes: "emergency/protected"},
	{name: "an emergency call is pre-emptable", tamper: everyQoS(false, func(q *qos) { q.preemptable = true }),
		fails: "emergency/protected", wanted: "NOT_PREEMPTABLE", got: "/PREEMPTABLE", passes: "emergency/may-preempt"},
	{name: "an emergency default flow is at 15", policy: `{"emergency": {"defaultQos": {"5qi": 5, "arp": "15/MAY_PREEMPT/NOT_PREEMPTABLE"}}}`,
		fails: "emergency/default-flow", wanted: "no easier to drop", got: "QCI 5, 15/", passes: "emergency/priority"},
	{name: "an emergency default flow is pre-emptable", tamper: everyQoS(true, func(q *qos) { q.preemptable = true }),
		fails: "emergency/default-flow", wanted: "no easier to drop", got: "/PREEMPTABLE", passes: "emergency/protected"},

	{name: "a wide rule can take a call", tamper: onePrecedence,
		fails: "call/own-rule", wanted: "the packets of B", got: "precedence 5, and the wider rule", passes: "call/rule"},
	{name: "a wide rule can take an emergency call", tamper: onePrecedence,
		fails: "emergency/own-rule", wanted: "the packets of B", got: "precedence 5, and the wider rule", passes: "emergency/priority"},
	{name: "a reused address never binds", tamper: staleBinding, remark: true,
		fails: "call/reused-address", wanted: "are accepted", got: "the answer 50", passes: "call/rule"},
	{name: "another's reused address never binds", tamper: staleBinding, remark: true,
		fails: "call/reused-by-another", wanted: "are accepted", got: "the answer 50", passes: "call/rule"},

	{name: "no timer repeats a lost rule", config: deadTimers,
		fails: "delivery/install-unanswered", wanted: "A has a rule, or the AF", got: "A has no rule", passes: "call/rule"},
	{name: "no timer repeats a refused rule", config: deadTimers,
		fails: "delivery/install-failed", wanted: "A has a rule, or the AF", got: "A has no rule", passes: "call/rule"},
	{name: "no timer repeats a lost removal", config: deadTimers,
		fails: "delivery/removal-unanswered", wanted: "A has no rule, within 8s", got: "rules for A", passes: "call/rule"},
	{name: "no timer repeats a refused removal", config: deadTimers,
		fails: "delivery/removal-failed", wanted: "A has no rule, within 8s", got: "rules for A", passes: "call/rule"},
	{name: "no timer ends the wait for an answer", config: deadTimers,
		fails: "delivery/answer-lost", wanted: "A has no rule, within 8s", got: "rules for A", passes: "call/rule"},
	{name: "no timer repeats a lost default QoS", config: deadTimers,
		fails: "delivery/restore-unanswered", wanted: "lost on the way", passes: "mps/default-flow-back"},
	{name: "no timer repeats a refused default QoS", config: deadTimers,
		fails: "delivery/restore-failed", wanted: "refused by a busy gateway", passes: "mps/default-flow-back"},
	{name: "old media overtake new", tamper: overtaken(pushed),
		fails: "delivery/last-change", wanted: "A has no rule", got: "rules for A", passes: "call/allocated"},
	{name: "an old priority overtakes a new", tamper: overtaken(pushed), settle: "1s",
		fails: "delivery/last-priority", wanted: "A has " + low, got: "A has " + high, passes: "features/gateway"},
	{name: "a success overtakes a loss", tamper: overtaken(afNotice), settle: "1s",
		fails: "delivery/last-notice", wanted: "hears last that component 1", got: "for component 1, SUCCESSFUL", passes: "call/allocated"},
	{name: "a decision overtakes an answer", tamper: lateAnswers, settle: "1s",
		fails: "delivery/crossing", wanted: "A has " + high, got: "A has " + low, passes: "features/gateway"},
	{name: "a removal goes with other rules", tamper: on(pushed, func(m *passing) { m.alsoRemove("old") }), remark: true,
		fails: "delivery/removal-alone", wanted: "a message of its own", got: "another rule", passes: "sharing/best-leaves"},

	{name: "features are claimed unoffered", tamper: on(afAnswer, func(m *passing) { m.put(featuresField, featuresField, enum("ffffffff", 1<<32-1)) }),
		fails: "features/af", wanted: "only features that were offered", got: "also ", passes: "features/gateway"},
	{name: "a withheld feature is answered", tamper: on(afAnswer, func(m *passing) { m.put(featuresField, featuresField, enum("100", 1<<17)) }),
		fails: "features/af-withholds", wanted: "only features that were offered", got: "also MCPTT", passes: "features/mcptt"},
	{name: "no feature is negotiated", tamper: on(afAnswer, func(m *passing) { m.put(featuresField, featuresField, enum("0", 0)) }),
		fails: "features/sharing", wanted: "PrioritySharing", got: "no feature", passes: "call/rule"},
}

func TestFaults(t *testing.T) {
	t.Parallel()
	profile, all := file(t, quick), together{t: t}
	defer all.Wait()
	for _, f := range faults {
		all.onBoth(f.name, func(t *testing.T, g generation) {
			target := startProxy(t, g, server(t, g, policyWith(t, f.policy), "-config", file(t, cmp.Or(f.config, patientServer))), f.tamper)
			got := probeJSON(t, g, target.address, "-profile", profile, "-timeout", patience, "-recovery", patience,
				"-settle", cmp.Or(f.settle, "10ms"), "-run", only(f.fails, f.passes))

			spoilt, neighbour := got.of(t, f.fails), got.of(t, f.passes)
			verdict, status, found := failed, exitFailure, spoilt.Failure
			if f.remark && len(spoilt.Remarks) > 0 {
				verdict, status, found = remarked, exitOK, &spoilt.Remarks[0]
			}
			require.Equal(t, verdict, spoilt.Verdict, spoilt.details()+got.stderr)
			assert.Equal(t, f.remark, found != spoilt.Failure)
			assert.Contains(t, found.Wanted, f.wanted, spoilt.details())
			assert.Contains(t, found.Got, f.got, spoilt.details())
			assert.NotEmpty(t, spoilt.Messages)
			assert.Equal(t, passed, neighbour.Verdict, neighbour.details())
			assert.Equal(t, status, got.status)
			target.requireAllEnded(t)
		})
	}
}

// ignoresPriority is a target that knows no priority field, as Open5GS.
func ignoresPriority(m *passing) {
	if m.kind == afRequest {
		m.strip(controlField, sharingField, capabilityField, vulnerabilityField, resPrioField, actionField, mpsIDField, urnField,
			field{"mcpttId", avpMCPTTID}, field{"mcVideoId", avpMCVideoID})
	}
}
