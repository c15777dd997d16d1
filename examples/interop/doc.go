// Package interop holds two embeddings to copy, and the benchmarks against other
// libraries. It is a module of its own, so that what it needs never reaches the
// go.mod of a program that imports pccprio.
//
//   - pcf: N5 and N7 on free5GC's models.
//   - pcrf: Rx and Gx on go-diameter, with a scripted AF and gateway.
//
// Both leave out what has no bearing on priority, such as charging, gating, the
// AF's event subscriptions and its authorization.
package interop
