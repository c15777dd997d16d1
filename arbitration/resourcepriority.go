package arbitration

import (
	"strconv"
	"strings"

	"github.com/pccprio/pccprio/internal/text/fault"
)

// ResourcePriority is what a SIP Resource-Priority value means for a [Request].
type ResourcePriority struct {
	// Priority is from 0 to 15.
	Priority Priority
	// Preempt is set for the namespace mcpttp, and Queue for mcpttq.
	Preempt, Queue bool
}

const bestResourcePriority = 15

// ParseResourcePriority reads a value such as "mcpttp.12" or "mcpttq.3"
// (RFC 8101), in any case. Of a header with several values it takes the one in
// those two namespaces, and refuses none or more than one.
func ParseResourcePriority(header string) (ResourcePriority, error) {
	var found []ResourcePriority
	for value := range strings.SplitSeq(strings.ToLower(header), ",") {
		namespace, level, _ := strings.Cut(strings.TrimSpace(value), ".")
		if namespace != "mcpttp" && namespace != "mcpttq" {
			continue
		}
		n, err := strconv.ParseUint(level, 10, 8)
		if err != nil || n > bestResourcePriority {
			return ResourcePriority{}, badResourcePriority(header, "needs a level from 0 to 15")
		}
		found = append(found, ResourcePriority{Priority(n), namespace == "mcpttp", namespace == "mcpttq"})
	}
	if len(found) != 1 {
		return ResourcePriority{}, badResourcePriority(header, "needs exactly one value of mcpttp or mcpttq")
	}
	return found[0], nil
}

func badResourcePriority(header, problem string) error {
	return fault.At(fault.Invalid("%s %s", fault.Quote(header), problem), "Resource-Priority")
}
