package npcf

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pccprio/pccprio/internal/test/testkit"
	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/internal/text/patch"
)

func fromSlow(s *slowAscReqData) *AscReqData {
	return &AscReqData{
		s.MPSID.Field, s.MCSID.Field, s.MCPTTID.Field, s.MCVideoID.Field, s.GCSID.Field, s.AFAppID.Field, s.ServiceURN.Field,
		s.ResPrio.Field, s.Control.Field, s.Forking.Field, s.MPSAction, fromSlowMap(s.MedComponents, fromSlowComponent), Envelope{},
	}
}

func fromSlowComponent(s *slowMediaComponent) *MediaComponent {
	return &MediaComponent{
		s.Number, s.Status.Field, s.AFAppID.Field, s.QoSReference.Field, s.MediaType.Field, s.ResPrio.Field, s.PreemptCap.Field,
		s.PreemptVuln.Field, s.Sharing.Field, s.Class.Field, s.Uplink.Field, s.Downlink.Field, s.MinUplink.Field, s.MinDownlink.Field,
		s.RS.Field, s.RR.Field, fromSlowMap(s.MedSubComps, func(s *slowMediaSubComponent) *MediaSubComponent {
			return &MediaSubComponent{
				Number: s.Number, Status: s.Status.Field, Usage: s.Usage.Field, Uplink: s.Uplink.Field, Downlink: s.Downlink.Field,
				Descriptions: Descriptions{Texts: s.Descriptions.Texts, Given: s.Descriptions.Given},
			}
		}), patch.Field[uint64]{},
	}
}

func fromSlowMap[S slowMediaComponent | slowMediaSubComponent, T MediaComponent | MediaSubComponent](s slowMap[S], convert func(*S) *T) Map[T] {
	m := Map[T]{Null: s.Null}
	for _, e := range s.Entries {
		if m.Entries = append(m.Entries, Entry[T]{Key: e.Key, Null: e.Value == nil}); e.Value != nil {
			m.Entries[len(m.Entries)-1].Value = *convert(e.Value)
		}
	}
	return m
}

// service returns what the slow reader reads too, without the room that it was read into.
func service(r *AscReqData) *AscReqData {
	r.Envelope, r.MedComponents = Envelope{}, r.MedComponents.without(func(c *MediaComponent) {
		c.Version, c.MedSubComps = patch.Field[uint64]{}, c.MedSubComps.without(func(s *MediaSubComponent) {
			s.SIP, s.Class = patch.Field[bool]{}, patch.Field[string]{}
			s.Descriptions = Descriptions{Texts: slices.Clone(s.Descriptions.Texts), Given: s.Descriptions.Given}
		})
	})
	return r
}

func (m *Map[T]) without(strip func(*T)) Map[T] {
	entries := append([]Entry[T](nil), m.Entries...)
	for i := range entries {
		strip(&entries[i].Value)
	}
	return Map[T]{Entries: entries, Null: m.Null}
}

// agree reports whether the body was taken.
func agree(t require.TestingT, body []byte) bool {
	slow, want := slowReadN5(body)
	fast, got := ReadN5(body)
	require.Equal(t, want, got)
	if want != nil {
		return false
	}
	require.Equal(t, fromSlow(slow), service(fast))
	var whole Body
	if err := whole.ReadWhole(body); err != nil {
		require.ErrorAs(t, err, new(*fault.Error))
	} else {
		require.Equal(t, fromSlow(slow), service(&whole.AscReqData))
	}
	return true
}

// A shape is a list of sample values, or the shapes of an object's members. The
// member "*" stands for any key.
type shape map[string]any

var (
	texts  = []string{`"x"`, `""`, `" a\u0062 "`}
	rates  = []string{`"24 Kbps"`, `"0.5mbps"`, `""`}
	gates  = []string{`"ENABLED"`, `"enabled_uplink"`, `"REMOVED"`}
	counts = []string{`0`, `7`, `"8"`, `8.0`, `4294967295`}
	prios  = []string{`"PRIO_3"`, `"prio 16"`, `" "`}
	junk   = []string{`null`, `null`, `true`, `-1`, `4294967296`, `1e3`, `"?"`, `"0"`, `[]`, `[1]`, `{}`, `{"a":[{}]}`, `"*"`}

	n5Shape = shape{"ascReqData": shape{
		"mpsId": texts, "mcsId": texts, "mcpttId": texts, "mcVideoId": texts, "gcsId": texts, "afAppId": texts, "servUrn": texts,
		"resPrio": prios, "preemptControlInfo": []string{`"MOST_RECENT"`}, "sipForkInd": []string{`"SEVERAL_DIALOGUES"`},
		"mpsAction": []string{`"ENABLE_MPS_FOR_DTS"`, `""`}, "dnn": texts,
		"medComponents": shape{"*": shape{
			"medCompN": counts, "fStatus": gates, "afAppId": texts, "qosReference": texts, "resPrio": prios, "contVer": counts,
			"medType": []string{`"AUDIO"`, `" video"`, `"SMELL"`}, "preemptCap": []string{`"MAY_PREEMPT"`}, "preemptVuln": []string{`"PREEMPTABLE"`},
			"prioSharingInd": []string{`"ENABLED"`}, "prioSharingClass": texts,
			"marBwUl": rates, "marBwDl": rates, "mirBwUl": rates, "mirBwDl": rates, "rsBw": rates, "rrBw": rates,
			"medSubComps": shape{"*": shape{
				"fNum": counts, "fStatus": gates, "flowUsage": []string{`"RTCP"`}, "marBwUl": rates, "marBwDl": rates,
				"fDescs": []string{`["a", "b"]`, `[null, "a"]`, `[ ]`},
			}},
		}},
	}}
)

func (s shape) draw(t *rapid.T) string {
	oneIn := func(n int) bool { return rapid.IntRange(1, n).Draw(t, "") == n/2 }
	var members []string
	names := slices.Sorted(maps.Keys(s))
	if s["*"] != nil {
		names = rapid.SliceOfN(rapid.SampledFrom([]string{"1", "2", "2", "a b", "a b", "voice", " "}), 0, 2).Draw(t, "")
	} else if len(names) > 1 {
		names = rapid.Permutation(names).Draw(t, "")[len(names)/3:]
	}
	for _, name := range names {
		part, ok := s[name]
		if !ok {
			part = s["*"]
		}
		value := ""
		switch part := part.(type) {
		case shape:
			value = part.draw(t)
		case []string:
			value = rapid.SampledFrom(part).Draw(t, "")
		}
		if oneIn(16) {
			value = rapid.SampledFrom(junk).Draw(t, "")
		}
		if oneIn(8) {
			name = rapid.SampledFrom([]string{strings.ToUpper(name), " " + name, strings.Replace(name, "s", `\u017f`, 1), name + "2"}).Draw(t, "")
		}
		if members = append(members, fmt.Sprintf("\"%s\" :\n%s", name, value)); oneIn(60) {
			members = append(members, members[0])
		}
	}
	return "{" + strings.Join(members, ", ") + "}"
}

func TestReadN5AgreesWithTheSlowReader(t *testing.T) {
	taken := map[bool]int{}
	bodies := rapid.Custom(n5Shape.draw)
	for seed := range 1500 {
		taken[agree(t, []byte(bodies.Example(seed)))]++
	}
	require.Greater(t, min(taken[true], taken[false]), 150, "too few bodies of one kind: %v", taken)
}

func TestReadN5AgreesAtTheLimits(t *testing.T) {
	for _, n := range []int{MaxComponents, MaxComponents + 1, MaxDescriptions, MaxDescriptions + 1, 2000} {
		for _, first := range []string{`"0":{}`, `"0":7`} {
			items := first + strings.Repeat(`,"1":{}`, n-1)
			agree(t, []byte(`{"ascReqData":{"medComponents":{`+items+`}}}`))
			agree(t, []byte(`{"ascReqData":{"medComponents":{"1":{"medSubComps":{"1":{"fDescs":{`+items+`}}}}}}}`))
		}
		for _, first := range []string{`"a"`, `7`} {
			agree(t, []byte(`{"ascReqData":{"medComponents":{"1":{"medSubComps":{"1":{"fDescs":[`+first+strings.Repeat(`,"b"`, n-1)+`]}}}}}}`))
		}
	}
	agree(t, []byte(`{"ascReqData":{"medComponents":{"`+strings.Repeat("k", fault.MaxID+1)+`":{"medCompN":"x"}}}}`))
	agree(t, make([]byte, decode.MaxDocument+1))
}

func FuzzReadN5AgreesWithTheSlowReader(f *testing.F) {
	bodies := rapid.Custom(n5Shape.draw)
	for seed := range 8 {
		f.Add([]byte(bodies.Example(seed)))
	}
	for _, body := range []string{`{}`, ` null `, `[]`, `7`, `{"a":1}`, `{"ascReqData":null,"ascReqData":{}}`} {
		for _, saved := range testkit.Saved(body) {
			f.Add(saved)
		}
	}
	f.Fuzz(func(t *testing.T, body []byte) { agree(t, body) })
}
