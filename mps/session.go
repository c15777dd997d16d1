package mps

// Session is what MPS reads of an IP-CAN or PDU session.
type Session struct {
	// IMS is set if the DNN or APN is the one for IMS.
	IMS bool
	// Emergency is set on an emergency DNN, where no subscription counts
	// (TS 29.212 4.5.15.2, TS 29.512 4.2.2.9).
	Emergency    bool
	Subscription Subscription
}

// Subscription is the user's MPS and MCS data for the DNN (TS 29.519 SmPolicyDnnData).
// The zero Subscription has neither.
type Subscription struct {
	// MPSPriority holds Priority PDU connectivity.
	MPSPriority bool `json:"mpsPriority,omitempty" yaml:"mpsPriority,omitempty"`
	// MPSPriorityLevel selects among the Levels of each profile.
	MPSPriorityLevel UserLevel `json:"mpsPriorityLevel,omitempty" yaml:"mpsPriorityLevel,omitempty"`
	// IMSSignallingPrio holds IMS priority, on the IMS DNN. It is one flag for
	// both services. It holds MCS for a user with MCSPriority or MCSPriorityLevel,
	// if MCS has an IMS profile. It holds MPS for every other user, and for one
	// who has MPSPriority or MPSPriorityLevel too.
	IMSSignallingPrio bool `json:"imsSignallingPrio,omitempty" yaml:"imsSignallingPrio,omitempty"`
	// MPSOnDemand marks a user who may ask for MPS but does not have it all the
	// time. The UDR has no such flag, so the host supplies it.
	MPSOnDemand bool `json:"mpsOnDemand,omitempty" yaml:"mpsOnDemand,omitempty"`
	// MCSPriority holds Priority PDU connectivity for mission-critical services.
	MCSPriority bool `json:"mcsPriority,omitempty" yaml:"mcsPriority,omitempty"`
	// MCSPriorityLevel selects among the Levels of each MCS profile.
	MCSPriorityLevel UserLevel `json:"mcsPriorityLevel,omitempty" yaml:"mcsPriorityLevel,omitempty"`
	// Category is the subscriber's class: one name, which the host takes from subscCats
	// or its own data. Only the rows of the derivation table read it.
	Category string `json:"category,omitempty" yaml:"category,omitempty"`
}

// subscription returns the one that counts.
func (s Session) subscription() Subscription {
	if s.Emergency {
		return Subscription{}
	}
	return s.Subscription
}

// UserLevel is a user's MPS or MCS priority level, from 1. It means only what
// Profile.Levels maps it to. Zero is "not given".
type UserLevel uint8

// Holds is the services that an AF session has enabled and not disabled. Keep
// one for each AF session, and drop it when that ends.
type Holds struct {
	DTS       bool
	Messaging bool
	// MPSCall and MCCall are for a call that has no rule yet, but whose own values
	// would make an MPS or MC rule. [Policy.Upgrade] finds the other calls among
	// the flows.
	MPSCall, MCCall bool
}

// Union returns the services that either holds. A session has the union of the
// holds of its AF sessions.
func (h Holds) Union(other Holds) Holds {
	return Holds{
		DTS: h.DTS || other.DTS, Messaging: h.Messaging || other.Messaging,
		MPSCall: h.MPSCall || other.MPSCall, MCCall: h.MCCall || other.MCCall,
	}
}
