// Package report writes wdmsim's web pages: the report of a study, and the
// explorer of a schedule. Each is one file that needs no network, and the same
// input gives the same bytes.
package report

import (
	"errors"
	"io"

	"github.com/wdmsim/wdmsim/plots"
	"github.com/wdmsim/wdmsim/scheduler"
)

// A Study is what a report tells. All of its text is plain text, and a part
// that is empty is left out.
type Study struct {
	Title       string
	Description string
	// Findings are the main results, a sentence each.
	Findings []string
	Figures  []plots.Figure
	Summary  Table
	Settings []Setting
	// Scenario is the scenario as resolved, in TOML.
	Scenario string
	// Command repeats the run.
	Command string
	// Version is that of the wdmsim that made the results.
	Version string
}

// A Table is rows of cells, formatted for reading. Each row has a cell for each column.
type Table struct {
	Columns []string
	Rows    [][]string
}

// A Setting is one setting of a study, with its value or values.
type Setting struct {
	Name  string
	Value string
	// Help says what the setting means. It may be empty.
	Help string
}

// Write writes the report of a study.
func Write(w io.Writer, study Study) error {
	return errors.ErrUnsupported
}

// Explorer writes a page on which to explore a schedule.
func Explorer(w io.Writer, s *scheduler.Schedule) error {
	return errors.ErrUnsupported
}
