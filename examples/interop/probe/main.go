// Probe tests the priority decisions of anyone's PCF or PCRF from outside. It plays
// the SMF and the AFs on N7 and N5, or the gateway and the AFs on Gx and Rx.
//
//	probe -pcf http://127.0.0.1:7777
//	probe -pcrf 127.0.0.1:3868 -profile lab.json -html report.html
//
// It first learns the QoS of each kind of call alone, and then checks the relations
// that 3GPP fixes. It takes no decision and no message from the library. It is for a
// lab: it makes emergency and priority calls. docs/probe.md is the manual.
package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"time"

	"github.com/pccprio/pccprio/internal/text/escape"
)

func main() {
	// With SIGPIPE caught, "probe | head" too ends its sessions.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGPIPE)
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE) // also after stop
	context.AfterFunc(ctx, stop)                            // a second interrupt ends the process at once
	os.Exit(int(run(ctx, os.Args[1:], os.Stdout, os.Stderr)))
}

func run(ctx context.Context, args []string, stdout, stderr io.Writer) exitStatus {
	o, err := parseOptions(args, stderr)
	switch {
	case errors.Is(err, flag.ErrHelp):
		return exitOK
	case err != nil:
		return exitCouldNotTest
	}
	cases, err := o.cases()
	if err == nil && o.list {
		list(stdout, cases)
		return exitOK
	}
	var all results
	if err == nil {
		all, err = probe(ctx, o, cases, stdout)
	}
	for _, left := range all.LeftBehind {
		fmt.Fprintln(stderr, "probe: may be left at the target:", left)
	}
	if all.Error != "" {
		fmt.Fprintln(stderr, "probe: could not test:", all.Error)
	}
	if err != nil {
		fmt.Fprintln(stderr, "probe:", escape.Text(err.Error()))
		return exitCouldNotTest
	}
	return all.exitStatus()
}

func list(out io.Writer, cases []testCase) {
	for _, c := range cases {
		var clauses []string
		for g, text := range c.clause {
			if c.advisory[g] {
				text += ", remark only"
			}
			if text != "" {
				clauses = append(clauses, text)
			}
		}
		fmt.Fprintln(out, caseLine(c.name, c.title, strings.Join(clauses, "; ")))
	}
}

// probe runs the cases and writes the reports. Its error is one of the probe's own,
// not the target's.
func probe(ctx context.Context, o options, cases []testCase, stdout io.Writer) (results, error) {
	profile, err := loadProfile(o.profile)
	if err != nil {
		return results{}, err
	}
	files, err := o.reportFiles()
	if err != nil {
		return results{}, err
	}
	link, err := o.link(profile)
	if err != nil {
		return results{}, err
	}

	text, generation := textReport{stdout}, o.generation()
	p := prober{link: link, generation: generation, profile: profile, timers: o.timers, progress: text, blame: newBlame()}
	if o.json {
		p.progress.out = io.Discard
	}
	p.results = results{
		Target: escape.Text(cmp.Or(o.pcf, o.pcrf)), Interfaces: generation.String(), Started: time.Now().Truncate(time.Second), Claims: *profile.Services,
	}
	ctx, cancel := context.WithTimeoutCause(ctx, o.limit, fmt.Errorf("the run took longer than its -limit of %v", o.limit))
	defer cancel()
	all := p.run(ctx, cases)

	if o.json {
		err = writeJSON(stdout, all)
	} else {
		text.end(all)
	}
	for _, f := range files {
		err = errors.Join(err, f.save(all))
	}
	return all, err
}

func writeJSON(w io.Writer, all results) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(all)
}
