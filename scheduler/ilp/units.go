package ilp

import "github.com/wdmsim/wdmsim/scheduler"

// resolution is the most units that a frame may have in a program that exact
// solves. GLPK takes a value within 1e-5 of a whole number as whole, and that
// error, times a load, must stay below half a unit.
const resolution = 50_000

// units restate a problem in numbers small enough for a solver's tolerances.
// A transmitter or wavelength that is busy for n units is busy for at least
// slots(n) slots, and for just that if no packet count was rounded.
type units struct {
	size   scheduler.Slots // slots in a unit
	tuning scheduler.Slots // T, in units
	// A retune that outlasts all the packets together is shortened to standIn
	// slots, which still does. That keeps every comparison between two loads.
	standIn, trueTuning scheduler.Slots
}

// plainUnits counts in slots.
func plainUnits(p scheduler.Problem) units {
	return units{size: 1, tuning: p.Star.Tuning, standIn: p.Star.Tuning, trueTuning: p.Star.Tuning}
}

// wholeUnits returns the largest units that divide T, every flow and a frame.
func wholeUnits(p scheduler.Problem, frame scheduler.Slots) units {
	u := plainUnits(p)
	u.size = gcd(gcd(commonDivisor(p), u.tuning), frame)
	u.tuning /= u.size
	return u
}

// safeUnits returns units in which frames of up to most slots are within the
// resolution. They round down, and only if a common divisor is not enough.
func safeUnits(p scheduler.Problem, most scheduler.Slots) units {
	u, divisor := plainUnits(p), commonDivisor(p)
	u.standIn = min(u.trueTuning, scheduler.Slots(p.Demand.Total())+max(divisor, 1))
	u.size = max(gcd(divisor, u.standIn), 1)
	u.size *= u.within(most)/resolution + 1
	u.tuning = u.standIn / u.size
	return u
}

// commonDivisor returns the greatest common divisor of the flows, or 0 if there are none.
func commonDivisor(p scheduler.Problem) scheduler.Slots {
	var divisor scheduler.Slots
	for _, packets := range p.Demand.All() {
		divisor = gcd(divisor, scheduler.Slots(packets))
	}
	return divisor
}

func gcd(a, b scheduler.Slots) scheduler.Slots {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

func (u units) packets(packets int) int { return packets / int(u.size) }

func (u units) slots(n scheduler.Slots) scheduler.Slots {
	slots := n * u.size
	if u.standIn < u.trueTuning {
		slots += slots / u.standIn * (u.trueTuning - u.standIn)
	}
	return slots
}

// within returns the most units that fit in a number of slots.
func (u units) within(slots scheduler.Slots) scheduler.Slots {
	if u.standIn < u.trueTuning {
		slots = slots/u.trueTuning*u.standIn + min(slots%u.trueTuning, u.standIn-1)
	}
	return slots / u.size
}
