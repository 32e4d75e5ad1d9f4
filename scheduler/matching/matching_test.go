package matching_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/wdmsim/wdmsim/scheduler/matching"
)

func Example() {
	edges := []matching.Edge{{Left: 0, Right: 0, Weight: 3}, {Left: 0, Right: 1, Weight: 2}, {Left: 1, Right: 0, Weight: 2}}
	matcher := matching.New(2, 2)
	fmt.Println(matcher.Exact(edges))
	fmt.Println(matcher.Greedy(edges))
	// Output:
	// [{0 1 2} {1 0 2}]
	// [{0 0 3}]
}

// bruteForce tries every set of edges that shares no vertex.
func bruteForce(edges []matching.Edge, left, right uint) int64 {
	var best int64
	for i, e := range edges {
		if left>>e.Left&1 == 0 && right>>e.Right&1 == 0 {
			best = max(best, e.Weight+bruteForce(edges[i+1:], left|1<<e.Left, right|1<<e.Right))
		}
	}
	return best
}

// weigh checks that chosen is a matching of edges that cannot be extended.
func weigh(t *testing.T, edges, chosen []matching.Edge) int64 {
	t.Helper()
	var left, right uint
	var weight int64
	for _, e := range chosen {
		if !slices.Contains(edges, e) || left>>e.Left&1 != 0 || right>>e.Right&1 != 0 {
			t.Fatalf("%v is no matching of %v", chosen, edges)
		}
		left, right, weight = left|1<<e.Left, right|1<<e.Right, weight+e.Weight
	}
	if bruteForce(edges, left, right) > 0 {
		t.Fatalf("%v leaves a free edge of %v", chosen, edges)
	}
	return weight
}

func TestAgainstBruteForce(t *testing.T) {
	random, matcher := rand.New(rand.NewPCG(1, 2)), matching.New(6, 6)
	for range 5000 {
		var edges []matching.Edge
		density, heaviest, columns := random.Float64(), 1+random.Int64N(20), 1+random.IntN(6)
		for _, cell := range random.Perm(columns * (1 + random.IntN(6))) {
			if random.Float64() < density {
				edges = append(edges, matching.Edge{Left: cell / columns, Right: cell % columns, Weight: 1 + random.Int64N(heaviest)})
			}
		}
		best := bruteForce(edges, 0, 0)
		if got := weigh(t, edges, matcher.Exact(edges)); got != best {
			t.Fatalf("Exact(%v) weighs %d, want %d", edges, got, best)
		}
		if got := weigh(t, edges, matcher.Greedy(slices.Clone(edges))); 2*got < best {
			t.Fatalf("Greedy(%v) weighs %d, under half of %d", edges, got, best)
		}
	}
}
