package sim

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// Bounds on the number of batches. Fewer, longer ones are more nearly
// independent; Student's t pays for that with a wider interval.
const (
	leastBatches = 4
	mostBatches  = 30
)

// batchMemories is the length of a batch, in relaxation times of the slowest
// queue. At 5, neighbours are still so alike that intervals cover only 92%.
const batchMemories = 20

// batchMeans returns confidence intervals from marks: the totals at the end of
// the warm-up and at later times. A batch is at least shortest slots long if
// leastBatches allows. It returns nil if there are too few marks.
func batchMeans(marks []counts, shortest float64, wavelengths int) *Intervals {
	whole := marks[len(marks)-1].since(marks[0])
	count := int(min(max(float64(whole.slots)/shortest, leastBatches), mostBatches))
	var batches []counts
	start := marks[0]
	for _, mark := range marks[1:] {
		due := float64(whole.slots) * (float64(len(batches)+1) / float64(count))
		if float64(mark.slots-marks[0].slots) >= due {
			batches, start = append(batches, mark.since(start)), mark
		}
	}
	if len(batches) < 2 {
		return nil
	}
	return &Intervals{
		Throughput: halfWidth(batches, func(b counts) (x, y float64) { return float64(b.delivered), float64(b.slots) }) / float64(wavelengths),
		DelayMean:  halfWidth(batches, func(b counts) (x, y float64) { return b.delay, float64(b.delivered) }),
		Loss:       halfWidth(batches, func(b counts) (x, y float64) { return float64(b.dropped), float64(b.generated) }),
	}
}

// halfWidth returns that of the 95% interval for Σx / Σy, by the delta method.
func halfWidth(batches []counts, terms func(counts) (x, y float64)) float64 {
	var sumX, sumY, squares float64
	for _, b := range batches {
		x, y := terms(b)
		sumX, sumY = sumX+x, sumY+y
	}
	for _, b := range batches {
		x, y := terms(b)
		residual := x - ratio(sumX, sumY)*y
		squares += residual * residual
	}
	n := float64(len(batches))
	t := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975)
	return t * ratio(math.Sqrt(squares*n/(n-1)), sumY)
}
