package traffic

import (
	"iter"
	"slices"
	"strconv"

	"github.com/wdmsim/wdmsim/traffic/internal/formats"
)

// A Demand is a traffic matrix as a file gives it: in the file's own unit, and
// not yet in whole packets. The diagonal is zero. Only positive entries take memory.
type Demand struct {
	// Names holds a name for each node, or is nil if nodes are known by number.
	Names []string
	Unit  Unit
	// Label tells the matrices of a file apart: a time, a sheet, a layer. It may be empty.
	Label string

	nodes   int
	entries []formats.Entry // positive, row after row
	counts  bool            // the file is a plain table of whole numbers
}

// Nodes returns the number of nodes, N.
func (d *Demand) Nodes() int { return d.nodes }

// Name returns a node's name, or its number if it has none.
func (d *Demand) Name(node int) string {
	if d.Names == nil {
		return strconv.Itoa(node)
	}
	return d.Names[node]
}

// Demands returns the number of ordered pairs that have traffic.
func (d *Demand) Demands() int { return len(d.entries) }

// At returns the traffic from source to destination, in logarithmic time.
func (d *Demand) At(source, destination int) float64 {
	i, found := slices.BinarySearchFunc(d.entries, formats.Entry{Source: uint16(source), Destination: uint16(destination)}, formats.Compare)
	if !found {
		return 0
	}
	return d.entries[i].Value
}

// All yields every pair that has traffic, row after row.
func (d *Demand) All() iter.Seq2[Pair, float64] {
	return func(yield func(Pair, float64) bool) {
		for _, e := range d.entries {
			if !yield(Pair{int(e.Source), int(e.Destination)}, e.Value) {
				return
			}
		}
	}
}

// Total returns the sum of all demands.
func (d *Demand) Total() float64 {
	// Kahan's summation: a total that users compare with their own should not end in ...9997.
	var total, lost float64
	for _, e := range d.entries {
		term := e.Value - lost
		sum := total + term
		total, lost = sum, (sum-total)-term
	}
	return total
}

// Density returns the share of the N(N-1) ordered pairs that have traffic.
func (d *Demand) Density() float64 {
	return float64(d.Demands()) / float64(d.nodes*(d.nodes-1))
}

// Skew returns the largest demand over the mean demand: 1 if all are equal, 0 if there is none.
func (d *Demand) Skew() float64 {
	if d.Demands() == 0 {
		return 0
	}
	largest := 0.0
	for _, e := range d.entries {
		largest = max(largest, e.Value)
	}
	return largest / d.mean()
}

func (d *Demand) mean() float64 { return d.Total() / float64(d.Demands()) }

// Demand returns the matrix as a [Demand] in packets, to describe or draw it like a file's.
func (m *Matrix) Demand() *Demand {
	d := &Demand{Names: m.Names, Unit: PacketsUnit, nodes: m.nodes, counts: true}
	for pair, packets := range m.All() {
		d.entries = append(d.entries, formats.Entry{Source: uint16(pair.Source), Destination: uint16(pair.Destination), Value: float64(packets)})
	}
	return d
}
