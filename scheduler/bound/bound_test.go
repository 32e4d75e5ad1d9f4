package bound

import (
	"flag"
	"math/rand/v2"
	"testing"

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

func TestNeverAboveAKnownFrame(t *testing.T) {
	for _, c := range knownFrames(t) {
		t.Logf("%s: %d <= %d <= %d", c.name, scheduler.LowerBound(c.Problem), checkBelow(t, c.Problem, c.frame), c.frame)
	}
}
