// Package lint finds what a policy allows but its author can hardly have meant.
package lint

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/pccprio/pccprio/internal/analysis/match"
	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// Code tells findings apart. Hosts and scripts hold it, so it can never change.
type Code string

// The codes.
const (
	BlankValue             Code = "BLANK_VALUE"
	NotAPattern            Code = "NOT_A_PATTERN"
	InvisibleCharacter     Code = "INVISIBLE_CHARACTER"
	PriorityForAll         Code = "PRIORITY_FOR_ALL"
	RowNeverWins           Code = "ROW_NEVER_WINS"
	RowHasNoEffect         Code = "ROW_HAS_NO_EFFECT"
	ValueNeverWins         Code = "VALUE_NEVER_WINS"
	Undecided              Code = "UNDECIDED"
	UnusedSetting          Code = "UNUSED_SETTING"
	UnboundedPreemption    Code = "UNBOUNDED_PREEMPTION"
	VulnerabilityIndicator Code = "VULNERABILITY_INDICATOR"
	WorseThanStandard      Code = "WORSE_THAN_STANDARD"
	GBRDefault             Code = "GBR_DEFAULT"
	UnknownRATType         Code = "UNKNOWN_RAT_TYPE"

	PriorityForTheAsking    Code = "PRIORITY_FOR_THE_ASKING"
	EmergencyBelowOrdinary  Code = "EMERGENCY_BELOW_ORDINARY"
	EmergencyDemoted        Code = "EMERGENCY_DEMOTED"
	MPSBelowOrdinary        Code = "MPS_BELOW_ORDINARY"
	BelowProfile            Code = "BELOW_PROFILE"
	ResPrioInverted         Code = "RES_PRIO_INVERTED"
	GBRSignalling           Code = "GBR_SIGNALLING"
	RefusalOutranked        Code = "REFUSAL_OUTRANKED"
	MessagePriorityInverted Code = "MESSAGE_PRIORITY_INVERTED"
)

// Path holds member names and fault.Index steps, outermost first.
type Path []string

// To returns a longer path.
func (p Path) To(steps ...string) Path { return slices.Concat(p, steps) }

// Finding is one likely mistake.
type Finding struct {
	Code Code
	Path Path
	Text string
}

// Findings gathers them.
type Findings []Finding

func (f *Findings) add(code Code, path Path, format string, args ...any) {
	*f = append(*f, Finding{code, path, fmt.Sprintf(format, args...)})
}

// full bounds the findings of single values, of which one file could have millions.
func (f *Findings) full() bool { return len(*f) >= 100_000 }

// Blanks finds the keys of a valid document that have no value.
func (f *Findings) Blanks(v decode.Value, path Path) {
	for name, member := range v.Members() {
		switch {
		case f.full():
			return
		case member.IsObject(), member.IsList():
			f.Blanks(member, path.To(name))
		case (member.IsNull() || member.IsBlank()) && !strings.EqualFold(strings.TrimSpace(name), "name"):
			f.add(BlankValue, path.To(name), "has no value, so it counts as left out and takes the default; give a value, or remove the key")
		}
	}
	for i, element := range v.Elements() {
		if element.IsObject() {
			f.Blanks(element, path.To(fault.Index(i)))
		}
	}
}

// identifiers checks a list that is matched against an AF's identifier.
func (f *Findings) identifiers(list []string, path Path) {
	for i, id := range list {
		if f.full() {
			return
		}
		id = strings.TrimSpace(id)
		if id != match.Wildcard && strings.ContainsAny(id, "*?") || strings.HasPrefix(id, "^") {
			f.add(NotAPattern, path.To(fault.Index(i)),
				`%s is no pattern, and will not match anything but that very text; list each value, or write "*" for any`, fault.Quote(id))
		}
		f.Invisible(id, path, fault.Index(i))
	}
}

// Invisible finds a character that does not show, or that passes for a space, in the
// identifier that is one step below a path.
func (f *Findings) Invisible(id string, path Path, step string) {
	if f.full() {
		return
	}
	for _, r := range id {
		if !isInvisible(r) {
			continue
		}
		what := "a character that does not show"
		if r == '\u00a0' || r == '\u202f' {
			what = "a no-break space"
		}
		f.add(InvisibleCharacter, path.To(step), "%s has %s (%U), and will not match the text that it looks like; type it anew", fault.Quote(id), what, r)
		return
	}
}

func isInvisible(r rune) bool {
	return r < ' ' || r > '~' && (!unicode.IsPrint(r) || unicode.In(r, unicode.Other_Default_Ignorable_Code_Point, unicode.Variation_Selector))
}
