package rivals

import (
	"context"
	"slices"

	"github.com/wdmsim/wdmsim/channel"
	"github.com/wdmsim/wdmsim/scheduler"
	"github.com/wdmsim/wdmsim/traffic"
)

// decomposition returns the placement that takes one perfect matching after
// another from the padded matrix, each for as long as its lightest entry. Only
// entries that reach a threshold may be matched. When that stops a matching,
// lower gives the next threshold, at most the value that is needed to go on.
//
// The order of the matchings is kept, but not their lockstep: padding takes no
// time, and each burst starts as soon as its node and its wavelength are free.
func decomposition(lower func(needed scheduler.Slots) scheduler.Slots) scheduler.Placement {
	return func(ctx context.Context, load *traffic.Matrix, star channel.Star, _ scheduler.Options) (scheduler.Slots, []scheduler.Burst, error) {
		out := newSender(load, star)
		entries, lineSum := padded(out.unsent, star)
		m := newPerfectMatcher(entries, lower)
		freeAt, idleAt := make([]scheduler.Slots, star.Nodes), make([]scheduler.Slots, star.Wavelengths)
		tunedTo := slices.Repeat([]int{unmatched}, star.Nodes)
		for lineSum > 0 {
			if ctx.Err() != nil {
				return 0, nil, ctx.Err()
			}
			length := m.match()
			for node, wavelength := range m.columnOf {
				if wavelength >= star.Wavelengths || out.unsent[node*star.Wavelengths+wavelength] == 0 {
					continue
				}
				if tunedTo[node] != wavelength && tunedTo[node] != unmatched {
					freeAt[node] += star.Tuning
				}
				end := out.send(node, wavelength, max(freeAt[node], idleAt[wavelength]), length)
				freeAt[node], idleAt[wavelength], tunedTo[node] = end, end, wavelength
			}
			m.subtract(length)
			lineSum -= length
		}
		return scheduler.Period(out.bursts, star), out.bursts, nil
	}
}

// padded returns the link loads as an N by N matrix whose rows and columns all
// have the largest line sum. Columns from W on stand for sending nothing. It
// pads entries that have packets first, as Solstice does, since a new entry
// would need a matching of its own.
func padded(links []scheduler.Slots, star channel.Star) (entries [][]scheduler.Slots, lineSum scheduler.Slots) {
	entries = make([][]scheduler.Slots, star.Nodes)
	rows, columns := make([]scheduler.Slots, star.Nodes), make([]scheduler.Slots, star.Nodes)
	for i := range entries {
		entries[i] = make([]scheduler.Slots, star.Nodes)
		copy(entries[i], links[i*star.Wavelengths:(i+1)*star.Wavelengths])
		for j, packets := range entries[i] {
			rows[i], columns[j] = rows[i]+packets, columns[j]+packets
		}
	}
	lineSum = max(slices.Max(rows), slices.Max(columns))
	for _, anyEntry := range []bool{false, true} {
		for i, row := range entries {
			for j := range row {
				if anyEntry || row[j] > 0 {
					padding := lineSum - max(rows[i], columns[j])
					row[j], rows[i], columns[j] = row[j]+padding, rows[i]+padding, columns[j]+padding
				}
			}
		}
	}
	return entries, lineSum
}
