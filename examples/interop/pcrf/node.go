package main

import (
	"bytes"
	_ "embed"
	"sync"

	"github.com/fiorix/go-diameter/v4/diam"
	"github.com/fiorix/go-diameter/v4/diam/datatype"
	"github.com/fiorix/go-diameter/v4/diam/dict"
	"github.com/fiorix/go-diameter/v4/diam/sm"
)

const (
	rxApp  = 16777236
	gxApp  = 16777238
	vendor = 10415
	realm  = "example"
)

//go:embed dictionary.xml
var extraDictionary []byte

var loadDictionary = sync.OnceValue(func() error { return dict.Default.Load(bytes.NewReader(extraDictionary)) })

// node is the name of a Diameter node: the PCRF or one of its peers.
type node string

func (n node) stateMachine() *sm.StateMachine {
	return sm.New(&sm.Settings{
		OriginHost: datatype.DiameterIdentity(n), OriginRealm: realm, VendorID: vendor, ProductName: "pccprio example",
	})
}

// answering returns the head of an answer to a request with this head.
func (n node) answering(request *head) head {
	return head{SessionID: request.SessionID, ApplicationID: request.ApplicationID, OriginHost: string(n), OriginRealm: realm}
}

// asking returns the head of a request to the sender of an earlier one.
func (n node) asking(earlier *head) head {
	h := n.answering(earlier)
	h.DestinationHost, h.DestinationRealm = earlier.OriginHost, earlier.OriginRealm
	return h
}

func request(c diam.Conn, command, app uint32, body any) error {
	m := diam.NewRequest(command, app, dict.Default)
	m.Header.CommandFlags |= diam.ProxiableFlag
	return write(c, m, body)
}

func reply(c diam.Conn, to *diam.Message, body any) error { return write(c, to.Answer(0), body) }

func write(c diam.Conn, m *diam.Message, body any) error {
	if err := m.Marshal(body); err != nil {
		return err
	}
	_, err := m.WriteTo(c)
	return err
}
