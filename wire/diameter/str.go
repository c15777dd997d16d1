package diameter

import (
	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire"
	"github.com/pccprio/pccprio/wire/internal/message"
)

// STR ends an AF session (TS 29.214 5.6.5).
type STR struct {
	Head
	// TerminationCause is not read.
	TerminationCause uint32 `avp:"Termination-Cause,omitempty"`
}

// STA is the answer to an STR (TS 29.214 5.6.6).
type STA struct {
	Head
	Result
	// Causes are those for which the AF session was aborted, as an ASR has no place for
	// them. They need the feature RAN-NAS-Cause.
	Causes []string `avp:"RAN-NAS-Release-Cause"`
}

// Input translates the request. It needs the Session-Id alone, so that no other
// fault keeps a call's priority on.
func (r STR) Input() wire.Input {
	if r.SessionID == "" {
		return &message.Unreadable{Err: sessionID.missing()}
	}
	return &message.Release{AF: session.AFID(r.SessionID)}
}

// STA writes the answer to a request, from the output of its input.
func (n Node) STA(request STR, out wire.Output) *STA {
	a := answerOf(out)
	sta := &STA{Head: n.head(request.SessionID, 0, a.Priority), Result: newResult(a)}
	if a.Peer.Features.Has(rxCauses) {
		sta.Causes = plain(a.Causes)
	}
	return sta
}
