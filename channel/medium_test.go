package channel_test

import (
	"fmt"

	"github.com/wdmsim/wdmsim/channel"
)

func ExampleMedium() {
	medium := channel.NewMedium(channel.Star{Nodes: 3, Wavelengths: 1})
	fmt.Println(medium.Carry(&channel.Transmission{Source: 0, Destination: 1, Start: 0, End: 4}))
	fmt.Println(medium.Carry(&channel.Transmission{Source: 2, Destination: 0, Start: 3, End: 5}))
	// Output:
	// <nil>
	// collision at slot 3: wavelength 0 is used both from node 0 to node 1 and from node 2 to node 0
}

func ExampleFibre() {
	fibre := channel.Fibre[string]{Propagation: 5}
	fibre.Send(0, []string{"a", "b"})
	fibre.Send(2, []string{"c"})
	for fibre.Len() > 0 {
		arrival := fibre.NextArrival()
		fmt.Println(arrival, fibre.Land())
	}
	// Output:
	// 6 [a b]
	// 8 [c]
}
