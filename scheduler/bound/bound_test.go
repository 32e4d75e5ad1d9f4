package bound

import (
	"flag"
	"math/rand/v2"
	"testing"

	"github.com/wdmsim/wdmsim/channel"
	"github.com/wdmsim/wdmsim/scheduler"
	"github.com/wdmsim/wdmsim/scheduler/internal/bruteforce"
)

var rounds = flag.Int("rounds", 1, "multiplies the number of random problems")

// checkBelow fails unless LowerBound <= Strong <= frame, and returns Strong.
func checkBelow(t *testing.T, p scheduler.Problem, frame scheduler.Slots) scheduler.Slots {
	t.Helper()
	quick, strong := scheduler.LowerBound(p), Strong(t.Context(), p)
	if quick < 1 || quick > strong || strong > frame {
		t.Fatalf("bounds %d and %d, but %d slots do for %v on %+v with hop limit %d", quick, strong, frame, p.Demand, p.Star, p.MaxHops)
	}
	return strong
}

func TestNeverAboveTheOptimum(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 500 * *rounds {
		p := bruteforce.RandomProblem(random, 2+random.IntN(3), 12, 3)
		checkBelow(t, p, bruteforce.Frame(p))
	}
}

func TestMeetsTheBestRoutesOfFiveNodes(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 300 * *rounds {
		p := bruteforce.RandomProblem(random, 5, 120, 60)
		if p.Star.Tunable == channel.Both {
			p.Star.Tunable = channel.Transmitter
		}
		if random.IntN(2) == 0 { // many light flows rather than a few heavy ones
			for range 14 {
				source := random.IntN(5)
				p.Demand.Row(source)[(source+1+random.IntN(4))%5]++
			}
		}
		load := bruteforce.LineLoad(p)
		if strong := checkBelow(t, p, load); strong != load {
			t.Errorf("the bound is %d, but the best routes take %d for %v on %+v with hop limit %d", strong, load, p.Demand, p.Star, p.MaxHops)
		}
	}
}

func TestWorkedExample(t *testing.T) {
	for hops, optimum := range map[int]scheduler.Slots{1: 50, 2: 33, 3: 33, 4: 22} {
		if got := Strong(t.Context(), problemOf(workedExample(t), 10, hops)); got != optimum {
			t.Errorf("%d hops: the bound is %d, want the optimum, %d", hops, got, optimum)
		}
	}
}

func TestNeverAboveAKnownFrame(t *testing.T) {
	for _, c := range knownFrames(t) {
		t.Logf("%s: %d <= %d <= %d", c.name, scheduler.LowerBound(c.Problem), checkBelow(t, c.Problem, c.frame), c.frame)
	}
}
