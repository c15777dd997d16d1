package diameter

import (
	"slices"

	"github.com/pccprio/pccprio/wire/internal/message"
)

// SupportedFeatures is one list of features (TS 29.229 6.3.29). One without a
// Vendor-Id is read as 3GPP's.
type SupportedFeatures struct {
	VendorID      uint32 `avp:"Vendor-Id,omitempty"`
	FeatureListID uint32 `avp:"Feature-List-ID"`
	FeatureList   uint32 `avp:"Feature-List"`
}

// The first bit of each list.
const list1, list2 message.Feature = 0, 32

// The features of Rx (TS 29.214 5.4.1).
const (
	rxRel8             = list1 + 0
	rxRel9             = list1 + 1
	rxSignallingFlow   = list1 + 2
	rxRel10            = list1 + 4
	rxCauses           = list1 + 9
	rxGroupCom         = list1 + 10
	rxDSCP             = list1 + 13
	rxMCPTT            = list1 + 17
	rxPrioritySharing  = list1 + 18
	rxPLMNInfo         = list1 + 19
	rxVersioning       = list1 + 20
	rxPreemption       = list1 + 21
	rxMCVideo          = list1 + 22
	rxExtendedMax      = list2 + 1
	rxExtendedMin      = list2 + 2
	rxDTS              = list2 + 14
	rxMPSForSignalling = list2 + 16
)

// The features of Gx (TS 29.212 5.4.1).
const (
	gxRel8           = list1 + 0
	gxRel9           = list1 + 1
	gxSignallingFlow = list1 + 2
	gxRel10          = list1 + 3
	gxCauses         = list1 + 22
	gxMCQCIs         = list1 + 25
	gxVersioning     = list2 + 2
	gxDefaultBearer  = list2 + 5
	gxExtendedRates  = list2 + 7
	gxMCVideoQCI     = list2 + 9
	gxDTS            = list2 + 13
)

var (
	rxFeatures = message.NewFeatures(rxRel8, rxRel9, rxSignallingFlow, rxRel10, rxCauses, rxGroupCom, rxMCPTT, rxPrioritySharing,
		rxDSCP, rxPLMNInfo, rxVersioning, rxPreemption, rxMCVideo, rxExtendedMax, rxExtendedMin, rxDTS, rxMPSForSignalling)
	gxFeatures = message.NewFeatures(gxRel8, gxRel9, gxSignallingFlow, gxRel10, gxCauses, gxMCQCIs,
		gxVersioning, gxDefaultBearer, gxExtendedRates, gxMCVideoQCI, gxDTS)
)

// featureLists is how many lists each interface has, numbered from 1.
const featureLists = 2

func (s SupportedFeatures) is(list int) bool {
	return (s.VendorID == 0 || s.VendorID == vendor3GPP) && s.FeatureListID == uint32(list)
}

func commonFeatures(offered []SupportedFeatures, ours message.Features) (theirs message.Features) {
	for _, s := range offered {
		for i := range featureLists {
			if s.is(i + 1) {
				theirs[i] |= s.FeatureList
			}
		}
	}
	return theirs.Common(ours)
}

// answerFeatures has the lists that the peer offered, and no other. After a refusal it
// holds what would have been agreed.
func answerFeatures(offered []SupportedFeatures, ours message.Features, a *message.Answer) (lists []SupportedFeatures) {
	agreed := a.Peer.Features
	if a.Err != nil {
		agreed = commonFeatures(offered, ours)
	}
	for i := range featureLists {
		if slices.ContainsFunc(offered, func(s SupportedFeatures) bool { return s.is(i + 1) }) {
			lists = append(lists, SupportedFeatures{vendor3GPP, uint32(i + 1), agreed[i]})
		}
	}
	return lists
}
