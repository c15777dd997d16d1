package sbi

import (
	"net/netip"
	"strconv"
	"strings"

	"github.com/pccprio/pccprio/internal/text/fault"
	"github.com/pccprio/pccprio/internal/text/npcf"
	"github.com/pccprio/pccprio/wire/internal/filter"
	"github.com/pccprio/pccprio/wire/internal/message"
)

const maxURI = 2048

func trimmed(text string) message.Text { return message.Text(strings.TrimSpace(text)) }

// short is trimmed for a member that is no reason to refuse a request. One that is too long is none.
func short(text string) message.Text {
	if len(text) > fault.MaxID {
		return ""
	}
	return trimmed(text)
}

// readURI checks that a callback URI is one. Where it may lead is for the host to say.
func readURI(text string) (message.Text, error) {
	uri := strings.TrimSpace(text)
	scheme, rest, _ := strings.Cut(uri, "://")
	switch {
	case uri == "":
		return "", fault.Missing()
	case len(uri) > maxURI:
		return "", fault.Count(len(uri), maxURI, "bytes")
	case !strings.EqualFold(scheme, "http") && !strings.EqualFold(scheme, "https"), rest == "" || rest[0] == '/',
		strings.ContainsFunc(rest, func(r rune) bool { return r <= ' ' || r > '~' || r == '#' }):
		return "", fault.Invalid("%s is no http or https URI", fault.Quote(text))
	}
	return message.Text(uri), nil
}

// below returns the URI of an operation on a callback URI, which may have a query.
func below(uri message.Text, operation string) string {
	path, _, _ := strings.Cut(string(uri), "?")
	return strings.TrimSuffix(path, "/") + operation + string(uri[len(path):])
}

// appendAddresses reads a member that has addresses or IPv6 prefixes.
func appendAddresses(all []netip.Prefix, name string, texts ...string) ([]netip.Prefix, error) {
	more, err := appendNetworks(all, name, texts...)
	for _, p := range more[len(all):] {
		if p.Addr().Is4() && !p.IsSingleIP() {
			return all, fault.At(fault.Invalid("%s is a network, and no address", p), name)
		}
	}
	return more, err
}

// appendNetworks reads a member that has any prefixes. Blank ones are none.
func appendNetworks(all []netip.Prefix, name string, texts ...string) ([]netip.Prefix, error) {
	for _, text := range texts {
		if trimmed(text) == "" {
			continue
		}
		p, err := filter.Address(text)
		if err != nil {
			return all, fault.At(err, name)
		}
		all = append(all, p)
	}
	return all, nil
}

func readSlice(s *npcf.Snssai) (message.Slice, error) {
	if s == nil || *s == (npcf.Snssai{}) { // how a Go struct without omitempty says nothing
		return message.Slice{}, nil
	}
	sd := strings.ToLower(strings.TrimSpace(s.SD))
	if _, err := strconv.ParseUint(sd, 16, 24); sd != "" && (err != nil || len(sd) != 6) {
		return message.Slice{}, fault.At(fault.Invalid("%s is not six hexadecimal digits", fault.Quote(s.SD)), "sliceInfo", "sd")
	}
	if sd == "ffffff" { // the value that means "no SD"
		sd = ""
	}
	return message.Slice{Given: true, SST: s.SST, SD: message.Text(sd)}, nil
}
