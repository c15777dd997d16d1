// Package diameter translates Rx (TS 29.214) and Gx (TS 29.212) to and from package
// wire, for a PCRF. It decides nothing, and the host's stack does the framing, the
// connections and the base protocol.
//
// A message is a plain struct, with the `avp` tags that github.com/fiorix/go-diameter
// reads once it has loaded [Dictionary]. With another stack, copy the members. Each
// holds its AVP's value as it is on the wire. A nil pointer is an absent AVP, and so is
// a zero whose tag says omitempty.
//
//	From the peer  In              Out
//	CCR            CCR.Input       Node.CCA
//	AAR            AAR.Input       Node.AAA
//	STR            STR.Input       Node.STA
//	RAA, ASA       Answer.Input
//
// [Node.Request] writes each message of Output.Send. A request that cannot be read is
// an input too: Handle changes nothing, and gives the answer that refuses it.
//
// # The host's own AVPs
//
// Charging, usage monitoring and Gxx are the host's. To read or write further AVPs,
// embed a message in a struct that has them. An AVP that has no member here is ignored.
package diameter

// The applications, as in the header and in Auth-Application-Id.
const (
	Rx = 16777236
	Gx = 16777238
)

const vendor3GPP = 10415
