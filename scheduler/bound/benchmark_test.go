package bound

import (
	"fmt"
	"testing"

	"github.com/wdmsim/wdmsim/scheduler"
)

// benchmarkBoth runs a benchmark on the quick bound and on the strong one.
func benchmarkBoth(b *testing.B, run func(*testing.B, func(scheduler.Problem) scheduler.Slots)) {
	b.Run("LowerBound", func(b *testing.B) { run(b, scheduler.LowerBound) })
	b.Run("Strong", func(b *testing.B) {
		run(b, func(p scheduler.Problem) scheduler.Slots { return Strong(b.Context(), p) })
	})
}

// BenchmarkGap reports the mean of known / bound - 1 over benchmark/frames.tsv.
func BenchmarkGap(b *testing.B) {
	cases := knownFrames(b)
	benchmarkBoth(b, func(b *testing.B, bound func(scheduler.Problem) scheduler.Slots) {
		var gaps float64
		for b.Loop() {
			for _, c := range cases {
				gaps += float64(c.frame)/float64(bound(c.Problem)) - 1
			}
		}
		runs := float64(b.N * len(cases))
		b.ReportMetric(100*gaps/runs, "%gap")
		b.ReportMetric(b.Elapsed().Seconds()*1e3/runs, "ms/case")
	})
}

// BenchmarkSize times the bounds on entries that are exponential with mean 10.
func BenchmarkSize(b *testing.B) {
	for _, size := range []struct{ nodes, wavelengths, tuning, hops int }{
		{32, 32, 50, 3}, {64, 32, 50, 2}, {100, 100, 100, 3},
		{2048, 2048, 1, 2}, {2048, 2048, 1000, scheduler.AnyHops}, {2048, 1024, 10, 3},
	} {
		b.Run(fmt.Sprintf("N=%d,W=%d,T=%d,hops=%d", size.nodes, size.wavelengths, size.tuning, size.hops), func(b *testing.B) {
			p := problemOf(exponentialDemand(size.nodes), scheduler.Slots(size.tuning), size.hops)
			p.Star.Wavelengths = size.wavelengths
			benchmarkBoth(b, func(b *testing.B, bound func(scheduler.Problem) scheduler.Slots) {
				var slots scheduler.Slots
				for b.Loop() {
					slots = bound(p)
				}
				b.ReportMetric(float64(slots), "slots")
			})
		})
	}
}
