package results

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/wdmsim/wdmsim/scenarios"
)

// Overview returns the main metrics of each point, rounded for reading, with
// the 95% interval if asked. The first row is the header.
func (t Table) Overview(intervals bool) [][]string {
	shown := []string{"frame", "lower_bound", "mean_hops", "throughput", "delay_mean", "delay_max", "power", "reschedules", "delay_with_waiting", "delay_mean_seconds", "throughput_bps", "headroom"}
	if t.Count(func(_ *scenarios.Settings, o *Outcome) bool { return o.Dropped > 0 }) > 0 {
		shown = append(shown, "loss")
	}
	if t.Count(func(_ *scenarios.Settings, o *Outcome) bool { return o.Unstable }) > 0 {
		shown = append(shown, "unstable")
	}
	varying, measured := t.Varying(), t.Metrics(shown...)
	header := names(varying)
	for _, m := range measured {
		header = append(header, m.Name)
	}
	rows := [][]string{header}
	for _, point := range t {
		var row []string
		for _, setting := range varying {
			row = append(row, setting.Get(&point.Settings))
		}
		for _, m := range measured {
			s := point.Summarise(m)
			text := Round(s.Mean, 4)
			if intervals && s.HalfWidth > 0 {
				text += " ± " + Round(s.HalfWidth, 2)
			}
			row = append(row, text)
		}
		rows = append(rows, row)
	}
	return rows
}

// Count returns the number of computed outcomes that meet a condition.
func (t Table) Count(meets func(*scenarios.Settings, *Outcome) bool) int {
	total := 0
	for _, point := range t {
		for _, o := range point.Outcomes {
			if o != nil && meets(&point.Settings, o) {
				total++
			}
		}
	}
	return total
}

// Excerpt returns at most the given number of points, and the conditions that
// select them. It holds the longest axis at its commonest value, again and again.
func (t Table) Excerpt(most int) (part Table, conditions []string) {
	for len(t) > most {
		longest := slices.MaxFunc(t.Varying(), func(a, b scenarios.Setting) int { return len(t.Values(a)) - len(t.Values(b)) })
		points := map[string]int{}
		for _, point := range t {
			points[longest.Get(&point.Settings)]++
		}
		// Of equally common values, take the middle one or the next after it.
		values := t.Values(longest)
		values = append(values[len(values)/2:], values[:len(values)/2]...)
		commonest := slices.MaxFunc(values, func(a, b string) int { return points[a] - points[b] })
		t, conditions = t.Where(longest, commonest), append(conditions, longest.Name+" = "+commonest)
	}
	return t, conditions
}

// Round writes a number with so many significant digits, but all of its whole part.
func Round(value float64, digits int) string {
	size := math.Abs(value)
	switch {
	case math.IsNaN(value):
		return "-"
	case value == math.Trunc(value):
		return strconv.FormatFloat(value, 'f', 0, 64)
	case size < 1e-5:
		return fmt.Sprintf("%.*e", digits-1, value)
	}
	return strconv.FormatFloat(value, 'f', max(digits-1-int(math.Floor(math.Log10(size))), 0), 64)
}
