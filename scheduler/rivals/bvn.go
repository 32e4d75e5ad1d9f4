package rivals

import (
	"context"

	"github.com/wdmsim/wdmsim/scheduler"
)

// BvN is the Birkhoff-von Neumann decomposition, as Chang, Chen and Huang
// (INFOCOM 2000) apply it to switches: pad the matrix to equal line sums, and
// take perfect matchings from it until nothing is left. At T = 0 the frame is
// the largest line sum, which is optimal.
//
// The theorem allows any perfect matching. This one takes the matching whose
// lightest entry is heaviest, so that there are few of them and few retunes.
func BvN(ctx context.Context, p scheduler.Problem, o scheduler.Options) (*scheduler.Schedule, error) {
	// Lowering the threshold no further than needed makes it the bottleneck value.
	return scheduler.TwoStep(decomposition(func(needed scheduler.Slots) scheduler.Slots { return needed }))(ctx, p, o)
}
