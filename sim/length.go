package sim

import (
	"fmt"
	"math"
	"slices"

	"github.com/wdmsim/wdmsim/traffic"
)

// Limits on a run whose length the user left open, in packet hops.
const (
	usualWork   = 5e7
	preciseWork = 2e9
)

// maxInFibre bounds the packets that propagation may keep on their way.
const maxInFibre = 1 << 24

// A length says how long to play, in frames. Queueing theory sets it, but has
// no part in what is measured.
type length struct {
	warmUp int
	frames int     // with the warm-up
	limit  int     // to which the quest for precision may take frames
	settle float64 // how long the network takes to reach its steady state
	memory float64 // how long random queues then remember their past
	least  float64 // to be measured for a fair mean
}

// overloaded reports whether the queues get more than they can send. Bursts
// carry exactly the routed packets, so every queue works at the Config's load.
// At load 1 a random queue wanders without bound too, unless it has a limit.
func (c Config) overloaded() bool {
	return c.Load > 1 || c.Load == 1 && c.Arrivals != Even && c.Buffer == 0
}

// hasSteadyState reports whether the queues stop growing.
func (c Config) hasSteadyState() bool { return !c.overloaded() || c.Buffer > 0 }

func chooseLength(p *plan, rate traffic.Rate, c Config) (length, error) {
	hops := float64(p.packetHops())
	if inFibre := hops * float64(c.Propagation/p.frame); inFibre > maxInFibre {
		return length{}, fmt.Errorf("a propagation of %d slots keeps %.3g packets in the fibre, but the limit is %d: lower it", c.Propagation, inFibre, maxInFibre)
	}
	longest := int(traffic.Horizon/p.frame) - 1
	if c.Frames > longest || c.WarmUp != nil && *c.WarmUp >= longest {
		return length{}, fmt.Errorf("a run has at most %d frames of %d slots, warm-up included: ask for fewer", longest, p.frame)
	}
	affordable := func(work float64) float64 { return work / (hops*max(c.Load, 1) + 20) }

	// A packet that never waits behind others is through the network in this many frames.
	crossing := p.maxHops * (1 + int((c.Propagation+p.frame-1)/p.frame))
	l := length{settle: float64(crossing)}
	measured := 1.0
	if !c.periodic() && hops > 0 {
		memory, filling := relaxation(slices.Min(p.capacities()), c)
		l.memory = float64(crossing) + memory
		l.settle = 2*(l.memory+filling) + 2
		l.least = batchMemories * l.memory
		if c.Arrivals == Even {
			l.least = min(float64(rate.Period()), 10/c.Load)
		}
		measured = framesToMeasure(p, rate, l.memory, max(affordable(usualWork), 20), c)
	}

	switch {
	case c.WarmUp != nil:
		l.warmUp = *c.WarmUp
	case c.Frames > 0:
		l.warmUp = int(min(math.Ceil(l.settle), float64(max(c.Frames/2, min(crossing, c.Frames-1)))))
	case c.Precision > 0:
		l.warmUp = int(min(math.Ceil(l.settle), max(affordable(preciseWork/4), float64(2*crossing+2)), float64(longest/2)))
	default:
		l.warmUp = int(min(math.Ceil(l.settle), max(affordable(usualWork), float64(2*crossing+2)), float64(longest/2)))
	}
	l.frames = min(l.warmUp+int(math.Ceil(measured)), longest)
	l.limit = max(l.frames, min(int(affordable(preciseWork)), longest))
	if c.Frames > 0 {
		l.limit = c.Frames
		if c.Precision == 0 || l.frames > c.Frames {
			l.frames = c.Frames
		}
	}
	return l, nil
}

// framesToMeasure returns enough frames for a good mean, but not more than most.
func framesToMeasure(p *plan, rate traffic.Rate, memory, most float64, c Config) float64 {
	if c.Arrivals == Even {
		// Whole periods give the exact mean. Failing that, many packets of every flow do.
		period := float64(rate.Period())
		return min(period*math.Ceil(20/period), 1000/min(c.Load, 1), most)
	}
	const packets = 200_000
	return min(max(2*batchMemories*memory, packets/(c.Load*float64(p.packetHops())), 100), most)
}

// relaxation estimates two times, in frames, for the slowest queue: the one with
// the fewest slots. It forgets its state as Brownian motion does, in
// 2 variance / drift², or sooner within a small buffer. If it is overloaded, it
// first has to fill.
func relaxation(slots int, c Config) (memory, filling float64) {
	if !c.hasSteadyState() {
		return 0, 0
	}
	drift, buffer := float64(slots)*(c.Load-1), float64(c.Buffer)
	if drift > 0 {
		filling = buffer/drift + buffer/float64(slots)
	}
	if c.Arrivals == Even {
		return 0, filling
	}
	variance := c.Load * float64(slots)
	if c.Arrivals == OnOff {
		variance *= 2*c.BurstLength - 1
	}
	memory = 2 * variance / (drift * drift)
	if c.Buffer > 0 {
		// However fast its length changes, a packet takes up to buffer/slots to get through.
		within := buffer*buffer/(4*variance) + buffer/float64(slots)
		memory, filling = min(memory, within), min(filling, within)
	}
	return memory, filling
}

// short reports whether a run of so many frames is too short to be trusted.
func (l length) short(frames int, c Config) bool {
	measured := float64(frames - l.warmUp)
	unsettled := l.settle - float64(l.warmUp)
	return c.hasSteadyState() && (unsettled > measured/50 || measured < l.least)
}
