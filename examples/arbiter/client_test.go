package main

import (
	"context"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/arbitration/area"
	"github.com/pccprio/pccprio/examples/arbiterclient"
)

// The manual's commands, with the port and the tokens of this run.
func TestTheManualsFirstSteps(t *testing.T) {
	t.Parallel()
	text, err := os.ReadFile("../../docs/arbiter.md")
	require.NoError(t, err)
	program, err := os.ReadFile("../arbiterclient/demo/main.go")
	require.NoError(t, err)
	blocks := regexp.MustCompile("(?s)```(\\w+)\n(.*?)```").FindAllStringSubmatch(string(text), -1)
	require.Equal(t, "go run -C examples/arbiter .\n", blocks[0][2])
	n := command(t, "-listen", "127.0.0.1:0")
	env := append(os.Environ(), "NO_PROXY=127.0.0.1", "no_proxy=127.0.0.1")
	for name, who := range map[string]string{"PTT": "server ptt", "VIDEO": "server video", "OPERATOR": "operator"} {
		env = append(env, name+"="+regexp.MustCompile(`(?m)^  ` + who + ` +(\w+)$`).FindStringSubmatch(n.out.String())[1])
	}

	ran := 0
	for _, block := range blocks {
		switch block[1] {
		case "go":
			assert.Contains(t, strings.ReplaceAll(string(program), "\n\t", "\n"), block[2])
		case "console":
			var script, want []string
			for line := range strings.Lines(strings.ReplaceAll(block[2], "\\\n", "")) {
				if typed, is := strings.CutPrefix(line, "$ "); is {
					script = append(script, strings.ReplaceAll(typed, "http://127.0.0.1:8280", n.url))
				} else {
					want = append(want, strings.Split(strings.TrimSpace(line), "…")...)
				}
			}
			cmd := exec.Command("sh", "-ec", strings.Join(script, ""))
			cmd.Dir, cmd.Env = "../..", env
			out, err := cmd.CombinedOutput()
			require.NoError(t, err, "%s", out)
			for _, piece := range want {
				assert.Contains(t, string(out), piece)
			}
			ran++
		}
	}
	assert.Equal(t, 3, ran)
}

func TestTheClientSendsAnyIDAndArea(t *testing.T) {
	t.Parallel()
	n := setUp{store: newStore(t)}.start(t, flags(t, town, "-areas", "testdata/areas-v1.json"))
	c := openClient(t, arbiterclient.Config{Replicas: []string{n.url + "/"}, Token: "ptt\n"})
	north := &area.Area{Shapes: []area.Shape{{Kind: area.Point, Point: area.Coordinates{Lat: 58, Lon: 12}}}}
	for _, id := range []arbitration.RequestID{".", "..", "a/renew", "sip:å@b?c#d %"} {
		e, err := c.Request(t.Context(), id, arbiterclient.Request{Priority: 9, Area: north})
		require.NoError(t, err)
		assert.Equal(t, fmt.Sprintf("GRANTED %s [n]", id), fmt.Sprintf("%s %s %s", e.Kind, e.Request.ID, e.Request.Cells))
		require.NoError(t, c.Release(t.Context(), id))
		require.NoError(t, c.Release(t.Context(), id))
	}
	_, err := c.Request(t.Context(), "a", arbiterclient.Request{Priority: 9})
	var refusal *arbiterclient.Error
	require.ErrorAs(t, err, &refusal)
	assert.Equal(t, "INVALID", refusal.Code)
	assert.Empty(t, n.list(t, "ptt").Grants)
}

type transportFunc func(*http.Request) (*http.Response, error)

func (f transportFunc) RoundTrip(r *http.Request) (*http.Response, error) { return f(r) }

func TestAReleaseStopsAPutThatIsStillOnItsWay(t *testing.T) {
	t.Parallel()
	n := setUp{store: newStore(t)}.start(t, flags(t, town))
	ctx, giveUp := context.WithCancel(t.Context())
	var held atomic.Pointer[http.Request]
	c := openClient(t, arbiterclient.Config{Replicas: []string{n.url}, Token: "ptt", HTTP: &http.Client{Transport: transportFunc(func(r *http.Request) (*http.Response, error) {
		if r.Method == http.MethodPut && held.CompareAndSwap(nil, r) {
			giveUp()
			return nil, context.Canceled
		}
		return httpClient.Transport.RoundTrip(r)
	})}})
	_, err := c.Request(ctx, "a", arbiterclient.Request{Priority: 9, Cells: []arbitration.CellID{"n"}})
	require.ErrorIs(t, err, context.Canceled)
	require.NoError(t, c.Release(t.Context(), "a"))
	requireStale(t, n.call(t, "ptt", "PUT /v1/requests/a", inNorth, "If-Match", held.Load().Header.Get("If-Match")))
}

func TestTheClientCarriesOnAfterALoss(t *testing.T) {
	t.Parallel()
	store := newStore(t)
	n := setUp{store: store}.start(t, flags(t, town))
	told := make(chan string, 100)
	c := openClient(t, arbiterclient.Config{
		Replicas: []string{n.url}, Token: "ptt",
		OnList:  func(_ *arbiterclient.Client, l arbiterclient.List) { told <- fmt.Sprint("list ", len(l.Grants)) },
		OnEvent: func(_ *arbiterclient.Client, e arbiterclient.Event) { told <- fmt.Sprint(e.Kind, " ", e.Notice) },
	})
	next := func() string {
		eventually(t, "it is told", func() bool { return len(told) > 0 })
		return <-told
	}
	n.put(t, "ptt", "a", inNorth)
	assert.Equal(t, []string{"list 0", "GRANTED false"}, []string{next(), next()})
	n.accept(t, "?force=true")
	assert.Equal(t, "list 1", next())
	n.put(t, "video", "b", inNorth)
	require.NoError(t, c.Release(t.Context(), "a"))
	assert.Equal(t, []string{"GRANTED true", "RELEASED false"}, []string{next(), next()})
}
