package wire

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// Config holds the timers and defaults of the protocol. The zero Config works, and
// each member that is zero takes the default that it names.
type Config struct {
	// AnswerTimeout is how long a peer has to answer. The default is 3 s.
	AnswerTimeout Duration `json:"answerTimeout,omitempty" yaml:"answerTimeout,omitempty"`
	// FirstPause comes before a second try, and doubles with each further one up to
	// LongestPause. The defaults are 500 ms and 30 s.
	FirstPause   Duration `json:"firstPause,omitempty"   yaml:"firstPause,omitempty"`
	LongestPause Duration `json:"longestPause,omitempty" yaml:"longestPause,omitempty"`
	// NoticeTries is how often an AF is sent a notice that it does not answer. The
	// default is 6.
	NoticeTries Tries `json:"noticeTries,omitempty" yaml:"noticeTries,omitempty"`
	// GiveUpAfter ends a session whose gateway gives only silence or passing errors for
	// this long. The default is 15 minutes, and [Off] tries for good.
	GiveUpAfter Duration `json:"giveUpAfter,omitempty" yaml:"giveUpAfter,omitempty"`
	// CheckAfter is how long the gateway may say nothing of a session before it is sent an
	// empty message, to find out whether it has lost it. The default is 12 hours, and
	// [Off] sends none.
	CheckAfter Duration `json:"checkAfter,omitempty" yaml:"checkAfter,omitempty"`
	// Pace is for a fragile gateway, and delays calls. Removals, changes and installs then
	// go in separate messages, with this pause after each answer. A removal waits until its
	// rule is in force, and that name is in no message for ten pauses. Open5GS needs 200 ms.
	Pace Duration `json:"pace,omitempty" yaml:"pace,omitempty"`
	// AssumeSuccessAfter is for a gateway that does not report success. What it has
	// not refused this long after it took it is in force, and no AF is told so.
	// Without it such a gateway's rules are never victims. The default QoS is always
	// settled so, after 2 s if this is zero, but for a DTS change under MPSforDTS.
	AssumeSuccessAfter Duration `json:"assumeSuccessAfter,omitempty" yaml:"assumeSuccessAfter,omitempty"`
	// Linger is how long an ended conversation still answers the releases that it
	// asked for, and repeated requests. The default is 2 minutes.
	Linger Duration `json:"linger,omitempty" yaml:"linger,omitempty"`

	// DefaultQoS is for a gateway that gives no subscribed one. The default is
	// 5QI 9 at level 12.
	DefaultQoS arp.QoS `json:"defaultQos,omitzero" yaml:"defaultQos,omitempty"`
	// DefaultRates holds, by QCI, the rate in each direction of a GBR rule whose AF
	// gives none. Without one the request is refused. If it is nil, it is 64 Kbps for
	// QCI 1, 65 and 66, and 512 Kbps for 2 and 67.
	DefaultRates map[arp.QCI]arp.BitRate `json:"defaultRates,omitzero" yaml:"defaultRates,omitempty"`
	// MinPrecedence and MaxPrecedence bound the precedences of rules, ends included.
	// The defaults are 1 and 254. N7 takes none above 255, nor 70 to 99.
	MinPrecedence Precedence `json:"minPrecedence,omitempty" yaml:"minPrecedence,omitempty"`
	MaxPrecedence Precedence `json:"maxPrecedence,omitempty" yaml:"maxPrecedence,omitempty"`

	// IMSDNNs and EmergencyDNNs name those DNNs or APNs. If they are nil, they are
	// "ims" and "sos". An emergency DNN counts as one for IMS.
	IMSDNNs       []string `json:"imsDnns,omitzero"       yaml:"imsDnns,omitempty"`
	EmergencyDNNs []string `json:"emergencyDnns,omitzero" yaml:"emergencyDnns,omitempty"`
	// HomePLMNs holds the operator's own networks, each as its MCC and MNC, such as
	// "00101". Any other serving network is roaming. Without them, a session is
	// roaming while it has a visited network's limit.
	HomePLMNs []string `json:"homePlmns,omitempty" yaml:"homePlmns,omitempty"`

	// EmergencyWithoutURN makes every AF session on an emergency session an emergency. It
	// is for a P-CSCF that sends no Service-URN, such as Kamailio.
	EmergencyWithoutURN bool `json:"emergencyWithoutUrn,omitempty" yaml:"emergencyWithoutUrn,omitempty"`
	// UniqueNotificationURIs says that no two sessions of an SMF have one notification URI,
	// so that a session is over when another comes with its URI: see [Ended].
	UniqueNotificationURIs bool `json:"uniqueNotificationUris,omitempty" yaml:"uniqueNotificationUris,omitempty"`
	// NumericIDs gives each new rule a small number as its name at the gateway, from 2 on,
	// in place of its session.RuleID. It is for an SMF that reads ids as numbers.
	NumericIDs bool `json:"numericIds,omitempty" yaml:"numericIds,omitempty"`
}

// Tries counts attempts, the first included.
type Tries uint8

// Precedence orders the filters of rules. The lowest is tried first.
type Precedence uint32

// Duration is a [time.Duration] that is written as text, such as "500ms".
type Duration time.Duration

// Off turns Config.GiveUpAfter or Config.CheckAfter off. It is written as "off".
const Off Duration = math.MaxInt64

// String returns "off", or the form that [time.ParseDuration] reads.
func (d Duration) String() string {
	if d == Off {
		return "off"
	}
	return time.Duration(d).String()
}

// MarshalText writes what String returns.
func (d Duration) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText reads what String returns, in any case and with spaces
// around its parts. It refuses a number without a unit.
func (d *Duration) UnmarshalText(text []byte) error {
	if strings.EqualFold(strings.TrimSpace(string(text)), Off.String()) {
		*d = Off
		return nil
	}
	parsed, err := decode.Duration(text)
	if err == nil {
		*d = Duration(parsed)
	}
	return err
}

// UnmarshalJSON refuses an unknown or repeated key and gives its path. Called
// directly, it also takes a byte-order mark and UTF-16.
func (c *Config) UnmarshalJSON(data []byte) error {
	type plain Config
	return decode.JSON(data, (*plain)(c))
}

// UnmarshalYAML is as strict as [Config.UnmarshalJSON].
func (c *Config) UnmarshalYAML(unmarshal func(any) error) error { return decode.YAML(unmarshal, c) }

// Validate returns the error that [Compile] would.
func (c Config) Validate() error {
	c = c.withDefaults()
	err := cmp.Or(
		fault.At(c.AnswerTimeout.validate(), "answerTimeout"), fault.At(c.FirstPause.validate(), "firstPause"),
		fault.At(c.LongestPause.validate(), "longestPause"), fault.At(c.AssumeSuccessAfter.validate(), "assumeSuccessAfter"),
		fault.At(c.GiveUpAfter.validateLong(), "giveUpAfter"), fault.At(c.CheckAfter.validateLong(), "checkAfter"), fault.At(c.Pace.validate(), "pace"),
		fault.At(c.Linger.validate(), "linger"), fault.At(checkDefaultQoS(c.DefaultQoS), "defaultQos"),
		fault.At(checkRates(c.DefaultRates), "defaultRates"), fault.At(checkEach(c.HomePLMNs, checkPLMN), "homePlmns"),
		fault.At(checkEach(c.IMSDNNs, fault.DNN), "imsDnns"), fault.At(checkEach(c.EmergencyDNNs, fault.DNN), "emergencyDnns"),
	)
	switch {
	case err != nil:
		return err
	case c.FirstPause > c.LongestPause:
		return fault.At(fault.Invalid("%s is longer than longestPause, %s", c.FirstPause, c.LongestPause), "firstPause")
	case c.MinPrecedence > c.MaxPrecedence:
		return fault.At(fault.Invalid("%d is above maxPrecedence, %d", c.MinPrecedence, c.MaxPrecedence), "minPrecedence")
	}
	return nil
}

// withDefaults keeps no reference to c's lists.
func (c Config) withDefaults() Config {
	const second = Duration(time.Second)
	c.AnswerTimeout, c.Linger = cmp.Or(c.AnswerTimeout, 3*second), cmp.Or(c.Linger, 120*second)
	c.GiveUpAfter, c.CheckAfter = cmp.Or(c.GiveUpAfter, Duration(15*time.Minute)), cmp.Or(c.CheckAfter, Duration(12*time.Hour))
	c.LongestPause = cmp.Or(c.LongestPause, max(c.FirstPause, 30*second))
	c.FirstPause, c.NoticeTries = cmp.Or(c.FirstPause, min(c.LongestPause, second/2)), cmp.Or(c.NoticeTries, 6)
	c.MinPrecedence, c.MaxPrecedence = cmp.Or(c.MinPrecedence, 1), cmp.Or(c.MaxPrecedence, 254)
	c.DefaultQoS = cmp.Or(c.DefaultQoS, arp.QoS{QCI: 9, ARP: arp.MustParse("12")})
	if c.DefaultRates = maps.Clone(c.DefaultRates); c.DefaultRates == nil {
		const voice, video = 64 * arp.Kbps, 512 * arp.Kbps
		c.DefaultRates = map[arp.QCI]arp.BitRate{1: voice, 65: voice, 66: voice, 2: video, 67: video}
	}
	c.IMSDNNs, c.EmergencyDNNs, c.HomePLMNs = listOr(c.IMSDNNs, "ims"), listOr(c.EmergencyDNNs, "sos"), listOr(c.HomePLMNs)
	return c
}

func listOr(list []string, otherwise ...string) []string {
	if list == nil {
		return otherwise
	}
	trimmed := make([]string, len(list))
	for i, text := range list {
		trimmed[i] = strings.TrimSpace(text)
	}
	return trimmed
}

func (d Duration) validate() error {
	if d < 0 || d > Duration(24*time.Hour) {
		return fault.Invalid("%s is not from 0 to 24h", d)
	}
	return nil
}

func (d Duration) validateLong() error {
	if d != Off && (d < 0 || d > Duration(720*time.Hour)) {
		return fault.Invalid("%s is neither from 0 to 720h nor off", d)
	}
	return nil
}

// orNever returns zero for Off.
func (d Duration) orNever() time.Duration {
	if d == Off {
		return 0
	}
	return time.Duration(d)
}

// checkDefaultQoS follows TS 23.501 5.7.2.7.
func checkDefaultQoS(q arp.QoS) error {
	if q.QCI.IsGBR() {
		return fault.At(fault.Invalid("%d is GBR, which a default flow cannot be", q.QCI), "5qi")
	}
	return q.Validate()
}

func checkRates(rates map[arp.QCI]arp.BitRate) error {
	for _, qci := range slices.Sorted(maps.Keys(rates)) {
		if !qci.IsGBR() || rates[qci] == 0 {
			return fault.At(fault.Invalid("want a GBR QCI and a rate above 0, got %d and %s", qci, rates[qci]), strconv.Itoa(int(qci)))
		}
	}
	return nil
}

func checkEach(list []string, check func(string) error) error {
	for i, text := range list {
		if err := check(text); err != nil {
			return fault.At(err, fault.Index(i))
		}
	}
	return nil
}

func checkPLMN(plmn string) error {
	if len(plmn) < 5 || len(plmn) > 6 || strings.Trim(plmn, "0123456789") != "" {
		return fault.Invalid(`%s is not an MCC and an MNC, such as "00101"`, fault.Quote(plmn))
	}
	return nil
}
