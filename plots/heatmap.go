package plots

import (
	"errors"
	"io"
)

// A HeatMap shows a traffic matrix, with sources down and destinations across.
type HeatMap struct {
	Title string
	// Label names the values and their unit, as in "Demand (Mbit/s)".
	Label string
	// Names holds a name for each node.
	Names []string
	// Value returns an entry of the matrix. One that is not positive and finite is left blank.
	Value func(source, destination int) float64
}

// Write draws the heat map on w.
func (h HeatMap) Write(w io.Writer, format Format) error {
	return errors.ErrUnsupported
}
