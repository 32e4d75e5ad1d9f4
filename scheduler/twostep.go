package scheduler

import (
	"context"

	"github.com/wdmsim/wdmsim/channel"
	"github.com/wdmsim/wdmsim/traffic"
)

// A Placement is a single-hop scheduler for tunable transmitters. It returns a
// frame and bursts that carry exactly the load. Bursts may lie past the end of
// the frame, as for [Assemble].
type Placement func(ctx context.Context, load *traffic.Matrix, star channel.Star, o Options) (frame Slots, bursts []Burst, err error)

// TwoStep returns the algorithm that routes the flows by the paper's logical
// topology design, and then has place lay out the bursts. With a limit of one
// hop it is place alone.
func TwoStep(place Placement) Algorithm { return OnAnyHardware(twoStep(place)) }

// twoStep is TwoStep for tunable transmitters only.
func twoStep(place Placement) Algorithm {
	return func(ctx context.Context, p Problem, o Options) (*Schedule, error) {
		flows, err := designTopology(ctx, p, o)
		if err != nil {
			return nil, err
		}
		frame, bursts, err := place(ctx, Load(p.Star.Nodes, flows), p.Star, o)
		if err != nil {
			return nil, err
		}
		return Assemble(p.Star, flows, frame, bursts), nil
	}
}
