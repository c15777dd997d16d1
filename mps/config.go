package mps

import (
	"cmp"
	"maps"
	"slices"
	"strconv"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// Config holds the operator's profile for each service. A service without one
// has no effect and cannot be enabled. The floor needs no profile.
type Config struct {
	PDUConnectivity *Profile `json:"pduConnectivity,omitempty" yaml:"pduConnectivity,omitempty"`
	IMS             *Profile `json:"ims,omitempty"             yaml:"ims,omitempty"`
	DTS             *Profile `json:"dts,omitempty"             yaml:"dts,omitempty"`
	Messaging       *Profile `json:"messaging,omitempty"       yaml:"messaging,omitempty"`
}

// MCSConfig holds the operator's profiles for mission-critical services
// (TS 29.512 4.2.6.2.19), which work as those of MPS do. See [Policy.WithMCS].
type MCSConfig struct {
	PDUConnectivity *Profile `json:"pduConnectivity,omitempty" yaml:"pduConnectivity,omitempty"`
	IMS             *Profile `json:"ims,omitempty"             yaml:"ims,omitempty"`
}

// Profile is what one service does to the flows that it raises.
type Profile struct {
	// ARP is required. It is merged with the flow's, so no ARP gets worse.
	ARP arp.ARP `json:"arp" yaml:"arp"`
	// Levels replaces the level of ARP, by the subscription's MPSPriorityLevel,
	// or for MCS by its MCSPriorityLevel.
	Levels map[UserLevel]arp.Level `json:"levels,omitempty" yaml:"levels,omitempty"`
	// QCIMap replaces a flow's base QCI by another of the same resource type.
	// If several services map it, the one with the best level wins, and then
	// the first in Config and MCSConfig.
	QCIMap map[arp.QCI]arp.QCI `json:"5qiMap,omitempty" yaml:"5qiMap,omitempty"`
	// PriorityLevel overrides the 5QI's own priority level. The best of several
	// overrides wins. It is not compared with the 5QI's standardized level, so
	// choose one that is better than that of every 5QI that the service raises.
	PriorityLevel arp.QCIPriority `json:"priorityLevel,omitempty" yaml:"priorityLevel,omitempty"`
	// AFAppIDs is for DTS only. It lists the applications whose rules DTS
	// raises beside the default flow. "*" stands for every rule.
	AFAppIDs []string `json:"afAppIds,omitempty" yaml:"afAppIds,omitempty"`
	// Peers is for DTS and messaging only. Unless it is nil, only these AFs may enable
	// the service. "*" stands for any that has a name. See [Policy.AuthorizePeer].
	Peers []string `json:"peers,omitempty" blank:"refuse" yaml:"peers,omitempty"`
}

// UnmarshalJSON refuses an unknown or repeated key and gives its path.
func (c *Config) UnmarshalJSON(data []byte) error {
	type plain Config
	return decode.JSON(data, (*plain)(c))
}

// UnmarshalYAML is as strict as [Config.UnmarshalJSON].
func (c *Config) UnmarshalYAML(unmarshal func(any) error) error { return decode.YAML(unmarshal, c) }

// UnmarshalJSON refuses an unknown or repeated key and gives its path.
func (c *MCSConfig) UnmarshalJSON(data []byte) error {
	type plain MCSConfig
	return decode.JSON(data, (*plain)(c))
}

// UnmarshalYAML is as strict as [MCSConfig.UnmarshalJSON].
func (c *MCSConfig) UnmarshalYAML(unmarshal func(any) error) error { return decode.YAML(unmarshal, c) }

func (p *Profile) validate(s service) error {
	// Any QCI will do: it is the ARP and the override that are checked.
	if err := (arp.QoS{QCI: 1, ARP: p.ARP, PriorityLevel: p.PriorityLevel}).Validate(); err != nil {
		return err
	}
	if err := checkEntries(p.Levels, checkLevel); err != nil {
		return fault.At(err, "levels")
	}
	if err := checkEntries(p.QCIMap, checkMapping); err != nil {
		return fault.At(err, "5qiMap")
	}
	return cmp.Or(fault.At(checkApplications(s, p.AFAppIDs), "afAppIds"), fault.At(checkPeers(s, p.Peers), "peers"))
}

// checkEntries goes in key order, so that the same input gives the same error.
func checkEntries[K ~uint8, V ~uint8](entries map[K]V, check func(K, V) error) error {
	for _, key := range slices.Sorted(maps.Keys(entries)) {
		if err := check(key, entries[key]); err != nil {
			return fault.At(err, strconv.Itoa(int(key)))
		}
	}
	return nil
}

func checkLevel(user UserLevel, level arp.Level) error {
	switch {
	case user == 0:
		return fault.Invalid("0 is no MPS priority level; they count from 1")
	case !level.IsValid():
		return fault.Invalid("%d is not a level from 1 to 15", level)
	}
	return nil
}

// checkMapping lets the operator's own QCIs pass, as their type is not known.
func checkMapping(from, to arp.QCI) error {
	if !from.IsValid() || !to.IsValid() {
		return fault.Invalid("%d to %d: a QCI or 5QI is from 1 to 254", from, to)
	}
	if a, b := from.ResourceType(), to.ResourceType(); a != b && a != 0 && b != 0 {
		return fault.Invalid("%d is %s, but %d is %s", from, a, to, b)
	}
	return nil
}

func checkApplications(s service, ids []string) error {
	if s != dts && len(ids) > 0 {
		return fault.Invalid("is for dts only")
	}
	return checkNames(ids)
}

func checkPeers(s service, peers []string) error {
	switch {
	case peers == nil:
		return nil
	case s != dts && s != messaging:
		return fault.Invalid("is for dts and messaging only")
	case len(peers) == 0:
		return fault.Invalid("is empty; leave it out to let any AF ask, or leave out the profile to let none")
	}
	return checkNames(peers)
}

func checkNames(ids []string) error {
	for i, id := range ids {
		if err := fault.ID(id); err != nil {
			return fault.At(err, fault.Index(i))
		}
	}
	return nil
}
