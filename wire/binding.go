package wire

import (
	"net/netip"
	"slices"

	"github.com/pccprio/pccprio/session"
	"github.com/pccprio/pccprio/wire/internal/message"
	"github.com/pccprio/pccprio/wire/internal/ue"
)

// Key is an entry of the host's index, which maps it to the conversations that have
// it. It is text, and stays the same in later releases.
type Key string

// Keys returns those to index the conversation by: its own, its AF sessions' and
// its addresses'. They change with its inputs.
func (c Conversation) Keys() []Key {
	r := &c.record
	if r.Facts == nil {
		return nil
	}
	keys := []Key{gatewayKey(r.Facts.ID)}
	for _, af := range r.AFs {
		keys = append(keys, afKey(session.AFID(af.ID)))
	}
	for i := 0; i < len(r.Facts.UE.Addresses) && !r.State.Ended(); i++ {
		p := r.Facts.UE.Addresses[i]
		if key := addressKey(p.Addr(), p.Bits()&^(keyStep-1)); !slices.Contains(keys, key) {
			keys = append(keys, key)
		}
	}
	return keys
}

// keyStep is what a prefix length is rounded down to, so that an IPv6 address needs
// few keys to find a prefix of any length.
const keyStep = 8

// Keys returns those to look up for a peer's message or for [Message.Failed]. Pass
// what they find to [Bind].
func Keys(input Input) []Key {
	id, af, asked := subject(input)
	switch {
	case id != "":
		return []Key{gatewayKey(id)}
	case af == "":
		return nil
	}
	keys := []Key{afKey(af)}
	for i := 0; asked != nil && i < len(asked.Addresses); i++ {
		if addr := asked.Addresses[i].Addr(); addr.Is4() {
			keys = append(keys, addressKey(addr, addr.BitLen()))
		} else {
			for bits := ue.LongestPrefix; bits >= 0; bits -= keyStep {
				keys = append(keys, addressKey(addr, bits))
			}
		}
	}
	return keys
}

func gatewayKey(id message.Text) Key { return Key("session " + id) }

func afKey(id session.AFID) Key { return Key("af " + id) }

func addressKey(addr netip.Addr, bits int) Key {
	return Key("ip " + netip.PrefixFrom(addr, bits).Masked().String())
}

// subject returns the gateway session or the AF session that an input names, and
// what it can be bound by if it may be new.
func subject(input Input) (id message.Text, af session.AFID, asked *message.UE) {
	switch in := input.(type) {
	case *Open:
		if in != nil && message.Unseal(in.Request) != nil {
			id = message.Unseal(in.Request).Session
		}
	case *message.Update:
		id = in.Session
	case *message.Close:
		id = in.Session
	case *message.Response:
		id = in.Session
	case *message.Read:
		id, af = in.Session, in.AF
	case *message.Release:
		af = in.AF
	case *message.Request:
		if af = in.Authorize.AF; in.Intent == message.Either {
			asked = &in.UE
		}
	}
	return id, af, asked
}

// Bind returns the conversation that an input belongs to. The candidates are those
// that its [Keys] found, and one may be there twice. If there is none it returns the
// zero Conversation, whose Handle starts one or gives the refusal.
//
// A new AF session binds by the UE's address, and by the DNN, IP domain, slice and
// identities where both sides give one of the same kind (TS 29.213 5.2,
// TS 29.513 6.2). The longest IPv6 prefix wins. Of sessions that are equal in all
// of these, the newer wins, or at the same millisecond the later candidate. If
// several others fit, none does.
func Bind(input Input, candidates []Conversation) Conversation {
	id, af, asked := subject(input)
	for _, c := range candidates {
		if r := &c.record; r.Facts != nil && (r.Facts.ID == id || id == "" && r.FindAF(af) >= 0) {
			return c
		}
	}
	if asked == nil {
		return Conversation{}
	}
	var fitting []Conversation
	longest := 0
	for _, c := range candidates {
		if !c.live() {
			continue
		}
		switch length := ue.Fit(&c.record.Facts.UE, asked); {
		case length > longest:
			fitting, longest = append(fitting[:0], c), length
		case length == longest && length > 0:
			fitting = append(fitting, c)
		}
	}
	return newest(fitting)
}

// newest returns the zero Conversation if the sessions are not all alike.
func newest(sessions []Conversation) (best Conversation) {
	for _, c := range sessions {
		f, other := c.record.Facts, best.record.Facts
		if other != nil && !ue.Alike(&f.UE, &other.UE) {
			return Conversation{}
		}
		if other == nil || f.Opened >= other.Opened {
			best = c
		}
	}
	return best
}
