package mps

import (
	"cmp"
	"maps"
	"strings"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// service numbers the services in the order that breaks ties.
type service uint8

const (
	pduConnectivity service = iota
	ims
	dts
	messaging
	mcsPDUConnectivity
	mcsIMS
	serviceCount
)

var serviceNames = [serviceCount]string{"pduConnectivity", "ims", "dts", "messaging", "pduConnectivity", "ims"}

// Policy is a compiled [Config]. It is immutable and safe for concurrent use.
// A nil Policy acts as that of the zero Config, and so applies the floor only.
type Policy struct {
	profiles     [serviceCount]*profile
	applications map[string]bool // those of DTS
}

type profile struct {
	arp           arp.ARP
	byUser        map[UserLevel]arp.ARP
	qciMap        map[arp.QCI]arp.QCI
	priorityLevel arp.QCIPriority
	peers         map[string]bool // empty if any AF may ask
}

// Compile checks cfg and returns its policy, which keeps no reference to cfg.
// It refuses a value out of range, and a QCIMap that changes a resource type.
func Compile(cfg Config) (*Policy, error) {
	p := &Policy{}
	if err := p.setProfiles(pduConnectivity, cfg.PDUConnectivity, cfg.IMS, cfg.DTS, cfg.Messaging); err != nil {
		return nil, err
	}
	if cfg.DTS != nil {
		p.applications = setOf(cfg.DTS.AFAppIDs)
	}
	return p, nil
}

// WithMCS returns a policy that has p's profiles for MPS and cfg's for MCS. It
// checks them as [Compile] does, and leaves p as it is.
func (p *Policy) WithMCS(cfg MCSConfig) (*Policy, error) {
	next := *cmp.Or(p, &Policy{})
	if err := next.setProfiles(mcsPDUConnectivity, cfg.PDUConnectivity, cfg.IMS); err != nil {
		return nil, err
	}
	return &next, nil
}

// setProfiles sets those of the services from first on.
func (p *Policy) setProfiles(first service, profiles ...*Profile) error {
	for i, given := range profiles {
		s := first + service(i)
		if p.profiles[s] = nil; given == nil {
			continue
		}
		if err := given.validate(s); err != nil {
			return fault.At(err, serviceNames[s])
		}
		p.profiles[s] = given.compile()
	}
	return nil
}

func (p *Profile) compile() *profile {
	c := &profile{arp: p.ARP, byUser: map[UserLevel]arp.ARP{}, qciMap: maps.Clone(p.QCIMap), priorityLevel: p.PriorityLevel, peers: setOf(p.Peers)}
	for user, level := range p.Levels {
		c.byUser[user], _ = arp.New(level, p.ARP.Capability(), p.ARP.Vulnerability()) // the level is checked
	}
	return c
}

func setOf(names []string) map[string]bool {
	set := make(map[string]bool, len(names))
	for _, name := range names {
		set[strings.TrimSpace(name)] = true
	}
	return set
}

func (p *profile) admits(peer string) bool {
	peer = strings.TrimSpace(peer)
	return len(p.peers) == 0 || peer != "" && (p.peers["*"] || p.peers[peer])
}

func (p *Policy) profile(s service) *profile {
	if p == nil {
		return nil
	}
	return p.profiles[s]
}

func (p *Policy) dtsCovers(afAppID string) bool {
	return p.applications["*"] || p.applications[strings.TrimSpace(afAppID)]
}

func (p *profile) arpFor(user UserLevel) arp.ARP {
	if a, ok := p.byUser[user]; ok {
		return a
	}
	return p.arp
}
