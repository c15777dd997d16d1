package arp

import "strings"

// IsEmergency reports whether a servUrn or Service-URN marks an emergency call
// (TS 29.214 5.3.23, TS 29.514 4.2.2.18). It does if it is "sos" or begins with
// "sos.", in any case, with or without "urn:service:".
func IsEmergency(serviceURN string) bool {
	name := strings.TrimPrefix(strings.ToLower(strings.TrimSpace(serviceURN)), "urn:service:")
	return name == "sos" || strings.HasPrefix(name, "sos.")
}
