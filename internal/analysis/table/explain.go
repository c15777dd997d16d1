package table

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/analysis/match"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// Verdict is how one row fares with one service.
type Verdict struct {
	// Row is the index in the file.
	Row int
	// Failed holds the tests that the service does not pass. If there are none, the
	// row matches.
	Failed []Failure
	// Won is what the row decides, and Lost what it sets but a better row decides.
	Won, Lost match.Aspect
	// Barred is set if it matches only by an identifier that a refusal has taken away.
	Barred bool
}

// Failure is a test that a service does not pass.
type Failure struct {
	Key    string `json:"key"`
	Wanted string `json:"wanted"`
	Got    string `json:"got"`
}

// Explain returns what a service gets, and the verdict on each row, the best first.
func (t *Table) Explain(s arp.Service) (arp.Derivation, []Verdict, error) {
	d, err := t.Compiled.Derive(s)
	if err != nil {
		return d, nil, err
	}
	verdicts := make([]Verdict, len(t.Ranked))
	for i, r := range t.Ranked {
		v := Verdict{Row: r.Index, Failed: Failures(&t.Rows[r.Index].Match, &s)}
		switch {
		case v.Failed != nil:
		case r.Sets == match.Bar && d.Barred && d.BarredBy.Row == r.Index:
			v.Won = match.Bar
		case r.Sets == match.Bar:
			v.Lost = match.Bar
		case d.Barred && r.Tested&match.PriorityIDs != 0:
			v.Barred = true
		default:
			if d.QCIFrom.Row != r.Index {
				v.Lost |= r.Sets & match.QCI
			}
			if d.ARPFrom.Row != r.Index {
				v.Lost |= r.Sets & match.ARP
			}
			v.Won = r.Sets &^ v.Lost
		}
		verdicts[i] = v
	}
	return d, verdicts, nil
}

const none = "none"

// Failures returns the tests of m that a service does not pass.
func Failures(m *arp.Match, s *arp.Service) []Failure {
	var failed []Failure
	names, lists := Names(s), (*Match)(m).Lists()
	for key := range match.Keys {
		failed = append(failed, testName(key, lists[key], key.Canonical(*names[key]))...)
	}
	return slices.Concat(failed,
		testMedia(m.MediaType, s.MediaType),
		testPrio("ResPrio", m.MinResPrio, m.MaxResPrio, s.ResPrio),
		testPrio("SessionResPrio", m.MinSessionResPrio, m.MaxSessionResPrio, s.SessionResPrio),
		testFlag("emergency", m.Emergency, s.Emergency), testFlag("signalling", m.Signalling, s.Signalling), testFlag("roaming", m.Roaming, s.Roaming),
		testFlag("mpsPriority", m.MPSPriority, s.Facts.MPSPriority), testFlag("mcsPriority", m.MCSPriority, s.Facts.MCSPriority),
	)
}

func testName(key match.Key, list []string, id string) []Failure {
	passes := func(listed string) bool {
		listed = key.Canonical(listed)
		return id != "" && (listed == id || listed == match.Wildcard)
	}
	switch {
	case list == nil || slices.ContainsFunc(list, passes):
		return nil
	case id == "":
		return []Failure{{key.String(), oneOf(list, fault.Quote), none}}
	}
	return []Failure{{key.String(), oneOf(list, fault.Quote), fault.Quote(id)}}
}

func testMedia(list []arp.MediaType, t arp.MediaType) []Failure {
	if list == nil || t != 0 && (slices.Contains(list, t) || slices.Contains(list, arp.AnyMedia)) {
		return nil
	}
	return []Failure{{"medType", oneOf(list, arp.MediaType.String), cmp.Or(t.String(), none)}}
}

func testPrio(key string, least, most, p arp.ResPrio) []Failure {
	switch p = cmp.Or(p, arp.Prio1); {
	case least.Outranks(p):
		return []Failure{{"min" + key, least.String() + " or better", p.String()}}
	case most != 0 && p.Outranks(most):
		return []Failure{{"max" + key, most.String() + " or worse", p.String()}}
	}
	return nil
}

func testFlag(key string, test *bool, value bool) []Failure {
	if test == nil || *test == value {
		return nil
	}
	return []Failure{{key, strconv.FormatBool(*test), strconv.FormatBool(value)}}
}

func oneOf[T string | arp.MediaType](list []T, text func(T) string) string {
	const most = 4
	var names []string
	for _, value := range list[:min(len(list), most)] {
		names = append(names, text(value))
	}
	if len(list) > most {
		names = append(names, strconv.Itoa(len(list)-most)+" more")
	}
	return strings.Join(names, " or ")
}
