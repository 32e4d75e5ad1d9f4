package sim

import "math"

// exactBits makes delays below 2^exactBits exact. Each doubling above that has
// half as many bins, so a histogram never passes 0.5 MB.
const exactBits = 11

// A histogram counts delays in bins whose width grows with the delay.
type histogram struct {
	bins []int64
	max  Slots
}

func binOf(delay Slots) int {
	// The exponent and leading digits of a float make such bins, with no branch.
	const dropped, firstInexact = 52 - (exactBits - 1), (1023 + exactBits) << (exactBits - 1)
	wide := int(math.Float64bits(float64(delay))>>dropped) - firstInexact + 1<<exactBits
	return min(int(delay), max(wide, 1<<exactBits))
}

// middleOf returns the delay that stands for a bin.
func middleOf(bin int) Slots {
	shift := max(bin>>(exactBits-1)-1, 0)
	return Slots(bin-shift<<(exactBits-1))<<shift + 1<<shift/2
}

// add counts delays, which are positive, and returns their sum.
func (h *histogram) add(delays []Slots) float64 {
	sum := 0.0
	for {
		counted, part := h.addUsual(delays)
		if sum += part; counted == len(delays) {
			return sum
		}
		delays = delays[counted:]
		h.max = delays[0]
		h.reserve(h.max)
	}
}

// addUsual counts delays up to the first that is a record, and returns their
// number and sum. Its loop makes no call, and so keeps to the registers.
func (h *histogram) addUsual(delays []Slots) (int, float64) {
	bins, longest, sum := h.bins, h.max, 0.0
	for i, delay := range delays {
		if delay > longest {
			return i, sum
		}
		bins[binOf(delay)]++
		sum += float64(delay)
	}
	return len(delays), sum
}

// reserve makes room for delays up to longest.
func (h *histogram) reserve(longest Slots) {
	if missing := binOf(longest) + 1 - len(h.bins); missing > 0 {
		h.bins = append(h.bins, make([]int64, missing)...)
	}
}

// summary describes the delays, of which there are count with this sum. A
// percentile is the least delay that so large a share of packets did not pass.
func (h *histogram) summary(count int64, sum float64) Delay {
	if count == 0 {
		return Delay{}
	}
	bin, seen := 0, h.bins[0]
	percentile := func(perMille float64) Slots {
		for rank := int64(math.Ceil(perMille * float64(count) / 1000)); seen < rank; {
			bin++
			seen += h.bins[bin]
		}
		return min(middleOf(bin), h.max)
	}
	return Delay{
		Mean: sum / float64(count), Max: h.max,
		P50: percentile(500), P90: percentile(900), P99: percentile(990), P999: percentile(999),
	}
}
