package arp

import (
	"cmp"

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

	_ [8]byte // a size that is a multiple of 16 copies much faster
}

const identifierCount = 7

// identifierNames is in the order of both identifiers methods and of index.prepare.
var identifierNames = [identifierCount]string{"mpsId", "mcsId", "mcpttId", "mcVideoId", "gcsId", "afAppId", "qosReference"}

func (s *Service) identifiers() [identifierCount]string {
	return [...]string{s.MPSID, s.MCSID, s.MCPTTID, s.MCVideoID, s.GCSID, s.AFAppID, s.QoSReference}
}

// Validate returns an error if an identifier is too long or a value is no
// declared constant. [Table.Derive] makes the same check.
func (s Service) Validate() error {
	if s.plainlyValid() {
		return nil
	}
	for key, id := range s.identifiers() {
		if err := fault.OptionalID(id); err != nil {
			return fault.At(err, identifierNames[key])
		}
	}
	return cmp.Or(
		fault.At(mediaTypeNames[:AnyMedia].Check(s.MediaType), "medType"),
		fault.At(resPrioNames.Check(s.ResPrio), "resPrio"),
		fault.At(resPrioNames.Check(s.SessionResPrio), "sessionResPrio"),
		checkFlags(s.PreemptCap, s.PreemptVuln),
	)
}

// plainlyValid is the quick way through Validate, for all but long identifiers.
func (s *Service) plainlyValid() bool {
	return len(s.MPSID)|len(s.MCSID)|len(s.MCPTTID)|len(s.MCVideoID)|len(s.GCSID)|len(s.AFAppID)|len(s.QoSReference) < fault.MaxID &&
		s.MediaType <= OtherMedia && max(s.ResPrio, s.SessionResPrio) <= Prio16 && s.PreemptCap <= MayPreempt && s.PreemptVuln <= Preemptable
}
