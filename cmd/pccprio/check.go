package main

import (
	"errors"
	"flag"
	"fmt"

	"github.com/pccprio/pccprio/arbitration"
	"github.com/pccprio/pccprio/internal/analysis/check"
	"github.com/pccprio/pccprio/internal/analysis/schema"
	"github.com/pccprio/pccprio/internal/text/source"
)

var checkCommand = command{
	name: "check", arguments: "[-areas FILE] FILE...",
	summary:  "Reports all faults of a policy, or of the configuration of wire or of an arbitrator.",
	statuses: "0 clean, 1 warnings only, 2 errors",
	example:  "pccprio check policy.yaml",
	define: func(c *console, flags *flag.FlagSet) func([]string) (status, error) {
		r := &checkRun{console: c}
		flags.StringVar(&r.areas, "areas", "", "a `file` with the table of cells, to check against the arbitrator")
		flags.StringVar((*string)(&r.kind), "as", "", "the `kind` of the files, as for schema, if their keys do not tell")
		return r.run
	},
}

type checkRun struct {
	*console
	areas string
	kind  schema.Kind
	worst status
}

func (r *checkRun) run(paths []string) (status, error) {
	switch {
	case len(paths) == 0:
		return badInput, usageError("give a file")
	case r.kind != "" && schema.Of(r.kind) == nil:
		return badInput, unknownKind(r.kind)
	}
	var networks []*arbitration.Config
	for _, path := range paths {
		if kind, result := r.checkPath(path, check.Options{Kind: r.kind}); kind == schema.Arbitrator {
			networks = append(networks, result.Network)
		}
	}
	switch {
	case r.areas == "":
	case len(networks) == 1:
		r.checkPath(r.areas, check.Options{Kind: schema.Areas, Network: networks[0]})
	case r.worst == badInput: // the arbitrator may be the file that cannot be read
		r.checkPath(r.areas, check.Options{Kind: schema.Areas})
	default:
		return badInput, usageError(fmt.Sprintf("-areas needs one arbitrator's configuration among the files, and there are %d", len(networks)))
	}
	return r.worst, nil
}

func (r *checkRun) checkPath(path string, o check.Options) (schema.Kind, check.Result) {
	f, err := source.Open(path, r.stdin)
	if err == nil && o.Kind == "" {
		o.Kind, err = kindOf(f)
	}
	if unread := new(source.Error); errors.As(err, &unread) {
		r.print(check.Finding{Position: unread.Position, Severity: check.Error, Message: unread.Err.Error()})
		return "", check.Result{}
	}
	result := check.File(f, o)
	for _, finding := range result.Findings {
		r.print(finding)
	}
	if len(result.Findings) == 0 && !r.json {
		r.say("ok   %s: %s", f.Name, o.Kind.Words())
	}
	return o.Kind, result
}

func kindOf(f *source.File) (schema.Kind, error) {
	if kind, known := check.KindOf(f); known {
		return kind, nil
	}
	return "", f.Locate(errors.New("no key tells what this is: a policy has derivation, and an arbitrator cells and servers; or say it with -as"))
}

func (r *checkRun) print(f check.Finding) {
	if r.worst = max(r.worst, objection); f.Severity == check.Error {
		r.worst = badInput
	}
	if r.json {
		r.emit(f)
	} else {
		r.say("%s", f)
	}
}
