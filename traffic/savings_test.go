package traffic_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/wdmsim/wdmsim/traffic"
)

// A saving is a choice among the ways in which people write a table down.
type saving struct {
	separator, diagonal, corner, title   string
	name                                 func(node int) string // nil for no names
	decimalComma, totals, index, shuffle bool
}

func oneOf[T any](rng *rand.Rand, choices ...T) T { return choices[rng.IntN(len(choices))] }

func randomSaving(rng *rand.Rand) saving {
	s := saving{
		separator: oneOf(rng, ",", ", ", ";", "\t", " "),
		diagonal:  oneOf(rng, "0", "0", "-", ""),
		corner:    oneOf(rng, "", "Source"),
		title:     oneOf(rng, "", "", "Traffic matrix\n\n", "Backbone traffic of 3 May 2024, in packets per frame\n", "# a comment\n"),
		name: oneOf(rng, nil, strconv.Itoa,
			func(node int) string { return strconv.Itoa(node + 1) },
			func(node int) string { return string(rune('A' + node)) },
			func(node int) string { return fmt.Sprintf("10.0.0.%d", node) },
			func(node int) string { return fmt.Sprintf(`"Site %d"`, node) }),
		totals: rng.IntN(3) == 0,
	}
	s.decimalComma = s.separator[0] != ',' && rng.IntN(2) == 0
	s.index = s.name != nil && s.separator != " " && rng.IntN(4) == 0
	s.shuffle = s.name != nil && rng.IntN(3) == 0
	if s.separator == " " && s.diagonal == "" {
		s.diagonal = "-"
	}
	return s
}

func (s saving) number(value float64) string {
	text := strconv.FormatFloat(value, 'f', -1, 64)
	if s.decimalComma {
		return strings.Replace(text, ".", ",", 1)
	}
	return text
}

// cells returns the values with their totals, if any.
func (s saving) cells(rows [][]float64) [][]string {
	var table [][]string
	sums := make([]float64, len(rows)+1)
	for source, row := range rows {
		var cells []string
		sent := 0.0
		for destination, value := range row {
			cells = append(cells, s.number(value))
			sent, sums[destination], sums[len(rows)] = sent+value, sums[destination]+value, sums[len(rows)]+value
		}
		if cells[source] = s.diagonal; s.totals {
			cells = append(cells, s.number(sent))
		}
		table = append(table, cells)
	}
	if s.totals {
		table = append(table, nil)
		for _, sum := range sums {
			table[len(rows)] = append(table[len(rows)], s.number(sum))
		}
	}
	return table
}

func (s saving) write(rng *rand.Rand, rows [][]float64) string {
	table := s.cells(rows)
	if s.name != nil {
		header := []string{s.corner}
		for i := range table {
			name := "Total"
			if i < len(rows) {
				name = s.name(i)
			}
			header, table[i] = append(header, name), slices.Insert(table[i], 0, name)
		}
		table = slices.Insert(table, 0, header)
	}
	a, b := 1+rng.IntN(len(rows)), 1+rng.IntN(len(rows))
	text := s.title
	for i, cells := range table {
		if s.shuffle {
			cells[a], cells[b] = cells[b], cells[a]
		}
		if s.index && i > 0 {
			text += strconv.Itoa(i - 1)
		}
		if s.index {
			text += s.separator
		}
		text += strings.Join(cells, s.separator) + "\n"
	}
	return text
}

// The ways combine. A table must then read the same, or be called ambiguous with the flag that settles it.
func TestSavingsReadTheSame(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 3000 {
		n, step := 3+rng.IntN(7), oneOf(rng, 1, 0.25, 125)
		rows := make([][]float64, n)
		for source := range rows {
			for range n {
				rows[source] = append(rows[source], step*float64(rng.IntN(20)))
			}
			rows[source][source] = 0
		}
		text := randomSaving(rng).write(rng, rows)
		file, err := traffic.Read(strings.NewReader(text), "input", traffic.ReadOptions{})
		switch {
		case err != nil && !strings.Contains(err.Error(), "ambiguous"):
			t.Fatalf("%v\n%s", err, text)
		case err == nil && rowsOf(file.Demand) != fmt.Sprint(rows):
			t.Fatalf("read %s as %s from\n%s", rowsOf(file.Demand), file.Format, text)
		}
	}
}
