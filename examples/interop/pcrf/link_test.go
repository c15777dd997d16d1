package main

import (
	"bytes"
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/fiorix/go-diameter/v4/diam"
	"github.com/fiorix/go-diameter/v4/diam/avp"
	"github.com/fiorix/go-diameter/v4/diam/datatype"
	"github.com/fiorix/go-diameter/v4/diam/dict"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/examples/interop/internal/host"
	"github.com/pccprio/pccprio/wire"
	"github.com/pccprio/pccprio/wire/diameter"
)

func marshalled(t require.TestingT, command, application uint32, flags uint8, body any) *diam.Message {
	require.NoError(t, loadDictionary())
	m := diam.NewMessage(command, flags, application, 1, 1, dict.Default)
	require.NoError(t, m.Marshal(body))
	return m
}

func encoded(t require.TestingT, m *diam.Message, further ...*diam.AVP) []byte {
	for _, a := range further {
		m.AddAVP(a)
	}
	raw, err := m.Serialize()
	require.NoError(t, err)
	return raw
}

func decoded(t require.TestingT, raw []byte) *diam.Message {
	m, err := readMessage(bytes.NewReader(raw))
	require.NoError(t, err)
	return m
}

func withLength(raw []byte, length int) []byte {
	return slices.Concat(raw[:1], []byte{byte(length >> 16), byte(length >> 8), byte(length)}, raw[4:])
}

func TestBadBytesGetAnErrorAndChangeNothing(t *testing.T) {
	l := newLab(t)
	gateway := l.gateway()
	gateway.open("gx", ue)
	aar := func(further ...*diam.AVP) []byte {
		return encoded(t, marshalled(t, diam.AA, diameter.Rx, diam.RequestFlag, l.af().voice("a", ue)), further...)
	}
	nested := diam.NewAVP(avp.FlowNumber, avp.Mbit, vendor3GPP, datatype.Unsigned32(1))
	for range 100 {
		nested = diam.NewAVP(avp.MediaComponentDescription, avp.Mbit, vendor3GPP, &diam.GroupedAVP{AVP: []*diam.AVP{nested}})
	}
	good := aar()
	for name, c := range map[string]struct {
		raw  []byte
		code uint32
	}{
		"truncated":             {withLength(good[:len(good)-4], len(good)-4), 5014},
		"nested":                {aar(nested), 5014},
		"a priority of 3 bytes": {aar(diam.NewAVP(458, 0, vendorETSI, datatype.OctetString("abc"))), 5014},
		"oversized":             {aar(diam.NewAVP(avp.Class, 0, 0, datatype.OctetString(make([]byte, maxMessage)))), 5015},
		"version 2":             {slices.Concat([]byte{2}, good[1:]), 5011},
	} {
		t.Run(name, func(t *testing.T) {
			af := (&lab{T: t, address: l.address}).af()
			af.write(c.raw)
			answer, _ := get[base](af, af.answers, diam.AA)
			assert.Equal(t, c.code, answer.ResultCode)
			assert.NotEmpty(t, answer.ErrorMessage)
			af.sync() // the connection goes on
		})
	}
	stranger := l.af()
	stranger.write(make([]byte, diam.HeaderLength))
	stranger.isClosed()
	gateway.sync()
	assert.Empty(t, gateway.requests)
}

func TestValidAVPsThatGoDiameterAloneRefuses(t *testing.T) {
	const loadValue, tosTrafficClass = 652, 1014
	raa := marshalled(t, diam.ReAuth, diameter.Rx, 0, &success)
	decoded(t, encoded(t, raa, diam.NewAVP(loadValue, 0, 0, datatype.Unsigned64(7))))
	ccr := marshalled(t, diam.CreditControl, diameter.Gx, diam.RequestFlag, &diameter.CCR{})
	decoded(t, encoded(t, ccr, diam.NewAVP(tosTrafficClass, avp.Mbit, vendor3GPP, datatype.OctetString("\xb8\xfc"))))
}

// TestAHostAddsItsOwnAVPs holds the two ways that docs/diameter.md shows.
func TestAHostAddsItsOwnAVPs(t *testing.T) {
	type chargedRAR struct {
		diameter.GxRAR
		Online uint32 `avp:"Online"`
	}
	rar := chargedRAR{Online: 1}
	rar.Install = &diameter.ChargingRuleInstall{Definitions: []diameter.ChargingRuleDefinition{{Name: "a/1"}}}
	m := marshalled(t, diam.ReAuth, diameter.Gx, diam.RequestFlag, &rar)
	rules, err := m.FindAVPs(avp.ChargingRuleDefinition, vendor3GPP)
	require.NoError(t, err)
	for _, rule := range rules {
		rule.Data.(*diam.GroupedAVP).AddAVP(diam.NewAVP(avp.RatingGroup, avp.Mbit, 0, datatype.Unsigned32(7)))
	}
	m.Header.MessageLength = uint32(m.Len())

	var got chargedRAR
	m = decoded(t, encoded(t, m))
	require.NoError(t, m.Unmarshal(&got))
	assert.Equal(t, rar, got)
	groups, err := m.FindAVPsWithPath([]any{avp.ChargingRuleInstall, avp.ChargingRuleDefinition, avp.RatingGroup}, dict.UndefinedVendorID)
	require.NoError(t, err)
	require.Len(t, groups, 1)
	assert.Equal(t, datatype.Unsigned32(7), groups[0].Data)
}

// FuzzRequest gives any bytes to a server with one session. A request gets one answer,
// which can be read again.
func FuzzRequest(f *testing.F) {
	a := &actor{peer: &peer{node: diameter.Node{Host: "peer.example", Realm: "example"}}}
	open := &diameter.CCR{Head: a.head("gx"), RequestType: initialRequest, RequestNumber: new(uint32(0)), UE: ue, SupportedFeatures: gatewayFeatures}
	update := &diameter.CCR{
		Head: a.head("gx"), RequestType: updateRequest, RequestNumber: new(uint32(1)), EventTriggers: []uint32{20},
		Reports:             []diameter.ChargingRuleReport{{Names: []string{"a/1"}, Status: new(uint32(inactive))}},
		DefaultEPSBearerQoS: &diameter.QoSInformation{QCI: 8, ARP: &diameter.ARP{PriorityLevel: 5}},
	}
	f.Add(encoded(f, marshalled(f, diam.CreditControl, diameter.Gx, diam.RequestFlag, open)))
	f.Add(encoded(f, marshalled(f, diam.CreditControl, diameter.Gx, diam.RequestFlag, update)))
	f.Add(encoded(f, marshalled(f, diam.AA, diameter.Rx, diam.RequestFlag, a.voice("a", ue))))
	f.Add(encoded(f, marshalled(f, diam.SessionTermination, diameter.Rx, diam.RequestFlag, &diameter.STR{Head: a.head("a")})))
	policy, err := compile([]byte(testPolicy), wire.Config{FirstPause: wire.Duration(time.Hour)})
	require.NoError(f, err)
	f.Fuzz(func(t *testing.T, raw []byte) {
		m, err := readMessage(bytes.NewReader(raw))
		if m == nil || !isRequest(m) {
			return
		}
		s := &server{node: defaultNode, routes: routes{clients: map[*client]struct{}{}}}
		s.host = host.New(host.Settings{Policy: policy}, host.NewMemory(), func(wire.Output) {})
		defer s.host.Stop()
		require.NoError(t, s.host.Handle(open.Input(), func(wire.Output) {}))
		c := newClient(&link{queue: make(chan *diam.Message, 8)})
		if err == nil {
			err = s.onRequest(c, m)
		}
		if why := (refusal{}); errors.As(err, &why) {
			s.refuse(c, m, why)
		}
		require.NotEmpty(t, c.queue)
		answer, err := readMessage(bytes.NewReader(encoded(t, <-c.queue)))
		require.NoError(t, err)
		require.False(t, isRequest(answer))
		require.Equal(t, m.Header.HopByHopID, answer.Header.HopByHopID)
	})
}
