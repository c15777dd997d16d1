package sharing

import (
	"hash/fnv"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pccprio/pccprio/arp"
)

// A poor hash would give the right results, but no longer in linear time.
func TestHashIsFNV1a(t *testing.T) {
	want := fnv.New32a()
	_, _ = want.Write([]byte("\x41high"))
	assert.Equal(t, want.Sum32(), hash(&Rule{QoS: arp.QoS{QCI: 0x41}, Class: "high"}))
}
