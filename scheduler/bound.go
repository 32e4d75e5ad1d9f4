package scheduler

import (
	"slices"

	"github.com/wdmsim/wdmsim/channel"
)

// LowerBound returns a frame that no schedule of a valid problem can beat.
//
// Every node must send and receive its own packets, and the wavelengths must
// carry them. With one hop this is equations 18 and 19 of the paper, except
// that a device which needs only one wavelength is not charged a retune.
func LowerBound(p Problem) Slots {
	if p.Star.Tunable == channel.Receiver {
		p = p.mirrored()
	}
	star := p.Star
	sent, received := make([]Slots, star.Nodes), make([]Slots, star.Nodes)
	for pair, packets := range p.Demand.All() {
		sent[pair.Source] += Slots(packets)
		received[pair.Destination] += Slots(packets)
	}
	wavelengths := Slots(star.Wavelengths)
	bound := max(1, slices.Max(sent), slices.Max(received), (Slots(p.Demand.Total())+wavelengths-1)/wavelengths)
	if star.Tunable == channel.Both {
		return bound
	}
	links := newLinkLoads(p.Demand, star)
	bound = max(bound, slices.Max(links.carried))
	if p.HopLimit() == 1 {
		for node, degree := range links.degree {
			if degree > 1 {
				bound = max(bound, links.transmit(node))
			}
		}
	}
	return bound
}
