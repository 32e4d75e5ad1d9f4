package traffic

import (
	"math"
	"math/bits"
)

// A Beat steps through the births of a flow with even arrivals. Packet k is
// born in the slot that holds the time (k + ½) / rate, in exact arithmetic.
type Beat struct {
	slot, step           Slots
	part, stepPart, unit uint64 // the next birth is at slot + part/unit
}

// Beat returns the births of a flow that has packets, from its packet number first on.
func (r Rate) Beat(packets int, first int64) Beat {
	unit := 2 * r.load * uint64(packets)
	half, halfPart := productOver(uint64(r.frame), r.per, unit)
	halves := uint64(2*first + 1)
	carry, part := productOver(halves, halfPart, unit)
	b := Beat{slot: Slots(halves*half + carry), part: part, step: Slots(2 * half), stepPart: 2 * halfPart, unit: unit}
	if b.stepPart >= unit {
		b.step, b.stepPart = b.step+1, b.stepPart-unit
	}
	return b
}

// productOver divides a×b, which may need 128 bits, by c.
func productOver(a, b, c uint64) (quotient, remainder uint64) {
	high, low := bits.Mul64(a, b)
	return bits.Div64(high, low, c)
}

// Ages moves past one birth for each element of ages, and sets it to that
// packet's age if they are seen in consecutive slots from this one on.
func (b *Beat) Ages(slot Slots, ages []Slots) {
	age, part := slot-b.slot, b.part
	step, stepPart, unit := b.step, b.stepPart, b.unit
	for i := range ages {
		ages[i] = age
		var carry Slots
		part, carry = addParts(part, stepPart, unit)
		age += 1 - step - carry
	}
	b.slot, b.part = slot+Slots(len(ages))-age, part
}

// next returns the slot of the next birth and moves past it.
func (b *Beat) next() Slots {
	slot := b.slot
	part, carry := addParts(b.part, b.stepPart, b.unit)
	b.slot, b.part = slot+b.step+carry, part
	return slot
}

// addParts adds two fractions of a slot. It has no branch to mispredict.
func addParts(a, b, unit uint64) (part uint64, carry Slots) {
	over := a + (b - unit)
	short := int64(over) >> 63 // -1 if the sum is less than a slot, else 0
	return over + unit&uint64(short), Slots(1 + short)
}

// spacing returns the slots between births.
func (b *Beat) spacing() float64 { return float64(b.step) + float64(b.stepPart)/float64(b.unit) }

// EvenArrivals returns arrivals in which each of so many flows follows its
// [Beat]. When a flow's rate changes, it keeps the share of its next packet that
// it has earned.
func EvenArrivals(rate Rate, flows int) Arrivals {
	p := &evenProcess{rate: rate, beats: make([]Beat, flows), unearned: make([]float64, flows)}
	for flow := range flows {
		p.beats[flow].slot, p.unearned[flow] = Horizon, 0.5
	}
	return &mergedArrivals{rate: rate, process: p}
}

type evenProcess struct {
	rate     Rate
	beats    []Beat    // by flow; one without packets has no unit, and waits for the Horizon
	unearned []float64 // by flow: the share of a spacing that it had still to wait at its last change
}

func (p *evenProcess) change(flow, packets int, now Slots) {
	b := &p.beats[flow]
	if b.unit > 0 {
		p.unearned[flow] = (float64(b.slot-now) + float64(b.part)/float64(b.unit)) / b.spacing()
	}
	if packets == 0 {
		*b = Beat{slot: Horizon}
		return
	}
	*b = p.rate.Beat(packets, 0)
	if now > 0 {
		whole, part := math.Modf(p.unearned[flow] * b.spacing())
		b.slot, b.part = now+Slots(whole), min(uint64(part*float64(b.unit)), b.unit-1)
	}
}

func (p *evenProcess) appendBirths(births []Birth, end Slots) []Birth {
	for flow := range p.beats {
		for b := &p.beats[flow]; b.slot < end; {
			births = append(births, Birth{b.next(), flow})
		}
	}
	return births
}
