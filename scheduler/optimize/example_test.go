package optimize_test

import (
	"context"
	"fmt"
	"log"

	"github.com/wdmsim/wdmsim/channel"
	"github.com/wdmsim/wdmsim/scheduler"
	"github.com/wdmsim/wdmsim/scheduler/optimize"
	"github.com/wdmsim/wdmsim/traffic"
)

// With four hops the paper's five nodes can form a ring, on which nobody retunes.
func ExampleSearch() {
	demand, err := traffic.FromRows([][]int{
		{0, 3, 4, 1, 2},
		{2, 0, 3, 2, 3},
		{1, 1, 0, 5, 1},
		{2, 2, 1, 0, 4},
		{1, 2, 1, 3, 0},
	})
	if err != nil {
		log.Fatal(err)
	}
	star := channel.Star{Nodes: 5, Wavelengths: 5, Tunable: channel.Transmitter, Tuning: 10}
	for hops := 1; hops <= 4; hops++ {
		problem := scheduler.Problem{Demand: demand, Star: star, MaxHops: hops}
		s, err := scheduler.Solve(context.Background(), optimize.Search, problem, scheduler.Options{})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("hop limit %d: %d slots\n", hops, s.Frame)
	}
	// Output:
	// hop limit 1: 50 slots
	// hop limit 2: 33 slots
	// hop limit 3: 33 slots
	// hop limit 4: 22 slots
}
