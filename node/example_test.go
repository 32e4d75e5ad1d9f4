package node_test

import (
	"fmt"

	"github.com/wdmsim/wdmsim/channel"
	"github.com/wdmsim/wdmsim/node"
)

func ExampleTransceiver() {
	star := channel.Star{Nodes: 3, Wavelengths: 3, Tunable: channel.Transmitter, Tuning: 10}
	laser := node.NewTransceiver(star, 0).Transmitter
	fmt.Println(laser.Serve(&channel.Transmission{Destination: 1, Wavelength: 1, Start: 0, End: 4}))
	fmt.Println(laser.Ready(1), laser.Ready(2))
	fmt.Println(laser.Serve(&channel.Transmission{Destination: 2, Wavelength: 2, Start: 13, End: 15}))
	// Output:
	// <nil>
	// 4 14
	// early retune at slot 13: the transmitter of node 0 has 9 slots to go from wavelength 1 to 2 for the burst from node 0 to node 2, but needs 10
}

func ExampleRunQueue() {
	var q node.RunQueue
	q.Push(5)
	q.Release()
	q.Push(5) // these wait for the next frame
	fmt.Println(q.Pop(3))
	fmt.Println(q.Pop(3))
	// Output:
	// 0 3
	// 3 2
}
