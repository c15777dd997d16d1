package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"
)

const (
	examplePolicy = "../pcrf/policy.json"
	asProbe       = "PROBE_TEST_MAIN"
)

var serverDir string

func TestMain(m *testing.M) {
	if os.Getenv(asProbe) != "" {
		main()
	}
	var err error
	if serverDir, err = os.MkdirTemp("", "probe"); err != nil {
		panic(err)
	}
	// The tests mostly wait, so more can run at once than there are cores.
	if err = flag.Set("test.parallel", "8"); err != nil {
		panic(err)
	}
	status := m.Run()
	_ = os.RemoveAll(serverDir)
	os.Exit(status)
}

var buildServers = sync.OnceValue(func() error {
	if out, err := exec.Command("go", "build", "-o", serverDir+string(filepath.Separator), "../pcfd", "../pcrf").CombinedOutput(); err != nil {
		return fmt.Errorf("%w: %s", err, out)
	}
	return nil
})

// together runs subtests at once, however few cores there are: they mostly wait.
type together struct {
	t *testing.T
	sync.WaitGroup
}

// slots keep the subtests from starving each other of the CPU when all begin.
var slots = make(chan struct{}, 32)

func (g *together) run(name string, test func(*testing.T)) {
	g.Go(func() {
		slots <- struct{}{}
		defer func() { <-slots }()
		g.t.Run(name, test)
	})
}

// onBoth runs test for each generation.
func (g *together) onBoth(name string, test func(*testing.T, generation)) {
	for _, gen := range []generation{gxRx, n7N5} {
		g.run(strings.TrimSpace(name+" "+gen.reference(gatewaySide)), func(t *testing.T) { test(t, gen) })
	}
}

func onBoth(t *testing.T, test func(*testing.T, generation)) {
	g := together{t: t}
	g.onBoth("", test)
	g.Wait()
}

// server is an example server that listens on loopback until the test ends.
func server(t *testing.T, g generation, policy string, args ...string) (address string) {
	require.NoError(t, buildServers())
	args = append([]string{"-listen", "127.0.0.1:0", "-policy", policy}, args...)
	cmd := exec.Command(filepath.Join(serverDir, [...]string{"pcrf", "pcfd"}[g]), args...)
	out, err := cmd.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	t.Cleanup(func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
	})
	line, err := bufio.NewReader(out).ReadString('\n')
	require.NoError(t, err)
	address = regexp.MustCompile(`127\.0\.0\.1:\d+`).FindString(line)
	require.NotEmpty(t, address, line)
	return address
}

func file(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "file.json")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

// policyWith is the example policy with some of its parts replaced.
func policyWith(t *testing.T, parts string) string {
	if parts == "" {
		return examplePolicy
	}
	var policy map[string]json.RawMessage
	require.NoError(t, json.Unmarshal([]byte(contents(t, examplePolicy)), &policy))
	delete(policy, "guarantees") // the parts may well break them
	require.NoError(t, json.Unmarshal([]byte(parts), &policy))
	return file(t, string(mustJSON(policy)))
}

// quick has one reservation priority for each row of the example policy.
const quick = `{"mcResPrios": ["PRIO_1", "PRIO_6", "PRIO_16"]}`

// arguments never time out on a target that works, however loaded the machine is.
// Later flags replace earlier ones.
func arguments(g generation, address string, more ...string) []string {
	target := []string{"-pcrf", address}
	if g == n7N5 {
		target = []string{"-pcf", "http://" + address}
	}
	return append(append(target, "-settle", "10ms", "-timeout", "60s"), more...)
}

// patience is the timeout of a run that must sit one out.
const patience = "8s"

type output struct {
	status         exitStatus
	stdout, stderr string
}

func execute(ctx context.Context, args ...string) output {
	var stdout, stderr bytes.Buffer
	status := run(ctx, args, &stdout, &stderr)
	return output{status, stdout.String(), stderr.String()}
}

type probed struct {
	results
	output
}

func probeJSON(t *testing.T, g generation, address string, more ...string) probed {
	return decoded(t, execute(t.Context(), append(arguments(g, address, more...), "-json")...))
}

func decoded(t *testing.T, o output) probed {
	p := probed{output: o}
	require.NoError(t, json.Unmarshal([]byte(o.stdout), &p.results), o.stderr)
	return p
}

func (p probed) of(t *testing.T, name string) result {
	for _, c := range p.Cases {
		if c.Case == name {
			return c
		}
	}
	require.Fail(t, "no such case", name)
	return result{}
}

// requireAllPass shows what went wrong with each case that did not.
func (p probed) requireAllPass(t *testing.T) {
	for _, c := range p.Cases {
		if c.Verdict != passed {
			t.Errorf("%s: %s\n%s", c.Case, c.Verdict, c.details())
		}
	}
	require.Equal(t, exitOK, p.status)
	require.Empty(t, p.stderr)
	require.Equal(t, totals{Passed: len(p.Cases)}, p.Totals)
}

func contents(t *testing.T, path string) string {
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(data)
}

func only(names ...string) string { return "^(" + strings.Join(names, "|") + ")$" }
