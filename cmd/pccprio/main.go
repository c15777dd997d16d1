// Pccprio lets an operator check, explain, compare and test a policy before it goes live.
//
// Usage:
//
//	pccprio check [-areas FILE] FILE...
//	pccprio explain POLICY BODY|FLAGS
//	pccprio diff [-all] OLD NEW
//	pccprio test -policy FILE [-junit FILE] SCENARIO...
//	pccprio schema policy|arbitrator|scenario|wire|areas
//	pccprio version
//
// A file is JSON or YAML, and - is standard input. Every command takes -json, and -h
// shows its flags and an example. docs/command.md has the output and the exit statuses.
package main

import (
	"bufio"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/pccprio/pccprio/internal/analysis/check"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// status is an exit status.
type status int

const (
	success   status = iota
	objection        // a warning, a difference or a mismatch
	badInput
	undecided
)

// command is one of the subcommands.
type command struct {
	name, arguments, summary string
	// statuses and example are for -h.
	statuses, example string
	// define adds its flags, and returns what to run with the other arguments.
	define func(*console, *flag.FlagSet) func(args []string) (status, error)
}

func commands() []command {
	return []command{checkCommand, explainCommand, diffCommand, testCommand, schemaCommand, versionCommand}
}

// usageError is a fault of the arguments.
type usageError string

func (e usageError) Error() string { return string(e) }

func main() { os.Exit(int(run(os.Args[1:], os.Stdin, os.Stdout, os.Stderr))) }

func run(args []string, stdin io.Reader, stdout, stderr io.Writer) status {
	c := &console{stdin: stdin, out: bufio.NewWriter(stdout), stderr: stderr}
	s := c.dispatch(args)
	if err := c.out.Flush(); err != nil {
		c.complain("pccprio: standard output: %v", err)
		return badInput
	}
	return s
}

func (c *console) dispatch(args []string) status {
	for len(args) > 0 && (args[0] == "-json" || args[0] == "--json") {
		c.json, args = true, args[1:]
	}
	switch {
	case len(args) == 0:
		overview(c.stderr)
		return badInput
	case args[0] == "help" && len(args) > 1:
		args = []string{args[1], "-h"}
	case slices.Contains([]string{"help", "-h", "-help", "--help"}, args[0]):
		overview(c.out)
		return success
	case args[0] == "-version" || args[0] == "--version":
		args = append([]string{"version"}, args[1:]...)
	}
	var names []string
	for _, cmd := range commands() {
		if names = append(names, cmd.name); cmd.name == args[0] {
			return c.runCommand(&cmd, args[1:])
		}
	}
	if meant := check.Nearest(args[0], names); meant != "" {
		c.complain("pccprio: %s is no command; did you mean %s?", fault.Quote(args[0]), meant)
	} else {
		c.complain("pccprio: %s is no command; see pccprio -h", fault.Quote(args[0]))
	}
	return badInput
}

func (c *console) runCommand(cmd *command, args []string) status {
	flags := flag.NewFlagSet(cmd.name, flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.BoolVar(&c.json, "json", c.json, "print JSON, one value a line")
	do := cmd.define(c, flags)
	args, err := parse(flags, args)
	if errors.Is(err, flag.ErrHelp) {
		cmd.help(c.out, flags)
		return success
	}
	s := badInput
	if err == nil {
		s, err = do(args)
	}
	if usage := usageError(""); errors.As(err, &usage) {
		c.complain("pccprio %s: %v", cmd.name, err)
		c.complain("usage: pccprio %s %s; see pccprio %[1]s -h", cmd.name, cmd.arguments)
	} else if err != nil {
		c.fail(err)
	}
	return s
}

// parse takes flags before, between or after the other arguments, up to "--".
func parse(flags *flag.FlagSet, args []string) (others []string, err error) {
	var literal []string
	if end := slices.Index(args, "--"); end >= 0 {
		args, literal = args[:end], args[end+1:]
	}
	for err = flags.Parse(args); err == nil && flags.NArg() > 0; err = flags.Parse(flags.Args()[1:]) {
		others = append(others, flags.Arg(0))
	}
	if err != nil && !errors.Is(err, flag.ErrHelp) {
		err = usageError(err.Error())
	}
	return append(others, literal...), err
}

func overview(w io.Writer) {
	fmt.Fprintln(w, "pccprio tries a priority policy before it goes live.\n\nUsage:")
	for _, cmd := range commands() {
		fmt.Fprintf(w, "  pccprio %s\n        %s\n", joinWords(cmd.name, cmd.arguments), cmd.summary)
	}
	fmt.Fprintln(w, "\nA file is JSON or YAML, and - is standard input. Every command takes -json and -h.")
	fmt.Fprintf(w, "\nExample:\n  %s\n  %s\n", checkCommand.example, explainCommand.example)
}

func (cmd *command) help(w io.Writer, flags *flag.FlagSet) {
	fmt.Fprintf(w, "Usage: pccprio %s\n\n%s\n\nFlags:\n", joinWords(cmd.name, cmd.arguments), cmd.summary)
	flags.SetOutput(w)
	flags.PrintDefaults()
	fmt.Fprintf(w, "\nExit status: %s\n\nExample:\n  %s\n", cmd.statuses, cmd.example)
}
