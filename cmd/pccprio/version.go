package main

import (
	"flag"
	"runtime"
	"runtime/debug"
)

var versionCommand = command{
	name:     "version",
	summary:  "Prints the version, which is that of the library inside it.",
	statuses: "0",
	example:  "pccprio version",
	define:   func(c *console, _ *flag.FlagSet) func([]string) (status, error) { return c.printVersion },
}

func (c *console) printVersion(args []string) (status, error) {
	if len(args) > 0 {
		return badInput, usageError("it takes no argument")
	}
	version := "(devel)"
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		version = info.Main.Version
	}
	if c.json {
		c.emit(map[string]string{"version": version, "go": runtime.Version()})
	} else {
		c.say("pccprio %s %s", version, runtime.Version())
	}
	return success, nil
}
