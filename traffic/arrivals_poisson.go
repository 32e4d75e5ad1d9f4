package traffic

import (
	"math"
	"math/bits"
)

// poissonArrivals is one Poisson process for all flows, each birth of which
// goes to a flow by lot. That equals an independent process for each.
type poissonArrivals struct {
	rate       Rate
	gaps, lots splitMix
	flows      aliasTable
	gap        float64 // mean slots between births
	now        Slots
	wait       float64 // from now to the next birth
	births     []Birth
}

// PoissonArrivals returns arrivals in which the births of a flow at each slot
// are Poisson. One seed gives the same births, counted in frames, at any length
// of the frame.
func PoissonArrivals(rate Rate, seed uint64) Arrivals {
	return &poissonArrivals{rate: rate, gaps: newSplitMix(seed, 0), lots: newSplitMix(seed, 1), births: make([]Birth, 512)}
}

func (a *poissonArrivals) Offer(packets []int) {
	total := sumOfPackets(packets)
	a.flows, a.wait = newAliasTable(packets, total), math.Inf(1)
	if total > 0 {
		a.gap = 1 / a.rate.PerSlot(total)
		a.wait = a.gaps.exponential() * a.gap
	}
}

func (a *poissonArrivals) Next(end Slots) []Birth {
	births := a.drawSlots(end)
	// In a loop of its own, many look-ups in a large table are under way at once.
	state, flows := a.lots, a.flows
	for i := range births {
		var random uint64
		state, random = state.next()
		births[i].Flow = flows.draw(random)
	}
	a.lots = state
	return births
}

// drawSlots returns the next births before end, as yet without their flows.
func (a *poissonArrivals) drawSlots(end Slots) []Birth {
	z, births, gap := exponentialZiggurat(), a.births, a.gap
	state, now, wait, left := a.gaps, a.now, a.wait, float64(end-a.now)
	n := 0
	for ; n < len(births) && wait < left; n++ {
		births[n].Slot = now + Slots(wait)
		var random uint64
		state, random = state.next()
		x, sure := z.try(random)
		if !sure {
			state, x = z.settle(state, random)
		}
		wait += float64(x * gap) // the conversion forbids a fused multiply-add, which only some processors have
	}
	// Moving the present along keeps wait small, and so exact to a fraction of a slot.
	passed := end - now
	if n > 0 {
		passed = births[n-1].Slot - now
	}
	a.gaps, a.now, a.wait = state, now+passed, max(wait-float64(passed), 0)
	return births[:n]
}

// An aliasTable draws flows in proportion to their packets in constant time, by
// Walker's alias method: all cells are equally likely, and each holds two flows.
type aliasTable []aliasCell

type aliasCell struct {
	cut   uint32 // the first flow's share of the cell, in 2^32 parts
	flows [2]int32
}

func newAliasTable(packets []int, total int) aliasTable {
	var table aliasTable
	for flow, count := range packets {
		if count > 0 {
			table = append(table, aliasCell{flows: [2]int32{int32(flow), int32(flow)}})
		}
	}
	// A cell holds a weight of total, so whole numbers suffice.
	weights := make([]int, len(table))
	var light, heavy []int
	for i, cell := range table {
		if weights[i] = packets[cell.flows[0]] * len(table); weights[i] < total {
			light = append(light, i)
		} else {
			heavy = append(heavy, i)
		}
	}
	for len(light) > 0 {
		i, donor := light[len(light)-1], heavy[len(heavy)-1]
		light = light[:len(light)-1]
		table[i].cut, table[i].flows[1] = uint32(weights[i]<<32/total), table[donor].flows[0]
		if weights[donor] -= total - weights[i]; weights[donor] < total {
			light, heavy = append(light, donor), heavy[:len(heavy)-1]
		}
	}
	return table
}

func (t aliasTable) draw(random uint64) int {
	i, rest := bits.Mul64(random, uint64(len(t)))
	cell := &t[i]
	first := (rest>>32 - uint64(cell.cut)) >> 63
	return int(cell.flows[first^1])
}
