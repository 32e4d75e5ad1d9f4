package optimize

import (
	"math"
	"math/bits"
	"math/rand/v2"
)

// dice are one job's random numbers. They leave out rand.Rand, whose
// indirection shows in the inner loops.
type dice struct{ rand.PCG }

func newDice(seed, job uint64) *dice {
	d := new(dice)
	d.Seed(seed, job*0x9e3779b97f4a7c15)
	return d
}

// below returns a number from 0 to n-1.
func (d *dice) below(n int) int {
	high, _ := bits.Mul64(d.Uint64(), uint64(n))
	return int(high)
}

// allowance returns the rise in cost that one move may bring: temperature
// times -log2 of a uniform number, taken as linear between powers of two.
func (d *dice) allowance(temperature float64) float64 {
	x := d.Uint64()
	octaves := bits.LeadingZeros64(x | 1<<32)
	return float64(temperature * (float64(int64(octaves)<<16|int64(x&0xffff)) / (1 << 16)))
}

func shuffle[T any](d *dice, items []T) {
	for i := len(items) - 1; i > 0; i-- {
		j := d.below(i + 1)
		items[i], items[j] = items[j], items[i]
	}
}

// A decay is a value that falls geometrically.
type decay struct{ value, ratio float64 }

// newDecay goes from first to last in a number of steps that is a power of
// two. Square roots, unlike other powers, round alike on every machine.
func newDecay(first, last float64, steps int) decay {
	ratio := last / first
	for ; steps > 1; steps /= 2 {
		ratio = math.Sqrt(ratio)
	}
	return decay{first, ratio}
}

func (d *decay) next() float64 {
	d.value *= d.ratio
	return d.value
}
