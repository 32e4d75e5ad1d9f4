package plots_test

import (
	"bytes"
	"testing"

	"github.com/wdmsim/wdmsim/channel"
	"github.com/wdmsim/wdmsim/plots"
	"github.com/wdmsim/wdmsim/scheduler"
)

func TestGanttNamesNodes(t *testing.T) {
	star := channel.Star{Nodes: 4, Wavelengths: 2, Tunable: channel.Receiver, Tuning: 3}
	gantt(schedule(t, star, "<b>x</b>", "Zürich", "東京", " ")).wantTexts(t,
		"4 nodes, 2 wavelengths, tunable receivers, T = 3 slots", "<b>x</b>", "Zürich", "2 東京", "λ1", "Receiver")
}

func TestGanttShowsRetunesOfTunableDevices(t *testing.T) {
	// Both ends change wavelength twice, once across the end of the frame.
	s := &scheduler.Schedule{
		Nodes: 2, Wavelengths: 2, Tuning: 3, Frame: 10,
		Flows: []scheduler.Flow{{Source: 0, Destination: 1, Packets: 4, Route: []int{0, 1}}},
		Bursts: []scheduler.Burst{
			{Source: 0, Destination: 1, Wavelength: 0, Start: 1, Length: 2},
			{Source: 0, Destination: 1, Wavelength: 1, Start: 6, Length: 2},
		},
	}
	for tunable, want := range map[channel.Tunable]int{channel.Transmitter: 3, channel.Receiver: 3, channel.Both: 6} {
		s.Tunable = tunable
		const inLegend = 1
		if got := bytes.Count(gantt(s).render(t, plots.SVG), []byte("fill:#B4B4B4")) - inLegend; got != want {
			t.Errorf("tunable %s: %d grey bars, want %d", tunable, got, want)
		}
	}
}

func TestGanttOfNoTraffic(t *testing.T) {
	gantt(&scheduler.Schedule{Nodes: 2, Wavelengths: 1, Tunable: channel.Both, Frame: 1}).wantTexts(t, "A frame of 1 slot", "1 wavelength,")
}
