package optimize

import (
	"context"
	"slices"

	"github.com/wdmsim/wdmsim/scheduler"
	"github.com/wdmsim/wdmsim/scheduler/bound"
)

// smallNetwork is the most nodes for which IMWM takes only milliseconds.
const smallNetwork = 40

// groundwork returns the shortest of IMWM's schedules under the problem's hop
// limit and all lower ones, and a lower bound. When timed ends it makes do
// with what it has, but only ctx can stop it from getting a first schedule.
func groundwork(ctx, timed context.Context, p scheduler.Problem, o scheduler.Options) (*scheduler.Schedule, slots, error) {
	second := timed
	if p.Star.Nodes <= smallNetwork {
		ctx = context.WithoutCancel(ctx)
		second = ctx
	}
	imwm := func(ctx context.Context, hops int) (*scheduler.Schedule, error) {
		run := p
		run.MaxHops = hops
		return scheduler.IMWM(ctx, run, scheduler.Options{Seed: o.Seed})
	}
	best, err := imwm(ctx, 1)
	if err != nil {
		return nil, 0, err
	}
	lowerBound := scheduler.LowerBound(p)
	report := func() {
		if o.Progress != nil {
			o.Progress(scheduler.Progress{Frame: best.Frame, LowerBound: lowerBound})
		}
	}
	report()

	// The problem's own limit comes first, then 2, 3 and so on. At T = 0 all are alike.
	var loosest *scheduler.Schedule
	for hops := 1; hops < p.HopLimit() && p.Star.Tuning > 0 && best.Frame > lowerBound; hops++ {
		var s *scheduler.Schedule
		if hops == 1 {
			s, err = imwm(second, p.MaxHops)
			loosest = s
		} else if err = timed.Err(); err == nil {
			s, err = imwm(timed, hops)
		}
		if err != nil {
			break
		}
		if s.Frame < best.Frame {
			best = s
			report()
		}
		if p.Star.Nodes > smallNetwork && s.MaxHops() < hops && sameRoutes(s, loosest) {
			break // this limit made no difference, so no higher one will
		}
	}
	if best.Frame > lowerBound && timed.Err() == nil {
		o.TimeLimit = (o.TimeLimit + 3) / 4 // most of the time is for the search
		brief, cancel := withTimeLimit(timed, o)
		defer cancel()
		lowerBound = bound.Strong(brief, p)
		report()
	}
	return best, lowerBound, nil
}

func sameRoutes(a, b *scheduler.Schedule) bool {
	return slices.EqualFunc(a.Flows, b.Flows, func(a, b scheduler.Flow) bool { return slices.Equal(a.Route, b.Route) })
}
