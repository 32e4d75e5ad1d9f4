package traffic

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"io"
	"os"
	"strconv"

	"github.com/wdmsim/wdmsim/traffic/textfile"
)

// ReadOptions settle what a file leaves open. The zero value suits most files.
// Messages call each option by its flag: --format, --symmetric and so on.
type ReadOptions struct {
	Format    string // one of [Formats]; empty to tell it from the content
	Symmetric bool   // give a pair that is listed in one direction the same traffic in the other
	Decimal   string // "point" or "comma", for a table with numbers such as 1,234
	Unit      string // the unit of a file that states none, such as "Mbit/s" or "packets"
	Encoding  string // the code page of a file that is not Unicode, such as "windows-1251"
	Pick      int    // which matrix of several, counted from 1; 0 for the first, with a note
}

// A File is what [Read] found.
type File struct {
	Name   string
	Format string

	// Demand is the matrix that was picked, and Notes says what was ignored,
	// summed or guessed to get it. Notes do not name the file.
	Demand *Demand
	Notes  []string

	// Series holds every matrix of the file, whichever was picked. SeriesNotes
	// takes the place of Notes for those who use them all.
	Series      []*Demand
	SeriesNotes []string
}

type remarks struct{}

// Formats returns the names that [ReadOptions.Format] accepts.
func Formats() []string { return []string{"dense", "dense-labelled"} }

// ReadFile is [Read] on the file at path.
func ReadFile(path string, o ReadOptions) (*File, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }()
	return Read(f, path, o)
}

// Read reads a traffic file. Errors start with name.
func Read(r io.Reader, name string, _ ReadOptions) (*File, error) {
	text, err := textfile.Read(r)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	records, err := csv.NewReader(bytes.NewReader(text.Data)).ReadAll()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	if len(records) == 0 {
		return nil, fmt.Errorf("%s: the file is empty", name)
	}
	format, skip := "dense", 0
	if _, err := strconv.Atoi(records[0][0]); err != nil {
		format, skip = "dense-labelled", 1
	}
	var rows [][]int
	for i, record := range records[skip:] {
		row := make([]int, len(record)-skip)
		for j := range row {
			if row[j], err = strconv.Atoi(record[j+skip]); err != nil {
				return nil, fmt.Errorf("%s: line %d: %w", name, i+skip+1, err)
			}
		}
		rows = append(rows, row)
	}
	m, err := FromRows(rows)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	if skip > 0 {
		m.Names = records[0][1:]
	}
	d := m.Demand()
	d.Unit, d.remarks = Unstated, remarks{}
	return &File{Name: name, Format: format, Demand: d, Notes: text.Notes, Series: []*Demand{d}, SeriesNotes: text.Notes}, nil
}
