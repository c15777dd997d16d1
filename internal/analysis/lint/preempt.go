package lint

import (
	"reflect"
	"slices"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/preempt"
	"github.com/pccprio/pccprio/sharing"
)

// Preemption checks the settings at path against the rest of the policy.
func (f *Findings) Preemption(cfg preempt.Config, when sharing.When, derivation *arp.Config, path Path) {
	given := !reflect.ValueOf(cfg).IsZero()
	switch {
	case cfg.Mode == preempt.Off:
		return
	case when == sharing.Never:
		if given {
			f.add(UnusedSetting, path, "has no effect, as sharing.when is NEVER and only rules that share are pre-empted; remove it, or share ON_FAILURE")
		}
		return
	case cfg.Mode == preempt.VulnerabilityIndicator:
		f.add(VulnerabilityIndicator, path.To("mode"),
			"VULNERABILITY_INDICATOR does not read the ARP's flags, so an AF can expose a call that is NOT_PREEMPTABLE; prefer CONTROL_INFO")
	}
	// Pre-emption is on without any setting, as soon as an AF gives control information.
	if cfg.MaxVictims == 0 && (given || mayPreempt(derivation)) {
		f.add(UnboundedPreemption, path.To("maxVictims"),
			"is not set, so a request that can never fit may drop one call after another; give a small number, or set mode to OFF")
	}
}

func mayPreempt(cfg *arp.Config) bool {
	return cfg.Default.ARP.Capability() == arp.MayPreempt || slices.ContainsFunc(cfg.Rows, func(r arp.Row) bool {
		return r.ARP.Capability() == arp.MayPreempt || r.ARP.IsValid() && r.AcceptSuggestions
	})
}
