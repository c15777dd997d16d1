package journal

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"maps"
	"slices"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/arbitration/area"
	"github.com/pccprio/pccprio/internal/stored"
)

// Network is a configuration as the log holds it. So any replica can follow the
// log, whatever its own files say.
type Network struct {
	// Fingerprint stands for the configuration and the area table.
	Fingerprint string
	Policy      *arbitration.Policy
	line        []byte
}

type savedNetwork struct {
	Fingerprint string      `json:"fingerprint"`
	Config      plainConfig `json:"config"`
}

// plainConfig is read without the size limit of a file.
type plainConfig arbitration.Config

var networkFormat = stored.Format[savedNetwork]{Name: "pccprio.arbiter.network", Version: 1}

// NewNetwork compiles a configuration. The order of cells does not change its
// fingerprint. Areas is the zero Config if there is no table.
func NewNetwork(cfg arbitration.Config, areas area.Config) (*Network, error) {
	policy, err := arbitration.Compile(cfg)
	if err != nil {
		return nil, err
	}
	cfg.Servers = maps.Clone(cfg.Servers)
	for id, s := range cfg.Servers {
		s.Cells = slices.Compact(slices.Sorted(slices.Values(s.Cells)))
		cfg.Servers[id] = s
	}
	cells := slices.SortedFunc(slices.Values(areas.Cells), func(a, b area.Cell) int { return cmp.Compare(a.ID, b.ID) })
	hash := sha256.New()
	if err := cmp.Or(json.NewEncoder(hash).Encode(cfg), json.NewEncoder(hash).Encode(cells)); err != nil {
		return nil, err
	}
	fingerprint := hex.EncodeToString(hash.Sum(nil)[:8])
	line, err := networkFormat.Seal(&savedNetwork{fingerprint, plainConfig(cfg)})
	return &Network{fingerprint, policy, append(line, newline...)}, err
}

func openNetwork(line []byte) (*Network, error) {
	saved, err := networkFormat.Open(line)
	if err != nil {
		return nil, err
	}
	policy, err := arbitration.Compile(arbitration.Config(saved.Config))
	return &Network{saved.Fingerprint, policy, slices.Concat(line, newline)}, err
}

// Consent returns what the operator must name to have next replace the network in force.
// That is its fingerprint. If this very change has been made and undone before, it also has the
// sequence number of that time, so that a command line left over from then does not repeat it.
func (j *Journal) Consent(ctx context.Context, inForce, next *Network) (string, error) {
	before, err := j.get(ctx, j.replacedKey(inForce, next))
	if before == nil {
		return inForce.Fingerprint, err
	}
	return inForce.Fingerprint + "." + string(before), nil
}

func (j *Journal) replacedKey(old, next *Network) string {
	return j.Prefix + replacedKeys + old.Fingerprint + "/" + next.Fingerprint
}
