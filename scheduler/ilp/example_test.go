package ilp_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/wdmsim/wdmsim/channel"
	"github.com/wdmsim/wdmsim/scheduler"
	"github.com/wdmsim/wdmsim/scheduler/ilp"
	"github.com/wdmsim/wdmsim/traffic"
)

func triangle() scheduler.Problem {
	demand, err := traffic.FromRows([][]int{{0, 2, 1}, {1, 0, 3}, {2, 1, 0}})
	if err != nil {
		log.Fatal(err)
	}
	star := channel.Star{Nodes: 3, Wavelengths: 3, Tunable: channel.Transmitter, Tuning: 2}
	return scheduler.Problem{Demand: demand, Star: star, MaxHops: 2}
}

// The flow from node 0 to node 1 leaves on the wavelength of node 1 or of a relay.
func ExampleWrite() {
	var program strings.Builder
	if err := ilp.Write(context.Background(), &program, triangle()); err != nil {
		log.Fatal(err)
	}
	for line := range strings.Lines(program.String()) {
		if strings.HasPrefix(line, " eq2_0_1:") {
			fmt.Print(line)
		}
	}
	// Output: eq2_0_1: b_0_1_0_1 + b_0_1_0_2 = 1
}

// This needs cbc or glpsol on PATH.
func ExampleExact() {
	s, err := scheduler.Solve(context.Background(), ilp.Exact, triangle(), scheduler.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(s.Frame, "slots, proven optimal:", s.Frame == s.LowerBound)
}
