package optimize

import "math"

// A tariff turns the loads of all lines into one convex cost, whose least value
// has a low peak. It is an augmented Lagrangian: each line has a multiplier,
// which rises while the line is above the others, and a quadratic term round
// the common level. The multipliers see to the balance, so the quadratic term
// can be gentle enough to let links come and go.
type tariff struct {
	net       *network
	lines     []line
	level     float64 // the load that all busy lines are steered to
	steepness float64 // the rise in price for each slot past the knee
	crowding  float64 // the same, past a line's crowded mark
	culprit   int     // the line that isBelow last found too busy, and so tries first
}

type line struct {
	load       float64
	own        float64 // the part of the load that no routing can remove
	multiplier float64 // the price at the level; they add up to the number of nodes
	knee       float64 // the load at which the price starts to rise
	crowded    float64
}

const (
	// basePrice is what a slot costs on a line with time to spare. It keeps routes short.
	basePrice = 0.03
	// Blocks are hard to place if both their lines are nearly full. So the price
	// of a wavelength rises by crowdedPrice over the last share of the level.
	// Shared wavelengths fill up anyway, and then the transmitters take half of that.
	crowdedShare = 0.3
	crowdedPrice = 2
	// learningRate is the share of a line's excess by which its knee moves in one update.
	learningRate = 0.12
	// lowestLevel, as a share of the lower bound, leaves placement some slack
	// but keeps flows from being relayed for nothing.
	lowestLevel = 0.95
)

func newTariff(n *network) tariff {
	t := tariff{net: n, lines: make([]line, len(n.ownLoad))}
	for l, own := range n.ownLoad {
		t.lines[l] = line{load: own, own: own}
		if l < n.nodes {
			t.lines[l].multiplier = 1
		}
	}
	return t
}

func positive(x float64) float64 { return float64((x + math.Abs(x)) * 0.5) }

// price returns the cost of one more slot on a line.
func (t *tariff) price(l *line) float64 {
	return basePrice + float64(t.steepness*positive(l.load-l.knee)) + float64(t.crowding*positive(l.load-l.crowded))
}

// rise returns the cost of so many more slots on a line.
func (t *tariff) rise(l *line, more float64) float64 {
	past := func(mark float64) float64 {
		before, after := positive(l.load-mark), positive(l.load+more-mark)
		return (after - before) * (after + before) * 0.5
	}
	return float64(basePrice*more) + float64(t.steepness*past(l.knee)) + float64(t.crowding*past(l.crowded))
}

func (t *tariff) peak() float64 {
	peak := 0.0
	for i := range t.lines {
		peak = max(peak, t.lines[i].load)
	}
	return peak
}

// isBelow reports whether every load is less than limit.
func (t *tariff) isBelow(limit float64) bool {
	if t.lines[t.culprit].load >= limit {
		return false
	}
	for i := range t.lines {
		if t.lines[i].load >= limit {
			t.culprit = i
			return false
		}
	}
	return true
}

// update moves the multipliers towards the busiest lines. From then on a price
// rises by 1 over the given share of the level.
func (t *tariff) update(share float64) {
	if t.level == 0 {
		t.level = t.peak()
	}
	width := float64(share * t.level)
	step := width / learningRate
	// A line's claim is the level at which its multiplier would fall to 0.
	// It is not blamed for load that it cannot shed.
	claim := func(l *line) float64 { return l.load - positive(l.own-t.level) + float64(l.multiplier*step) }
	level := -math.MaxFloat64
	for {
		sum, count := -float64(float64(t.net.nodes)*step), 0.0
		for i := range t.lines {
			if c := claim(&t.lines[i]); c > level {
				sum, count = sum+c, count+1
			}
		}
		if count == 0 || sum/count <= level {
			break
		}
		level = sum / count
	}
	level = max(level, lowestLevel*float64(t.net.bound))
	shared := t.net.wavelengths < t.net.nodes
	for i := range t.lines {
		l := &t.lines[i]
		l.multiplier = positive(claim(l)-level) / step
		l.knee, l.crowded = max(level, l.own)-float64(l.multiplier*width), 1e18
		if i >= t.net.nodes || shared {
			l.crowded = (1 - crowdedShare) * level
		}
	}
	t.level, t.steepness, t.crowding = level, 1/width, crowdedPrice/(crowdedShare*level)
	if shared {
		t.crowding /= 2
	}
}

// pay puts the changes of a bill on the lines.
func (t *tariff) pay(b *bill) {
	for _, l := range b.touched {
		t.lines[l].load += b.more[l]
	}
}

// A bill collects the changes in load that one move would bring.
type bill struct {
	more    []float64 // by line
	listed  []bool    // by line
	touched []int
}

func newBill(lines int) bill { return bill{more: make([]float64, lines), listed: make([]bool, lines)} }

func (b *bill) add(line int, more float64) {
	b.more[line] += more
	if !b.listed[line] {
		b.listed[line] = true
		b.touched = append(b.touched, line)
	}
}

func (b *bill) cost(t *tariff) float64 {
	cost := 0.0
	for _, l := range b.touched {
		cost += t.rise(&t.lines[l], b.more[l])
	}
	return cost
}

func (b *bill) clear() {
	for _, l := range b.touched {
		b.more[l], b.listed[l] = 0, false
	}
	b.touched = b.touched[:0]
}
