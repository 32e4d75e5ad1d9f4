package plots

import (
	"cmp"
	"slices"

	"github.com/wdmsim/wdmsim/scheduler"
)

// A period is the slots from start up to, but not including, end.
type period struct{ start, end scheduler.Slots }

// lanes sorts bursts into count lanes, each in order of time.
func lanes(bursts []scheduler.Burst, count int, laneOf func(scheduler.Burst) int) [][]scheduler.Burst {
	sorted := make([][]scheduler.Burst, count)
	for _, burst := range bursts {
		sorted[laneOf(burst)] = append(sorted[laneOf(burst)], burst)
	}
	for _, lane := range sorted {
		slices.SortStableFunc(lane, func(a, b scheduler.Burst) int { return cmp.Compare(a.Start, b.Start) })
	}
	return sorted
}

// retunes returns when the device that serves a lane changes wavelength, if it
// starts as soon as it is free. A retune across the end of the frame comes as
// two periods. One for which the schedule leaves too little time is cut short.
func retunes(lane []scheduler.Burst, tuning, frame scheduler.Slots) []period {
	var periods []period
	for i, burst := range lane {
		next := lane[(i+1)%len(lane)]
		if i == len(lane)-1 {
			next.Start += frame
		}
		if next.Wavelength == burst.Wavelength {
			continue
		}
		start, end := burst.End(), min(burst.End()+tuning, next.Start)
		for _, part := range []period{{start, min(end, frame)}, {0, end - frame}} {
			if part.start < part.end {
				periods = append(periods, part)
			}
		}
	}
	return periods
}
