// Package ilp states scheduling as the integer program of the paper's section
// II-A, and solves small networks to proven optimality.
//
// [Write] writes the program for any solver that reads the LP format. [Exact]
// is the algorithm that runs cbc or glpsol. Both cover tunable transmitters and
// tunable receivers, with any number of wavelengths, but not both devices tunable.
package ilp
