// Package interop holds the example servers, the probe, and the tests and benchmarks
// against other libraries. It is a module of its own, so that what it needs never
// reaches the go.mod of a program that imports pccprio.
//
//   - pcfd: a PCF on packages wire and sbi.
//   - pcrf: a PCRF on packages wire and diameter, and on go-diameter.
//   - probe: tests anyone's PCF or PCRF from outside.
//   - pcf and filters: package session on free5GC's models, without wire.
package interop
