package channel

import (
	"math"

	"github.com/wdmsim/wdmsim/traffic"
)

// A Fibre holds the packets that are on their way through the star. All paths
// are equally long, so packets land in the order in which they were sent.
type Fibre[Packet any] struct {
	// Propagation is the slots that a packet travels after the one in which it is sent.
	Propagation traffic.Slots

	packets []Packet
	flights []flight
	landed  int // flights, and
	taken   int // their packets, that are still at the front of the slices
}

// A flight is the packets of one slot.
type flight struct {
	arrival traffic.Slots
	packets int
}

// Send takes a copy of the packets of a slot, which is later than the last one.
func (f *Fibre[Packet]) Send(slot traffic.Slots, packets []Packet) {
	if len(packets) == 0 {
		return
	}
	if f.taken > len(f.packets)/2 {
		f.packets = append(f.packets[:0], f.packets[f.taken:]...)
		f.flights = append(f.flights[:0], f.flights[f.landed:]...)
		f.landed, f.taken = 0, 0
	}
	f.packets = append(f.packets, packets...)
	f.flights = append(f.flights, flight{slot + 1 + f.Propagation, len(packets)})
}

// Len returns the packets that are on their way.
func (f *Fibre[Packet]) Len() int { return len(f.packets) - f.taken }

// NextArrival returns when the next packets land. If there are none, it is later than any slot.
func (f *Fibre[Packet]) NextArrival() traffic.Slots {
	if f.landed == len(f.flights) {
		return math.MaxInt64
	}
	return f.flights[f.landed].arrival
}

// Land takes out the packets of NextArrival. The slice is good until the next Send.
func (f *Fibre[Packet]) Land() []Packet {
	first := f.taken
	f.taken += f.flights[f.landed].packets
	f.landed++
	return f.packets[first:f.taken]
}
