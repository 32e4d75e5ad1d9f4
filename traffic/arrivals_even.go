package traffic

import "math/bits"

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

// Next returns the slot of the next birth and moves past it.
func (b *Beat) Next() Slots {
	slot := b.slot
	part, step := b.part+b.stepPart, b.step
	var carry uint64
	if part >= b.unit {
		carry = 1
	}
	b.part, b.slot = part-b.unit&-carry, slot+step+Slots(carry)
	return slot
}
