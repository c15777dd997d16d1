// Package sbi translates N5 (Npcf_PolicyAuthorization, TS 29.514) and N7
// (Npcf_SMPolicyControl, TS 29.512) for package wire. It takes and gives JSON bytes,
// and leaves HTTP to the host.
//
//   - [Read] makes an input of a request, and [Endpoint.Answer] writes its answer.
//   - [Endpoint.Callback] writes a message to the SMF or to an AF, and [ReadAnswer]
//     makes an input of what comes back.
//
// It serves these routes:
//
//	POST        /npcf-smpolicycontrol/v1/sm-policies
//	GET         /npcf-smpolicycontrol/v1/sm-policies/{id}
//	POST        /npcf-smpolicycontrol/v1/sm-policies/{id}/update
//	POST        /npcf-smpolicycontrol/v1/sm-policies/{id}/delete
//	POST        /npcf-policyauthorization/v1/app-sessions
//	GET, PATCH  /npcf-policyauthorization/v1/app-sessions/{id}
//	POST        /npcf-policyauthorization/v1/app-sessions/{id}/delete
//	PUT, DELETE /npcf-policyauthorization/v1/app-sessions/{id}/events-subscription
//
// Members that it does not read are no error, and [Merge] adds the host's own, such
// as charging. The ascReqData of an answer on N5 is the AF's own, with its patches. Above
// 16 KiB, or for an AF session from an earlier release, it has only what the schema requires.
//
// # Features
//
// On N5 it offers MediaComponentVersioning, IMS_SBI, ProvAFsignalFlow, MCPTT, MCVideo,
// PrioritySharing, MCPTT-Preemption, RAN-NAS-Cause, PatchCorrection, MPSforDTS,
// AuthorizationForMpsSignalling and MPSforMessaging. On N7 it offers RAN-NAS-Cause, ProvAFsignalFlow,
// RuleVersioning, SessionRuleErrorHandling, PDUSessionRelCause, VPLMN-QoS-Control,
// MPSforDTS and VPLMN-5QIPrioLevel. It writes a member only under its feature, and
// reads what a peer sends whatever that has negotiated.
package sbi
