// Package preempt chooses the call to drop when a more important one finds no
// resources (TS 29.212 4.5.27 and 4a.5.17, TS 29.512 4.2.6.2.9).
//
// Calls that share an ARP look alike to the radio, which therefore cannot drop
// one for another. The PCRF or PCF does it instead. When the gateway reports
// that installing or modifying a sharing-enabled rule failed, call
// [Policy.Select]. If it names victims, remove them and send the failed rule
// again. If not, tell the AF that its request failed. Do not call it for a rule
// that was running and lost its bearer, though the failure code is the same.
//
// # The defaults can drop every call
//
// The zero [Config] is the letter of the specification. A request that can
// never fit then takes one victim after another until none is left, and a
// victim may be a non-GBR flow that frees nothing. Set SameQCIOnly and a small
// MaxVictims.
//
// Errors wrap [arp.ErrInvalid].
package preempt
