package main

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// generation is the pair of interfaces under test.
type generation uint8

const (
	gxRx generation = iota
	n7N5
)

func (g generation) String() string { return [...]string{"Gx and Rx", "N7 and N5"}[g] }

// side is the peer that the probe plays.
type side uint8

const (
	gatewaySide side = iota
	afSide
)

func (g generation) reference(s side) string { return [...][2]string{{"Gx", "Rx"}, {"N7", "N5"}}[g][s] }

// feature is an optional feature by its name in the specifications.
type feature string

const (
	featRel8           feature = "Rel8"
	featRel9           feature = "Rel9"
	featRel10          feature = "Rel10"
	featIMS            feature = "IMS_SBI"
	featPatch          feature = "PatchCorrection"
	featSignalling     feature = "ProvAFsignalFlow"
	featMCPTT          feature = "MCPTT"
	featMCVideo        feature = "MCVideo"
	featSharing        feature = "PrioritySharing"
	featPreemption     feature = "MCPTT-Preemption"
	featDTS            feature = "MPSforDTS"
	featMCQCIs         feature = "MissionCriticalQCIs"
	featMCVideoQCI     feature = "MCVideoQCI"
	featVersioning     feature = "RuleVersioning"
	featDefaultBearer  feature = "Rule-Bound-to-Default-Bearer"
	featSessionReports feature = "SessionRuleErrorHandling"
)

// featureBit is a feature's place: a Diameter list and its bit from 0, or on N5
// and N7 list 0 and the feature's number.
type featureBit struct{ list, n uint32 }

func (b featureBit) String() string {
	if b.list == 0 {
		return fmt.Sprintf("feature %d", b.n)
	}
	return fmt.Sprintf("bit %d of list %d", b.n, b.list)
}

// featureTable holds the features that the probe supports on one interface.
type featureTable map[feature]featureBit

// featureTables are from clause 5.4.1 of TS 29.212 and TS 29.214, and clause 5.8
// of TS 29.512 and TS 29.514.
var featureTables = [...][2]featureTable{
	gxRx: {
		gatewaySide: {
			featRel8: {1, 0}, featRel9: {1, 1}, featSignalling: {1, 2}, featRel10: {1, 3}, featMCQCIs: {1, 25},
			featVersioning: {2, 2}, featDefaultBearer: {2, 5}, featMCVideoQCI: {2, 9}, featDTS: {2, 13},
		},
		afSide: {
			featRel8: {1, 0}, featRel9: {1, 1}, featSignalling: {1, 2}, featRel10: {1, 4}, featMCPTT: {1, 17},
			featSharing: {1, 18}, featPreemption: {1, 21}, featMCVideo: {1, 22}, featDTS: {2, 14},
		},
	},
	n7N5: {
		gatewaySide: {featSignalling: {0, 8}, featVersioning: {0, 11}, featSessionReports: {0, 17}, featDTS: {0, 56}},
		afSide: {
			featIMS: {0, 5}, featSignalling: {0, 7}, featMCPTT: {0, 9}, featMCVideo: {0, 10}, featSharing: {0, 11},
			featPreemption: {0, 12}, featPatch: {0, 28}, featDTS: {0, 29},
		},
	},
}

// offer returns the bits of all features but the withheld ones, in order of name.
func (t featureTable) offer(withheld []feature) (bits []featureBit) {
	for _, f := range slices.Sorted(maps.Keys(t)) {
		if !slices.Contains(withheld, f) {
			bits = append(bits, t[f])
		}
	}
	return bits
}

func (t featureTable) name(bit featureBit) string {
	for f, b := range t {
		if b == bit {
			return string(f)
		}
	}
	return bit.String()
}

// list names the first of bits, which a target can make many.
func (t featureTable) list(bits []featureBit) string {
	const most = 12
	if len(bits) == 0 {
		return "no feature"
	}
	var names []string
	for _, b := range bits[:min(len(bits), most)] {
		names = append(names, t.name(b))
	}
	if len(bits) > most {
		names = append(names, fmt.Sprintf("%d more", len(bits)-most))
	}
	return strings.Join(names, ", ")
}

// service is what a profile can claim of its target.
type service string

const (
	mcptt             service = "mcptt"
	mcVideo           service = "mcvideo"
	sharing           service = "sharing"
	preemption        service = "preemption"
	mps               service = "mps"
	dts               service = "dts"
	signalling        service = "signalling"
	emergency         service = "emergency"
	emergencyPriority service = "emergencyPriority"
)

var allServices = []service{mcptt, mcVideo, sharing, preemption, mps, dts, signalling, emergency, emergencyPriority}
