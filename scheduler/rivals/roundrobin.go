package rivals

import (
	"context"
	"slices"

	"github.com/wdmsim/wdmsim/channel"
	"github.com/wdmsim/wdmsim/scheduler"
	"github.com/wdmsim/wdmsim/traffic"
)

// RoundRobin turns every transmitter through the wavelengths in a fixed order,
// with the same time on each, as RotorNet (Mellette et al., SIGCOMM 2017) and
// Sirius (Ballani et al., SIGCOMM 2020) do. All that it takes from the demand is
// that time: just enough for the heaviest link. Those systems also spread each
// flow over all relays, which one route a flow rules out.
func RoundRobin(ctx context.Context, p scheduler.Problem, o scheduler.Options) (*scheduler.Schedule, error) {
	return scheduler.TwoStep(placeRoundRobin)(ctx, p, o)
}

func placeRoundRobin(_ context.Context, load *traffic.Matrix, star channel.Star, _ scheduler.Options) (scheduler.Slots, []scheduler.Burst, error) {
	out := newSender(load, star)
	dwell := slices.Max(out.unsent)
	if dwell == 0 {
		return 1, nil, nil
	}
	r := newRotation(out.listeners, star)
	step := dwell
	if r.retunes {
		// The steps that a node sits out count towards its retune.
		spacing := scheduler.Slots(star.Nodes / star.Wavelengths)
		step = max(dwell, (dwell+star.Tuning+spacing-1)/spacing)
	}
	for node := range star.Nodes {
		for wavelength := range star.Wavelengths {
			out.send(node, wavelength, step*scheduler.Slots(r.turn(node, wavelength)), dwell)
		}
	}
	return step * scheduler.Slots(r.steps), out.bursts, nil
}

// A rotation gives each node one step on each wavelength, and no two the same.
type rotation struct {
	steps   int
	retunes bool
	turn    func(node, wavelength int) int
}

func newRotation(listeners [][]int, star channel.Star) rotation {
	n, w := star.Nodes, star.Wavelengths
	if slices.ContainsFunc(listeners, func(nodes []int) bool { return len(nodes) != 1 }) {
		// A wavelength has n senders to serve. A node's turns are spread evenly among those steps.
		return rotation{n, w > 1, func(node, wavelength int) int { return (node + wavelength*n/w) % n }}
	}
	// In step k, node i sends to node i+k+1. None needs a turn on its own wavelength.
	return rotation{n - 1, n > 2, func(node, wavelength int) int { return (listeners[wavelength][0] - node - 1 + n) % n }}
}
