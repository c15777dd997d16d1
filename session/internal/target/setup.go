package target

import (
	"cmp"

	"github.com/pccprio/pccprio/arp"
	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/mps"
)

// Setup is what is known of the session itself.
type Setup struct {
	DefaultQoS                arp.QoS
	IMS                       bool
	Roaming                   bool
	Subscription              mps.Subscription
	Emergency                 bool
	VPLMNQoS                  arp.VPLMNQoS
	DNN, Slice, PLMN, RATType string
}

// Admit completes the setup that a host has given, and checks it.
func (p *Policy) Admit(s *Setup) error {
	if s.Emergency {
		s.DefaultQoS = cmp.Or(s.DefaultQoS, p.EmergencyDefault)
	}
	return s.Validate()
}

// Validate names the member that is missing or malformed.
func (s *Setup) Validate() error {
	err := cmp.Or(
		fault.At(s.DefaultQoS.Validate(), "defaultQos"), fault.At(s.VPLMNQoS.Validate(), "vplmnQos"),
		fault.At(fault.OptionalID(s.Subscription.Category), "subscription", "category"),
	)
	if err != nil {
		return err
	}
	return s.Facts().Validate()
}

// MPS is the view that package mps has of the session.
func (s *Setup) MPS() mps.Session {
	return mps.Session{IMS: s.IMS, Emergency: s.Emergency, Subscription: s.Subscription}
}

// Facts is the view that the table has of the session.
func (s *Setup) Facts() arp.Facts {
	f := arp.Facts{DNN: s.DNN, Slice: s.Slice, PLMN: s.PLMN, RATType: s.RATType}
	if sub := &s.Subscription; !s.Emergency {
		f.Category, f.MPSPriority, f.MCSPriority = sub.Category, sub.MPSPriority, sub.MCSPriority
	}
	return f
}

// Service is what the table reads of every component in the session.
func (s *Setup) Service() arp.Service { return arp.Service{Roaming: s.Roaming, Facts: s.Facts()} }
