package plan_test

import (
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"hash/crc32"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/testkit"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/session/plan"
)

// midRetry is what testdata/memos-v1.json holds: an emergency call has taken one victim
// of the two that it may, and one of its rules has yet to report on the first round.
func midRetry(t *testing.T) *pcf {
	p := busyPCF(t)
	cfg := config()
	cfg.Preemption.MaxVictims = 2
	p.policy = newPCF(t, cfg).policy
	p.add(call("sos", 9, arp.Prio16, plan.Added))
	p.hear(noRoom("sos-rtp"))
	return p
}

// memosOf points to each memo of a session.
func memosOf(s *view) map[string]*plan.Memo {
	memos := map[string]*plan.Memo{"default": &s.DefaultMemo}
	for i := range s.AFs {
		memos[s.AFs[i].ID] = &s.AFs[i].Memo
		for j := range s.AFs[i].Rules {
			memos[s.AFs[i].Rules[j].ID] = &s.AFs[i].Rules[j].Memo
		}
	}
	return memos
}

// Hosts have stored this format. The file must never be changed or regenerated.
func TestVersion1OpensForGood(t *testing.T) {
	data, err := os.ReadFile("testdata/memos-v1.json")
	require.NoError(t, err)
	var stored map[string]plan.Memo
	require.NoError(t, json.Unmarshal(data, &stored))
	p := midRetry(t)
	for id, memo := range memosOf(&p.Session) {
		*memo = stored[id]
	}
	assert.Equal(t, []string{"SEND sos-rtcp" + top}, p.hear(noRoom("sos-rtcp")))
	assert.Equal(t, makesWay("b"), p.hear(noRoom("sos-rtp")))
	assert.Contains(t, p.hear(noRoom("sos-rtp")), "FAILED sos")

	p.AFs[2].Rules = call("c", 10, arp.Prio16, plan.Added).Rules
	p.want()
	assert.Contains(t, p.hear(noRoom("c-rtp")), "FAILED c")
	assert.Contains(t, p.why("c-rtp"), session.CrossedAbort)
}

func TestTheZeroMemoIsEmptyText(t *testing.T) {
	text, err := json.Marshal(plan.Memo{})
	require.NoError(t, err)
	assert.Equal(t, `""`, string(text))
	memo := midRetry(t).DefaultMemo
	require.NoError(t, json.Unmarshal(text, &memo))
	assert.Zero(t, memo)
}

func TestDamagedMemosAreRefused(t *testing.T) {
	good := midRetry(t).AFs[3].Rules[0].Memo
	text, err := good.MarshalText()
	require.NoError(t, err)
	assert.Less(t, len(text), 60)
	sealed := func(s string) string {
		return base64.RawURLEncoding.EncodeToString(binary.LittleEndian.AppendUint32([]byte(s), crc32.ChecksumIEEE([]byte(s))))
	}
	for want, bad := range map[string]string{
		"checksum":            string(text[:12]) + "BB" + string(text[14:]),
		"illegal base64":      string(text) + "!",
		"version: 2 is newer": sealed("pccm\x02"),
		"pccprio.memo":        sealed("pccs\x01"),
		"cut off":             sealed("pccm\x01\x00"),
	} {
		memo := good
		testkit.Refused(t, memo.UnmarshalText([]byte(bad)), session.ErrInvalid, "memo", want)
		assert.Equal(t, good, memo)
	}
	testkit.Refused(t, good.UnmarshalText([]byte(strings.Repeat("A", 1025))), session.ErrLimit, "memo")
}

func TestAHostThatKeptPartOfADecisionGetsOneAnswerInAnyOrder(t *testing.T) {
	var answers [2][]string
	for i := range answers {
		p := midRetry(t)
		rules := p.AFs[3].Rules
		earlier := rules[1].Memo
		p.hear(noRoom("sos-rtp"))
		rules = p.AFs[3].Rules
		rules[1].Memo = earlier
		rules[0], rules[i] = rules[i], rules[0]
		answers[i] = p.hear(noRoom("sos-rtp"))
	}
	assert.ElementsMatch(t, answers[0], answers[1])
}
