package wire

import (
	"strings"

	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/message"
	"github.com/pccprio/pccprio/wire/internal/record"
	"github.com/pccprio/pccprio/wire/internal/ue"
)

// Epoch numbers the lives of a gateway, and rises when it has lost its sessions. It is
// the Origin-State-Id (RFC 6733 8.16), or the recoveryTime in milliseconds since 1970
// (TS 29.512 4.2.2.16). Zero is "not known".
type Epoch uint64

// Restart says that a gateway is in an epoch, so that its sessions of earlier ones are
// over. Take it from Output.Restart, or make it from a CER, and use it with [Ended].
//
// Its key finds all sessions of the gateway. So keep the highest Epoch of each, and
// look up only a higher one.
type Restart struct {
	is
	// Gateway is the Origin-Host or the smfId, in any case.
	Gateway string
	Epoch   Epoch
}

// claim is Output.Claim.
type claim struct {
	is
	facts *record.Facts
}

// Ended returns the sessions that a [Restart] or an Output.Claim shows to be over. The
// candidates are those that its [Keys] found. Hand each that same input: its AFs are
// told, and its gateway hears no more of it. To any other conversation it does nothing.
//
// A claim ends an older session of the same gateway, DNN, IP domain and slice, whose
// address that gateway has now given to another user. With Config.UniqueNotificationURIs
// it also ends one that has the same URI.
func Ended(input Input, candidates []Conversation) (ended []Conversation) {
	seen := map[message.Text]bool{}
	for _, c := range candidates {
		if c.live() && !seen[c.record.Facts.ID] && ends(input, c.record.Facts) {
			ended, seen[c.record.Facts.ID] = append(ended, c), true
		}
	}
	return ended
}

func ends(input Input, f *record.Facts) bool {
	switch in := input.(type) {
	case claim:
		return ue.Ends(in.facts, f)
	case Restart:
		return f.Gateway.Epoch != 0 && Epoch(f.Gateway.Epoch) < in.Epoch && strings.EqualFold(in.Gateway, string(f.Gateway.Name()))
	}
	return false
}

func (t *turn) supersede(input Input) error {
	if !t.live() || !ends(input, t.facts) {
		return nil
	}
	return t.end(session.End{}, nil)
}

// restartOf is zero unless an input is a gateway's request that shows its epoch.
func restartOf(input Input) Restart {
	var from message.Origin
	switch in := input.(type) {
	case *Open:
		if r := in.request(); r != nil {
			from = message.Origin{Name: r.Gateway.Name(), Epoch: message.Epoch(in.Epoch)}
		}
	case *message.Update:
		from = in.Origin
	case *message.Close:
		from = in.Origin
	}
	if from.Name == "" || from.Epoch == 0 {
		return Restart{}
	}
	return Restart{Gateway: strings.ToLower(string(from.Name)), Epoch: Epoch(from.Epoch)}
}

// claimKeys appends the keys under which a session can end another.
func claimKeys(keys []Key, f *record.Facts) []Key {
	keys = prefixKeys(keys, f.UE.Addresses)
	if f.UniqueURI {
		keys = append(keys, Key("uri "+f.Gateway.Peer.Address))
	}
	return keys
}

func restartKey(gateway string) Key { return Key("gateway " + strings.ToLower(gateway)) }
