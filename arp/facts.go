package arp

import (
	"github.com/pccprio/pccprio/internal/text/canon"
	"github.com/pccprio/pccprio/internal/text/fault"
)

// Facts is who the user of an IP-CAN or PDU session is, and where
// (TS 23.503 6.2.1.2). The gateway and the subscription give them, and never the
// AF. Every field is optional, and a name has at most 256 bytes.
type Facts struct {
	// DNN is the DNN or APN, in any case, with or without ".mncNNN.mccNNN.gprs".
	DNN string `json:"dnn,omitempty" yaml:"dnn,omitempty"`
	// Slice is the S-NSSAI, as "1" or "1-00000a" in any case. The differentiator
	// ffffff is none.
	Slice string `json:"slice,omitempty" yaml:"slice,omitempty"`
	// PLMN is the MCC and MNC of the serving network, such as "00101".
	PLMN string `json:"plmn,omitempty" yaml:"plmn,omitempty"`
	// RATType is N7's name, also for a session on Gx, such as "NR", "EUTRA" or
	// "WLAN", in any case.
	RATType string `json:"ratType,omitempty" yaml:"ratType,omitempty"`
	// Category is the subscriber's class, from subscCats or the host's own data.
	// Like the two flags, it is zero in an emergency session, where no subscription
	// counts.
	Category string `json:"category,omitempty" yaml:"category,omitempty"`
	// MPSPriority and MCSPriority are the subscription's flags.
	MPSPriority bool `json:"mpsPriority,omitempty" yaml:"mpsPriority,omitempty"`
	MCSPriority bool `json:"mcsPriority,omitempty" yaml:"mcsPriority,omitempty"`
}

// Validate returns an error if a name is too long, or if the slice or the network
// is given and malformed.
func (f Facts) Validate() error {
	names := [...]struct{ key, value string }{{"dnn", f.DNN}, {"slice", f.Slice}, {"plmn", f.PLMN}, {"ratType", f.RATType}, {"category", f.Category}}
	for _, name := range &names {
		if err := fault.OptionalID(name.value); err != nil {
			return fault.At(err, name.key)
		}
	}
	return f.checkForms()
}

func (f *Facts) checkForms() (err error) {
	if f.Slice != "" {
		err = fault.At(canon.CheckSlice(f.Slice), "slice")
	}
	if err == nil && f.PLMN != "" {
		err = fault.At(canon.CheckPLMN(f.PLMN), "plmn")
	}
	return err
}
