package bound_test

import (
	"context"
	"fmt"
	"log"

	"github.com/wdmsim/wdmsim/channel"
	"github.com/wdmsim/wdmsim/scheduler"
	"github.com/wdmsim/wdmsim/scheduler/bound"
	"github.com/wdmsim/wdmsim/traffic"
)

// Six nodes exchange 5 packets each way, in at most three hops.
func ExampleStrong() {
	demand := traffic.NewMatrix(6)
	for source := range 6 {
		for step := 1; step < 6; step++ {
			demand.Set(source, (source+step)%6, 5)
		}
	}
	problem := scheduler.Problem{
		Demand:  demand,
		Star:    channel.Star{Nodes: 6, Wavelengths: 6, Tunable: channel.Transmitter, Tuning: 20},
		MaxHops: 3,
	}
	if err := problem.Validate(); err != nil {
		log.Fatal(err)
	}
	fmt.Println("quick:", scheduler.LowerBound(problem))
	fmt.Println("strong:", bound.Strong(context.Background(), problem))
	// Output:
	// quick: 66
	// strong: 80
}
