package sim

import "github.com/wdmsim/wdmsim/traffic"

// A strain follows how well the schedules of a series fit its traffic.
type strain struct {
	// The present: whether some queue is overloaded, and whether the excess is
	// more than a twentieth of the traffic.
	overloaded, badly bool
	// The slots so far in all, and in those two states.
	slots, overloadedSlots, badSlots Slots
}

// assess compares what the flows offer each queue with its slots.
func (s *strain) assess(e *packetEngine, rate traffic.Rate, packets []int) {
	offered := make([]int, len(e.queues))
	var total, excess float64
	for flow, entry := range e.entries {
		total += rate.PerSlot(packets[flow])
		for _, l := range e.legs[entry.stage.Leg():] {
			if offered[l.queue] += packets[flow]; l.last == 1 {
				break
			}
		}
	}
	s.overloaded = false
	for queue, count := range offered {
		if count == 0 {
			continue
		}
		in, out := rate.PerSlot(count), ratio(int64(e.capacity[queue]), e.plan.frame)
		excess += max(in-out, 0)
		here := e.config
		here.Load = in / out
		s.overloaded = s.overloaded || here.overloaded()
	}
	s.badly = excess > total/20
}

// last notes that the present goes on for some slots.
func (s *strain) last(slots Slots) {
	s.slots += slots
	if s.overloaded {
		s.overloadedSlots += slots
	}
	if s.badly {
		s.badSlots += slots
	}
}

// unstable reports whether some queue was overloaded all the time, or the
// network badly so for a third of it. A shorter strain is what a policy is for.
func (s *strain) unstable() bool { return s.overloadedSlots == s.slots || s.badSlots >= (s.slots+2)/3 }
