package optimize

import (
	"cmp"
	"slices"
)

// A cycle is blocks on a frame that is too short for them, on their way to
// fitting. The lines of one kind are rails, on which blocks push each other
// along and never overlap. Those of the other kind are crossings, on which an
// overlap has a cost. The weight of a pair grows while it overlaps, which
// drives the search out of local minima (guided local search).
type cycle struct {
	*job
	frame   slots
	cars    []car     // those of one crossing lie together
	rails   [][]int32 // the cars of each, by start
	weights []int32
	contact slots // an overlap costs extra up to this length, so that few long ones beat many short ones

	shunter
	clashing []int32
}

// A car is a block on a cycle.
type car struct {
	start, span slots // on its crossing
	hold        slots // its span on its rail
	rail        int32
	first, last int32 // the cars of its crossing
	weights     int32 // where its weights against those begin
	block       int32
}

const (
	baseWeight = 16
	maxWeight  = 1 << 20
	// maxPairs bounds the table of weights. Dispatch alone does well on larger problems.
	maxPairs = 1 << 22
)

// The sides of a block, as network.lines and network.spans order them.
const (
	transmitterSide = iota
	wavelengthSide
)

// tighterSide returns the kind of line that is the busier where the blocks are.
func (n *network) tighterSide(p *plan) int {
	loads := n.loads(p.blocks)
	var sums [2]slots
	for i := range p.blocks {
		for side, line := range n.lines(&p.blocks[i]) {
			sums[side] += loads[line]
		}
	}
	if sums[wavelengthSide] > sums[transmitterSide] {
		return wavelengthSide
	}
	return transmitterSide
}

// squeeze shortens the frame of a plan towards its peak. Again and again it
// cuts some slots out of the frame and works off the overlaps.
func squeeze(n *network, j *job, p plan, railSide, steps int) plan {
	goal, end := max(p.peak, n.bound), j.steps+steps
	if p.frame <= goal {
		return p
	}
	c := newCycle(n, j, p.blocks, railSide)
	if c == nil {
		return p
	}
	p.blocks = slices.Clone(p.blocks)
	for cut := (p.frame - goal + 1) / 2; p.frame > goal && j.steps < end && j.running(); {
		cut = min(cut, p.frame-goal)
		c.load(&p, cut)
		patience := steps / 5
		if cut == 1 {
			patience *= 3
		}
		if !c.untangle(min(end, j.steps+patience)) {
			cut = (cut + 2) / 3
			continue
		}
		p.frame = c.frame
		for _, car := range c.cars {
			p.blocks[car.block].start = car.start
		}
		cut = min(cut, max(1, (p.frame-goal+1)/2))
	}
	return p
}

// newCycle returns nil if the blocks are too many.
func newCycle(n *network, j *job, blocks []block, railSide int) *cycle {
	c := &cycle{job: j, rails: make([][]int32, n.nodes+n.wavelengths)}
	crossings := make([][]int32, len(c.rails))
	pairs, total := 0, slots(0)
	for i := range blocks {
		line := n.lines(&blocks[i])[1-railSide]
		pairs += 2*len(crossings[line]) + 1
		if crossings[line] = append(crossings[line], int32(i)); pairs > maxPairs {
			return nil
		}
	}
	c.weights, pairs = make([]int32, pairs), 0
	for _, crossing := range crossings {
		first := int32(len(c.cars))
		for _, i := range crossing {
			rail, spans := n.lines(&blocks[i])[railSide], n.spans(&blocks[i])
			c.rails[rail] = append(c.rails[rail], int32(len(c.cars)))
			c.cars = append(c.cars, car{
				span: spans[1-railSide], hold: spans[railSide], rail: int32(rail),
				first: first, last: first + int32(len(crossing)), weights: int32(pairs), block: i,
			})
			pairs, total = pairs+len(crossing), total+spans[1-railSide]
		}
	}
	c.contact = 1 + total/slots(len(blocks))/8
	c.costs = make([]slots, len(c.cars))
	return c
}

// load takes the starts of a plan, less so many slots from a random point on.
func (c *cycle) load(p *plan, cut slots) {
	c.frame = p.frame - cut
	c.steps += len(c.weights) + 10*len(c.cars)
	turn := slots(c.dice.below(int(p.frame)))
	for i := range c.cars {
		car := &c.cars[i]
		car.start = (p.blocks[car.block].start + turn) % p.frame
		for k, other := range c.cars[car.first:car.last] {
			// The parts of a split block share their rail too, which keeps them apart.
			if c.weights[int(car.weights)+k] = baseWeight; other.rail == car.rail {
				c.weights[int(car.weights)+k] = 0
			}
		}
	}
	for _, rail := range c.rails {
		c.sort(rail)
		// Twice round is enough for the push from the last car to die out.
		var end slots
		for lap := range 2 {
			for _, i := range rail {
				car := &c.cars[i]
				car.start = max(car.start, end-slots(lap)*c.frame)
				end = car.start + car.hold + slots(lap)*c.frame
			}
		}
		for _, i := range rail {
			c.cars[i].start %= c.frame
		}
		c.sort(rail)
	}
}

func (c *cycle) sort(rail []int32) {
	slices.SortFunc(rail, func(a, b int32) int { return cmp.Compare(c.cars[a].start, c.cars[b].start) })
}

// untangle moves cars until none overlap, and reports whether it got there by the given step.
func (c *cycle) untangle(end int) bool {
	for round := 1; c.reweigh(); round++ {
		shuffle(c.dice, c.clashing)
		for _, i := range c.clashing {
			if c.steps >= end || !c.running() {
				return false
			}
			c.shunt(i)
		}
		if round%4 == 0 {
			c.steps += len(c.weights) / 4
			for i, weight := range c.weights {
				c.weights[i] -= (max(weight-baseWeight, 0) + 7) >> 3
			}
		}
	}
	return true
}

// reweigh lists the cars that overlap, raises their weights, and reports whether there are any.
func (c *cycle) reweigh() bool {
	c.clashing = c.clashing[:0]
	c.steps += len(c.weights) / 2
	for i := range c.cars {
		a := &c.cars[i]
		for k := int32(i) + 1; k < a.last; k++ {
			if b := &c.cars[k]; overlap(a.start, a.span, b, c.frame) > 0 && a.rail != b.rail {
				weight := &c.weights[a.weights+k-a.first]
				*weight = min(maxWeight, *weight+*weight/3+int32(c.dice.below(baseWeight/2)))
				c.weights[b.weights+int32(i)-a.first] = *weight
				c.clashing = append(c.clashing, int32(i), k)
			}
		}
	}
	slices.Sort(c.clashing)
	c.clashing = slices.Compact(c.clashing)
	return len(c.clashing) > 0
}

// overlap returns the slots of the frame that a span from start shares with a car.
func overlap(start, span slots, other *car, frame slots) slots {
	ahead := other.start - start
	ahead += ahead >> 63 & frame
	return max(0, min(span-ahead, other.span)) + max(0, min(ahead+other.span-frame, span))
}

// cost returns the weighted overlap that a car would have at a start within the frame.
func (c *cycle) cost(i int32, start slots) (cost slots) {
	car := &c.cars[i]
	others := c.cars[car.first:car.last]
	weights := c.weights[car.weights:][:len(others)]
	c.steps += 2 + len(others)
	span, frame, contact := car.span, c.frame, c.contact
	for k := range others {
		shared := overlap(start, span, &others[k], frame)
		cost += slots(weights[k]) * (shared + 2*min(shared, contact))
	}
	return cost
}
