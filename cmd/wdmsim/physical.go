package main

import (
	"fmt"

	"github.com/wdmsim/wdmsim/internal/capacity"
	"github.com/wdmsim/wdmsim/scheduler"
)

// physical is a schedule in seconds and bits per second.
type physical struct {
	Rate         float64 `json:"rate_bps"`
	Packet       float64 `json:"packet_bits"`
	SlotSeconds  float64 `json:"slot_seconds"`
	FrameSeconds float64 `json:"frame_seconds"`
	Capacity     float64 `json:"capacity_bps"` // from end to end, over all flows

	// These are for traffic that is given as rates.
	Offered  float64 `json:"offered_bps,omitzero"`
	Carried  *bool   `json:"carried,omitzero"`
	Headroom float64 `json:"headroom,omitzero"`
	verdict  capacity.Verdict
}

// physical returns nil unless a rate was given.
func (o *order) physical(s *scheduler.Schedule) *physical {
	slot, rate := o.settings.SlotSeconds(), o.settings.Rate
	if slot == 0 {
		return nil
	}
	p := &physical{
		Rate: rate, Packet: o.settings.Packet, SlotSeconds: slot, FrameSeconds: slot * float64(s.Frame),
		Capacity: rate * float64(s.Packets()) / float64(s.Frame),
	}
	if verdict, judged := capacity.Judge(s, o.demand, rate); judged {
		unit, _ := o.demand.Unit.BitsPerSecond()
		p.Offered, p.Carried, p.Headroom, p.verdict = o.demand.Total()*unit, new(verdict.Headroom >= 1), verdict.Headroom, verdict
	}
	return p
}

func (p *physical) facts(s *scheduler.Schedule) [][]string {
	if p == nil {
		return nil
	}
	rows := [][]string{
		{"in seconds", fmt.Sprintf("a slot is %s, a retune %s and the frame %s",
			metric(p.SlotSeconds, "s"), metric(p.SlotSeconds*float64(s.Tuning), "s"), metric(p.FrameSeconds, "s"))},
		{"capacity", metric(p.Capacity, "bit/s") + " from end to end"},
	}
	if p.Carried == nil {
		return append(rows, []string{"carries it", "unknown: the traffic is not given as rates (--unit can say that it is)"})
	}
	v := p.verdict
	tightest := s.Name(v.Tightest.Source) + " > " + s.Name(v.Tightest.Destination)
	rows = append(rows, []string{"offered", metric(p.Offered, "bit/s")})
	switch {
	case *p.Carried:
		return append(rows,
			[]string{"carries it", fmt.Sprintf("yes, with headroom %s: every demand could grow that many times (tightest: %s)", round(v.Headroom), tightest)},
			[]string{"its delay", fmt.Sprintf("simulate with --load measured, which is %g", capacity.Load(v.Headroom))})
	case v.Ceiling < 1:
		return append(rows, []string{"carries it", fmt.Sprintf("no, headroom is %s, and at this rate no schedule has more than %s", round(v.Headroom), round(v.Ceiling))})
	}
	return append(rows, []string{"carries it", fmt.Sprintf("no, headroom is %s (tightest: %s); a larger --mean spends less of the frame on tuning, up to headroom %s",
		round(v.Headroom), tightest, round(v.Ceiling))})
}
