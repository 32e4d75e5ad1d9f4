package traffic

import (
	"math/bits"
	"slices"
)

// A flowProcess makes the births of each flow on its own.
type flowProcess interface {
	// change gives a flow another number of packets from now on. At first all have none.
	change(flow, packets int, now Slots)
	// appendBirths appends the births before slot end that it has not yet given, flow after flow.
	appendBirths(births []Birth, end Slots) []Birth
}

// mergedArrivals puts the births of a flowProcess in order, a window of time at
// once. That takes constant time a birth, where a heap of flows would not.
type mergedArrivals struct {
	rate          Rate
	process       flowProcess
	packets       []int
	now, window   Slots
	births, spare []Birth
}

func (a *mergedArrivals) Offer(packets []int) {
	if a.packets == nil {
		a.packets = make([]int, len(packets))
	}
	for flow, count := range packets {
		if count != a.packets[flow] {
			a.process.change(flow, count, a.now)
		}
	}
	copy(a.packets, packets)
	// A window must have enough births to pay for a visit to every flow.
	births := float64(max(2*len(packets), 4096))
	a.window = Slots(min(births/a.rate.PerSlot(sumOfPackets(packets))+1, float64(Horizon)))
}

func (a *mergedArrivals) Next(end Slots) []Birth {
	a.births = a.births[:0]
	for len(a.births) == 0 && a.now < end {
		start := a.now
		a.now = min(start+a.window, end)
		a.births = a.process.appendBirths(a.births, a.now)
		a.sortFrom(start)
	}
	return a.births
}

// sortFrom sorts the births since start by a radix sort, which leaves those of
// one slot in the order of their flows.
func (a *mergedArrivals) sortFrom(start Slots) {
	const digitBits, digits = 10, 1 << 10
	a.spare = slices.Grow(a.spare[:0], len(a.births))[:len(a.births)]
	for shift := 0; shift < bits.Len64(uint64(a.now-start-1)); shift += digitBits {
		var places [digits]int
		for _, b := range a.births {
			places[(b.Slot-start)>>shift&(digits-1)]++
		}
		before := 0
		for digit, count := range places {
			places[digit], before = before, before+count
		}
		for _, b := range a.births {
			place := &places[(b.Slot-start)>>shift&(digits-1)]
			a.spare[*place] = b
			*place++
		}
		a.births, a.spare = a.spare, a.births
	}
}
