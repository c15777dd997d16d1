package plan_test

import (
	"testing"

	"github.com/pccprio/pccprio/internal/test/testkit"
)

func TestTheManualShowsTheExample(t *testing.T) {
	testkit.PageQuotes(t, "../../docs/existing-pcf.md", "example_host_test.go")
}
