package sim

import (
	"context"
	"errors"

	"github.com/wdmsim/wdmsim/scheduler"
	"github.com/wdmsim/wdmsim/traffic"
)

// Run plays a schedule, frame after frame, on a network that starts empty.
func Run(ctx context.Context, s *scheduler.Schedule, c Config) (*Result, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	c = c.withDefaults()
	p, err := newPlan(s, c.Service)
	if err != nil {
		return nil, err
	}
	if !c.movesInRuns() {
		return nil, errors.New("only the default model can be played yet")
	}
	rate, err := traffic.NewRate(c.Load, p.frame)
	if err != nil {
		return nil, err
	}
	m := newMeter(p.star)
	e := newRunEngine(p, m, rate)
	if err := e.playFrames(ctx, p.maxHops); err != nil {
		return nil, err
	}
	e.startMeasuring()
	if err := e.playFrames(ctx, 1); err != nil {
		return nil, err
	}
	r := m.result()
	r.Frames, r.WarmUp = p.maxHops+1, p.maxHops
	return r, nil
}
