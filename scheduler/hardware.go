package scheduler

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/wdmsim/wdmsim/channel"
)

// OnAnyHardware extends an algorithm for tunable transmitters to other stars.
// Tunable receivers are its mirror image: the same problem with every packet
// going the other way.
func OnAnyHardware(algorithm Algorithm) Algorithm {
	return func(ctx context.Context, p Problem, o Options) (*Schedule, error) {
		switch p.Star.Tunable {
		case channel.Transmitter:
			return algorithm(ctx, p, o)
		case channel.Receiver:
			s, err := algorithm(ctx, p.mirrored(), o)
			if err != nil {
				return nil, err
			}
			s.mirror()
			return s, nil
		}
		return nil, fmt.Errorf("this algorithm does not cover tunable = %q", p.Star.Tunable)
	}
}

// mirrored turns a problem for tunable receivers into its twin for tunable transmitters.
func (p Problem) mirrored() Problem {
	p.Demand = p.Demand.Transposed()
	p.Star.Tunable = channel.Transmitter
	return p
}

// mirror turns the schedule of a mirrored problem into one of the original.
func (s *Schedule) mirror() {
	s.Tunable = channel.Receiver
	for i := range s.Flows {
		flow := &s.Flows[i]
		flow.Source, flow.Destination = flow.Destination, flow.Source
		slices.Reverse(flow.Route)
	}
	slices.SortFunc(s.Flows, func(a, b Flow) int {
		return cmp.Or(cmp.Compare(a.Source, b.Source), cmp.Compare(a.Destination, b.Destination))
	})
	for i := range s.Bursts {
		b := &s.Bursts[i]
		b.Source, b.Destination = b.Destination, b.Source
	}
}
