package sweep

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/wdmsim/wdmsim/internal/results"
	"github.com/wdmsim/wdmsim/scenarios"
	"github.com/wdmsim/wdmsim/scheduler"
	"github.com/wdmsim/wdmsim/traffic"
)

// Run computes tasks on so many workers, and puts their outcomes in the table.
// finished hears of each, from any goroutine; an error from it ends the run.
func (p *Plan) Run(ctx context.Context, tasks []Task, workers int, finished func(Task) error) error {
	group, ctx := errgroup.WithContext(ctx)
	// With fewer tasks than workers, the searches get the cores that are left.
	cores := max(1, workers/max(len(tasks), 1))
	next, stop := iter.Pull(p.jobs(ctx, tasks, func(o *scheduler.Options) { o.Workers = cores }))
	defer stop()
	var turn sync.Mutex
	for range min(workers, len(tasks)) {
		group.Go(func() error {
			for ctx.Err() == nil {
				turn.Lock()
				j, more := next()
				turn.Unlock()
				if !more {
					return nil
				}
				outcome, err := j.compute()
				if err != nil {
					return err
				}
				*j.Outcome() = outcome
				if err := finished(j.Task); err != nil {
					return err
				}
			}
			return ctx.Err()
		})
	}
	return group.Wait()
}

// A job is a task that is ready to compute.
type job struct {
	Task
	compute func() (*results.Outcome, error)
}

// trafficGroup is what the matrices of a point depend on.
type trafficGroup struct {
	seed     uint64
	traffic  scenarios.Traffic
	changing bool
}

// designGroup is what the schedules of a point depend on.
type designGroup struct {
	trafficGroup
	design scenarios.Design
}

// jobs orders tasks so that those with the same matrices follow one another,
// and among them those with the same schedule. Neighbours then share that
// work, and it is freed when the last of them is done.
func (p *Plan) jobs(ctx context.Context, tasks []Task, tune func(*scheduler.Options)) iter.Seq[job] {
	type place struct{ traffic, matrix, design, task int }
	traffics, designs := map[trafficGroup]int{}, map[designGroup]int{}
	order := make([]place, len(tasks))
	for i, t := range tasks {
		s := &t.Point.Settings
		group := designGroup{trafficGroup{s.Seed, s.Traffic, s.Changing()}, s.Design}
		order[i] = place{number(traffics, group.trafficGroup), t.Matrix, number(designs, group), i}
	}
	slices.SortFunc(order, func(a, b place) int {
		return cmp.Or(a.traffic-b.traffic, a.matrix-b.matrix, a.design-b.design, a.task-b.task)
	})

	return func(yield func(job) bool) {
		var matrices func() ([]*traffic.Matrix, error)
		var designed func() (*design, error)
		for i, at := range order {
			t := tasks[at.task]
			fresh := i == 0 || at.traffic != order[i-1].traffic || at.matrix != order[i-1].matrix
			if fresh {
				matrices = sync.OnceValues(func() ([]*traffic.Matrix, error) { return p.matrices(t.Point, t.Matrix) })
			}
			if fresh || at.design != order[i-1].design {
				designed = p.designOnce(ctx, t, matrices, tune)
			}
			if !yield(p.job(ctx, t, designed)) {
				return
			}
		}
	}
}

// number returns the order in which a key was first seen.
func number[K comparable](seen map[K]int, key K) int {
	n, found := seen[key]
	if !found {
		n = len(seen)
		seen[key] = n
	}
	return n
}

func (p *Plan) designOnce(ctx context.Context, t Task, matrices func() ([]*traffic.Matrix, error), tune func(*scheduler.Options)) func() (*design, error) {
	return sync.OnceValues(func() (*design, error) {
		unscaled, err := matrices()
		if err != nil {
			return nil, err
		}
		return p.design(ctx, t, unscaled, tune)
	})
}

func (p *Plan) job(ctx context.Context, t Task, designed func() (*design, error)) job {
	return job{t, func() (outcome *results.Outcome, err error) {
		d, err := designed()
		if err == nil {
			outcome, err = p.simulate(ctx, t, d)
		}
		if err != nil {
			return nil, fmt.Errorf("matrix %d at %s: %w", t.Matrix+1, describe(&t.Point.Settings, func(string) bool { return true }), err)
		}
		return outcome, nil
	}}
}
