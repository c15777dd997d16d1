package arp

import (
	"cmp"

	"github.com/pccprio/pccprio/internal/text/enum"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// ResPrio is the reservation priority that an AF asks for (TS 29.514 5.6.3.4),
// from [Prio1] to [Prio16] (the best). Zero is "not given", which counts as
// Prio1.
type ResPrio uint8

// The reservation priorities, by their N5 names.
const (
	Prio1 ResPrio = iota + 1
	Prio2
	Prio3
	Prio4
	Prio5
	Prio6
	Prio7
	Prio8
	Prio9
	Prio10
	Prio11
	Prio12
	Prio13
	Prio14
	Prio15
	Prio16
)

var resPrioNames = enum.Names[ResPrio]{
	"", "PRIO_1", "PRIO_2", "PRIO_3", "PRIO_4", "PRIO_5", "PRIO_6", "PRIO_7", "PRIO_8",
	"PRIO_9", "PRIO_10", "PRIO_11", "PRIO_12", "PRIO_13", "PRIO_14", "PRIO_15", "PRIO_16",
}

// ResPrioFromRx converts a Reservation-Priority AVP (458, vendor 13019). Rx
// counts from 0, so 0 is [Prio1] and 15 is [Prio16].
func ResPrioFromRx(value uint32) (ResPrio, error) {
	if value >= uint32(Prio16) {
		return 0, fault.At(fault.Invalid("%d is not from 0 to 15", value), "Reservation-Priority")
	}
	return ResPrio(value) + Prio1, nil
}

// Rx returns the value of the Reservation-Priority AVP.
func (p ResPrio) Rx() uint32 { return uint32(cmp.Or(p, Prio1) - Prio1) }

// Outranks reports whether p is strictly the better priority.
func (p ResPrio) Outranks(other ResPrio) bool { return p.Rx() > other.Rx() }

// String returns the N5 name, such as "PRIO_16", or "" for zero.
func (p ResPrio) String() string { return resPrioNames.String(p) }

// MarshalText writes the N5 name.
func (p ResPrio) MarshalText() ([]byte, error) { return resPrioNames.Marshal(p) }

// UnmarshalText reads the N5 name in any case, and blank text as zero. It
// refuses a bare number, which Rx and N5 would read one apart.
func (p *ResPrio) UnmarshalText(text []byte) error { return resPrioNames.Unmarshal(p, text) }
