// Package sharing gives calls that allow it one ARP, so that they bind to one
// bearer and a new call needs no further one (TS 29.212 4.5.27 and 4a.5.17,
// TS 29.512 4.2.6.2.9, TS 23.203 6.1.19).
//
// A group is the sharing-enabled rules of one session that have the same QCI
// and class. Its members are provisioned with the [arp.ARP.Merge] of their own
// ARPs. PCC rules on Gx and N7 and QoS rules on Gxx are treated alike.
//
// Keep each rule's own QoS, and call [Policy.Apply] on all of a session's rules
// whenever one comes, changes or goes. Never pass a shared QoS back in: the
// group would keep the priority of a call that has ended.
//
// Errors wrap [arp.ErrInvalid] or [arp.ErrLimit].
package sharing
