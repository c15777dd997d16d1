package mps

import (
	"cmp"

	"github.com/pccprio/pccprio/internal/text/fault"
)

// Outcome is the answer to an [Action].
type Outcome struct {
	// Authorized is false for a refusal. Answer the AF with
	// REQUESTED_SERVICE_NOT_AUTHORIZED (403 on N5, 5063 on Rx) and apply
	// nothing else of its request.
	Authorized bool
	// Holds is what the AF session holds from now on. A refusal leaves it as it
	// was.
	Holds  Holds
	Reason Reason
}

// Authorize answers an action of an AF session that has held so far.
//
// Enabling is refused if the service has no profile, if it is DTS on the IMS
// DNN or messaging on another, or if the PCF is to authorize it and the
// subscription has neither MPSPriority nor MPSOnDemand. Disabling is never
// refused. The AF has no name here, so a profile with Peers refuses it. Under
// any other, whether the AF may ask is for the host to check.
func (p *Policy) Authorize(s Session, held Holds, action Action) (Outcome, error) {
	return p.AuthorizePeer("", s, held, action)
}

// AuthorizePeer is [Policy.Authorize] for an AF that the host has authenticated and
// named. It also refuses to enable a service whose profile has Peers without that name.
func (p *Policy) AuthorizePeer(peer string, s Session, held Holds, action Action) (Outcome, error) {
	next := held
	var refusal, why Reason
	switch action {
	case DisableDTS:
		next.DTS, why = false, Disabled
	case DisableMessaging:
		next.Messaging, why = false, Disabled
	case EnableDTS:
		next.DTS, why, refusal = true, AuthorizedByAF, p.unavailable(dts, s, peer)
	case EnableMessaging:
		next.Messaging, why, refusal = true, AuthorizedByAF, p.unavailable(messaging, s, peer)
	case AuthorizeAndEnableDTS:
		next.DTS, why, refusal = true, AuthorizedByPCF, cmp.Or(p.unavailable(dts, s, peer), s.unsubscribed())
	case AuthorizeAndEnableAFSignalling:
		why, refusal = AuthorizedByPCF, s.unsubscribed()
	default:
		return Outcome{Holds: held}, fault.At(cmp.Or(actionNames.Check(action), fault.Missing()), "mpsAction")
	}
	if refusal != 0 {
		return Outcome{Holds: held, Reason: refusal}, nil
	}
	return Outcome{Authorized: true, Holds: next, Reason: why}, nil
}

func (p *Policy) unavailable(wanted service, s Session, peer string) Reason {
	switch {
	case p.profile(wanted) == nil:
		return NoProfile
	case wanted == dts && s.IMS:
		return DTSOnIMS
	case wanted == messaging && !s.IMS:
		return MessagingOffIMS
	case !p.profile(wanted).admits(peer):
		return PeerNotListed
	}
	return 0
}

func (s Session) unsubscribed() Reason {
	if sub := s.subscription(); sub.MPSPriority || sub.MPSOnDemand {
		return 0
	}
	return NoSubscription
}
