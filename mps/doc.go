// Package mps raises the flows of a session for Multimedia Priority Service
// (TS 23.503 6.1.3.11, TS 29.512 4.2.6.2.12, TS 29.212 4.5.19).
//
// Four services give priority, and any of them can overlap:
//
//   - Priority PDU connectivity (Priority EPS Bearer in 4G), while the
//     subscription has MPSPriority. It raises the default flow and all rules
//     but MPS rules.
//   - IMS MPS, on the IMS DNN, while the subscription has IMSSignallingPrio or
//     the session has an MPS rule that is not signalling. It raises the default
//     flow and the signalling rules.
//   - Data Transport Service (DTS), while an AF holds it. It raises the default
//     flow and the rules of the configured applications, but no MPS rule.
//   - MPS for Messaging, while an AF holds it. It raises the signalling rules
//     and MESSAGE media, and the default flow if signalling uses that.
//
// Mission-critical services (MCS; TS 23.503 6.1.3.19, TS 29.512 4.2.6.2.19) add
// two more, with [Policy.WithMCS]. They are the first two above, for MCSPriority
// and MC rules.
//
// Keep each flow's base QoS and each AF session's [Holds]. Pass an AF's
// mpsAction to [Policy.Authorize], and call [Policy.Upgrade] after any change.
// It computes every flow afresh, so nothing is saved or restored and the order
// in which services start and stop cannot matter.
//
// Whether an AF may ask for MPS at all is for the host to check first. Or the host
// names the AF to [Policy.AuthorizePeer], and the profile lists those that may.
//
// Errors wrap [arp.ErrInvalid] or [arp.ErrLimit].
package mps
