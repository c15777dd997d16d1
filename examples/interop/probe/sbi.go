package main

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log"
	"math/big"
	"net"
	"net/http"
	"net/http/httptrace"
	"net/url"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pccprio/pccprio/internal/text/escape"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// sbiLink plays the SMF on N7 and the AFs on N5.
type sbiLink struct {
	root      *url.URL // the target's apiRoot
	profile   profile
	timeout   time.Duration
	transport *http.Transport

	server    *http.Server
	callbacks string   // the root of the URIs that the target is given
	routes    sync.Map // from a path to its sbiHandler

	registered map[word]string // the path of each IMSI's AM policy association
}

func newSBILink(root *url.URL, listen string, p profile, timeout time.Duration) (*sbiLink, error) {
	listener, err := net.Listen("tcp", listen)
	if err != nil {
		return nil, fmt.Errorf("-listen: %w", err)
	}
	var client, server http.Protocols
	client.SetHTTP2(true)
	client.SetUnencryptedHTTP2(true)
	server.SetHTTP1(true)
	server.SetUnencryptedHTTP2(true)
	// A bare Transport follows no redirect and reads no proxy from the environment.
	l := &sbiLink{
		root: root, profile: p, timeout: timeout, transport: &http.Transport{Protocols: &client},
		callbacks: "http://" + listener.Addr().String(), registered: map[word]string{},
	}
	l.server = &http.Server{
		Handler: l, Protocols: &server, ReadTimeout: timeout, IdleTimeout: time.Hour,
		MaxHeaderBytes: 16 << 10, ErrorLog: log.New(io.Discard, "", 0),
	}
	go func() { _ = l.server.Serve(listener) }() // it ends with close
	return l, nil
}

func (l *sbiLink) close() (err error) {
	for imsi, path := range l.registered {
		reply, failure := sbiReply{}, errNoResource
		if path != "" {
			reply, failure = l.send(sbiRequest{http.MethodDelete, path, nil, message{From: amfParty}}, l.timeout)
		}
		if failure = reply.ended(failure); failure != nil {
			err = errors.Join(err, fmt.Errorf("the AM policy association of %s: %w", imsi, failure))
		}
	}
	l.transport.CloseIdleConnections()
	_ = l.server.Close() // nothing is owed to the target by now
	return err
}

func readBody(r io.Reader) ([]byte, error) {
	body, err := io.ReadAll(io.LimitReader(r, maxMessageSize+1))
	switch {
	case err != nil:
		return body, err
	case len(body) > maxMessageSize:
		return body, fmt.Errorf("a body of more than %d KiB", maxMessageSize>>10)
	case len(body) > 0 && !json.Valid(body):
		return body, errors.New("a body that is not JSON: " + fault.Quote(string(body)))
	}
	return body, nil
}

// indented leaves a large body as it is: deep nesting would make it far larger.
func indented(body []byte) string {
	var out bytes.Buffer
	if len(body) > maxBodySize || bytes.Count(body, []byte("["))+bytes.Count(body, []byte("{")) > 500 || json.Indent(&out, body, "", "  ") != nil {
		return string(body)
	}
	return out.String()
}

type sbiDialogue struct {
	*sbiLink
	session *session
	path    string // of its callbacks, which no stray client can guess
	policy  smPolicy
	apps    map[*call]string // the paths of the AF sessions at the target
}

func (l *sbiLink) attach(s *session) dialogue {
	d := &sbiDialogue{sbiLink: l, session: s, path: "/" + strings.ToLower(rand.Text()), apps: map[*call]string{}}
	d.attachSMF()
	return d
}

func (d *sbiDialogue) detach() { d.routes.Clear() }

// sbiRequest is a request to the target. Its path is escaped.
type sbiRequest struct {
	method, path string
	body         []byte
	message
}

type sbiReply struct {
	answer
	message  message
	body     []byte
	location string // the path only, since the probe talks to one address alone
}

func mustJSON[T any](body T) []byte {
	data, err := json.Marshal(body)
	if err != nil {
		panic(err) // the types are ours, and all marshal
	}
	return data
}

func (d *sbiDialogue) service(path string) string {
	return strings.TrimSuffix(d.root.EscapedPath(), "/") + path
}

// exchange sends a request, and records it and its answer. With take, it leaves a
// successful answer for that to record.
func (d *sbiDialogue) exchange(r sbiRequest, take func(message, []byte)) (sbiReply, error) {
	name := r.method + " " + r.Name
	r.To, r.Name, r.Body = targetParty, name, r.method+" "+escape.Text(r.path)+"\n"+indented(r.body)
	d.session.record(r.message)
	reply, err := d.send(r, d.session.patience)
	switch {
	case err == nil && reply.ok && take != nil:
		take(reply.message, reply.body)
	case reply.status != "":
		d.session.record(reply.message)
	}
	if errors.Is(err, context.DeadlineExceeded) && !errors.As(err, new(unsent)) {
		err = fmt.Errorf("no answer in %v", d.session.patience)
	}
	if err != nil {
		return reply, fmt.Errorf("%s: %w", name, err)
	}
	return reply, nil
}

// send tries again if the request never left. free5GC closes a connection that is
// idle for a millisecond, which can be before its first request.
func (l *sbiLink) send(r sbiRequest, timeout time.Duration) (reply sbiReply, err error) {
	const tries = 8
	ctx, cancel := context.WithTimeout(context.Background(), timeout)
	defer cancel()
	for range tries {
		if reply, err = l.roundTrip(ctx, r); !errors.As(err, new(unsent)) || ctx.Err() != nil {
			break
		}
	}
	return reply, err
}

func (l *sbiLink) roundTrip(ctx context.Context, r sbiRequest) (reply sbiReply, err error) {
	var sent atomic.Bool
	ctx = httptrace.WithClientTrace(ctx, &httptrace.ClientTrace{WroteHeaders: func() { sent.Store(true) }})
	request, err := http.NewRequestWithContext(ctx, r.method, l.root.Scheme+"://"+l.root.Host+r.path, bytes.NewReader(r.body))
	if err != nil {
		return reply, err
	}
	// TS 29.500 5.2.2.2 has the type of NF in User-Agent.
	request.Header.Set("User-Agent", cmp.Or(map[string]string{gatewayParty: "SMF", amfParty: "AMF"}[r.From], "AF")+"-pccprio-probe")
	request.Header.Set("Accept", "application/json, application/problem+json")
	if r.method == http.MethodPatch {
		request.Header.Set("Content-Type", "application/merge-patch+json")
	} else if len(r.body) > 0 {
		request.Header.Set("Content-Type", "application/json")
	}
	response, err := l.transport.RoundTrip(request)
	if err != nil && !sent.Load() {
		err = unsent{fmt.Errorf("%w; check that the target runs, and serves HTTP/2 at the URL of -pcf", err)}
	}
	if err != nil {
		return reply, err
	}
	defer func() { _ = response.Body.Close() }() // it is only read
	return readReply(r.message, response)
}

func readReply(m message, response *http.Response) (reply sbiReply, err error) {
	code := response.StatusCode
	reply.ok, reply.unknown, reply.status = code/100 == 2, code == http.StatusNotFound, strconv.Itoa(code)
	reply.undelivered = code >= http.StatusBadGateway && code <= http.StatusGatewayTimeout
	if location, err := response.Location(); err == nil && reply.ok && strings.HasPrefix(location.Path, "/") {
		reply.location = location.EscapedPath()
	}
	reply.body, err = readBody(response.Body)
	if !reply.ok {
		// A refusal stands whatever its body is, but for the cause.
		var problem struct {
			Cause string `json:"cause"`
		}
		if json.Unmarshal(reply.body, &problem) == nil && problem.Cause != "" {
			reply.status += " " + problem.Cause
		}
		err = nil
	}
	reply.message = m.reply(reply.status, indented(reply.body))
	return reply, err
}

// errNoResource is the end of a session whose creation was not answered in full.
var errNoResource = errors.New("the target gave no Location for it")

// created reads what the answers to both kinds of creation have in common.
func (r *sbiReply) created(features *string) error {
	if r.location == "" {
		return errors.New("a successful creation with no Location")
	}
	if r.hasFeatures = features != nil; !r.hasFeatures {
		return nil
	}
	const mostDigits = 256
	bits, ok := new(big.Int).SetString(cmp.Or(*features, "0"), 16)
	if !ok || len(*features) > mostDigits || strings.ContainsAny(*features, "+-") {
		return fmt.Errorf("suppFeat %s is not up to %d hexadecimal digits", fault.Quote(*features), mostDigits)
	}
	for n := range bits.BitLen() {
		if bits.Bit(n) == 1 {
			r.features = append(r.features, featureBit{0, uint32(n + 1)})
		}
	}
	return nil
}

// suppFeat has feature 1 in the last digit (TS 29.571 5.2.2).
func suppFeat(s side, withheld []feature) string {
	var bits big.Int
	for _, bit := range featureTables[n7N5][s].offer(withheld) {
		bits.SetBit(&bits, int(bit.n-1), 1)
	}
	return bits.Text(16)
}

func bitRate(kbps uint32) string { return fmt.Sprintf("%d Kbps", kbps) }

// readJSON takes an empty body for an empty object.
func readJSON[T any](body []byte) (value T, err error) {
	if len(body) > 0 {
		err = json.Unmarshal(body, &value)
	}
	var mismatch *json.UnmarshalTypeError
	if errors.As(err, &mismatch) {
		err = fmt.Errorf("%s cannot be a JSON %s", cmp.Or(mismatch.Field, "the body"), mismatch.Value)
	}
	return value, err
}
