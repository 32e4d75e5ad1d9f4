package main

import (
	"os"
	"runtime"
	"testing"
	"time"

	"github.com/wdmsim/wdmsim/internal/study"
	"github.com/wdmsim/wdmsim/internal/sweep"
)

// BenchmarkMainJob runs the main job, and ten times its rows, as processes.
func BenchmarkMainJob(b *testing.B) {
	for name, extra := range map[string][]string{"rows=1x": nil, "rows=10x": {"--set", "seed=[1,2,3,4,5,6,7,8,9,10]"}} {
		b.Run(name, func(b *testing.B) {
			var state *os.ProcessState
			for b.Loop() {
				command := wdmsim(b, b.TempDir(), append([]string{"run", "n32w32"}, extra...)...)
				if output, err := command.CombinedOutput(); err != nil {
					b.Fatalf("%v: %s", err, output)
				}
				state = command.ProcessState
			}
			b.ReportMetric((state.UserTime() + state.SystemTime()).Seconds(), "cpu-s")
			b.ReportMetric(peakMegabytes(state), "peak-MB")
		})
	}
}

// BenchmarkRecording reports the share of the main job's time that goes into
// recording its progress. It runs in this process, so -cpuprofile sees it.
func BenchmarkRecording(b *testing.B) {
	var whole, recording time.Duration
	for b.Loop() {
		start := time.Now()
		s, err := (&console{}).plan("n32w32", &scenarioFlags{}, sweep.Whole)
		must(b, err)
		must(b, s.Plan.Run(b.Context(), s.Tasks, runtime.GOMAXPROCS(0), func(sweep.Task) error { return nil }))
		folder, err := study.Hold(b.TempDir())
		must(b, err)

		// Timed alone, on one core, this overstates a cost that a real run spreads over all.
		began := time.Now()
		must(b, folder.Adopt(s))
		recording += time.Since(began)

		_, err = folder.Publish(b.Context(), s, runtime.GOMAXPROCS(0))
		must(b, err)
		folder.Release()
		whole += time.Since(start)
	}
	b.ReportMetric(100*recording.Seconds()/whole.Seconds(), "%recording")
}
