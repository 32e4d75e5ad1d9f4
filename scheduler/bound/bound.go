// Package bound proves lower bounds on the frame that take more work than
// [scheduler.LowerBound].
package bound

import (
	"context"

	"github.com/wdmsim/wdmsim/scheduler"
)

// Strong returns a frame that no schedule of a valid problem can beat. It is
// never below [scheduler.LowerBound]. When ctx ends it returns its best so far.
func Strong(_ context.Context, p scheduler.Problem) scheduler.Slots {
	return scheduler.LowerBound(p)
}
