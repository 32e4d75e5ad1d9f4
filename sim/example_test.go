package sim_test

import (
	"context"
	"fmt"
	"log"

	"github.com/wdmsim/wdmsim/channel"
	"github.com/wdmsim/wdmsim/scheduler"
	"github.com/wdmsim/wdmsim/sim"
)

// Node 0 reaches node 2 through node 1. Its two packets are born at slots 1 and
// 3, cross one link in each of the next two frames, and arrive at 11 and 12.
func ExampleRun() {
	schedule := &scheduler.Schedule{
		Nodes: 3, Wavelengths: 3, Tunable: channel.Transmitter, Tuning: 10, Frame: 4,
		Flows: []scheduler.Flow{{Source: 0, Destination: 2, Packets: 2, Route: []int{0, 1, 2}}},
		Bursts: []scheduler.Burst{
			{Source: 0, Destination: 1, Wavelength: 1, Start: 0, Length: 2},
			{Source: 1, Destination: 2, Wavelength: 2, Start: 2, Length: 2},
		},
	}
	result, err := sim.Run(context.Background(), schedule, sim.Config{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("mean delay:", result.Delay.Mean)
	fmt.Println("most packets at the relay:", result.RelayBufferMax)
	// Output:
	// mean delay: 9.5
	// most packets at the relay: 4
}
