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
	return rule(heaviestMatching).schedule(ctx, p, o)
}

func heaviestMatching(_ *traffic.Matrix, star channel.Star, o Options) chooser {
	matcher := matching.New(star.Nodes, star.Wavelengths)
	if o.GreedyMatching {
		return matcher.Greedy
	}
	return matcher.Exact
}
