package catalog_test

import (
	"context"
	"fmt"
	"log"

	"github.com/wdmsim/wdmsim/channel"
	"github.com/wdmsim/wdmsim/scheduler"
	"github.com/wdmsim/wdmsim/scheduler/catalog"
	"github.com/wdmsim/wdmsim/sim"
	"github.com/wdmsim/wdmsim/traffic"
)

// oneAtATime is a scheduler of your own, and a poor one: each flow has the star
// to itself, and everybody waits for a retune after it.
func oneAtATime(_ context.Context, p scheduler.Problem, _ scheduler.Options) (*scheduler.Schedule, error) {
	var flows []scheduler.Flow
	var bursts []scheduler.Burst
	var now scheduler.Slots
	for pair, packets := range p.Demand.All() {
		s, d := pair.Source, pair.Destination
		flows = append(flows, scheduler.Flow{Source: s, Destination: d, Packets: packets, Route: []int{s, d}})
		bursts = append(bursts, scheduler.Burst{Source: s, Destination: d, Wavelength: p.Star.Home(d), Start: now, Length: scheduler.Slots(packets)})
		now += scheduler.Slots(packets) + p.Star.Tuning
	}
	return scheduler.Assemble(p.Star, flows, now, bursts), nil
}

// Any function of the right signature goes through the same validator and the
// same simulator as the algorithms of the catalog.
func Example_ownScheduler() {
	demand, err := traffic.Generator{Distribution: "uniform", Nodes: 4, Mean: 5}.Generate(1, 0)
	if err != nil {
		log.Fatal(err)
	}
	star := channel.Star{Nodes: 4, Wavelengths: 4, Tunable: channel.Transmitter, Tuning: 10}
	problem := scheduler.Problem{Demand: demand, Star: star, MaxHops: 1}

	imwm, _ := catalog.Find("imwm")
	for _, entry := range []catalog.Entry{imwm, {Name: "mine", Algorithm: oneAtATime}} {
		s, err := scheduler.Solve(context.Background(), entry.Algorithm, problem, scheduler.Options{})
		if err != nil {
			log.Fatal(err) // a collision, an early retune, a packet left out...
		}
		result, err := sim.Run(context.Background(), s, sim.Config{})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s: frame %d, bound %d, throughput %.3f\n", entry.Name, s.Frame, s.LowerBound, result.Throughput)
	}
	// Output:
	// imwm: frame 45, bound 45, throughput 0.333
	// mine: frame 180, bound 45, throughput 0.083
}
