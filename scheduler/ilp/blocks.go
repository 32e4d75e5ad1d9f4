package ilp

import (
	"slices"

	"github.com/wdmsim/wdmsim/scheduler"
)

// A blockPlan is routing in which each link sends all its packets in one block,
// which may wrap around the frame. It misses schedules that split a block, so
// it proves nothing, but its size does not grow with the frame.
type blockPlan struct {
	*routing
	starts map[*link]variable
}

// newBlockPlan returns the program for a frame of just so many units, which
// must divide T and every flow.
func newBlockPlan(p scheduler.Problem, u units, length scheduler.Slots) *blockPlan {
	b := &blockPlan{routing: newRouting(p, u, length, length), starts: map[*link]variable{}}
	b.preferShortcuts() // a block that grows may no longer fit, but far fewer routes are left to try
	links := slices.Concat(b.links...)
	for _, l := range links {
		b.starts[l] = b.integer(0, int(length)-1, "s", l.node, l.wavelength)
	}
	for i, one := range links {
		for _, other := range links[:i] {
			if one.node == other.node {
				b.keepApart(one, other, b.tuning())
			} else if one.wavelength == other.wavelength {
				b.keepApart(one, other, 0)
			}
		}
	}
	// Of all rotations, keep the one that starts with the first link that exists.
	var earlier []variable
	for _, l := range links {
		b.require(label("first", l.node, l.wavelength), sumOf(b.starts[l]).plus(-int(length), earlier...), atMost, 0)
		earlier = append(earlier, l.exists)
	}
	return b
}

// blockPlanTerms returns about how many terms newBlockPlan makes, at most.
func blockPlanTerms(p scheduler.Problem) float64 {
	nodes, wavelengths := float64(p.Star.Nodes), float64(p.Star.Wavelengths)
	links := nodes * wavelengths
	return (nodes+wavelengths)*(routingTerms(p)/5+5*links) + routingTerms(p) + links*links
}

// keepApart leaves a gap after each of two blocks before the other starts,
// around the cycle, if both links exist.
func (b *blockPlan) keepApart(one, other *link, gap int) {
	period := int(b.most)
	wraps := b.binary("o", one.node, one.wavelength, other.node, other.wavelength) // other starts before one
	excuse := period + gap
	for turn, pair := range [][2]*link{{one, other}, {other, one}} {
		first, next := pair[0], pair[1]
		overrun := first.load.plus(1, b.starts[first]).plus(-1, b.starts[next]).plus(excuse, one.exists, other.exists)
		// The way from first to next crosses the end of the frame in just one of the two turns.
		overrun = overrun.plus((2*turn-1)*period, wraps)
		b.require(label("apart", first.node, first.wavelength, next.node, next.wavelength), overrun, atMost, 2*excuse-gap+turn*period)
	}
}

// schedule reads a schedule off a checked solution.
func (b *blockPlan) schedule(values []int) *scheduler.Schedule {
	flows := b.routes(values)
	load := scheduler.Load(b.problem.Star.Nodes, flows)
	var bursts []scheduler.Burst
	for _, l := range slices.Concat(b.links...) {
		start := b.units.slots(scheduler.Slots(values[b.starts[l]]))
		for _, listener := range b.listeners[l.wavelength] {
			if packets := scheduler.Slots(load.At(l.node, listener)); packets > 0 {
				bursts = append(bursts, scheduler.Burst{Source: l.node, Destination: listener, Wavelength: l.wavelength, Start: start, Length: packets})
				start += packets
			}
		}
	}
	return scheduler.Assemble(b.problem.Star, flows, b.units.slots(b.most), bursts)
}
