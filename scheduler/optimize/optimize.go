// Package optimize searches for short frames.
package optimize

import (
	"context"

	"github.com/wdmsim/wdmsim/scheduler"
)

// Search returns the shortest of IMWM's schedules under the problem's hop
// limit and every lower one. It is a [scheduler.Algorithm].
func Search(ctx context.Context, p scheduler.Problem, o scheduler.Options) (*scheduler.Schedule, error) {
	var best *scheduler.Schedule
	for hops := range p.HopLimit() {
		p.MaxHops = hops + 1
		s, err := scheduler.IMWM(ctx, p, scheduler.Options{Seed: o.Seed})
		if err != nil && best == nil {
			return nil, err
		}
		if err == nil && (best == nil || s.Frame < best.Frame) {
			best = s
		}
	}
	return best, nil
}
