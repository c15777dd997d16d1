package filter_test

import (
	"net/netip"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/wire/internal/filter"
)

var ue = []netip.Prefix{netip.MustParsePrefix("192.0.2.7/32"), netip.MustParsePrefix("2001:db8::/64")}

func TestRelease8WritesTheDirectionIntoTheText(t *testing.T) {
	for _, description := range []string{"permit in 17 from 2001:db8::5 1 to any 2", "permit out 6 from any 2 to 192.0.2.7"} {
		kept, err := (&filter.Source{UE: ue}).AppendRewritten(nil, description)
		require.NoError(t, err)
		assert.Equal(t, description, filter.Release8(filter.Kept(string(kept))))
	}
}

func FuzzRewrite(f *testing.F) {
	f.Add("permit in udp from 192.0.2.7 5004 to 198.51.100.0/24 0")
	f.Add("PERMIT out ip from [2001:db8::5] to any")
	f.Fuzz(func(t *testing.T, description string) {
		kept, err := (&filter.Source{UE: ue}).AppendRewritten(nil, description)
		if err != nil {
			require.ErrorIs(t, err, filter.ErrForbidden)
			require.NotContains(t, err.Error(), "\n")
			return
		}
		const address = `[0-9a-f.:]+(/\d+)?`
		require.Regexp(t, `^permit out (ip|\d+) from (any|`+address+`)( \d+)? to (assigned|`+address+`)( \d+)?$`, filter.Kept(string(kept)).Description)
	})
}
