package host

import (
	"cmp"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/mps"
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire"
)

// Settings is what the files say.
type Settings struct {
	Policy      *wire.Policy
	Subscribers Subscribers
	// Explain logs the reasons of every decision.
	Explain bool
}

// Options holds the flags that both servers have.
type Options struct {
	Policy, Config, Subscriptions string
	Explain                       bool
}

// AddFlags declares them.
func (o *Options) AddFlags(flags *flag.FlagSet) {
	flags.StringVar(&o.Policy, "policy", "", "the session policy, a JSON or YAML `file`")
	flags.StringVar(&o.Config, "config", "", "the timers and defaults of package wire, a JSON or YAML `file`")
	flags.StringVar(&o.Subscriptions, "subscriptions", "", "the MPS and MCS subscribers, a JSON or YAML `file`")
	flags.BoolVar(&o.Explain, "explain", false, "log the reasons of every decision")
}

// Load reads the files. Without -policy it takes fallback, which is JSON.
func (o *Options) Load(fallback []byte) (s Settings, err error) {
	var policy session.Config
	var cfg wire.Config
	switch {
	case o.Policy != "":
		err = load(o.Policy, &policy)
	case fallback == nil:
		err = fault.At(fault.Missing(), "-policy")
	default:
		policy, err = session.ParseConfig(fallback)
	}
	if err := cmp.Or(err, load(o.Config, &cfg), load(o.Subscriptions, &s.Subscribers)); err != nil {
		return s, err
	}
	compiled, err := session.Compile(policy)
	if err != nil {
		return s, fmt.Errorf("%s: %w", o.Policy, err)
	}
	if s.Policy, err = wire.Compile(compiled, cfg); err != nil {
		return s, fmt.Errorf("%s: %w", o.Config, err)
	}
	s.Explain = o.Explain
	return s, nil
}

type document interface{ UnmarshalJSON([]byte) error }

func load(name string, dst document) error {
	if name == "" {
		return nil
	}
	file, err := os.Open(name)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }() // it was only read
	data, err := io.ReadAll(io.LimitReader(file, decode.MaxDocument+1))
	switch extension := strings.ToLower(filepath.Ext(name)); {
	case err != nil:
	case len(data) <= decode.MaxDocument && (extension == ".yaml" || extension == ".yml"):
		err = yaml.Unmarshal(data, dst)
	default:
		err = dst.UnmarshalJSON(data)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return nil
}

// Subscribers stands in for the SPR or UDR. Its file is a list of objects with supi,
// subscription and, unless that holds on every DNN, dnn.
type Subscribers map[subscriber]mps.Subscription

type subscriber struct{ supi, dnn string }

var supiForm = regexp.MustCompile(`^(imsi-\d+|(nai|gci|gli)-[!-~]+)$`)

func newSubscriber(supi, dnn string) subscriber {
	return subscriber{strings.ToLower(strings.TrimSpace(supi)), strings.ToLower(strings.TrimSpace(dnn))}
}

func (s Subscribers) of(supi, dnn string) mps.Subscription {
	if own, ok := s[newSubscriber(supi, dnn)]; ok {
		return own
	}
	return s[newSubscriber(supi, "")]
}

// UnmarshalJSON implements json.Unmarshaler.
func (s *Subscribers) UnmarshalJSON(data []byte) error {
	var rows []struct {
		SUPI         string           `json:"supi"`
		DNN          string           `json:"dnn"`
		Subscription mps.Subscription `json:"subscription"`
	}
	if err := decode.JSON(data, &rows); err != nil {
		return err
	}
	*s = Subscribers{}
	for i, row := range rows {
		who := newSubscriber(row.SUPI, row.DNN)
		if !supiForm.MatchString(who.supi) {
			return fault.At(fault.Invalid(`%s is no SUPI such as "imsi-001010000000001"`, fault.Quote(row.SUPI)), fault.Index(i), "supi")
		}
		if err := fault.DNN(who.dnn); who.dnn != "" && err != nil {
			return fault.At(err, fault.Index(i), "dnn")
		}
		if _, twice := (*s)[who]; twice {
			return fault.At(decode.Repeated(), fault.Index(i), "supi")
		}
		(*s)[who] = row.Subscription
	}
	return nil
}

// UnmarshalYAML reads what UnmarshalJSON reads.
func (s *Subscribers) UnmarshalYAML(unmarshal func(any) error) error {
	return decode.YAML(unmarshal, s)
}
