package sweep

import (
	"context"
	"math/rand/v2"
	"time"

	"github.com/wdmsim/wdmsim/scheduler"
)

// samplingTime is how long Estimate spends on each algorithm.
const samplingTime = 1500 * time.Millisecond

// Estimate returns about how long one worker needs for tasks, from a timed
// sample of each algorithm's. If some task outlasted the sample with no sign of
// how far it had come, the estimate is only a floor.
func (p *Plan) Estimate(ctx context.Context, tasks []Task) (estimate time.Duration, isFloor bool, err error) {
	byAlgorithm := map[string][]Task{}
	for _, t := range tasks {
		name := t.Point.Settings.Design.Algorithm
		byAlgorithm[name] = append(byAlgorithm[name], t)
	}
	for _, group := range byAlgorithm {
		spent, done, err := p.sample(ctx, group)
		if err != nil {
			return 0, false, err
		}
		if done == 0 {
			done, isFloor = 1, true
		}
		estimate += time.Duration(float64(spent) * float64(len(group)) / done)
	}
	return estimate, isFloor, nil
}

// sample computes tasks in random order until its time is up, and returns how
// many it did, with a fraction for a search that was cut short.
func (p *Plan) sample(parent context.Context, tasks []Task) (spent time.Duration, done float64, err error) {
	ctx, cancel := context.WithTimeout(parent, samplingTime)
	defer cancel()
	start := time.Now()
	for _, i := range rand.New(rand.NewPCG(1, 1)).Perm(len(tasks)) {
		progress := 0.0
		watch := func(o *scheduler.Options) {
			o.Workers, o.Progress = 1, func(p scheduler.Progress) {
				if ctx.Err() == nil {
					progress = p.Done
				}
			}
		}
		for j := range p.jobs(ctx, tasks[i:i+1], watch) {
			_, err = j.compute()
		}
		if ctx.Err() != nil {
			return time.Since(start), done + progress, parent.Err()
		}
		if err != nil {
			return 0, 0, err
		}
		done++
	}
	return time.Since(start), done, nil
}
