// Package conformance runs the scenario files of the folders beside it.
package conformance

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pccprio/pccprio/examples/internal/scenario"
)

func TestScenarios(t *testing.T) {
	files, err := scenario.Files(".")
	require.NoError(t, err)
	for _, file := range files {
		t.Run(file, func(t *testing.T) {
			s, err := scenario.ReadFile(file)
			require.NoError(t, err)
			assert.NotEmpty(t, s.Title)
			assert.NotEmpty(t, s.Clauses)
			if s.Session != nil {
				for step := range s.Session.Run() {
					assert.Empty(t, step.Mismatches, "step %d", step.Number)
				}
				return
			}
			for step := range s.Arbitration.Run() {
				assert.Empty(t, step.Mismatches, "step %d", step.Number)
			}
		})
	}
}
