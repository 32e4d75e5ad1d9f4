package scheduler

import (
	"context"

	"github.com/wdmsim/wdmsim/channel"
	"github.com/wdmsim/wdmsim/scheduler/matching"
	"github.com/wdmsim/wdmsim/traffic"
)

// IMWM is the paper's heuristic: logical topology design, then incremental
// maximum weight matching (section II-B-2). Whenever transmitters and
// wavelengths are free, it starts the heaviest set of links that can run together.
func IMWM(ctx context.Context, p Problem, o Options) (*Schedule, error) {
	return TwoStep(placeIMWM)(ctx, p, o)
}

func placeIMWM(ctx context.Context, load *traffic.Matrix, star channel.Star, o Options) (Slots, []Burst, error) {
	matcher := matching.New(star.Nodes, star.Wavelengths)
	choose := matcher.Exact
	if o.GreedyMatching {
		choose = matcher.Greedy
	}
	bursts, err := dispatch(ctx, load, star, choose)
	return Period(bursts, star), bursts, err
}
