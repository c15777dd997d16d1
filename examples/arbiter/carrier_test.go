package main

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"math/rand/v2"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/examples/arbiterclient"
)

func openClient(t testing.TB, cfg arbiterclient.Config) *arbiterclient.Client {
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	cfg.Log = slog.New(slog.DiscardHandler)
	c, err := arbiterclient.Open(ctx, cfg)
	require.NoError(t, err)
	t.Cleanup(c.Close)
	return c
}

// carrier is a bad network between clients and replicas. It delivers a call that its sender has
// given up, delivers some twice, and cuts streams off. Each delivery goes to the recorder.
type carrier struct {
	replicas []*process
	rec      *recorder
	underWay sync.WaitGroup
	// late counts the calls that were refused as stale after their sender had given up.
	late, copies, streams atomic.Int32
}

// open returns a client that starts at a replica. The port of a URL stands for a replica,
// whose own port changes.
func (c *carrier) open(t testing.TB, first int, cfg arbiterclient.Config) *arbiterclient.Client {
	for i := range c.replicas {
		cfg.Replicas = append(cfg.Replicas, "http://127.0.0.1:"+strconv.Itoa((first+i)%len(c.replicas)))
	}
	cfg.HTTP, cfg.Timeout = &http.Client{Transport: c}, 300*time.Millisecond
	return openClient(t, cfg)
}

type operationKey struct{}

func (c *carrier) RoundTrip(req *http.Request) (*http.Response, error) {
	at, _ := strconv.Atoi(req.URL.Port())
	e := c.replicas[at].endpoint()
	if e.url == "" {
		return nil, errors.New("it is down")
	}
	if o, recorded := req.Context().Value(operationKey{}).(operation); recorded {
		o.ifMatch = strings.Trim(req.Header.Get("If-Match"), `"`)
		return c.deliver(req.Context(), e, o)
	}
	req = req.Clone(req.Context())
	req.URL.Host = strings.TrimPrefix(e.url, "http://")
	resp, err := httpClient.Transport.RoundTrip(req)
	if err == nil && resp.StatusCode == http.StatusOK && req.URL.Path == "/v1/events" {
		resp.Body = struct {
			io.Reader
			io.Closer
		}{io.LimitReader(resp.Body, 30_000+int64(c.streams.Add(1))), resp.Body}
	}
	return resp, err
}

func (c *carrier) deliver(ctx context.Context, e endpoint, o operation) (*http.Response, error) {
	if n := c.copies.Add(1); n%4 == 0 {
		c.underWay.Go(func() {
			time.Sleep(time.Duration(rand.New(rand.NewPCG(uint64(n), 1)).IntN(80)) * time.Millisecond)
			if other := c.replicas[int(n)%len(c.replicas)].endpoint(); other.url != "" {
				c.rec.send(other, o)
			}
		})
	}
	answer := make(chan reply, 1)
	c.underWay.Go(func() {
		r, _ := c.rec.send(e, o)
		if answer <- r; r.Code == "STALE" && errors.Is(ctx.Err(), context.DeadlineExceeded) {
			c.late.Add(1)
		}
	})
	select {
	case r := <-answer:
		if r.Status == 0 {
			return nil, errors.New("the connection broke")
		}
		return &http.Response{StatusCode: r.Status, Header: r.Header, Body: io.NopCloser(strings.NewReader(r.Body))}, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}
