package bound

import (
	"encoding/csv"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/wdmsim/wdmsim/channel"
	"github.com/wdmsim/wdmsim/scheduler"
	"github.com/wdmsim/wdmsim/traffic"
)

// A solved problem comes with the frame of some valid schedule.
type solved struct {
	name string
	scheduler.Problem
	frame scheduler.Slots
}

// problemOf returns a problem with W = N and tunable transmitters.
func problemOf(demand *traffic.Matrix, tuning scheduler.Slots, hops int) scheduler.Problem {
	star := channel.Star{Nodes: demand.Nodes(), Wavelengths: demand.Nodes(), Tunable: channel.Transmitter, Tuning: tuning}
	return scheduler.Problem{Demand: demand, Star: star, MaxHops: hops}
}

func workedExample(tb testing.TB) *traffic.Matrix {
	demand, err := traffic.FromRows([][]int{
		{0, 3, 4, 1, 2}, {2, 0, 3, 2, 3}, {1, 1, 0, 5, 1}, {2, 2, 1, 0, 4}, {1, 2, 1, 3, 0},
	})
	if err != nil {
		tb.Fatal(err)
	}
	return demand
}

func exponentialDemand(nodes int) *traffic.Matrix {
	random, demand := rand.New(rand.NewPCG(1, 1)), traffic.NewMatrix(nodes)
	for source := range nodes {
		for step := 1; step < nodes; step++ {
			demand.Set(source, (source+step)%nodes, int(10*random.ExpFloat64()+0.5))
		}
	}
	return demand
}

func uniformDemand(nodes, packets int) *traffic.Matrix {
	demand := traffic.NewMatrix(nodes)
	for source := range nodes {
		for step := 1; step < nodes; step++ {
			demand.Set(source, (source+step)%nodes, packets)
		}
	}
	return demand
}

// knownFrames returns the cases of benchmark/frames.tsv.
func knownFrames(tb testing.TB) []solved {
	root := os.Getenv("WDMSIM_DATA")
	if root == "" {
		tb.Skip("WDMSIM_DATA does not name the folder that holds benchmark/frames.tsv")
	}
	var cases []solved
	for _, row := range readTable(tb, filepath.Join(root, "benchmark", "frames.tsv"), '\t')[1:] {
		var rows [][]int
		for _, cells := range readTable(tb, filepath.Join(root, "benchmark", row[0]), ',') {
			rows = append(rows, numbers(tb, cells...))
		}
		demand, err := traffic.FromRows(rows)
		if err != nil {
			tb.Fatal(err)
		}
		n := numbers(tb, row[1], row[2], row[4])
		name := fmt.Sprintf("%s, T = %d, %d hops", row[0], n[0], n[1])
		cases = append(cases, solved{name, problemOf(demand, scheduler.Slots(n[0]), n[1]), scheduler.Slots(n[2])})
	}
	return cases
}

func readTable(tb testing.TB, path string, separator rune) [][]string {
	file, err := os.Open(path)
	if err != nil {
		tb.Fatal(err)
	}
	defer file.Close() //nolint:errcheck // only read
	reader := csv.NewReader(file)
	reader.Comma = separator
	table, err := reader.ReadAll()
	if err != nil {
		tb.Fatal(err)
	}
	return table
}

func numbers(tb testing.TB, cells ...string) []int {
	values := make([]int, len(cells))
	for i, cell := range cells {
		var err error
		if values[i], err = strconv.Atoi(cell); err != nil {
			tb.Fatal(err)
		}
	}
	return values
}
