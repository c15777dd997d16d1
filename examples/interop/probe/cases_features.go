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
		t.common(gatewaySide, t.opened, nil)
	}},
	{"features/af", "An AF's features are answered with the common ones", afFeaturesClause, nil, fixed, func(t *trial) {
		t.open(t.profile.IMSDNN)
		t.common(afSide, t.place(t.ordinary(t.known.voice).request).first, nil)
	}},
	{"features/gateway-withholds", "A feature that the gateway did not offer is neither answered nor used", gatewayFeaturesClause, nil, fixed, func(t *trial) {
		voice, s := t.ordinary(t.known.voice), t.profile.on(t.profile.IMSDNN)
		s.withheld = []feature{featVersioning, featDTS}
		t.openAs(s)
		t.common(gatewaySide, t.opened, s.withheld)
		t.place(voice.request)
		t.expect(check{"no content version without RuleVersioning", func(g *gateway) (string, bool) { return "a rule with one", !g.versioned }})
	}},
	{"features/af-withholds", "A feature that the AF did not offer is not answered", afFeaturesClause, nil, fixed, func(t *trial) {
		r := t.ordinary(t.known.voice).request
		r.withheld = []feature{featMCPTT, featMCVideo, featSharing, featPreemption, featDTS}
		t.open(t.profile.IMSDNN)
		t.common(afSide, t.place(r).first, r.withheld)
	}},
	negotiates("mcptt", featMCPTT, claiming(mcptt), bestMCCall),
	negotiates("mcvideo", featMCVideo, claiming(mcVideo), func(p profile) (word, request) { return p.MCDNN, p.mcVideoCall() }),
	negotiates("sharing", featSharing, claiming(sharing), bestMCCall),
	negotiates("preemption", featPreemption, claiming(preemption), bestMCCall),
	negotiates("signalling", featSignalling, claiming(signalling), func(p profile) (word, request) { return p.IMSDNN, signallingFlow() }),
	negotiates("dts", featDTS, claiming(dts), func(p profile) (word, request) { return p.DataDNN, dtsRequest(enableDTS) }),
}

func bestMCCall(p profile) (word, request) { return p.MCDNN, p.mcCall(p.bestMCPriority()) }

// negotiates makes a case of the check that every case of a service begins with:
// open and start fail unless their answers have the service's features.
func negotiates(name string, f feature, services []service, call func(profile) (word, request)) testCase {
	return testCase{"features/" + name, fmt.Sprintf("%s is negotiated", f), afFeaturesClause, services, fixed, func(t *trial) {
		dnn, r := call(t.profile)
		t.open(dnn)
		t.start(r)
	}}
}

// common expects an answer to list features, and none that was not offered.
func (t *trial) common(s side, a answer, withheld []feature) {
	table := featureTables[t.generation][s]
	offered := table.offer(withheld)
	extra := slices.DeleteFunc(slices.Clone(a.features), func(b featureBit) bool { return slices.Contains(offered, b) })
	t.judge(a.hasFeatures, finding{"the supported features in the first answer on " + t.generation.reference(s), "an answer without them"})
	t.judge(len(extra) == 0, finding{"only features that were offered", "also " + table.list(extra)})
}
