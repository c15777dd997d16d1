package main

import (
	"slices"
	"testing"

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

var (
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
	tamper func(*passing)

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
	{name: "features are claimed unoffered", tamper: on(afAnswer, func(m *passing) { m.put(featuresField, featuresField, enum("ffffffff", 1<<32-1)) }),
		fails: "features/af", wanted: "only features that were offered", got: "also ", passes: "features/gateway"},
	{name: "no feature is negotiated", tamper: on(afAnswer, func(m *passing) { m.put(featuresField, featuresField, enum("0", 0)) }),
		fails: "features/sharing", wanted: "PrioritySharing", got: "no feature", passes: "call/rule"},
}

func TestFaults(t *testing.T) {
	t.Parallel()
	profile, all := file(t, quick), together{t: t}
	defer all.Wait()
	for _, f := range faults {
		all.onBoth(f.name, func(t *testing.T, g generation) {
			target := startProxy(t, g, server(t, g, policyWith(t, f.policy)), f.tamper)
			got := probeJSON(t, g, target.address, "-profile", profile, "-timeout", patience, "-run", only(f.fails, f.passes))

			failure, neighbour := got.of(t, f.fails), got.of(t, f.passes)
			require.Equal(t, failed, failure.Verdict, failure.details())
			assert.Contains(t, failure.Failure.Wanted, f.wanted, failure.details())
			assert.Contains(t, failure.Failure.Got, f.got, failure.details())
			assert.NotEmpty(t, failure.Messages)
			assert.Equal(t, passed, neighbour.Verdict, neighbour.details())
			assert.Equal(t, exitFailure, got.status)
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

func TestTargetThatIgnoresPriority(t *testing.T) {
	t.Parallel()
	all := together{t: t}
	defer all.Wait()
	all.onBoth("and says so", func(t *testing.T, g generation) {
		target := startProxy(t, g, server(t, g, examplePolicy), func(m *passing) {
			if ignoresPriority(m); m.kind == afAnswer || m.kind == openAnswer {
				m.put(featuresField, featuresField, enum("0", 0))
			}
		})
		// N5 has no feature for MPS, so there each such case would sit out a timeout.
		got := probeJSON(t, g, target.address, "-profile", file(t, quick), "-run", "^(features|call|mc.*|sharing|preempt|dts)/|priority$")
		assert.Equal(t, exitFailure, got.status)
		for _, c := range allCases {
			if i := slices.IndexFunc(got.Cases, func(r result) bool { return r.Case == c.name }); i >= 0 {
				assert.Equal(t, map[bool]verdict{true: passed, false: failed}[len(c.services) == 0], got.Cases[i].Verdict, c.name)
			}
		}
		assert.Greater(t, got.Totals.Failed, 50)
		target.requireAllEnded(t)
	})
	all.onBoth("and negotiates it all", func(t *testing.T, g generation) {
		target := startProxy(t, g, server(t, g, examplePolicy), ignoresPriority)
		got := probeJSON(t, g, target.address, "-profile", file(t, quick), "-run", "priority$|^sharing/|^preempt/")
		assert.Equal(t, exitFailure, got.status)
		assert.Equal(t, totals{Passed: 1, Failed: 4, Skipped: len(sharingCases) + len(preemptCases) - 1}, got.Totals)
		assert.Equal(t, passed, got.of(t, "sharing/other-qci").Verdict)
		assert.Contains(t, got.of(t, "sharing/better-joins").Reason, "no pair at different levels")
	})
}
