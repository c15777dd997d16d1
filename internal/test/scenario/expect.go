package scenario

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/enum"
	"github.com/pccprio/pccprio/session"
)

// Mismatch is an expectation that does not hold.
type Mismatch struct {
	Member string `json:"member"`
	Wanted string `json:"wanted"`
	Got    string `json:"got"`
}

func (m Mismatch) String() string {
	return fmt.Sprintf("%s: wanted %s, got %s", m.Member, m.Wanted, m.Got)
}

// sessionExpect has nil for each member that the step does not expect.
type sessionExpect struct {
	Error           string                              `json:"error"`
	Message         *string                             `json:"message"`
	Install         []string                            `json:"install"`
	Remove          []string                            `json:"remove"`
	SendDefault     *bool                               `json:"sendDefault"`
	Notify          []string                            `json:"notify"`
	Rules           map[string]arp.QoS                  `json:"rules"`
	DefaultQoS      *arp.QoS                            `json:"defaultQos"`
	Rates           map[string]rate                     `json:"rates"`
	Guaranteed      map[string]rate                     `json:"guaranteed"`
	Causes          map[string]session.TerminationCause `json:"causes"`
	MessagePriority expectedPriority                    `json:"messagePriority"`
	Unsettled       []string                            `json:"unsettled"`
	Bearers         *int                                `json:"bearers"`
	Reasons         []Reason                            `json:"reasons"`
}

// expectedPriority tells null, which expects none, from a member that is absent.
type expectedPriority struct{ wanted *arp.MessagePriority }

func (e *expectedPriority) UnmarshalJSON(data []byte) error {
	e.wanted = new(arp.MessagePriority)
	return e.wanted.UnmarshalJSON(data)
}

func (e *sessionExpect) check(r *SessionResult) []Mismatch {
	return slices.Concat(
		checkError(e.Error, r.Failure),
		checkValue("message", e.Message, r.Message),
		checkSet("install", e.Install, r.Install),
		checkSet("remove", e.Remove, r.Remove),
		checkValue("sendDefault", e.SendDefault, r.SendDefault),
		checkSet("notify", e.Notify, r.Notify),
		checkMap("rules", e.Rules, r.Rules),
		checkMap("rates", e.Rates, r.Rates),
		checkMap("guaranteed", e.Guaranteed, r.Guaranteed),
		checkMap("causes", e.Causes, r.Causes),
		checkValue("defaultQos", e.DefaultQoS, r.DefaultQoS),
		checkValue("messagePriority", e.MessagePriority.wanted, r.MessagePriority),
		checkSet("unsettled", e.Unsettled, r.Unsettled),
		checkValue("bearers", e.Bearers, r.Bearers),
		checkSet("reasons", e.Reasons, r.Reasons),
	)
}

const none = "none"

// checkError always applies: an error that is not expected is a mismatch.
func checkError(wanted string, got Failure) []Mismatch {
	if strings.EqualFold(enum.Normalize(wanted), got.Error) {
		return nil
	}
	m := Mismatch{"error", wanted, fmt.Sprintf("%s (%s)", got.Error, got.Message)}
	if wanted == "" {
		m.Wanted = none
	}
	if got.Error == "" {
		m.Got = none
	}
	return []Mismatch{m}
}

func checkValue[T comparable](member string, wanted *T, got T) []Mismatch {
	if wanted == nil || *wanted == got {
		return nil
	}
	return []Mismatch{{member, fmt.Sprint(*wanted), fmt.Sprint(got)}}
}

// checkSet compares two lists in any order.
func checkSet[T string | Reason](member string, wanted, got []T) []Mismatch {
	if wanted == nil {
		return nil
	}
	return checkList(member, slices.Sorted(slices.Values(quoteAll(wanted))), slices.Sorted(slices.Values(quoteAll(got))))
}

func checkOrdered(member string, wanted, got []string) []Mismatch {
	if wanted == nil {
		return nil
	}
	return checkList(member, quoteAll(wanted), quoteAll(got))
}

func checkList(member string, wanted, got []string) []Mismatch {
	if slices.Equal(wanted, got) {
		return nil
	}
	return []Mismatch{{member, "[" + strings.Join(wanted, ", ") + "]", "[" + strings.Join(got, ", ") + "]"}}
}

func quoteAll[T string | Reason](list []T) []string {
	quoted := make([]string, len(list))
	for i, item := range list {
		quoted[i] = fmt.Sprintf("%q", item)
	}
	return quoted
}

// checkMap gives a mismatch for each entry that differs, is missing or is extra.
func checkMap[T fmt.Stringer](member string, wanted, got map[string]T) (all []Mismatch) {
	if wanted == nil {
		return nil
	}
	describe := func(entries map[string]T, id string) string {
		if value, ok := entries[id]; ok {
			return value.String()
		}
		return none
	}
	ids := maps.Clone(wanted)
	maps.Copy(ids, got)
	for _, id := range slices.Sorted(maps.Keys(ids)) {
		if w, g := describe(wanted, id), describe(got, id); w != g {
			all = append(all, Mismatch{fmt.Sprintf("%s[%q]", member, id), w, g})
		}
	}
	return all
}
