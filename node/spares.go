package node

import "math/bits"

// Spares lends memory to queues that are long only now and then, so that they
// take turns with a little of it, which stays in the processor's cache. The zero
// value is ready for use.
type Spares struct {
	rings [32][][]Packet // by the logarithm of their length
}

// Refit gives a queue memory for so many packets more than it has, and takes
// back the queue's own, unless that is the right size.
func (s *Spares) Refit(q *Queue, more int) {
	length := ringFor(max(int(q.tail-q.head)+more, shortestRing))
	if length == len(q.ring) {
		return
	}
	var ring []Packet
	if stock := &s.rings[bits.TrailingZeros(uint(length))]; len(*stock) > 0 {
		ring, *stock = (*stock)[len(*stock)-1], (*stock)[:len(*stock)-1]
	} else {
		ring = make([]Packet, length)
	}
	if len(q.ring) <= longestFirstRing {
		stock := &s.rings[bits.TrailingZeros(uint(len(q.ring)))]
		*stock = append(*stock, q.ring)
	}
	q.moveTo(ring)
}
