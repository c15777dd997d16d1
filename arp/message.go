package arp

import (
	"cmp"
	"encoding/json"
	"fmt"

	"github.com/pccprio/pccprio/internal/text/decode"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// SBIPriority is a 3gpp-Sbi-Message-Priority (TS 29.500 6.8), from 0 (the best)
// to 31.
type SBIPriority uint8

// DRMP is a Diameter Routing Message Priority (TS 29.213 annex J), from 0 (the
// best) to 15.
type DRMP uint8

const (
	lastSBIPriority SBIPriority = 31
	lastDRMP        DRMP        = 15
)

// MessagePriority is the priority of the messages about a session, so that an
// overloaded core still passes those of a priority call. Values compare with ==.
// The zero value is "none", which is not the best priority, 0.
type MessagePriority struct {
	sbi   SBIPriority
	drmp  DRMP
	given bool
}

// SBI returns the value of the header on HTTP/2, if there is a priority.
func (p MessagePriority) SBI() (value SBIPriority, ok bool) { return p.sbi, p.given }

// DRMP returns the value of the DRMP AVP (301), if there is a priority.
func (p MessagePriority) DRMP() (value DRMP, ok bool) { return p.drmp, p.given }

// String returns a form for people, such as "SBI 2, DRMP 1", or "none".
func (p MessagePriority) String() string {
	if !p.given {
		return "none"
	}
	return fmt.Sprintf("SBI %d, DRMP %d", p.sbi, p.drmp)
}

type messagePriorityJSON struct {
	SBI  SBIPriority `json:"sbi"`
	DRMP DRMP        `json:"drmp"`
}

// MarshalJSON writes an object with sbi and drmp, or null for none.
func (p MessagePriority) MarshalJSON() ([]byte, error) {
	if !p.given {
		return []byte("null"), nil
	}
	return json.Marshal(messagePriorityJSON{p.sbi, p.drmp})
}

// UnmarshalJSON reads what MarshalJSON writes.
func (p *MessagePriority) UnmarshalJSON(data []byte) error {
	var read *messagePriorityJSON
	if err := decode.JSON(data, &read); err != nil || read == nil {
		return err
	}
	err := cmp.Or(decode.Value(data).Require("sbi", "drmp"), checkMessagePriority(read.SBI, read.DRMP))
	if err == nil {
		*p = MessagePriority{read.SBI, read.DRMP, true}
	}
	return err
}

// MessagePriorities maps ARP levels to message priorities. Its rows are in rising
// order of UpToLevel.
type MessagePriorities []MessagePriorityRow

// MessagePriorityRow covers the levels from 1 to UpToLevel.
type MessagePriorityRow struct {
	UpToLevel Level       `json:"upToLevel" yaml:"upToLevel"`
	SBI       SBIPriority `json:"sbi"       yaml:"sbi"`
	DRMP      DRMP        `json:"drmp"      yaml:"drmp"`
}

// UnmarshalJSON needs all three members, since a missing one would be the best
// priority, and refuses any other.
func (r *MessagePriorityRow) UnmarshalJSON(data []byte) error {
	type plain MessagePriorityRow
	doc, err := decode.Document(data)
	if err != nil {
		return err
	}
	read, err := decode.Strict[plain](doc)
	if err = cmp.Or(err, doc.Require("upToLevel", "sbi", "drmp")); err == nil {
		*r = MessagePriorityRow(read)
	}
	return err
}

// UnmarshalYAML reads what [MessagePriorityRow.UnmarshalJSON] reads.
func (r *MessagePriorityRow) UnmarshalYAML(unmarshal func(any) error) error {
	return decode.YAML(unmarshal, r)
}

// Validate returns an error if a value is out of range or a row is out of order.
func (rows MessagePriorities) Validate() error {
	var last Level
	for i, r := range rows {
		err := checkLevel(uint32(r.UpToLevel))
		if err == nil && r.UpToLevel <= last {
			err = fault.Invalid("%d comes after %d, so its row is never used; put the rows in rising order", r.UpToLevel, last)
		}
		if err = cmp.Or(fault.At(err, "upToLevel"), checkMessagePriority(r.SBI, r.DRMP)); err != nil {
			return fault.At(err, fault.Index(i))
		}
		last = r.UpToLevel
	}
	return nil
}

func checkMessagePriority(sbi SBIPriority, drmp DRMP) error {
	switch {
	case sbi > lastSBIPriority:
		return fault.At(fault.Invalid("%d is not from 0 to %d", sbi, lastSBIPriority), "sbi")
	case drmp > lastDRMP:
		return fault.At(fault.Invalid("%d is not from 0 to %d", drmp, lastDRMP), "drmp")
	}
	return nil
}

// For returns the priority of the first row that covers a level, or none.
func (rows MessagePriorities) For(level Level) MessagePriority {
	for _, r := range rows {
		if level.IsValid() && level <= r.UpToLevel {
			return MessagePriority{r.SBI, r.DRMP, true}
		}
	}
	return MessagePriority{}
}
