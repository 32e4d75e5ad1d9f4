package main

import (
	"fmt"
	"slices"

	"github.com/wdmsim/wdmsim/internal/results"
	"github.com/wdmsim/wdmsim/scenarios"
	"github.com/wdmsim/wdmsim/scheduler"
	"github.com/wdmsim/wdmsim/sim"
)

// A measurement is what simulate reports: the result of a run, with the
// paper's formulas beside it.
type measurement struct {
	Frame            scheduler.Slots `json:"frame"`
	DelayMeanFormula float64         `json:"delay_mean_formula"`
	DelayMaxFormula  scheduler.Slots `json:"delay_max_formula"`
	// These need a rate.
	DelayMeanSeconds float64 `json:"delay_mean_seconds,omitzero"`
	DelayMaxSeconds  float64 `json:"delay_max_seconds,omitzero"`
	DelayP99Seconds  float64 `json:"delay_p99_seconds,omitzero"`
	ThroughputBPS    float64 `json:"throughput_bps,omitzero"`
	*sim.Result

	schedule *scheduler.Schedule
	settings *scenarios.Settings
}

func newMeasurement(s *scheduler.Schedule, r *sim.Result, settings *scenarios.Settings) measurement {
	slot := settings.SlotSeconds()
	return measurement{
		Frame:            s.Frame,
		DelayMeanFormula: float64(s.Frame) * s.MeanHops(),
		DelayMaxFormula:  s.Frame * scheduler.Slots(s.MaxHops()+1),
		DelayMeanSeconds: slot * r.Delay.Mean,
		DelayMaxSeconds:  slot * float64(r.Delay.Max),
		DelayP99Seconds:  slot * float64(r.Delay.P99),
		ThroughputBPS:    settings.Rate * r.Throughput * float64(s.Wavelengths),
		Result:           r, schedule: s, settings: settings,
	}
}

func (m measurement) warnings() []string {
	var warnings []string
	if m.Delay.Mean == 0 {
		warnings = append(warnings, "no packet was delivered after the warm-up, so the delays shown as 0 are unknown")
	}
	if m.Unstable {
		warnings = append(warnings, "unstable: the traffic is more than the schedule carries; with no --buffer, the delay grows with the length of the run")
	}
	if m.ShortRun {
		warnings = append(warnings, "the run was too short for the queues to settle, so the delay is likely too low: raise --frames")
	}
	if m.PrecisionReached != nil && !*m.PrecisionReached {
		warnings = append(warnings, "the run ended before it reached --precision")
	}
	if m.Delay.Estimated {
		warnings = append(warnings, "the backlog outgrew memory, so some delays are interpolated; the counts are exact")
	}
	return warnings
}

func (m measurement) describe() *page {
	var margins sim.Intervals
	if m.Intervals != nil {
		margins = *m.Intervals
	}
	how, delay := m.settings.Simulation, m.Delay
	rows := [][]string{
		{"model", fmt.Sprintf("%s arrivals at load %g, %s service, %s forwarding", how.Arrivals, how.Load, how.Service, how.Forwarding)},
		{"run", fmt.Sprintf("%s of %s, the first %d as warm-up", count(m.Frames, "frame"), count(m.Frame, "slot"), m.WarmUp)},
		{"packets", fmt.Sprintf("%d generated, %d delivered, %d dropped, %d in flight", m.Generated, m.Delivered, m.Dropped, m.InFlight)},
		{"throughput", withMargin(m.Throughput, margins.Throughput) + " packets per slot and wavelength"},
		{"mean delay", fmt.Sprintf("%s slots (the paper's formula: %s)", withMargin(delay.Mean, margins.DelayMean), round(m.DelayMeanFormula))},
		{"largest delay", fmt.Sprintf("%s (the paper's formula: %d)", count(delay.Max, "slot"), m.DelayMaxFormula)},
		{"percentiles", fmt.Sprintf("50%%: %d, 90%%: %d, 99%%: %d, 99.9%%: %d slots", delay.P50, delay.P90, delay.P99, delay.P999)},
		{"power", round(m.Power)},
		{"loss", withMargin(m.Loss, margins.Loss)},
		{"relay buffer", fmt.Sprintf("at most %s at a node; at most %.2f frames of its relayed traffic (the paper: 1)", count(m.RelayBufferMax, "packet"), m.RelayBufferFrames)},
		{"wavelengths", fmt.Sprintf("used in %s to %s of the slots", percent(slices.Min(m.WavelengthUse)), percent(slices.Max(m.WavelengthUse)))},
		{"transmitters", m.transmitters()},
	}
	if m.settings.Rate > 0 {
		rows = append(rows, []string{"in seconds", fmt.Sprintf("mean delay %s, 99%% within %s, largest %s; throughput %s",
			metric(m.DelayMeanSeconds, "s"), metric(m.DelayP99Seconds, "s"), metric(m.DelayMaxSeconds, "s"), metric(m.ThroughputBPS, "bit/s"))})
	}
	if m.Fairness != nil {
		rows = append(rows, []string{"fairness", fmt.Sprintf("Jain's index %s for throughput, %s for delay", round(m.Fairness.Throughput), round(m.Fairness.Delay))})
	}
	var out page
	out.table(rows)
	if m.Intervals != nil {
		out.line("\n± gives the 95%% interval.")
	}
	m.describeFlows(&out)
	return &out
}

func withMargin(value, margin float64) string {
	if margin == 0 {
		return round(value)
	}
	return round(value) + " ± " + results.Round(margin, 2)
}

func (m measurement) transmitters() string {
	var sending, tuning, idle float64
	for _, node := range m.Nodes {
		sending, tuning, idle = sending+node.Sending, tuning+node.Tuning, idle+node.Idle
	}
	nodes := float64(len(m.Nodes))
	return fmt.Sprintf("%s sending, %s tuning, %s idle on average", percent(sending/nodes), percent(tuning/nodes), percent(idle/nodes))
}

func (m measurement) describeFlows(out *page) {
	if len(m.Flows) == 0 {
		return
	}
	rows := [][]string{{"source", "destination", "generated", "delivered", "dropped", "delay_mean", "delay_max"}}
	for _, f := range m.Flows {
		rows = append(rows, []string{
			m.schedule.Name(f.Source), m.schedule.Name(f.Destination),
			fmt.Sprint(f.Generated), fmt.Sprint(f.Delivered), fmt.Sprint(f.Dropped), round(f.DelayMean), fmt.Sprint(f.DelayMax),
		})
	}
	out.line("")
	out.table(rows)
}
