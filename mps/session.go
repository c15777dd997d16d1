package mps

// Session is what MPS reads of an IP-CAN or PDU session.
type Session struct {
	// IMS is set if the DNN or APN is the one for IMS.
	IMS          bool
	Subscription Subscription
}

// Subscription is the user's MPS data for the DNN (TS 29.519 SmPolicyDnnData).
// The zero Subscription has no MPS.
type Subscription struct {
	// MPSPriority holds Priority PDU connectivity.
	MPSPriority bool `json:"mpsPriority,omitempty" yaml:"mpsPriority,omitempty"`
	// MPSPriorityLevel selects among the Levels of each profile.
	MPSPriorityLevel UserLevel `json:"mpsPriorityLevel,omitempty" yaml:"mpsPriorityLevel,omitempty"`
	// IMSSignallingPrio holds IMS MPS, on the IMS DNN.
	IMSSignallingPrio bool `json:"imsSignallingPrio,omitempty" yaml:"imsSignallingPrio,omitempty"`
	// MPSOnDemand marks a user who may ask for MPS but does not have it all the
	// time. The UDR has no such flag, so the host supplies it.
	MPSOnDemand bool `json:"mpsOnDemand,omitempty" yaml:"mpsOnDemand,omitempty"`
}

// UserLevel is a user's MPS priority level, from 1. It means only what
// Profile.Levels maps it to. Zero is "not given".
type UserLevel uint8

// Holds is the services that an AF session has enabled and not disabled. Keep
// one for each AF session, and drop it when that ends.
type Holds struct {
	DTS       bool
	Messaging bool
}

// Union returns the services that either holds. A session has the union of the
// holds of its AF sessions.
func (h Holds) Union(other Holds) Holds {
	return Holds{DTS: h.DTS || other.DTS, Messaging: h.Messaging || other.Messaging}
}
