package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"net"
	"net/netip"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"time"

	"github.com/pccprio/pccprio/internal/text/fault"
)

const usage = `Probe tests the priority decisions of a PCF or a PCRF from outside. It makes
emergency and priority calls, so use it in a lab only.

  probe -pcf http://127.0.0.1:7777
  probe -pcrf 127.0.0.1:3868 -profile lab.json -html report.html

The exit status is 0, 1 if a case failed, or 2 if it could not test.

`

type options struct {
	pcf, pcrf, listen string
	profile, run      string
	list, json        bool
	junit, html       string
	limit             time.Duration
	timers
}

// parseOptions has printed any error that it returns.
func parseOptions(args []string, stderr io.Writer) (o options, err error) {
	flags := flag.NewFlagSet("probe", flag.ContinueOnError)
	flags.SetOutput(stderr)
	flags.Usage = func() {
		fmt.Fprintf(stderr, "%s", usage)
		flags.PrintDefaults()
	}
	flags.StringVar(&o.pcf, "pcf", "", "test the PCF at this `URL`, on N7 and N5")
	flags.StringVar(&o.pcrf, "pcrf", "", "test the PCRF at this `HOST:PORT`, on Gx and Rx")
	flags.StringVar(&o.listen, "listen", "", "take a PCF's callbacks on this `ADDRESS:PORT` (default a free port on loopback)")
	flags.StringVar(&o.profile, "profile", "", "read the subscriber, DNNs, identifiers and claimed services from this JSON or YAML `FILE`")
	flags.StringVar(&o.run, "run", "", "run only the cases whose name matches this regular `PATTERN`")
	flags.BoolVar(&o.list, "list", false, "list the cases with their clauses, and test nothing")
	flags.BoolVar(&o.json, "json", false, "print one JSON document at the end, instead of text")
	flags.StringVar(&o.junit, "junit", "", "also write JUnit XML to this `FILE`")
	flags.StringVar(&o.html, "html", "", "also write one page, with a call flow for each failure, to this `FILE`")
	flags.DurationVar(&o.timeout, "timeout", 5*time.Second, "how long to wait for an answer, and for what must follow it")
	flags.DurationVar(&o.settle, "settle", 200*time.Millisecond, "after how long a silence the target counts as done")
	flags.DurationVar(&o.recovery, "recovery", 30*time.Second, "how long the target may take to make up for a message that was lost or refused")
	flags.DurationVar(&o.limit, "limit", 15*time.Minute, "when to stop the whole run")
	if err := flags.Parse(args); err != nil {
		return o, err
	}
	if err = o.validate(flags.Args()); err != nil {
		fmt.Fprintln(stderr, "probe:", err)
	}
	return o, err
}

func (o options) validate(rest []string) error {
	switch {
	case len(rest) > 0:
		return fmt.Errorf("%s is not a flag; see -h", fault.Quote(rest[0]))
	case o.list:
		return nil
	case (o.pcf == "") == (o.pcrf == ""):
		return errors.New("give one target, with -pcf URL or -pcrf HOST:PORT; see -h")
	case o.pcrf != "" && o.listen != "":
		return errors.New("-listen is for -pcf: a PCRF sends its requests on the probe's own connections")
	case o.settle <= 0 || o.timeout < 4*o.settle:
		return errors.New("-settle must be above 0, and -timeout at least 4 times as long")
	case o.recovery <= 0:
		return errors.New("-recovery must be above 0")
	case o.limit <= 0:
		return errors.New("-limit must be above 0")
	}
	return nil
}

func (o options) cases() ([]testCase, error) {
	pattern, err := regexp.Compile(o.run)
	if err != nil {
		return nil, fmt.Errorf("-run: %w", err)
	}
	cases := slices.DeleteFunc(slices.Clone(allCases), func(c testCase) bool {
		return !pattern.MatchString(c.name) || !o.list && c.clause[o.generation()] == ""
	})
	if len(cases) == 0 {
		return nil, fmt.Errorf("-run: no case matches %s; see -list", fault.Quote(o.run))
	}
	return cases, nil
}

func (o options) generation() generation {
	if o.pcrf != "" {
		return gxRx
	}
	return n7N5
}

// link checks the target's address. Nothing is sent to it yet.
func (o options) link(p profile) (link, error) {
	if o.pcrf != "" {
		host, port, err := net.SplitHostPort(o.pcrf)
		if _, badPort := strconv.ParseUint(port, 10, 16); err != nil || badPort != nil || host == "" {
			return nil, fmt.Errorf("-pcrf: %s is not a host and a port, such as 127.0.0.1:3868", fault.Quote(o.pcrf))
		}
		return newDiameterLink(o.pcrf, p, o.timeout), nil
	}
	root, err := url.Parse(o.pcf)
	if err != nil || root.Scheme != "http" && root.Scheme != "https" || root.Hostname() == "" || root.User != nil || root.RawQuery != "" || root.Fragment != "" {
		return nil, errors.New("-pcf: give a scheme, a host, and no user or query, such as http://127.0.0.1:7777")
	}
	listen := "127.0.0.1:0"
	if o.listen != "" {
		// The target is given this address, so "any" will not do.
		if at, err := netip.ParseAddrPort(o.listen); err != nil || at.Addr().IsUnspecified() {
			return nil, fmt.Errorf("-listen: %s is not an address that the target can reach and a port, such as 192.0.2.10:8080", fault.Quote(o.listen))
		}
		listen = o.listen
	}
	return newSBILink(root, listen, p, o.timeout)
}
