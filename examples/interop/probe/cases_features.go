package main

import (
	"fmt"
	"slices"
)

var (
	gatewayFeaturesClause = clause{"TS 29.212 5.4.1", "TS 29.512 5.8, TS 29.500 6.6.2"}
	afFeaturesClause      = clause{"TS 29.214 5.4.1", "TS 29.514 5.8, TS 29.500 6.6.2"}
)

var featureCases = []testCase{
	{"features/gateway", "The gateway's features are answered with the common ones", gatewayFeaturesClause, nil, fixed, func(t *trial) {
		t.open(t.profile.IMSDNN)
		t.common(gatewaySide, t.opened)
	}},
	{"features/af", "An AF's features are answered with the common ones", afFeaturesClause, nil, fixed, func(t *trial) {
		a := t.ordinaryCall().first
		t.judge(!a.misplaced, finding{"suppFeat in ascRespData", "suppFeat in ascReqData, which the other cases take as the answer"})
		t.common(afSide, a)
	}},
	{"features/gateway-withholds", "A feature that the gateway did not offer is neither answered nor used", gatewayFeaturesClause, nil, fixed, func(t *trial) {
		voice, s := t.ordinary(t.known.voice), t.profile.on(t.profile.IMSDNN)
		s.withheld = []feature{featVersioning, featDTS}
		t.openAs(s)
		t.place(voice.request)
		t.expect(check{"no content version without RuleVersioning", func(g *gateway) (string, bool) { return "a rule with one", !g.versioned }})
		t.withholds(gatewaySide, t.opened, s.withheld)
	}},
	{"features/af-withholds", "A feature that the AF did not offer is not answered", afFeaturesClause, nil, fixed, func(t *trial) {
		r := t.ordinary(t.known.voice).request
		r.withheld = []feature{featMCPTT, featMCVideo, featSharing, featPreemption, featDTS}
		t.open(t.profile.IMSDNN)
		t.withholds(afSide, t.place(r).first, r.withheld)
	}},
	negotiates(mcptt, featMCPTT, bestMCCall),
	negotiates(mcVideo, featMCVideo, func(p profile) (word, request) { return p.MCDNN, p.mcVideoCall() }),
	negotiates(sharing, featSharing, bestMCCall),
	negotiates(preemption, featPreemption, bestMCCall),
	negotiates(mps, featRel10, func(p profile) (word, request) { return p.IMSDNN, p.mpsCall() }),
	negotiates(signalling, featSignalling, func(p profile) (word, request) { return p.IMSDNN, signallingFlow() }),
	negotiates(dts, featDTS, func(p profile) (word, request) { return p.DataDNN, dtsRequest(enableDTS) }),
	negotiates(emergency, featIMS, func(p profile) (word, request) { return p.EmergencyDNN, p.emergencyCall() }),
}

const featurePrefix = "features/"

func bestMCCall(p profile) (word, request) { return p.MCDNN, p.mcCall(p.bestMCPriority()) }

// negotiates makes the one case that fails for a service's feature, in the
// generations that have that feature. DTS alone needs it of the gateway too.
func negotiates(s service, f feature, call func(profile) (word, request)) testCase {
	where := afFeaturesClause
	for g := range where {
		if _, defined := featureTables[g][afSide][f]; !defined {
			where[g] = ""
		}
	}
	return testCase{featurePrefix + string(s), fmt.Sprintf("%s is negotiated", f), where, claiming(s), fixed, func(t *trial) {
		require := func(at side, a answer) {
			table := featureTables[t.generation][at]
			want := fmt.Sprintf("the feature %s on %s, since the profile claims %s", f, t.generation.reference(at), s)
			t.judge(a.has(table[f]), finding{want, table.list(a.features)})
		}
		dnn, r := call(t.profile)
		if t.open(dnn); s == dts {
			require(gatewaySide, t.opened)
		}
		require(afSide, t.start(r).first)
	}}
}

// common expects an answer to list features, and none that was not offered.
func (t *trial) common(s side, a answer) {
	t.judge(a.hasFeatures, finding{"the supported features in the first answer on " + t.generation.reference(s), "an answer without them"})
	table := featureTables[t.generation][s]
	offered := table.offer(nil)
	extra := slices.DeleteFunc(slices.Clone(a.features), func(b featureBit) bool { return slices.Contains(offered, b) })
	t.judge(len(extra) == 0, finding{"only features that were offered", "also " + table.list(extra)})
}

// withholds expects an answer to list none of the withheld features.
func (t *trial) withholds(s side, a answer, withheld []feature) {
	if len(a.features) == 0 {
		t.skip("the target answers no feature at all on %s", t.generation.reference(s))
	}
	for _, f := range withheld {
		t.judge(!a.has(featureTables[t.generation][s][f]), finding{"only features that were offered", "also " + string(f)})
	}
}
