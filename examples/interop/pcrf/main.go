// Pcrf embeds pccprio in a PCRF on go-diameter, and plays an MCPTT emergency call
// against it over loopback TCP.
//
// To copy the PCRF, take server.go, rx.go, gx.go, result.go, messages.go, node.go
// and dictionary.xml. The scripted AF and gateway are in peer.go and script.go.
// The values in policy.json are an example.
package main

import (
	_ "embed"
	"errors"
	"io"
	"log"
	"net"
	"os"

	"github.com/fiorix/go-diameter/v4/diam"

	"github.com/pccprio/pccprio/session"
)

//go:embed policy.json
var examplePolicy []byte

func main() {
	if err := run(os.Stdout, examplePolicy, (*script).emergencyCall); err != nil {
		log.Fatal(err)
	}
}

// run starts the PCRF and its two peers, plays a script and stops them.
func run(out io.Writer, policyJSON []byte, play func(*script) error) (err error) {
	cfg, err := session.ParseConfig(policyJSON)
	if err != nil {
		return err
	}
	policy, err := session.Compile(cfg)
	if err := errors.Join(err, loadDictionary()); err != nil {
		return err
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	pcrf := &diam.Server{Handler: newServer(policy)}
	go func() { _ = pcrf.Serve(listener) }() // it ends with Close, and the peers see any other failure
	defer func() { err = errors.Join(err, pcrf.Close()) }()

	s := &script{out: out}
	if s.gateway, err = dial("gateway.example", gxApp, listener.Addr().String()); err != nil {
		return err
	}
	defer s.gateway.conn.Close()
	if s.af, err = dial("af.example", rxApp, listener.Addr().String()); err != nil {
		return err
	}
	defer s.af.conn.Close()
	return play(s)
}
