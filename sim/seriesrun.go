package sim

import (
	"context"
	"errors"
	"fmt"
	"math/bits"

	"github.com/wdmsim/wdmsim/traffic"
)

// timelineSamples is the most samples that a timeline has.
const timelineSamples = 400

// A seriesRun drives a packetEngine through changes of traffic and of schedule.
type seriesRun struct {
	series   Series
	engine   *packetEngine
	hardware *hardware
	policy   policy
	rate     traffic.Rate
	packets  []int // by flow, in the matrix of the moment
	warmUp   Slots
	sampled  counts // the totals at the latest sample
	strain   strain
	out      SeriesResult
}

func newSeriesRun(ctx context.Context, s Series, c Config) (*seriesRun, error) {
	p, err := s.plan(ctx, s.reference(), c.Service)
	if err != nil {
		return nil, err
	}
	rate, err := traffic.NewRate(c.Load, p.frame)
	if err != nil {
		return nil, err
	}
	for i, m := range s.Matrices {
		if load := rate.PerSlot(m.Total()) / float64(p.star.Wavelengths); load > traffic.MaxLoad {
			return nil, s.fault(i, fmt.Errorf("it offers %.0f times what the wavelengths carry, but the limit is %d: lower the load", load, traffic.MaxLoad))
		}
	}
	pairs, m := s.pairs(), newMeter(p.star)
	if c.PerFlow {
		m.watchFlows(pairs)
	}
	r := &seriesRun{
		series: s, engine: newPacketEngine(p, m, pairs, rate, c), hardware: newHardware(p.star),
		policy: policy{series: s}, rate: rate, packets: make([]int, len(pairs)),
		out: SeriesResult{ChangeOvers: []ChangeOver{}},
	}
	r.followTraffic()
	return r, r.chooseWarmUp(p, c)
}

// chooseWarmUp takes the warm-up of a steady run that is as long. An automatic
// one ends before the traffic first changes, since changes are what is measured.
func (r *seriesRun) chooseWarmUp(p *plan, c Config) error {
	end := r.series.end()
	if c.WarmUp != nil && Slots(*c.WarmUp) > (end-1)/p.frame {
		return fmt.Errorf("a warm-up of %d frames of %d slots leaves none of the series' %d slots to measure: lower it", *c.WarmUp, p.frame, end)
	}
	c.Frames = int(max(end/p.frame, 1))
	l, err := chooseLength(p, r.rate, c)
	if c.WarmUp == nil {
		l.warmUp = min(l.warmUp, int(r.engine.steady/p.frame))
	}
	r.out.WarmUp, r.warmUp = l.warmUp, Slots(l.warmUp)*p.frame
	r.out.ShortRun = r.engine.steady == traffic.Horizon && l.short(c.Frames, c)
	return err
}

func (r *seriesRun) now() Slots { return r.engine.total.slots }

func (r *seriesRun) matrix() int { return int(r.now() / r.series.Hold) }

func (r *seriesRun) run(ctx context.Context) (*SeriesResult, error) {
	e, end := r.engine, r.series.end()
	var measured *Result
	for r.now() < end {
		// A part of a frame serves some flows and not others, so it would bias the means.
		if r.now()+e.plan.frame > end && r.now() > r.warmUp {
			e.report(e.turns)
			measured = e.result()
		}
		if err := r.playFrame(ctx); err != nil {
			return nil, err
		}
		if r.now() < end && r.policy.consult(r.now(), r.matrix()) {
			if err := r.reschedule(ctx); err != nil {
				return nil, err
			}
		}
	}
	e.report(e.turns)
	if measured == nil {
		measured = e.result()
	}
	measured.setTotals(e.total)
	measured.Frames, measured.WarmUp, measured.ShortRun = r.out.Frames, r.out.WarmUp, r.out.ShortRun
	measured.Unstable = r.strain.unstable()
	r.out.Result = *measured
	r.out.DelayWithWaiting = ratio(e.total.delay+e.finalAges(), e.total.delivered+e.total.inFlight())
	return &r.out, nil
}

func (r *seriesRun) playFrame(ctx context.Context) error {
	e, start := r.engine, r.now()
	if err := r.hardware.play(e.plan.bursts, start); err != nil {
		return fmt.Errorf("the schedules of the series do not fit one network: %w", err)
	}
	e.beginFrame(e.turns)
	if err := r.playUntil(ctx, start+e.plan.frame, e.turns); err != nil {
		return err
	}
	r.out.Frames++
	e.tune(e.plan, max(r.now()-max(start, r.warmUp), 0))
	return nil
}

// playUntil plays turns up to a slot or the end of the run. On the way it
// changes the traffic, ends the warm-up and takes samples, each when it is due.
func (r *seriesRun) playUntil(ctx context.Context, until Slots, turns []liveTurn) error {
	e := r.engine
	for until = min(until, r.series.end()); r.now() < until; {
		sampleAt := r.nextSample()
		stop := min(until, sampleAt, e.steady)
		if r.now() < r.warmUp {
			stop = min(stop, r.warmUp)
		}
		r.strain.last(stop - r.now())
		if err := e.playUntil(ctx, stop); err != nil {
			return err
		}
		if stop == r.warmUp {
			e.report(turns)
			e.startMeasuring()
		}
		if stop == sampleAt {
			r.sample()
		}
		if stop == e.steady {
			r.followTraffic()
		}
	}
	return nil
}

// followTraffic has the sources take up the matrix of the moment.
func (r *seriesRun) followTraffic() {
	m := r.series.Matrices[r.matrix()]
	for flow, pair := range r.engine.pairs {
		r.packets[flow] = m.At(pair.Source, pair.Destination)
	}
	r.engine.offer(r.packets, r.series.nextChange(r.matrix()))
	r.strain.assess(r.engine, r.rate, r.packets)
}

func (r *seriesRun) nextSample() Slots {
	end := uint64(r.series.end())
	high, low := bits.Mul64(end, uint64(len(r.out.Timeline)+1))
	slot, _ := bits.Div64(high, low, min(timelineSamples, end))
	return Slots(slot)
}

func (r *seriesRun) sample() {
	e := r.engine
	e.countDelays()
	part := e.total.since(r.sampled)
	r.sampled = e.total
	r.out.Timeline = append(r.out.Timeline, Sample{
		Slot: r.now(), Delivered: part.delivered, DelayMean: ratio(part.delay, part.delivered), Backlog: e.total.inFlight(),
	})
}

// reschedule acts on a computation that has ended. If the matrix is empty or
// the same as before, the plan in force stays, and drains what is left.
func (r *seriesRun) reschedule(ctx context.Context) error {
	r.out.Reschedules++
	old, matrix := r.engine.plan, r.policy.scheduled
	if !r.policy.changes || r.series.Matrices[matrix].Total() == 0 {
		if !r.engine.hasStranded(r.hardware) {
			return nil
		}
		return r.changeOver(ctx, old)
	}
	next, err := r.series.plan(ctx, matrix, r.engine.config.Service)
	if err != nil {
		return err
	}
	if a, b := old.star, next.star; a.Wavelengths != b.Wavelengths || a.Tunable != b.Tunable || a.Tuning != b.Tuning {
		return r.series.fault(matrix, errors.New("its schedule is for other wavelengths, hardware or tuning time than the first"))
	}
	return r.changeOver(ctx, next)
}

// changeOver takes the network from the end of a frame to the start of the next plan's first.
func (r *seriesRun) changeOver(ctx context.Context, next *plan) error {
	e, start := r.engine, r.now()
	if err := r.emptyFibre(ctx); err != nil {
		return err
	}
	e.report(e.turns)
	if r.now() < r.series.end() {
		leftovers := e.changeNetwork(next, r.hardware)
		r.strain.assess(e, r.rate, r.packets)
		if err := r.clear(ctx, leftovers); err != nil {
			return err
		}
	}
	origin := r.now()
	for _, b := range next.bursts {
		origin = max(origin, r.hardware.ready(b)-b.Start)
	}
	err := r.playUntil(ctx, origin, nil)
	r.out.ChangeOvers = append(r.out.ChangeOvers, ChangeOver{Start: start, End: r.now(), Frame: next.frame})
	return err
}

// emptyFibre waits, with nothing sent, for the last packet to land.
func (r *seriesRun) emptyFibre(ctx context.Context) error {
	for e := r.engine; e.fibre.Len() > 0 && r.now() < r.series.end(); {
		if err := r.playUntil(ctx, e.fibre.NextArrival(), e.turns); err != nil {
			return err
		}
	}
	return nil
}

// clear plays the rounds of a clearing until it has no packets.
func (r *seriesRun) clear(ctx context.Context, c *clearing) error {
	e := r.engine
	for r.now() < r.series.end() {
		tuned := r.hardware.tuned()
		round, end, err := c.round(e.network, r.hardware, r.now())
		if err != nil || len(round) == 0 {
			return err
		}
		for i, slots := range r.hardware.tuned() {
			e.nodes[i].tuning += float64(slots - tuned[i])
		}
		turns := e.bringToLife(round)
		e.origin, e.coming = r.now(), turns
		if err := r.playUntil(ctx, end+e.config.Propagation, turns); err != nil {
			return err
		}
		e.report(turns)
	}
	return nil
}
