// Package node models one station of the network: a [Transceiver], which
// needs time to change wavelength, and the queues in which packets wait at
// their source or at a relay.
//
// A [Queue] holds packets one by one and serves every mode of the simulator.
// A [RunQueue] holds consecutive packets of one flow as a range of numbers, so
// that any number of them move in one step.
package node
