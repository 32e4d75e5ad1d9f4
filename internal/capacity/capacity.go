// Package capacity holds a schedule against traffic that is given as bit rates.
package capacity

import (
	"math"
	"slices"

	"github.com/wdmsim/wdmsim/scheduler"
	"github.com/wdmsim/wdmsim/traffic"
)

// A Verdict says how much of a demand a schedule can carry.
type Verdict struct {
	// Headroom is the largest factor by which every demand could grow and still
	// fit in its flow's slots. The schedule carries the demand if it is at least 1.
	Headroom float64
	// Tightest is the flow that sets Headroom.
	Tightest traffic.Pair
	// Ceiling is the headroom that the busiest node and the number of
	// wavelengths would allow if nothing had to tune. No schedule has more.
	Ceiling float64
}

// Judge holds a schedule, at rate bits per second on each wavelength, against
// the demand that it was made for. It reports false if there is no rate, or
// the demand is empty or not in a unit of rate.
func Judge(s *scheduler.Schedule, demand *traffic.Demand, rate float64) (Verdict, bool) {
	unit, isRate := demand.Unit.BitsPerSecond()
	if !isRate || rate == 0 || len(s.Flows) == 0 {
		return Verdict{}, false
	}
	var v Verdict
	lines := make([]float64, 2*s.Nodes) // what each node sends, then what each receives
	for i, flow := range s.Flows {
		wanted := demand.At(flow.Source, flow.Destination) * unit
		lines[flow.Source] += wanted
		lines[s.Nodes+flow.Destination] += wanted
		if headroom := rate * float64(flow.Packets) / float64(s.Frame) / wanted; i == 0 || headroom < v.Headroom {
			v.Headroom, v.Tightest = headroom, traffic.Pair{Source: flow.Source, Destination: flow.Destination}
		}
	}
	v.Ceiling = rate / max(slices.Max(lines), demand.Total()*unit/float64(s.Wavelengths))
	return v, true
}

// Load returns the load that offers every flow at least its demand, given the
// headroom. It is rounded up to four digits, within what the simulator takes.
func Load(headroom float64) float64 {
	load := min(max(1/headroom, traffic.MinLoad), traffic.MaxLoad)
	scale := math.Pow10(3 - int(math.Floor(math.Log10(load))))
	return math.Ceil(load*scale) / scale
}
