package optimize

import "slices"

// A shunter weighs the ways to move one car along its rail.
type shunter struct {
	costs    []slots // by car, for those of the rail: where it stands
	railCost slots
	// others are the rail's other cars, in order from the one that moves.
	others []shift

	trial, best []shift
	change      slots // in cost, by the trial so far
	hope        slots // the most that the rest of the trial can save
	bestChange  slots
}

// A shift is a start for a car, up to one frame before or two after the frame.
type shift struct {
	car   int32
	start slots
}

// shunt makes the best move of a car, if that lowers the cost. The car may go
// next to any car of its rail or of its crossing, or change places with one of
// its rail. Others give way as far as they must.
func (c *cycle) shunt(i int32) {
	car := c.cars[i]
	if c.costs[i] = c.cost(i, car.start); c.costs[i] == 0 {
		return
	}
	rail := c.rails[car.rail]
	c.others, c.railCost, c.bestChange = c.others[:0], c.costs[i], 0
	for k, at := 1, slices.Index(rail, i); k < len(rail); k++ {
		other := rail[(at+k)%len(rail)]
		start := c.cars[other].start
		c.costs[other] = c.cost(other, start)
		c.railCost += c.costs[other]
		c.others = append(c.others, shift{other, car.start + c.wrap(start-car.start)})
	}
	for k, other := range c.others {
		c.tryInsert(i, k+1, other.start+c.cars[other.car].hold-car.hold)
		c.tryInsert(i, k, other.start)
		c.trySwap(i, k)
	}
	for _, other := range c.cars[car.first:car.last] {
		if other.rail != car.rail {
			c.tryStart(i, other.start+other.span)
			c.tryStart(i, other.start-car.span)
		}
	}
	if c.bestChange < 0 {
		for _, s := range c.best {
			c.cars[s.car].start = s.start
		}
		c.sort(rail)
		c.steps += 4 * len(rail)
	}
}

func (c *cycle) wrap(start slots) slots {
	for start < 0 {
		start += c.frame
	}
	for start >= c.frame {
		start -= c.frame
	}
	return start
}

func (c *cycle) begin() { c.trial, c.change, c.hope = c.trial[:0], 0, c.railCost }

// put adds a shift to the trial, and reports whether that can still be the best.
func (c *cycle) put(i int32, start slots) bool {
	start = c.wrap(start)
	c.trial = append(c.trial, shift{i, start})
	c.change += c.cost(i, start) - c.costs[i]
	c.hope -= c.costs[i]
	return c.change-c.hope < c.bestChange
}

func (c *cycle) finish() {
	if c.change < c.bestChange {
		c.bestChange, c.best, c.trial = c.change, c.trial, c.best
	}
}

// tryStart tries a car at a start, behind the cars whose middles come before its own.
func (c *cycle) tryStart(i int32, start slots) {
	car := &c.cars[i]
	start = car.start + c.wrap(start-car.start)
	place := 0
	for place < len(c.others) && 2*c.others[place].start+c.cars[c.others[place].car].hold < 2*start+car.hold {
		place++
	}
	c.tryInsert(i, place, start)
}

// tryInsert tries a car at a start, with so many of the others before it.
func (c *cycle) tryInsert(i int32, place int, start slots) {
	if c.begin(); !c.put(i, start) {
		return
	}
	count := len(c.others)
	end, pushed := start+c.cars[i].hold, 0
	for ; pushed < count; pushed++ {
		other := c.other(place + pushed)
		if other.start >= end {
			break
		}
		if !c.put(other.car, end) {
			return
		}
		end += c.cars[other.car].hold
	}
	for k := 1; k <= count-pushed; k++ {
		other := c.other(place - k)
		if start -= c.cars[other.car].hold; other.start <= start {
			break
		}
		if !c.put(other.car, start) {
			return
		}
	}
	c.finish()
}

// other returns one of the others, which repeat in the frames before and after.
func (c *cycle) other(k int) shift {
	var laps slots
	if k < 0 {
		k, laps = k+len(c.others), -1
	} else if k >= len(c.others) {
		k, laps = k-len(c.others), 1
	}
	return shift{c.others[k].car, c.others[k].start + laps*c.frame}
}

// trySwap tries a car and one of the others in each other's places. The cars
// between them, the shorter way round, make up for the difference in length.
func (c *cycle) trySwap(i int32, k int) {
	front, back, between := i, c.others[k].car, c.others[:k]
	if 2*k >= len(c.others) {
		front, back, between = back, front, c.others[k+1:]
	}
	growth := c.cars[back].hold - c.cars[front].hold
	if c.begin(); !c.put(back, c.cars[front].start) || !c.put(front, c.cars[back].start+growth) {
		return
	}
	for _, other := range between {
		if !c.put(other.car, other.start+growth) {
			return
		}
	}
	c.finish()
}
