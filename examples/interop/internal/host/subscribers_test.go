package host

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pccprio/pccprio/mps"
)

func loadSubscribers(t *testing.T, text string) (Subscribers, error) {
	path := filepath.Join(t.TempDir(), "s.yaml")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	s, err := (&Options{Subscriptions: path}).Load([]byte(`{"derivation": {"default": {"5qi": 9, "arp": "12"}}}`))
	return s.Subscribers, err
}

func TestTheNarrowestEntryApplies(t *testing.T) {
	s, err := loadSubscribers(t, `
- {supi: imsi-001010100, lastSupi: imsi-001010199, subscription: {category: police}}
- {supi: imsi-001010100, lastSupi: imsi-001010199, dnn: IMS, subscription: {category: police on ims}}
- {supi: imsi-001010110, lastSupi: " IMSI-001010119", subscription: {category: command}}
- {supi: imsi-001010115, subscription: {category: chief}}
- {supi: nai-a@example, dnn: ims.mnc001.mcc001.gprs, subscription: {category: at home}}
- {supi: nai-a@example, dnn: ims.mnc002.mcc001.gprs, subscription: {category: abroad}}
`)
	require.NoError(t, err)
	for _, c := range []struct{ supi, dnn, want string }{
		{"imsi-001010099", "", ""}, {"imsi-001010100", "", "police"}, {"imsi-001010199", "internet", "police"}, {"imsi-001010200", "", ""},
		{"imsi-00101015", "", ""}, {"imsi-0010101500", "", ""}, {"imsi-00101015x", "", ""}, {"", "ims", ""},
		{"imsi-001010120", "ims", "police on ims"}, {"imsi-001010120", "Ims.mnc001.mcc001.gprs", "police on ims"},
		{"imsi-001010116", "ims", "command"}, {"imsi-001010115", "ims", "chief"},
		{"nai-a@example", "ims", "at home"}, {"nai-a@example", "ims.mnc002.mcc001.gprs", "abroad"}, {"nai-a@example", "ims.mnc003.mcc001.gprs", ""},
	} {
		assert.Equal(t, c.want, s.of(c.supi, c.dnn).Category, "%s on %s", c.supi, c.dnn)
	}
}

func TestRangesAgainstASlowSearch(t *testing.T) {
	name := func(n int) string { return fmt.Sprintf("imsi-%02d", n) }
	rapid.Check(t, func(t *rapid.T) {
		var rows []subscriberRow
		var ranges [][2]int
		ambiguous := false
		for i := range rapid.IntRange(0, 6).Draw(t, "rows") {
			first := rapid.IntRange(0, 20).Draw(t, "first")
			last := rapid.IntRange(first, 20).Draw(t, "last")
			for _, r := range ranges {
				inside, around := r[0] <= first && last <= r[1], first <= r[0] && r[1] <= last
				ambiguous = ambiguous || first <= r[1] && r[0] <= last && inside == around
			}
			ranges = append(ranges, [2]int{first, last})
			rows = append(rows, subscriberRow{SUPI: name(first), LastSUPI: name(last), Subscription: mps.Subscription{Category: fmt.Sprint(i)}})
		}
		s, err := newSubscribers(rows)
		require.Equal(t, ambiguous, err != nil)
		for user := 0; user <= 21 && !ambiguous; user++ {
			want, width := "", 99
			for i, r := range ranges {
				if r[0] <= user && user <= r[1] && r[1]-r[0] < width {
					want, width = fmt.Sprint(i), r[1]-r[0]
				}
			}
			require.Equal(t, want, s.of(name(user), "ims").Category)
		}
	})
}

func TestABadFileOfSubscribersIsRefusedWithItsLine(t *testing.T) {
	for text, cause := range map[string]string{
		"":                                            `s.yaml.* empty`,
		"# nobody yet\n":                              `s.yaml.* empty`,
		"- supi: imsi-1\n---\n- supi: imsi-2\n":       `s.yaml:[23].* document`,
		"- supi: imsi-1\n\tdnn: ims\n":                `s.yaml:2.* tab`,
		"- supi: imsi-1\n\u00a0\u00a0dnn: ims\n":      `line 2 has a no-break space`,
		"```yaml\n- supi: imsi-1\n```\n":              `s.yaml:1.*(Markdown|fence)`,
		"- supi: imsi-1\n- supi: ' IMSI-1'\n":         `s.yaml:2.*\[1\].supi: is given twice`,
		"- {supi: imsi-1, dnn: ims.}":                 `\[0\].dnn: "ims." is not`,
		"- {supi: imsi-1, subscription: {mps: true}}": `\[0\].subscription.mps: unknown`,
		"- {supi: imsi-1, lastSupi: imsi-10}":         `\[0\].lastSupi: .* equally many digits`,
		"- {supi: nai-a, lastSupi: nai-b}":            `\[0\].lastSupi: .* "imsi-"`,
		"- {supi: imsi-2, lastSupi: imsi-1}":          `\[0\].lastSupi: "imsi-1" comes before`,
		"- {supi: imsi-1, lastSupi: imsi-5}\n- {supi: imsi-5, lastSupi: imsi-9}\n": `s.yaml:2.* overlaps the range from imsi-1 to imsi-5`,
	} {
		_, err := loadSubscribers(t, text)
		require.Error(t, err, text)
		assert.Regexp(t, cause, err.Error())
	}
}
