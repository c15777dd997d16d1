package main

import (
	"errors"
	"net"
	"slices"

	"github.com/fiorix/go-diameter/v4/diam"

	"github.com/pccprio/pccprio/wire"
	"github.com/pccprio/pccprio/wire/diameter"
)

// The base protocol (RFC 6733 5). That of go-diameter would advertise every application
// of its dictionaries, and as vendor-specific only: Kamailio then drops our requests.

const (
	vendor3GPP, vendorETSI = 10415, 13019
	relay                  = 0xffffffff // the application that stands for all
)

// base is a DWA, a DPA or an error.
type base struct {
	diameter.Head
	diameter.Result
}

// capabilities is a CER or a CEA.
type capabilities struct {
	base
	Address        net.IP              `avp:"Host-IP-Address,omitempty"`
	Vendor         uint32              `avp:"Vendor-Id"`
	Product        string              `avp:"Product-Name"`
	Vendors        []uint32            `avp:"Supported-Vendor-Id"`
	Applications   []uint32            `avp:"Auth-Application-Id"`
	Epoch          uint32              `avp:"Origin-State-Id,omitempty"`
	VendorSpecific []vendorApplication `avp:"Vendor-Specific-Application-Id"`
}

type vendorApplication struct {
	Vendor      uint32 `avp:"Vendor-Id"`
	Application uint32 `avp:"Auth-Application-Id"`
}

// disconnect is a DPR. Its cause 0 is REBOOTING.
type disconnect struct {
	base
	Cause uint32 `avp:"Disconnect-Cause"`
}

func newBase(n diameter.Node, code uint32) base {
	return base{diameter.Head{OriginHost: n.Host, OriginRealm: n.Realm}, diameter.Result{ResultCode: code}}
}

func newCapabilities(b base, conn net.Conn, applications ...uint32) *capabilities {
	c := &capabilities{base: b, Product: "pccprio", Vendors: []uint32{vendor3GPP, vendorETSI}, Applications: applications}
	if local, ok := conn.LocalAddr().(*net.TCPAddr); ok {
		c.Address = local.IP
	}
	for _, application := range applications {
		c.VendorSpecific = append(c.VendorSpecific, vendorApplication{vendor3GPP, application})
	}
	return c
}

// greet answers a CER, and makes the connection the way to its peer.
func (s *server) greet(c *client, m *diam.Message) error {
	var cer capabilities
	if err := m.Unmarshal(&cer); err != nil {
		return err
	}
	for _, specific := range cer.VendorSpecific {
		cer.Applications = append(cer.Applications, specific.Application)
	}
	common := slices.DeleteFunc(cer.Applications, func(a uint32) bool { return a != diameter.Rx && a != diameter.Gx && a != relay })
	cea := newCapabilities(newBase(s.node, diam.Success), c.conn, diameter.Rx, diameter.Gx)
	if len(common) == 0 {
		cea.ResultCode = diam.NoCommonApplication
		c.reply(m, 0, cea)
		return errors.New("the peer has neither Rx nor Gx")
	}
	c.greeting = wire.Restart{Gateway: cer.OriginHost, Epoch: wire.Epoch(cer.Epoch)}
	s.host.Restart(c.greeting)
	s.routes.add(c, cer.OriginHost, common, func() { c.reply(m, 0, cea) })
	return nil
}

// refuse answers a request that package wire cannot be asked about (RFC 6733 7.2). An
// answer that cannot be read counts as none.
func (s *server) refuse(c *client, m *diam.Message, why refusal) {
	if !isRequest(m) {
		return
	}
	answer := newBase(s.node, why.code)
	answer.ErrorMessage = why.Error()
	var head diameter.Head
	if m.AVP = slices.DeleteFunc(m.AVP, func(a *diam.AVP) bool { return a.Data == nil }); m.Unmarshal(&head) == nil {
		answer.SessionID = head.SessionID
	}
	c.reply(m, diam.ErrorFlag, &answer)
}
