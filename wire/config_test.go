package wire_test

import (
	"encoding/json"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/test/testkit"
	"github.com/pccprio/pccprio/internal/test/testkit/peer"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire"
)

func TestConfigLoadsAsPeopleSaveIt(t *testing.T) {
	want := wire.Config{
		AnswerTimeout: wire.Duration(90 * time.Second), CheckAfter: wire.Off, NoticeTries: 2, DefaultQoS: testkit.QoS(8, "9"),
		DefaultRates: map[arp.QCI]arp.BitRate{1: 41 * arp.Kbps}, EmergencyDNNs: []string{}, HomePLMNs: []string{"00101"},
	}
	const text = `{"answerTimeout": "1m 30S", "checkAfter": " OFF", "noticeTries": "2", "defaultQos": {"5qi": 8, "arp": "9"},
		"defaultRates": {"1": "41kbps"}, "emergencyDnns": [], "homePlmns": ["00101"]}`
	for way, data := range testkit.Saved(text) {
		var got wire.Config
		require.NoError(t, got.UnmarshalJSON(data), way)
		assert.Equal(t, want, got, way)
	}
	var fromYAML, fromJSON wire.Config
	require.NoError(t, yaml.Unmarshal([]byte(`{answerTimeout: 90s, checkAfter: off, noticeTries: 2, defaultQos: {5qi: 8, arp: "9"},
  defaultRates: {1: 41 Kbps}, emergencyDnns: [], homePlmns: ["00101"]}`), &fromYAML))
	written, err := json.Marshal(want)
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(written, &fromJSON))
	assert.Equal(t, want, fromYAML)
	assert.Equal(t, want, fromJSON)
}

func TestABadConfigNamesTheField(t *testing.T) {
	for text, cause := range map[string]string{
		`{"answerTimeout": 3}`:                       "answerTimeout",
		`{"answerTimeout": "-1s"}`:                   "answerTimeout",
		`{"pace": "off"}`:                            "pace: off is not",
		`{"giveUpAfter": "721h"}`:                    "giveUpAfter",
		`{"checkAfter": "-1s"}`:                      "checkAfter",
		`{"linger": "24h1s"}`:                        "linger",
		`{"assumeSuccessAfter": "-1ns"}`:             "assumeSuccessAfter",
		`{"firstPause": "2s", "longestPause": "1s"}`: "firstPause: 2s is longer",
		`{"minPrecedence": 255}`:                     "minPrecedence: 255 is above",
		`{"defaultQos": {"5qi": 1, "arp": "9"}}`:     "defaultQos.5qi",
		`{"defaultQos": {"5qi": 9}}`:                 "defaultQos.arp",
		`{"defaultRates": {"9": "1 Kbps"}}`:          "defaultRates.9",
		`{"defaultRates": {"1": "0 Kbps"}}`:          "defaultRates.1",
		`{"homePlmns": ["001001", "0010"]}`:          "homePlmns[1]",
		`{"homePlmns": ["001-01"]}`:                  "homePlmns[0]",
		`{"homePlmns": ["0010001"]}`:                 "homePlmns[0]",
		`{"imsDnns": [" "]}`:                         "imsDnns[0]",
		`{"emergencyDnns": ["s.o-s", "sos."]}`:       "emergencyDnns[1]",
		`{"timeout": "1s"}`:                          "timeout: unknown member",
	} {
		var cfg wire.Config
		err := cfg.UnmarshalJSON([]byte(text))
		if err == nil {
			_, err = wire.Compile(sessionPolicy(t), cfg)
		}
		testkit.Refused(t, err, session.ErrInvalid, cause)
	}
	for _, cfg := range []wire.Config{
		{FirstPause: wire.Duration(24 * time.Hour)}, {LongestPause: 1}, {MinPrecedence: 254},
	} {
		require.NoError(t, cfg.Validate(), "the other bound follows")
	}
}

func TestAPolicyKeepsNoReferenceToItsConfig(t *testing.T) {
	cfg := wire.Config{EmergencyDNNs: []string{"112"}, DefaultRates: map[arp.QCI]arp.BitRate{1: arp.Kbps}}
	l := closedLab(t, peer.SBI{}, cfg)
	cfg.EmergencyDNNs[0], cfg.DefaultRates[1] = "other", 0
	l.ok(l.Open(peer.Open{DNN: "112", Addresses: usual().Addresses}))
	assert.True(t, l.Conversation.State().Setup().Emergency)
	call := with(voice("a"), func(c *session.Component) {
		c.Uplink, c.Downlink = session.Field[arp.BitRate]{}, session.Field[arp.BitRate]{}
	})
	call.ServiceURN = session.Set("sos")
	assert.Equal(t, arp.Kbps, l.ask(call).Change.Install[0].Max[1])
}
