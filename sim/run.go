package sim

import (
	"context"

	"github.com/wdmsim/wdmsim/scheduler"
	"github.com/wdmsim/wdmsim/traffic"
)

// An engine moves packets through a plan and tells a meter.
type engine interface {
	playFrames(ctx context.Context, frames int) error
	startMeasuring()
}

// Run plays a schedule, frame after frame, on a network that starts empty. The
// same schedule and Config give the same result.
func Run(ctx context.Context, s *scheduler.Schedule, c Config) (*Result, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	c = c.withDefaults()
	p, err := newPlan(s, c.Service)
	if err != nil {
		return nil, err
	}
	rate, err := traffic.NewRate(c.Load, p.frame)
	if err != nil {
		return nil, err
	}
	l, err := chooseLength(p, rate, c)
	if err != nil {
		return nil, err
	}
	m := newMeter(p.star)
	if c.PerFlow {
		m.watchFlows(p.pairs())
	}
	x := experiment{engine: newEngine(p, m, rate, c), meter: m, plan: p, config: c, length: l}
	return x.run(ctx)
}

func newEngine(p *plan, m *meter, rate traffic.Rate, c Config) engine {
	if c.movesInRuns() {
		return newRunEngine(p, m, rate)
	}
	e := newPacketEngine(p, m, p.pairs(), rate, c)
	packets := make([]int, len(p.flows))
	for i, flow := range p.flows {
		packets[i] = flow.Packets
	}
	e.offer(packets, traffic.Horizon)
	return e
}

// An experiment is one run under steady traffic.
type experiment struct {
	engine engine
	meter  *meter
	plan   *plan
	config Config
	length length
	played int      // frames
	marks  []counts // the totals from time to time since the warm-up
}

func (x *experiment) run(ctx context.Context) (*Result, error) {
	if err := x.engine.playFrames(ctx, x.length.warmUp); err != nil {
		return nil, err
	}
	x.engine.startMeasuring()
	x.played, x.marks = x.length.warmUp, []counts{x.meter.total}
	for frames := x.length.frames; ; frames = min(2*frames-x.length.warmUp, x.length.limit) {
		if err := x.measureUntil(ctx, frames); err != nil {
			return nil, err
		}
		r := x.result()
		if r.PrecisionReached == nil || *r.PrecisionReached || frames == x.length.limit || !x.config.hasSteadyState() {
			return r, nil
		}
	}
}

// measureUntil plays on until the run has so many frames, and leaves marks for the batches.
func (x *experiment) measureUntil(ctx context.Context, frames int) error {
	for marks := min(4*mostBatches, frames-x.played); marks > 0; marks-- {
		step := (frames - x.played) / marks
		if err := x.engine.playFrames(ctx, step); err != nil {
			return err
		}
		x.played += step
		x.marks = append(x.marks, x.meter.total)
	}
	return nil
}

func (x *experiment) result() *Result {
	c, r := x.config, x.meter.result()
	silent := len(x.plan.flows) == 0
	r.Frames, r.WarmUp = x.played, x.length.warmUp
	r.Unstable = c.overloaded() && !silent
	r.ShortRun = x.length.short(x.played, c)
	if c.Arrivals != Even && c.hasSteadyState() && !silent {
		r.Intervals = batchMeans(x.marks, batchMemories*x.length.memory*float64(x.plan.frame), x.plan.star.Wavelengths)
	}
	if c.Precision > 0 {
		r.PrecisionReached = new(silent || x.precise(r))
	}
	return r
}

// precise reports whether the mean delay is known as well as the user asked.
func (x *experiment) precise(r *Result) bool {
	c := x.config
	if !c.hasSteadyState() || r.ShortRun || r.Delay.Mean == 0 {
		return false
	}
	if c.Arrivals == Even {
		return true
	}
	// A few batches may agree by luck, and to stop just then would flatter the
	// interval. Many short ones must agree too.
	second := batchMeans(x.marks, 1, x.plan.star.Wavelengths)
	return r.Intervals != nil && max(r.Intervals.DelayMean, second.DelayMean) <= c.Precision*r.Delay.Mean
}
