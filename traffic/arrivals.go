package traffic

import (
	"fmt"
	"math"
)

// The range of the load, and the end of time. They keep every birth far from overflow.
const (
	MinLoad       = 1e-6
	MaxLoad       = 1000
	Horizon Slots = 1 << 61
)

// A Birth is the start of a packet's life.
type Birth struct {
	Slot Slots
	Flow int // an index into the list given to [Arrivals.Offer]
}

// Arrivals spread the packets of a set of flows over time, from slot 0 on.
type Arrivals interface {
	// Offer says how many packets each flow has in a frame from now on. It comes
	// before the first Next, and later only when Next has run dry. The list has
	// the same length each time.
	Offer(packets []int)
	// Next returns some more births before slot end, in order of time, in a slice
	// that the next call reuses. When there are none it runs dry: it returns
	// nothing, and end becomes the present. End is at most [Horizon].
	Next(end Slots) []Birth
}

// A Rate turns packets in a frame into packets in a slot: a flow of r packets
// offers load × r / frame.
type Rate struct {
	load, per uint64 // the load is this fraction, in lowest terms
	frame     Slots
}

// NewRate returns the rate of a load on a frame of at most 2^42 slots. The load
// is kept as a decimal fraction, so that even arrivals repeat exactly: to nine
// places below 1, and to six above.
func NewRate(load float64, frame Slots) (Rate, error) {
	if !(load >= MinLoad && load <= MaxLoad) {
		return Rate{}, fmt.Errorf("load is %g, but must be from %f to %d", load, MinLoad, MaxLoad)
	}
	if frame < 1 || frame > 1<<42 {
		return Rate{}, fmt.Errorf("frame is %d, but must be from 1 to 2^42 slots", frame)
	}
	per := uint64(1e9)
	if load > 1 {
		per = 1e6
	}
	parts := uint64(math.Round(load * float64(per)))
	common := per
	for rest := parts; rest != 0; {
		common, rest = rest, common%rest
	}
	return Rate{load: parts / common, per: per / common, frame: frame}, nil
}

// Period returns the frames after which even arrivals repeat.
func (r Rate) Period() int { return int(r.per) }

// PerSlot returns the packets that a flow offers in a slot.
func (r Rate) PerSlot(packets int) float64 {
	return float64(r.load) / float64(r.per) * float64(packets) / float64(r.frame)
}

func sumOfPackets(packets []int) int {
	total := 0
	for _, count := range packets {
		total += count
	}
	return total
}
