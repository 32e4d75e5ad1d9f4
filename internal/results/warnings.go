package results

import (
	"fmt"

	"github.com/wdmsim/wdmsim/scenarios"
)

// Warnings returns what a reader must know before trusting the table's numbers.
func (t Table) Warnings() []string {
	var warnings []string
	runs := t.Count(func(*scenarios.Settings, *Outcome) bool { return true })
	warn := func(what string, applies func(*scenarios.Settings, *Outcome) bool) {
		if n := t.Count(applies); n > 0 {
			warnings = append(warnings, fmt.Sprintf("In %d of the %d runs %s.", n, runs, what))
		}
	}
	warn("the traffic is more than the schedule carries (column unstable), and the excess is lost",
		func(s *scenarios.Settings, o *Outcome) bool { return o.Unstable && s.Simulation.Buffer > 0 })
	warn("the traffic is more than the schedule carries (column unstable), so the delay grows with the length of the run",
		func(s *scenarios.Settings, o *Outcome) bool { return o.Unstable && s.Simulation.Buffer == 0 })
	warn("the queues had no time to settle, or the precision was not reached (column short_run): raise frames",
		func(_ *scenarios.Settings, o *Outcome) bool { return o.ShortRun })
	warn("the backlog outgrew memory, so some delays are interpolated; the counts are exact",
		func(_ *scenarios.Settings, o *Outcome) bool { return o.Interpolated })
	warn("the schedule cannot carry the rates of the traffic file (column headroom is below 1)",
		func(_ *scenarios.Settings, o *Outcome) bool { return 0 < o.Headroom && o.Headroom < 1 })
	warn(`delay and throughput are at a share of the schedule, not at the rates of the traffic file: for those, set load = "measured"`,
		func(s *scenarios.Settings, o *Outcome) bool { return o.Headroom > 0 && !s.MeasuredLoad() })
	warn("a time limit is set, so the result depends on the speed of the machine and may not repeat",
		func(s *scenarios.Settings, _ *Outcome) bool { return s.Design.TimeLimit > 0 && s.Algorithm().Searches })
	return warnings
}
