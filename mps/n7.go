package mps

import (
	"math"

	"github.com/pccprio/pccprio/internal/text/fault"
)

// UserLevelFromN7 converts an mpsPriorityLevel or mcsPriorityLevel of a generated model
// (TS 29.519), in which 0 is an absent one. Use it in place of a cast, which would turn
// 257 into level 1.
func UserLevelFromN7(value int32) (UserLevel, error) {
	if value < 0 || value > math.MaxUint8 {
		return 0, fault.Invalid("%d is not a user's priority level from 1 to %d", value, math.MaxUint8)
	}
	return UserLevel(value), nil
}
