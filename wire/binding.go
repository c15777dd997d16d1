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

// Keys returns those to index the conversation by: its own, its AF sessions', its
// addresses' and routes', and those under which [Ended] finds it. They change with its
// inputs. The one that starts with "gateway" is shared by all sessions of a gateway.
func (c Conversation) Keys() []Key {
	f := c.record.Facts
	if f == nil {
		return nil
	}
	keys := []Key{gatewayKey(f.ID)}
	for _, af := range c.record.AFs {
		keys = append(keys, afKey(session.AFID(af.ID)))
	}
	if !c.live() {
		return keys
	}
	if keys = prefixKeys(claimKeys(keys, f), f.UE.Routes); f.Gateway.Epoch != 0 {
		keys = append(keys, restartKey(string(f.Gateway.Name())))
	}
	return keys
}

// KeysSince returns how the index must change from an earlier conversation to this one.
// Either may be the zero Conversation.
func (c Conversation) KeysSince(earlier Conversation) (added, removed []Key) {
	now, before := c.Keys(), earlier.Keys()
	return missing(now, before), missing(before, now)
}

// missing returns those of some that the others lack.
func missing[T comparable](some, others []T) (lacking []T) {
	for i, one := range some {
		if (i >= len(others) || others[i] != one) && !slices.Contains(others, one) {
			lacking = append(lacking, one)
		}
	}
	return lacking
}

func prefixKeys(keys []Key, prefixes []netip.Prefix) []Key {
	for _, p := range prefixes {
		if key := addressKey(p.Addr(), min(p.Bits(), ue.LongestPrefix)&^(keyStep-1)); !slices.Contains(keys, key) {
			keys = append(keys, key)
		}
	}
	return keys
}

// keyStep is what a prefix length is rounded down to, so that an address needs
// few keys to find a prefix of any length.
const keyStep = 8

// Keys returns those to look up for a peer's message or for [Message.Failed]. Pass
// what they find to [Bind], or to [Ended] for a [Restart] or an Output.Claim.
func Keys(input Input) []Key {
	switch in := input.(type) {
	case claim:
		return claimKeys(nil, in.facts)
	case Restart:
		return []Key{restartKey(in.Gateway)}
	}
	id, af, asked := subject(input)
	switch {
	case id != "":
		return []Key{gatewayKey(id)}
	case af == "":
		return nil
	}
	keys := []Key{afKey(af)}
	for i := 0; asked != nil && i < len(asked.Addresses); i++ {
		addr := asked.Addresses[i].Addr()
		for bits := min(addr.BitLen(), ue.LongestPrefix); bits >= ue.Shortest(addr); bits -= keyStep {
			keys = append(keys, addressKey(addr, bits))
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
		if r := in.request(); r != nil {
			id = r.Session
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
	case Event:
		release, _ := in.Event.(session.Release)
		af = release.AF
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
// TS 29.513 6.2). A framed route counts as an address, and the longest prefix wins. Of two
// sessions with the same DNN, IP domain and slice, the newer wins if they are of one user
// or of one gateway, and at the same millisecond the later candidate. If several others
// fit, none does.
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
	return prevailing(fitting)
}

// prevailing returns the only session over which no other prevails, if there is one.
func prevailing(sessions []Conversation) (only Conversation) {
	for i, c := range sessions {
		f := c.record.Facts
		later := func(other Conversation) bool { return ue.Prevails(other.record.Facts, f) }
		earlier := func(other Conversation) bool { return later(other) && !ue.Prevails(f, other.record.Facts) }
		switch {
		case slices.ContainsFunc(sessions[i+1:], later) || slices.ContainsFunc(sessions[:i], earlier):
		case only.live():
			return Conversation{}
		default:
			only = c
		}
	}
	return only
}
