// Package rivals holds schedulers from the literature on circuit switches, to
// hold against the paper's.
//
// Each is a single-hop scheduler. With a limit of one hop it runs alone, and
// otherwise after the paper's topology design. Their sources assume a switch
// that stops every port to reconfigure. Here, as for every algorithm, only a
// transmitter that changes wavelength pays the tuning time.
package rivals
