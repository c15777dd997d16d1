package main

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	clientv3 "go.etcd.io/etcd/client/v3"
)

const town = `{"threshold": 7, "cells": {"n": 2, "s": 2, "w": 100000}, "servers": {"ptt": {}, "video": {"cells": ["n", "w"]}, "data": {"cells": ["s"]}}}`

func file(t testing.TB, content string) string {
	path := filepath.Join(t.TempDir(), "file")
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

// flags are those of a replica on which each server's token is its name.
func flags(t testing.TB, config string, more ...string) []string {
	return append([]string{
		"-listen", "127.0.0.1:0", "-config", file(t, config), "-rate", "1000000",
		"-tokens", file(t, `{"ptt": "ptt", "video": "video", "data": "data"}`), "-operator-token", file(t, "operator\n"),
	}, more...)
}

// output is what a replica has printed.
type output struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (o *output) Write(p []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.Write(p)
}

func (o *output) String() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.String()
}

// summary leaves out the decisions.
func (o *output) summary() string {
	return regexp.MustCompile(`.* msg=decision .*\n`).ReplaceAllString(o.String(), "")
}

var listening = regexp.MustCompile(`Listening on (\S+) `)

func (o *output) url() string {
	if found := listening.FindStringSubmatch(o.String()); found != nil {
		return found[1]
	}
	return ""
}

// node is a replica in this process.
type node struct {
	endpoint
	out *output
	// skew is how far its clock is ahead.
	skew atomic.Int64
	// stop returns what it ended with.
	stop func() error
}

// launch returns once it listens or has ended.
func launch(t testing.TB, n *node, serve func(context.Context) error) *node {
	ctx, cancel := context.WithCancel(context.Background())
	result := make(chan error, 1)
	go func() { result <- serve(ctx) }()
	n.stop = sync.OnceValue(func() error { httpClient.CloseIdleConnections(); cancel(); return <-result })
	t.Cleanup(func() {
		if err := n.stop(); t.Failed() {
			t.Log(n.out.summary(), err)
		}
	})
	eventually(t, "it listens", func() bool { return n.out.url() != "" || len(result) > 0 })
	n.endpoint = endpoint{n.out.url(), httpClient}
	return n
}

// command runs what main runs.
func command(t testing.TB, args ...string) *node {
	n := &node{out: &output{}}
	return launch(t, n, func(ctx context.Context) error { return run(ctx, args, n.out, n.out) })
}

// setUp is a replica on a given etcd.
type setUp struct {
	store   *clientv3.Client
	kv      clientv3.KV // in place of the store's
	watcher clientv3.Watcher
	skew    time.Duration
	alone   bool
}

func (u setUp) launch(t testing.TB, args []string) *node {
	n := &node{out: &output{}}
	n.skew.Store(int64(u.skew))
	s, err := newService(args, n.out, n.out)
	require.NoError(t, err)
	s.wall = func() time.Time { return time.Now().Add(time.Duration(n.skew.Load())) }
	if !u.alone {
		require.NoError(t, s.addEndpoints("http://127.0.0.1:1")) // never dialled
	}
	if u.kv == nil {
		u.kv = u.store
	}
	return launch(t, n, func(ctx context.Context) error { return s.serve(ctx, u.kv, cmp.Or(u.watcher, u.store.Watcher)) })
}

func (u setUp) start(t testing.TB, args []string) *node {
	n := u.launch(t, args)
	require.NotEmpty(t, n.url)
	n.awaitHealth(t, http.StatusOK)
	return n
}

var httpClient = &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: 100}}

type endpoint struct {
	url    string
	client *http.Client
}

// reply has the members of every answer and event.
type reply struct {
	Status int         `json:"-"`
	Header http.Header `json:"-"`
	Body   string      `json:"-"`
	// Name is the name of a server-sent event.
	Name string `json:"-"`

	Code, Detail, Warning, Configuration string
	EventID, LastEventID, Kind, Reason   string
	At, Deadline                         time.Time
	Request                              struct {
		Server, ID string
		Capacity   int
		Cells      []string
	}
	Grants, Waits, Others []reply
}

func (r reply) String() string {
	return strings.TrimSpace(fmt.Sprintf("%s %s/%s %s", r.Kind, r.Request.Server, r.Request.ID, r.Reason))
}

func ids(list []reply) (all []string) {
	for _, r := range list {
		all = append(all, r.Request.ID)
	}
	return all
}

// open sends a call such as "PUT /v1/requests/a".
func (e endpoint) open(ctx context.Context, token, call, body string, header ...string) (*http.Response, error) {
	method, path, _ := strings.Cut(call, " ")
	req, err := http.NewRequestWithContext(ctx, method, e.url+path, strings.NewReader(body))
	if err != nil {
		return nil, err
	}
	if token != "" {
		req.Header.Set("Authorization", "Bearer "+token)
	}
	for i := 0; i < len(header); i += 2 {
		req.Header.Set(header[i], header[i+1])
	}
	return e.client.Do(req)
}

func readReply(resp *http.Response, err error) (reply, error) {
	if err != nil {
		return reply{}, err
	}
	defer func() { _ = resp.Body.Close() }()
	data, err := io.ReadAll(resp.Body)
	r := reply{Status: resp.StatusCode, Header: resp.Header, Body: string(data)}
	if err == nil && strings.HasSuffix(resp.Header.Get("Content-Type"), "json") {
		err = json.Unmarshal(data, &r)
	}
	return r, err
}

func (e endpoint) try(token, call, body string, header ...string) (reply, error) {
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Minute)
	defer cancel()
	return readReply(e.open(ctx, token, call, body, header...))
}

func (e endpoint) once(t testing.TB, token, call, body string, header ...string) reply {
	t.Helper()
	r, err := e.try(token, call, body, header...)
	require.NoError(t, err)
	require.NoError(t, openAPI().check(call, body, r), r.Body)
	return r
}

// call repeats a call that had no effect, as a loaded machine can make necessary.
func (e endpoint) call(t testing.TB, token, call, body string, header ...string) (r reply) {
	t.Helper()
	eventually(t, call+" is decided", func() bool {
		r = e.once(t, token, call, body, header...)
		return r.Code != "UNAVAILABLE"
	})
	return r
}

func (e endpoint) put(t testing.TB, server, id, body string) reply {
	t.Helper()
	r := e.call(t, server, "PUT /v1/requests/"+id, body)
	require.Equal(t, http.StatusOK, r.Status, r.Body)
	return r
}

func (e endpoint) list(t testing.TB, server string) reply {
	t.Helper()
	r := e.call(t, server, "GET /v1/requests", "")
	require.Equal(t, http.StatusOK, r.Status, r.Body)
	return r
}

func (e endpoint) awaitHealth(t testing.TB, status int) (r reply) {
	t.Helper()
	eventually(t, fmt.Sprint("its health is ", status), func() bool {
		r = e.once(t, "", "GET /healthz", "")
		return r.Status == status
	})
	return r
}

func (e endpoint) metric(t testing.TB, name string) (value float64) {
	for line := range strings.Lines(e.once(t, "", "GET /metrics", "").Body) {
		if text, found := strings.CutPrefix(line, name+" "); found {
			value, _ = strconv.ParseFloat(strings.TrimSpace(text), 64)
		}
	}
	return value
}

// events reads server-sent events as the HTML standard says.
type events struct {
	io.Closer
	lines *bufio.Reader
	// last is the id to resume from.
	last string
}

func newEvents(resp *http.Response) *events {
	return &events{Closer: resp.Body, lines: bufio.NewReader(resp.Body)}
}

// next returns a reply without a Name for an id alone.
func (s *events) next() (r reply, err error) {
	for id := s.last; ; {
		line, err := s.lines.ReadString('\n')
		if err != nil {
			return reply{}, err
		}
		switch field, value, _ := strings.Cut(strings.TrimSuffix(line, "\n"), ": "); field {
		case "id":
			id = value
		case "event":
			r.Name = value
		case "data":
			r.Body = value
			if err := json.Unmarshal([]byte(value), &r); err != nil {
				return reply{}, err
			}
		case "":
			s.last = id
			return r, nil
		}
	}
}

func (e endpoint) follow(t testing.TB, server, from string) (s *events) {
	t.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Minute)
	t.Cleanup(cancel)
	eventually(t, "the stream opens", func() bool {
		resp, err := e.open(ctx, server, "GET /v1/events", "", "Last-Event-ID", from)
		require.NoError(t, err)
		if resp.StatusCode != http.StatusOK {
			r, _ := readReply(resp, nil)
			require.Equal(t, "UNAVAILABLE", r.Code, r.Body)
			return false
		}
		require.Equal(t, "text/event-stream", resp.Header.Get("Content-Type"))
		s = newEvents(resp)
		return true
	})
	return s
}

// take returns the next events, each as its name and its text.
func (s *events) take(t testing.TB, n int) (all []string) {
	t.Helper()
	for len(all) < n {
		r, err := s.next()
		require.NoError(t, err, "after %q", all)
		if r.Name == "rebase" {
			require.NoError(t, openAPI().checkBody("Stamp", r.Body))
			all = append(all, r.Name)
		} else if r.Name != "" {
			require.NoError(t, openAPI().checkBody("Event", r.Body))
			all = append(all, r.Name+" "+r.String())
		}
	}
	return all
}

func (s *events) awaitEnd(t testing.TB) {
	t.Helper()
	_, err := io.Copy(io.Discard, s.lines)
	require.NoError(t, err)
}

func requireProblem(t testing.TB, r reply, status int, code, detail string) {
	t.Helper()
	require.Equal(t, status, r.Status, r.Body)
	require.Equal(t, "application/problem+json", r.Header.Get("Content-Type"))
	require.Equal(t, code, r.Code, r.Body)
	require.Contains(t, r.Detail, detail)
}
