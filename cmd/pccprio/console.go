package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/pccprio/pccprio/internal/text/escape"
)

// console is a command's input and output. All that it prints is escaped, so a name in
// a file is only ever text.
type console struct {
	stdin  io.Reader
	out    *bufio.Writer // it keeps the first error for Flush
	stderr io.Writer
	json   bool
}

// say prints a line for a person.
func (c *console) say(format string, args ...any) {
	fmt.Fprintln(c.out, escape.Text(fmt.Sprintf(format, args...)))
}

// emit prints a line of JSON.
func (c *console) emit(value any) {
	data, _ := json.Marshal(value) // our own types always encode
	_, _ = c.out.Write(append(escape.JSON(data), '\n'))
}

// complain prints a line on standard error.
func (c *console) complain(format string, args ...any) {
	_ = c.out.Flush() // keeps the two streams in order; run reports a failure
	fmt.Fprintln(c.stderr, escape.Text(fmt.Sprintf(format, args...)))
}

// fail prints an error, or a line for each of several that were joined.
func (c *console) fail(err error) {
	if joined, ok := err.(interface{ Unwrap() []error }); ok { //nolint:errorlint // only the outermost is split
		for _, e := range joined.Unwrap() {
			c.fail(e)
		}
		return
	}
	c.complain("%v", err)
}

// joinWords leaves out the empty ones.
func joinWords(words ...string) string { return join(" ", words) }

func join(separator string, parts []string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), separator)
}

func when(condition bool, text string) string {
	if condition {
		return text
	}
	return ""
}

// count returns "1 row" or "2 rows".
func count(n int, thing string) string { return fmt.Sprintf("%d %s%s", n, thing, when(n != 1, "s")) }
