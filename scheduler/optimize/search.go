package optimize

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/wdmsim/wdmsim/scheduler"
	"github.com/wdmsim/wdmsim/scheduler/rivals"
)

// A search deals out the work on one network, and keeps the best results.
type search struct {
	*network
	crew
	given *scheduler.Schedule // the best that another algorithm has found
	plans []plan              // the best so far, shortest first
}

// improve returns a schedule for tunable transmitters that is no longer than the given one.
func improve(ctx context.Context, p scheduler.Problem, o scheduler.Options, given *scheduler.Schedule, bound slots) *scheduler.Schedule {
	s := &search{crew: crew{options: o, budget: 1, progress: scheduler.Progress{Frame: given.Frame, LowerBound: bound}}, given: given}
	if given.Frame > bound && ctx.Err() == nil {
		s.network = newNetwork(p, bound)
		s.budget = max(1, effort(o)*s.usualSteps())
		s.run(ctx)
	}
	best := s.given
	if s.frame() < best.Frame {
		best = s.schedule(&s.plans[0])
	}
	best.LowerBound = bound
	if ctx.Err() == nil {
		s.spent = s.budget
	}
	s.report(0, best.Frame)
	return best
}

func (s *search) frame() slots {
	if len(s.plans) == 0 {
		return s.given.Frame
	}
	return min(s.given.Frame, s.plans[0].frame)
}

func (s *search) isOver(ctx context.Context) bool { return s.frame() <= s.bound || ctx.Err() != nil }

// run spends the budget in passes, each three times as long as all before it.
// A search that is stopped early has then finished a fair part of what it began.
func (s *search) run(ctx context.Context) {
	s.try(ctx, 1, 0, func(_ int, j *job) plan {
		direct := s.directRoutes()
		return s.place(j, &direct, int(min(s.budget, s.usualSteps())/200))
	})
	if s.tuning == 0 {
		s.decompose(ctx)
		return
	}
	for spent := 0.0; spent < s.budget && !s.isOver(ctx); {
		steps := max(s.usualSteps(), float64(3*spent))
		if spent+float64(1.5*steps) > s.budget && spent > 0 || steps > s.budget {
			steps = s.budget - spent
		}
		s.pass(ctx, steps)
		spent += steps
	}
}

// decompose settles T = 0, where relaying only adds load and the
// Birkhoff-von Neumann decomposition meets the bound.
func (s *search) decompose(ctx context.Context) {
	if s.isOver(ctx) {
		return
	}
	if exact, err := rivals.BvN(ctx, s.Problem, scheduler.Options{}); err == nil && exact.Frame < s.given.Frame {
		s.given = exact
	}
}

// try runs a round of jobs that share so many steps, and keeps the best plans.
func (s *search) try(ctx context.Context, jobs int, steps float64, work func(i int, j *job) plan) []plan {
	if s.isOver(ctx) {
		return nil
	}
	plans := s.round(ctx, jobs, int(steps)/jobs, work)
	for _, p := range plans {
		if p.frame != 0 {
			s.plans = append(s.plans, p)
		}
	}
	slices.SortStableFunc(s.plans, func(a, b plan) int { return cmp.Compare(a.frame, b.frame) })
	s.plans = slices.Delete(s.plans, min(len(s.plans), 16), len(s.plans))
	return plans
}

// The shares of a pass that go to its rounds. The rest goes to packing.
const (
	scoutShare  = 0.16
	annealShare = 0.68
)

// pass tries every start briefly, anneals the best at length, and packs the best routes.
func (s *search) pass(ctx context.Context, steps float64) {
	jobs := 4 * max(1, min(16, int(math.Sqrt(steps/s.usualSteps()))))
	// Annealing is no use unless it can visit every flow a few times.
	if s.hops == 1 || steps < 500*float64(len(s.flows)) {
		s.pack(ctx, jobs, steps)
		return
	}
	routes := s.routesOf(s.given)
	starts := append([]*template{nil}, s.templates(3, newDice(s.options.Seed, 0))...)
	starts = slices.DeleteFunc(starts, func(t *template) bool { return t != nil && s.estimate(t) > 1.3*float64(s.frame()) })
	scouts := s.try(ctx, len(starts), scoutShare*steps, func(i int, j *job) plan {
		return s.route(j, starts[i], &routes, int(scoutShare*steps)/len(starts))
	})
	if s.isOver(ctx) {
		return
	}
	order := make([]int, len(starts))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(scouts[a].peak, scouts[b].peak) })
	// The second best start gets a part only if it is close.
	second := order[min(1, len(order)-1)]
	if scouts[second].peak > scouts[order[0]].peak*103/100 {
		second = order[0]
	}
	s.try(ctx, jobs, annealShare*steps, func(i int, j *job) plan {
		return s.route(j, starts[[]int{order[0], second}[i%2]], &routes, int(annealShare*steps)/jobs)
	})
	s.pack(ctx, jobs, (1-scoutShare-annealShare)*steps)
}

// route anneals from a template, or from the given routes if that is nil, and places the result.
func (s *search) route(j *job, t *template, from *routes, steps int) plan {
	placing, heat := steps/16, 1.0
	if t != nil {
		from, heat = seat(s.network, j, t, steps/3), 0.4
	}
	return s.place(j, anneal(s.network, j, from, heat, steps-placing-j.steps), placing)
}

func (s *search) place(j *job, r *routes, steps int) plan {
	p := bestDispatch(s.network, j, s.newPlan(r), steps/8)
	return squeeze(s.network, j, p, s.tighterSide(&p), steps*7/8)
}

// pack works on the placement of the plans that promise most: the shortest,
// and the one with the lowest peak.
func (s *search) pack(ctx context.Context, jobs int, steps float64) {
	if s.isOver(ctx) {
		return
	}
	promise := func(p plan) slots { return 2*p.peak + min(p.frame, s.frame()*21/20) }
	plans := slices.DeleteFunc(slices.Clone(s.plans), func(p plan) bool { return p.peak >= s.frame() })
	if len(plans) == 0 {
		return
	}
	slices.SortStableFunc(plans, func(a, b plan) int { return cmp.Compare(promise(a), promise(b)) })
	s.try(ctx, jobs, steps, func(i int, j *job) plan {
		p, each := plans[0], int(steps)/jobs
		if i%4 == 1 {
			p = plans[min(1, len(plans)-1)]
		}
		side := s.tighterSide(&p)
		if i%4 == 3 {
			side = 1 - side
		}
		if i%4 == 2 {
			p = bestDispatch(s.network, j, s.split(p), each/16)
		}
		return squeeze(s.network, j, p, side, each-j.steps)
	})
}
