package arp

import (
	"cmp"

	"github.com/pccprio/pccprio/internal/analysis/match"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// Service is what the table reads of one media component. Every field is
// optional, and an identifier has at most 256 bytes.
type Service struct {
	MPSID     string // mpsId, MPS-Identifier
	MCSID     string // mcsId, on N5 only
	MCPTTID   string // mcpttId, MCPTT-Identifier
	MCVideoID string // mcVideoId, MCVideo-Identifier
	GCSID     string // GCS-Identifier, on Rx only
	// AFAppID is the component's, or else its AF session's.
	AFAppID      string
	QoSReference string
	MediaType    MediaType
	// ResPrio is the component's, or else its AF session's.
	ResPrio ResPrio
	// SessionResPrio is the AF session's own, whatever the component says.
	SessionResPrio ResPrio
	// Emergency is set if the AF session has a service URN that passes [IsEmergency].
	Emergency bool
	// Signalling is set for the AF's own signalling flow (AF_SIGNALLING).
	Signalling bool
	Roaming    bool
	// PreemptCap and PreemptVuln are the AF's suggestions.
	PreemptCap  Capability
	PreemptVuln Vulnerability
	// Facts is of the session, and so the same for all of its services.
	Facts Facts
	// Peer is the name that the host gives the AF once it has authenticated it. It
	// must never be a value from the request.
	Peer string
}

// Validate returns an error if a name is too long, a fact is malformed or a value
// is no declared constant. [Table.Derive] makes the same check.
func (s Service) Validate() error {
	if s.plainlyValid() {
		return nil
	}
	for key, id := range [...]string{s.MPSID, s.MCSID, s.MCPTTID, s.MCVideoID, s.GCSID, s.AFAppID, s.QoSReference, match.Peer: s.Peer} {
		if err := fault.OptionalID(id); err != nil {
			return fault.At(err, match.Key(key).String())
		}
	}
	return cmp.Or(
		fault.At(mediaTypeNames[:AnyMedia].Check(s.MediaType), "medType"),
		fault.At(resPrioNames.Check(s.ResPrio), "resPrio"),
		fault.At(resPrioNames.Check(s.SessionResPrio), "sessionResPrio"),
		checkFlags(s.PreemptCap, s.PreemptVuln), s.Facts.Validate(),
	)
}

// plainlyValid is the quick way through Validate, for all but long names.
func (s *Service) plainlyValid() bool {
	f := &s.Facts
	ids := len(s.MPSID) | len(s.MCSID) | len(s.MCPTTID) | len(s.MCVideoID) | len(s.GCSID) | len(s.AFAppID) | len(s.QoSReference)
	forms := len(f.Slice) | len(f.PLMN)
	return ids|forms|len(f.DNN)|len(f.RATType)|len(f.Category)|len(s.Peer) < fault.MaxID &&
		s.MediaType <= OtherMedia && max(s.ResPrio, s.SessionResPrio) <= Prio16 && s.PreemptCap <= MayPreempt && s.PreemptVuln <= Preemptable &&
		(forms == 0 || f.checkForms() == nil)
}
