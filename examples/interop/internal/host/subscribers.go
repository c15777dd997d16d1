package host

import (
	"cmp"
	"regexp"
	"slices"
	"sort"
	"strings"

	"github.com/pccprio/pccprio/internal/text/canon"
	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/internal/text/source"
	"github.com/pccprio/pccprio/mps"
)

// Subscribers stands in for the SPR or UDR. The zero value knows nobody.
type Subscribers struct {
	// byDNN has the entries for every DNN under "". Each list is ordered by first SUPI,
	// with an entry before those that lie inside it.
	byDNN map[string][]*entry
	// withOperator has the DNNs that end in an operator identifier, under what precedes that.
	withOperator map[string][]string
}

// subscriberRow is an element of the file.
type subscriberRow struct {
	SUPI string `json:"supi"`
	// LastSUPI makes the row a range of IMSIs.
	LastSUPI     string           `json:"lastSupi"`
	DNN          string           `json:"dnn"`
	Subscription mps.Subscription `json:"subscription"`
}

type entry struct {
	first, last  supi
	subscription mps.Subscription
	row          int
	// around is the narrowest other entry of its DNN that it lies in, or nil.
	around *entry
}

type supi string

func (a supi) compare(b supi) int { return cmp.Or(cmp.Compare(len(a), len(b)), cmp.Compare(a, b)) }

func fold(text string) string { return strings.ToLower(strings.TrimSpace(text)) }

// of returns the subscription of the narrowest entry that fits. Unless one lies inside the
// other, that which names the DNN more exactly wins.
func (s Subscribers) of(user, dnn string) mps.Subscription {
	dnn = fold(dnn)
	var best *entry
	for _, name := range slices.Concat([]string{dnn, canon.DNN(dnn)}, s.withOperator[dnn], []string{""}) {
		if e := narrowest(s.byDNN[name], supi(fold(user))); e != nil && (best == nil || best.holds(e) && !e.holds(best)) {
			best = e
		}
	}
	if best == nil {
		return mps.Subscription{}
	}
	return best.subscription
}

func (e *entry) holds(other *entry) bool {
	return e.first.compare(other.first) <= 0 && other.last.compare(e.last) <= 0
}

func narrowest(entries []*entry, user supi) (e *entry) {
	if after := sort.Search(len(entries), func(i int) bool { return entries[i].first.compare(user) > 0 }); after > 0 {
		e = entries[after-1]
	}
	for e != nil && (e.last.compare(user) < 0 || e.first != e.last && !imsiForm.MatchString(string(user))) {
		e = e.around
	}
	return e
}

func readSubscribers(f *source.File) (s Subscribers, err error) {
	_, err = source.Decode(f, func(rows *[]subscriberRow) (err error) {
		s, err = newSubscribers(*rows)
		return err
	})
	return s, err
}

func newSubscribers(rows []subscriberRow) (Subscribers, error) {
	s := Subscribers{map[string][]*entry{}, map[string][]string{}}
	var dnns []string // in the file's order, so that the error is always the same
	for i, row := range rows {
		e, dnn := &entry{supi(fold(row.SUPI)), supi(cmp.Or(fold(row.LastSUPI), fold(row.SUPI))), row.Subscription, i, nil}, fold(row.DNN)
		if err := row.check(e, dnn); err != nil {
			return s, fault.At(err, fault.Index(i))
		}
		if s.byDNN[dnn] == nil {
			dnns = append(dnns, dnn)
		}
		s.byDNN[dnn] = append(s.byDNN[dnn], e)
	}
	for _, dnn := range dnns {
		if network := canon.DNN(dnn); network != dnn {
			s.withOperator[network] = append(s.withOperator[network], dnn)
		}
		if err := nest(s.byDNN[dnn]); err != nil {
			return s, err
		}
	}
	return s, nil
}

var (
	imsiForm  = regexp.MustCompile(`^imsi-\d+$`)
	otherForm = regexp.MustCompile(`^(nai|gci|gli)-[!-~]+$`)
)

func (row *subscriberRow) check(e *entry, dnn string) error {
	first, last := string(e.first), string(e.last)
	switch {
	case !imsiForm.MatchString(first) && !otherForm.MatchString(first):
		return fault.At(fault.Invalid(`%s is no SUPI such as "imsi-001010000000001"`, fault.Quote(row.SUPI)), "supi")
	case first != last && (!imsiForm.MatchString(first) || !imsiForm.MatchString(last) || len(first) != len(last)):
		return fault.At(fault.Invalid(`%s and supi must both be "imsi-" with equally many digits`, fault.Quote(row.LastSUPI)), "lastSupi")
	case last < first:
		return fault.At(fault.Invalid("%s comes before supi", fault.Quote(row.LastSUPI)), "lastSupi")
	case dnn != "" && fault.DNN(dnn) != nil:
		return fault.At(fault.DNN(dnn), "dnn")
	}
	return fault.At(fault.OptionalID(row.Subscription.Category), "subscription", "category")
}

// nest orders the entries of a DNN, and refuses two of which neither is the narrower.
func nest(entries []*entry) error {
	slices.SortStableFunc(entries, func(a, b *entry) int { return cmp.Or(a.first.compare(b.first), b.last.compare(a.last)) })
	var around *entry
	for _, e := range entries {
		for around != nil && around.last.compare(e.first) < 0 {
			around = around.around
		}
		switch {
		case around == nil:
		case e.holds(around):
			return fault.At(decode.Repeated(), fault.Index(e.row), "supi")
		case !around.holds(e):
			return fault.At(fault.Invalid("overlaps the range from %s to %s, and does not lie inside it", around.first, around.last), fault.Index(e.row), "supi")
		}
		e.around, around = around, e
	}
	return nil
}
