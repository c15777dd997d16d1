package decode

import (
	"strings"
	"time"

	"github.com/pccprio/pccprio/internal/text/fault"
)

// Duration reads what time.ParseDuration reads, in any case and with spaces
// around its parts. It refuses a number without a unit.
func Duration(text []byte) (time.Duration, error) {
	var compact strings.Builder
	for _, word := range strings.Fields(strings.ToLower(string(text))) {
		if so := compact.String(); so != "" && isDigit(so[len(so)-1]) && isDigit(word[0]) {
			compact.WriteByte(' ') // "1 30s" must not become 130s
		}
		compact.WriteString(word)
	}
	parsed, err := time.ParseDuration(compact.String())
	if err != nil {
		return 0, fault.Invalid(`%s is not a duration such as "90s" or "1h30m"`, fault.Quote(string(text)))
	}
	return parsed, nil
}

func isDigit(c byte) bool { return c >= '0' && c <= '9' }
