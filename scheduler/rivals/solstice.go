package rivals

import (
	"context"
	"math/bits"

	"github.com/wdmsim/wdmsim/scheduler"
)

// Solstice is the scheduler of Liu et al. (CoNEXT 2015): pad the matrix to equal
// line sums, then take perfect matchings among the entries that reach a
// threshold, which starts at a power of two and halves whenever there is none.
//
// The original stops early and leaves the small demands to a packet switch.
// There is none here, so this one goes on until every packet has a slot.
func Solstice(ctx context.Context, p scheduler.Problem, o scheduler.Options) (*scheduler.Schedule, error) {
	halve := func(needed scheduler.Slots) scheduler.Slots { return 1 << (bits.Len64(uint64(needed)) - 1) }
	return scheduler.TwoStep(decomposition(halve))(ctx, p, o)
}
