// Package scenarios declares the settings of wdmsim, reads the TOML files that
// sweep them, and embeds the scenarios that ship with it.
//
// A [Setting] has one name, as a key, a flag and a column. A [Layer] gives
// some settings one value or several, and expands to [Settings]: one value of
// each, which is a point of a sweep.
package scenarios
