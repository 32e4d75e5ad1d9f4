package optimize

import (
	"cmp"
	"math"
	"slices"
)

// graceSteps are what a dispatch may still take once the search has been told
// to stop, so that the routes found last are not lost.
const graceSteps = 20_000_000

// A dispatcher is list scheduling. Whenever lines come free, those with the
// most work left choose first, each the free partner with the most work left.
type dispatcher struct {
	*network
	*job
	blocks  []block
	waiting [][]partner // by line
	left    []slots     // by line: its work, plus a random bias
	freeAt  []slots     // by line
	began   []slots     // by line: its first start, or none
}

type partner struct{ line, block int32 }

// dispatch returns the plan with starts for its blocks, or with no frame if it
// was stopped. The priorities of the lines are upset by up to noise slots.
func dispatch(n *network, j *job, p plan, noise slots) plan {
	lines := n.nodes + n.wavelengths
	d := &dispatcher{
		network: n, job: j, blocks: slices.Clone(p.blocks), waiting: make([][]partner, lines),
		left: n.loads(p.blocks), freeAt: make([]slots, lines), began: slices.Repeat([]slots{none}, lines),
	}
	for i := range d.blocks {
		ends := n.lines(&d.blocks[i])
		for side, line := range ends {
			d.waiting[line] = append(d.waiting[line], partner{int32(ends[1-side]), int32(i)})
		}
	}
	for line := range d.left {
		d.left[line] += slots(j.dice.below(int(noise) + 1))
	}
	j.steps += 20 * len(d.blocks)
	var freed []int
	for now, grace := slots(0), j.steps+graceSteps; now != math.MaxInt64; now = d.nextEvent(now) {
		if !j.running() && j.steps > grace {
			return plan{}
		}
		freed = freed[:0]
		for line, at := range d.freeAt {
			if at == now {
				freed = append(freed, line)
			}
		}
		slices.SortStableFunc(freed, func(a, b int) int { return cmp.Compare(d.left[b], d.left[a]) })
		for _, line := range freed {
			d.choose(line, now)
		}
	}
	p.blocks, p.frame = d.blocks, p.peak
	for line, began := range d.began {
		if began != none {
			p.frame = max(p.frame, d.freeAt[line]-began)
		}
	}
	return p
}

func (d *dispatcher) nextEvent(now slots) slots {
	d.steps += len(d.freeAt) / 2
	next := slots(math.MaxInt64)
	for _, at := range d.freeAt {
		if at > now {
			next = min(next, at)
		}
	}
	return next
}

// choose starts a block on a line, if the line and one of its partners are free.
func (d *dispatcher) choose(line int, now slots) {
	if d.freeAt[line] > now {
		return
	}
	d.steps += len(d.waiting[line])
	chosen, most := int32(none), slots(-1)
	for _, p := range d.waiting[line] {
		if d.freeAt[p.line] <= now && d.left[p.line] > most {
			chosen, most = p.block, d.left[p.line]
		}
	}
	if chosen == none {
		return
	}
	b := &d.blocks[chosen]
	b.start = now
	for side, line := range d.lines(b) {
		span, waiting := d.spans(b)[side], d.waiting[line]
		d.freeAt[line], d.left[line] = now+span, d.left[line]-span
		if d.began[line] == none {
			d.began[line] = now
		}
		i := slices.IndexFunc(waiting, func(p partner) bool { return p.block == chosen })
		waiting[i] = waiting[len(waiting)-1]
		d.waiting[line] = waiting[:len(waiting)-1]
	}
}

// bestDispatch returns the shortest of as many dispatches as the steps allow, and at least one.
func bestDispatch(n *network, j *job, p plan, steps int) plan {
	end := j.steps + steps
	best := dispatch(n, j, p, 0)
	for best.frame > max(p.peak, n.bound) && j.steps < end && j.running() {
		if next := dispatch(n, j, p, 2+p.peak>>(2+j.dice.below(5))); next.frame != 0 && next.frame < best.frame {
			best = next
		}
	}
	return best
}
