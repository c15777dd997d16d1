package main

import (
	"encoding/json"
	"flag"
	"fmt"

	"github.com/pccprio/pccprio/internal/analysis/schema"
	"github.com/pccprio/pccprio/internal/text/fault"
)

const kindChoice = "policy|arbitrator|scenario|wire|areas"

var schemaCommand = command{
	name: "schema", arguments: kindChoice,
	summary:  "Prints a JSON Schema, for completion in an editor.",
	statuses: "0, or 2 for another kind",
	example:  "pccprio schema policy > policy.schema.json",
	define:   func(c *console, _ *flag.FlagSet) func([]string) (status, error) { return c.printSchema },
}

func (c *console) printSchema(args []string) (status, error) {
	if len(args) != 1 {
		return badInput, usageError("give one kind of file")
	}
	s := schema.Of(schema.Kind(args[0]))
	switch {
	case s == nil:
		return badInput, unknownKind(schema.Kind(args[0]))
	case c.json:
		c.emit(s)
	default:
		encoder := json.NewEncoder(c.out)
		encoder.SetIndent("", "  ")
		_ = encoder.Encode(s) // it always encodes, and the writer keeps its own error
	}
	return success, nil
}

func unknownKind(kind schema.Kind) error {
	return usageError(fmt.Sprintf("%s is not one of %s", fault.Quote(string(kind)), kindChoice))
}
