package main

import (
	"errors"
	"fmt"
	"time"

	"github.com/fiorix/go-diameter/v4/diam"
	"github.com/fiorix/go-diameter/v4/diam/avp"
	"github.com/fiorix/go-diameter/v4/diam/datatype"
	"github.com/fiorix/go-diameter/v4/diam/sm"
)

// peer is a scripted AF or gateway.
type peer struct {
	node
	app   uint32
	conn  diam.Conn
	inbox chan *diam.Message
}

const patience = 10 * time.Second

func dial(name node, app uint32, address string) (*peer, error) {
	p := &peer{node: name, app: app, inbox: make(chan *diam.Message, 64)}
	mux := name.stateMachine()
	mux.HandleFunc("ALL", func(_ diam.Conn, m *diam.Message) { p.inbox <- m })
	client := sm.Client{
		Handler: mux, RetransmitInterval: patience,
		AuthApplicationID: []*diam.AVP{diam.NewAVP(avp.AuthApplicationID, avp.Mbit, 0, datatype.Unsigned32(app))},
	}
	var err error
	p.conn, err = client.DialTimeout(address, patience)
	return p, err
}

func (p *peer) head(sessionID string) head {
	return head{SessionID: sessionID, ApplicationID: p.app, OriginHost: string(p.node), OriginRealm: realm, DestinationRealm: realm}
}

// ask sends a request and reads its answer.
func (p *peer) ask(command uint32, body, answer any) error {
	if err := request(p.conn, command, p.app, body); err != nil {
		return err
	}
	_, err := p.receive(command, 0, answer)
	return err
}

// expect reads a request and answers it with success.
func (p *peer) expect(command uint32, body any) error {
	m, err := p.receive(command, diam.RequestFlag, body)
	if err != nil {
		return err
	}
	var h head
	return errors.Join(m.Unmarshal(&h), reply(p.conn, m, &answer{p.answering(&h), result{Code: diam.Success}}))
}

func (p *peer) receive(command uint32, requestFlag uint8, body any) (*diam.Message, error) {
	select {
	case m := <-p.inbox:
		if m.Header.CommandCode != command || m.Header.CommandFlags&diam.RequestFlag != requestFlag {
			return nil, fmt.Errorf("%s waits for command %d, but got %s", p.node, command, m)
		}
		return m, m.Unmarshal(body)
	case <-time.After(patience):
		return nil, fmt.Errorf("%s waits in vain for command %d", p.node, command)
	}
}
