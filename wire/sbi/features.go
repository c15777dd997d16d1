package sbi

import (
	"strconv"
	"strings"

	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/wire/internal/message"
)

// The features of TS 29.514 5.8, which counts from 1.
const (
	n5Versioning      message.Feature = 3 - 1
	n5IMS             message.Feature = 5 - 1
	n5SignallingFlow  message.Feature = 7 - 1
	n5MCPTT           message.Feature = 9 - 1
	n5MCVideo         message.Feature = 10 - 1
	n5Sharing         message.Feature = 11 - 1
	n5Preemption      message.Feature = 12 - 1
	n5Causes          message.Feature = 14 - 1
	n5PatchCorrection message.Feature = 28 - 1
	n5DTS             message.Feature = 29 - 1
	n5MPSSignalling   message.Feature = 54 - 1
	n5Messaging       message.Feature = 65 - 1 // from third-party code: we have found no published text
)

// The features of TS 29.512 5.8.
const (
	n7Causes             message.Feature = 7 - 1
	n7SignallingFlow     message.Feature = 8 - 1
	n7Versioning         message.Feature = 11 - 1
	n7SessionRuleErrors  message.Feature = 17 - 1
	n7ReleaseCause       message.Feature = 28 - 1
	n7VisitedQoS         message.Feature = 49 - 1
	n7DTS                message.Feature = 56 - 1
	n7VisitedQCIPriority message.Feature = 93 - 1
)

var (
	n5Features = message.NewFeatures(
		n5Versioning, n5IMS, n5SignallingFlow, n5MCPTT, n5MCVideo, n5Sharing, n5Preemption, n5Causes, n5PatchCorrection, n5DTS, n5MPSSignalling,
		n5Messaging,
	)
	n7Features = message.NewFeatures(
		n7Causes, n7SignallingFlow, n7Versioning, n7SessionRuleErrors, n7ReleaseCause, n7VisitedQoS, n7DTS, n7VisitedQCIPriority,
	)
)

const digitsPerWord = 8

// negotiate returns those of our features that a suppFeat has too.
func negotiate(ours message.Features, suppFeat string) (message.Features, error) {
	var offered message.Features
	digits := strings.TrimSpace(suppFeat)
	for word := 0; digits != ""; word++ {
		start := max(0, len(digits)-digitsPerWord)
		n, err := strconv.ParseUint(digits[start:], 16, 32)
		if err != nil {
			return offered, fault.At(fault.Invalid("%s is not hexadecimal", fault.Quote(suppFeat)), "suppFeat")
		}
		if digits = digits[:start]; word < len(offered) {
			offered[word] = uint32(n)
		}
	}
	return ours.Common(offered), nil
}

func (w *writer) features(set message.Features) {
	top := len(set) - 1
	for top > 0 && set[top] == 0 {
		top--
	}
	w.b = strconv.AppendUint(w.key("suppFeat").raw(`"`).b, uint64(set[top]), 16)
	for i := top*digitsPerWord - 1; i >= 0; i-- {
		w.b = append(w.b, hexDigits[set[i/digitsPerWord]>>(4*(i%digitsPerWord))&0xf])
	}
	w.raw(`"`)
}
