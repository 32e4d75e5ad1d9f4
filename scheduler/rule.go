package scheduler

import (
	"context"

	"github.com/wdmsim/wdmsim/channel"
	"github.com/wdmsim/wdmsim/scheduler/matching"
	"github.com/wdmsim/wdmsim/traffic"
)

// A chooser picks which links start now, from those whose transmitter (Left)
// and wavelength (Right) are both free. A link's Weight is its packets. The
// choice must be a matching to which no further link can be added.
type chooser func(free []matching.Edge) []matching.Edge

// A rule makes the chooser for a load. It is all that IMWM and TAA differ in.
type rule func(load *traffic.Matrix, star channel.Star, o Options) chooser

// place is the rule's Placement.
func (r rule) place(ctx context.Context, load *traffic.Matrix, star channel.Star, o Options) (Slots, []Burst, error) {
	bursts, err := dispatch(ctx, load, star, r(load, star, o))
	return Period(bursts, star), bursts, err
}

// schedule is the rule's Algorithm. With both sides tunable it also tries
// letting each burst choose its wavelength, which wins when T is small.
func (r rule) schedule(ctx context.Context, p Problem, o Options) (*Schedule, error) {
	oneSided, err := TwoStep(r.place)(ctx, p, o)
	if err != nil || p.Star.Tunable != channel.Both || len(oneSided.Flows) > maxRendezvousPairs {
		return oneSided, err
	}
	// Receivers share no wavelength for good, so a link is a pair of nodes.
	pairs := p
	pairs.Star.Wavelengths = p.Star.Nodes
	flows, err := designTopology(ctx, pairs, o)
	if err != nil {
		return nil, err
	}
	load := Load(p.Star.Nodes, flows)
	bursts, err := rendezvous(ctx, load, p.Star, r(load, pairs.Star, o))
	if frame := Period(bursts, p.Star); err == nil && frame < oneSided.Frame {
		return Assemble(p.Star, flows, frame, bursts), nil
	}
	return oneSided, err
}
