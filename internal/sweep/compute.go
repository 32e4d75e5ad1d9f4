package sweep

import (
	"context"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"

	"github.com/wdmsim/wdmsim/internal/capacity"
	"github.com/wdmsim/wdmsim/internal/results"
	"github.com/wdmsim/wdmsim/scenarios"
	"github.com/wdmsim/wdmsim/scheduler"
	"github.com/wdmsim/wdmsim/sim"
	"github.com/wdmsim/wdmsim/traffic"
)

// A design is the first half of a task's work, which tasks that differ only in
// how they are simulated share.
type design struct {
	matrices   []*traffic.Matrix // scaled
	problem    scheduler.Problem // of the first matrix with any traffic
	options    scheduler.Options
	schedule   *scheduler.Schedule
	cpuSeconds float64
}

// matrixSeed gives each matrix number its own random ties and arrivals. The
// first keeps the seed, so a sweep agrees there with "wdmsim schedule".
func matrixSeed(seed uint64, number int) uint64 {
	if number == 0 {
		return seed
	}
	return rand.NewPCG(seed, uint64(number)).Uint64()
}

// design scales a task's matrices and schedules the first. tune may adjust the options.
func (p *Plan) design(ctx context.Context, t Task, matrices []*traffic.Matrix, tune func(*scheduler.Options)) (*design, error) {
	s := &t.Point.Settings
	d := &design{matrices: slices.Clone(matrices), options: s.Options()}
	var err error
	for i := 0; i < len(matrices) && s.Design.Scale > 1; i++ {
		if d.matrices[i], err = matrices[i].Scaled(s.Design.Scale); err != nil {
			return nil, err
		}
	}
	first := slices.IndexFunc(d.matrices, func(m *traffic.Matrix) bool { return m.Total() > 0 })
	d.problem = s.Problem(d.matrices[max(first, 0)])
	d.options.Seed = matrixSeed(s.Seed, t.Matrix)
	tune(&d.options)

	if p.timed {
		return d, d.solveTimed(ctx, s.Algorithm().Algorithm)
	}
	d.schedule, err = scheduler.Solve(ctx, s.Algorithm().Algorithm, d.problem, d.options)
	return d, err
}

// solveTimed measures the CPU time of a schedule. A quick one is computed a few
// times and the least time kept, since one interruption would swamp it.
func (d *design) solveTimed(ctx context.Context, algorithm scheduler.Algorithm) (err error) {
	// The clock is the thread's, so all the work has to stay on it.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	d.options.Workers, d.cpuSeconds = 1, math.Inf(1)
	for try, spent := 0, 0.0; err == nil && try < 5 && spent < 0.02; try++ {
		start := threadSeconds()
		d.schedule, err = scheduler.Solve(ctx, algorithm, d.problem, d.options)
		took := threadSeconds() - start
		d.cpuSeconds, spent = min(d.cpuSeconds, took), spent+took
	}
	return err
}

// simulate is the second half of a task's work.
func (p *Plan) simulate(ctx context.Context, t Task, d *design) (*results.Outcome, error) {
	s := &t.Point.Settings
	config := s.Config()
	config.Seed = d.options.Seed
	var verdict capacity.Verdict
	if s.Traffic.File != "" {
		verdict, _ = capacity.Judge(d.schedule, p.inputOf(t.Point).demands[t.Matrix], s.Rate)
	}
	if s.MeasuredLoad() {
		config.Load = capacity.Load(verdict.Headroom)
	}
	var outcome *results.Outcome
	if s.Changing() {
		result, err := sim.RunSeries(ctx, d.series(s), config)
		if err != nil {
			return nil, err
		}
		outcome = results.NewOutcome(d.schedule, &result.Result)
		outcome.Reschedules, outcome.DelayWithWaiting = result.Reschedules, result.DelayWithWaiting
		if t.Matrix == 0 {
			outcome.Timeline, outcome.ChangeOvers = result.Timeline, result.ChangeOvers
		}
	} else {
		result, err := sim.Run(ctx, d.schedule, config)
		if err != nil {
			return nil, err
		}
		outcome = results.NewOutcome(d.schedule, result)
	}
	outcome.CPUSeconds, outcome.Headroom = d.cpuSeconds, verdict.Headroom
	// A search answers an interruption with its best so far, which is no result to keep.
	return outcome, ctx.Err()
}

func (d *design) series(s *scenarios.Settings) sim.Series {
	m := s.Simulation
	latest, schedule := d.problem.Demand, d.schedule
	series := sim.Series{
		Matrices: d.matrices, Hold: m.Hold.Slots, Every: m.RescheduleEvery, ComputeDelay: m.RescheduleDelay.Slots,
		Schedule: func(ctx context.Context, matrix *traffic.Matrix) (_ *scheduler.Schedule, err error) {
			if matrix != latest {
				problem := d.problem // the fixed devices stay where the first matrix put them
				problem.Demand, latest = matrix, matrix
				schedule, err = scheduler.Solve(ctx, s.Algorithm().Algorithm, problem, d.options)
			}
			return schedule, err
		},
	}
	if m.RescheduleThreshold >= 0 {
		series.Threshold = &m.RescheduleThreshold
	}
	return series
}
