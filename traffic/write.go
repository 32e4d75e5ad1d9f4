package traffic

import (
	"encoding/csv"
	"io"
	"strconv"

	"github.com/wdmsim/wdmsim/traffic/textfile"
)

// WriteCSV writes the matrix as N lines of N numbers, under a header row and
// beside a column of names if it has names.
func (m *Matrix) WriteCSV(w io.Writer) error {
	return writeTable(w, m.nodes, "", m.Names, func(s, d int) string { return strconv.Itoa(m.At(s, d)) })
}

// WriteCSV writes the demand like [Matrix.WriteCSV], in its own unit and with
// every digit. A unit goes in the corner cell, where [Read] finds it again; the
// table then has a header even if its nodes have only numbers.
func (d *Demand) WriteCSV(w io.Writer) error {
	corner, names := "", d.Names
	if d.Unit != Unstated && d.Unit != PacketsUnit {
		corner = "unit: " + string(d.Unit)
		names = make([]string, d.nodes)
		for node := range names {
			names[node] = d.Name(node)
		}
	}
	return writeTable(w, d.nodes, corner, names, func(source, destination int) string {
		return strconv.FormatFloat(d.At(source, destination), 'f', -1, 64)
	})
}

func writeTable(w io.Writer, nodes int, corner string, names []string, cell func(source, destination int) string) error {
	out := csv.NewWriter(w)
	var record []string
	if names != nil {
		record = append(record, corner)
		for _, name := range names {
			record = append(record, textfile.Cell(name))
		}
		if err := out.Write(record); err != nil {
			return err
		}
	}
	for source := range nodes {
		record = record[:0]
		if names != nil {
			record = append(record, textfile.Cell(names[source]))
		}
		for destination := range nodes {
			record = append(record, cell(source, destination))
		}
		if err := out.Write(record); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}
