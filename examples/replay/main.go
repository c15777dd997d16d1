// Replay runs scenario files through the library and shows each decision.
//
// Usage:
//
//	replay [-json|-mermaid] FILE|FOLDER|- ...
//
// It prints for a person, with -json one result a line, and with -mermaid a
// call-flow diagram. The exit status is 0 if all expectations hold, 1 if one does
// not, and 2 for a file that is no scenario or has a bad configuration.
// docs/scenarios.md has the format.
package main

import (
	"bufio"
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/pccprio/pccprio/internal/test/scenario"
	"github.com/pccprio/pccprio/internal/text/escape"
)

// status is an exit status. The worst of all files counts.
type status int

const (
	held status = iota
	mismatch
	badInput
)

func main() { os.Exit(int(run(os.Args[1:], os.Stdin, os.Stdout, os.Stderr))) }

// printer shows scenarios in one format.
type printer interface {
	begin(file string, s *scenario.Scenario)
	sessionStep(step *scenario.SessionStep)
	arbitrationStep(step *scenario.ArbitrationStep)
	end(steps, failed int)
}

type replayer struct {
	stdin   io.Reader
	out     *bufio.Writer // it keeps the first error for Flush
	stderr  io.Writer
	printer printer
}

func run(args []string, stdin io.Reader, stdout, stderr io.Writer) status {
	r := replayer{stdin: stdin, out: bufio.NewWriter(stdout), stderr: stderr}
	paths, err := r.configure(args)
	if errors.Is(err, flag.ErrHelp) {
		return held
	}
	if err != nil {
		return badInput
	}
	worst := held
	for _, path := range paths {
		worst = max(worst, r.replayPath(path))
	}
	if err := r.out.Flush(); err != nil {
		return r.fail("standard output", err)
	}
	return worst
}

// configure takes flags before, between or after the paths.
func (r *replayer) configure(args []string) (paths []string, err error) {
	flags := flag.NewFlagSet("replay", flag.ContinueOnError)
	flags.SetOutput(r.stderr)
	asJSON := flags.Bool("json", false, "print one JSON result a line")
	asMermaid := flags.Bool("mermaid", false, "print a call-flow diagram")
	flags.Usage = func() {
		fmt.Fprintln(r.stderr, "usage: replay [-json|-mermaid] FILE|FOLDER|- ...")
		flags.PrintDefaults()
	}
	for err = flags.Parse(args); err == nil && flags.NArg() > 0; err = flags.Parse(flags.Args()[1:]) {
		paths = append(paths, flags.Arg(0))
	}
	if err == nil && (len(paths) == 0 || *asJSON && *asMermaid) {
		flags.Usage()
		err = errors.New("bad usage")
	}
	switch {
	case *asJSON:
		r.printer = &jsonPrinter{out: r.out, remarks: remarks{stderr: r.stderr}}
	case *asMermaid:
		r.printer = &mermaidPrinter{out: r.out, remarks: remarks{stderr: r.stderr}}
	default:
		r.printer = &textPrinter{out: r.out}
	}
	return paths, err
}

func (r *replayer) replayPath(path string) status {
	if path == "-" {
		s, err := scenario.Read(r.stdin)
		return r.replay("standard input", s, err)
	}
	files, err := scenario.Files(path)
	if err != nil {
		return r.fail(path, err)
	}
	worst := held
	for _, file := range files {
		s, err := scenario.ReadFile(file)
		worst = max(worst, r.replay(file, s, err))
	}
	return worst
}

func (r *replayer) replay(file string, s *scenario.Scenario, err error) status {
	if err != nil {
		return r.fail(file, err)
	}
	steps, failed := 0, 0
	count := func(o *scenario.Outcome) {
		steps++
		if len(o.Mismatches) > 0 {
			failed++
		}
	}
	r.printer.begin(file, s)
	if s.Session != nil {
		for step := range s.Session.Run() {
			r.printer.sessionStep(step)
			count(&step.Outcome)
		}
	} else {
		_, s.Arbitration.Brief = r.printer.(*mermaidPrinter)
		for step := range s.Arbitration.Run() {
			r.printer.arbitrationStep(step)
			count(&step.Outcome)
		}
	}
	r.printer.end(steps, failed)
	if failed > 0 {
		return mismatch
	}
	return held
}

func (r *replayer) fail(file string, err error) status {
	_ = r.out.Flush() // keeps the two streams in order; run reports a failure
	var pathErr *fs.PathError
	if errors.As(err, &pathErr) && pathErr.Path == file {
		err = pathErr.Err
	}
	fmt.Fprintln(r.stderr, escape.Text(fmt.Sprintf("replay: %s: %v", file, err)))
	return badInput
}
