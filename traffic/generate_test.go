package traffic_test

import (
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/wdmsim/wdmsim/traffic"
)

// meanOver averages the chosen off-diagonal entries of 40 matrices, after passing them through f.
func meanOver(t *testing.T, g traffic.Generator, chosen func(source, destination int) bool, f func(packets int) float64) float64 {
	t.Helper()
	sum, n := 0.0, 0
	for index := range 40 {
		m, err := g.Generate(7, index)
		if err != nil {
			t.Fatal(err)
		}
		for s := range g.Nodes {
			for d := range g.Nodes {
				if s != d && chosen(s, d) {
					sum, n = sum+f(m.At(s, d)), n+1
				}
			}
		}
	}
	return sum / float64(n)
}

func TestDistributionsMatchTheory(t *testing.T) {
	everyPair := func(int, int) bool { return true }
	packets := func(n int) float64 { return float64(n) }
	equals := func(value int) func(int) float64 {
		return func(n int) float64 {
			if n == value {
				return 1
			}
			return 0
		}
	}
	for _, c := range []struct {
		distribution string
		mean         float64
		chosen       func(int, int) bool
		f            func(int) float64
		want         float64
	}{
		{"geometric", 10, everyPair, packets, 10},
		{"geometric", 0.5, everyPair, packets, 0.5},
		{"geometric", 10, everyPair, equals(0), 1.0 / 11},
		{"geometric", 10, everyPair, func(n int) float64 { return float64((n - 10) * (n - 10)) }, 110},
		{"three-valued", 10, everyPair, equals(0), 1.0 / 3},
		{"three-valued", 10, everyPair, equals(3), 1.0 / 3},
		{"three-valued", 10, everyPair, equals(27), 1.0 / 3},
		{"three-valued", 5, everyPair, equals(12), 1.0 / 3},
		{"uniform", 4, everyPair, equals(4), 1},
		{"gravity", 10, everyPair, packets, 10},
		{"hot-spot", 10, everyPair, packets, 10},
		{"hot-spot", 10, func(s, d int) bool { return s == 0 || d == 0 }, packets, 10 * 9920.0 / (10*62 + 930)},
		{"clustered", 10, everyPair, packets, 10},
		{"clustered", 10, func(s, d int) bool { return s/8 == d/8 }, packets, 10 * 9920.0 / (10*224 + 768)},
	} {
		got := meanOver(t, traffic.Generator{Distribution: c.distribution, Nodes: 32, Mean: c.mean}, c.chosen, c.f)
		if math.Abs(got-c.want) > 0.05*c.want {
			t.Errorf("%s with mean %g: measured %g, want %g", c.distribution, c.mean, got, c.want)
		}
	}
}

func TestPermutationPairsEachNodeOnce(t *testing.T) {
	for nodes := 2; nodes < 20; nodes++ {
		m, err := traffic.Generator{Distribution: "permutation", Nodes: nodes, Mean: 7}.Generate(1, 0)
		if err != nil {
			t.Fatal(err)
		}
		for node := range nodes {
			if slices.Max(m.Row(node)) != 7 || slices.Max(m.Transposed().Row(node)) != 7 || m.Total() != 7*nodes {
				t.Fatalf("no permutation: %v", maps.Collect(m.All()))
			}
		}
	}
}

func TestMatrixDependsOnSeedAndIndex(t *testing.T) {
	for _, distribution := range traffic.Distributions() {
		draw := func(seed uint64, index int) string {
			m, err := traffic.Generator{Distribution: distribution, Nodes: 12, Mean: 10}.Generate(seed, index)
			if err != nil {
				t.Fatal(err)
			}
			return rowsOf(m.Demand())
		}
		first := draw(1, 2)
		differs := first != draw(2, 2) && first != draw(1, 3) && first != draw(2, 1)
		if first != draw(1, 2) || differs == (distribution == "uniform") {
			t.Errorf("%s: the matrix is not a function of exactly the seed and the index", distribution)
		}
	}
}

func TestGeneratorRefusals(t *testing.T) {
	for want, g := range map[string]traffic.Generator{
		"unknown|geometric": {Distribution: "normal", Nodes: 4, Mean: 1},
		"2 to 2048":         {Distribution: "geometric", Nodes: 900_000_000, Mean: 1},
		"above 0":           {Distribution: "geometric", Nodes: 4, Mean: math.NaN()},
		"lower the mean":    {Distribution: "geometric", Nodes: 4, Mean: 1e9},
		"whole":             {Distribution: "uniform", Nodes: 4, Mean: 1.5},
		"1/3":               {Distribution: "three-valued", Nodes: 4, Mean: 1.5},
		"bias has":          {Distribution: "gravity", Nodes: 4, Mean: 1, Bias: 2},
		"bias must":         {Distribution: "hot-spot", Nodes: 4, Mean: 1, Bias: -2},
		"3 hot spots":       {Distribution: "hot-spot", Nodes: 4, Mean: 1, HotSpots: 4},
		"2 clusters":        {Distribution: "clustered", Nodes: 4, Mean: 1, Clusters: 3},
		"clusters has":      {Distribution: "hot-spot", Nodes: 4, Mean: 1, Clusters: 2},
	} {
		_, err := g.Generate(1, 0)
		checkError(t, err, want)
	}
}
