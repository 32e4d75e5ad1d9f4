package scheduler_test

import (
	"context"
	"fmt"
	"log"

	"github.com/wdmsim/wdmsim/channel"
	"github.com/wdmsim/wdmsim/scheduler"
	"github.com/wdmsim/wdmsim/traffic"
)

// Three nodes send one packet to each other. With relays they form a ring, and
// no laser ever retunes.
func Example() {
	demand, err := traffic.FromRows([][]int{{0, 1, 1}, {1, 0, 1}, {1, 1, 0}})
	if err != nil {
		log.Fatal(err)
	}
	star := channel.Star{Nodes: 3, Wavelengths: 3, Tunable: channel.Transmitter, Tuning: 10}
	for _, hops := range []int{1, 2} {
		problem := scheduler.Problem{Demand: demand, Star: star, MaxHops: hops}
		s, err := scheduler.Solve(context.Background(), scheduler.IMWM, problem, scheduler.Options{})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("hop limit %d: %d slots\n", hops, s.Frame)
	}
	// Output:
	// hop limit 1: 22 slots
	// hop limit 2: 3 slots
}
