package plots_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/wdmsim/wdmsim/channel"
	"github.com/wdmsim/wdmsim/plots"
	"github.com/wdmsim/wdmsim/scheduler"
	"github.com/wdmsim/wdmsim/traffic"
)

func curve(name string, role plots.Role, points int, y func(x float64) float64) plots.Line {
	line := plots.Line{Name: name, Role: role}
	for i := range points {
		x := float64(10 * i)
		line.Points = append(line.Points, plots.Point{X: x, Y: y(x), HalfWidth: y(x) / 30})
	}
	return line
}

// sweep returns a figure like those of the main job.
func sweep(name string, panels int, algorithms ...string) plots.Figure {
	f := plots.Figure{Name: name, Title: "Frame length against tuning time", Caption: "N = W = 32, λ ≤ 32. Means over 100 matrices."}
	for p := range panels {
		panel := plots.Panel{
			Title: fmt.Sprintf("geometric, k = %d", p+1),
			X:     plots.Axis{Label: "Tuning time T (slots)"},
			Y:     plots.Axis{Label: "Frame length (slots)"},
		}
		for a, algorithm := range algorithms {
			for h, hops := range []string{"1 hop", "2 hops", "3 hops", "any hops"} {
				frame := func(x float64) float64 { return 430 + x*(31+float64(2*a+p))/float64(1+h) }
				bound := curve(algorithm+", "+hops, plots.Companion, 11, func(x float64) float64 { return 0.9 * frame(x) })
				bound.Label = "lower bound"
				panel.Lines = append(panel.Lines, curve(bound.Name, plots.Measured, 11, frame), bound)
			}
		}
		f.Panels = append(f.Panels, panel)
	}
	return f
}

func timeSeries() plots.Figure {
	f := plots.Figure{Name: "time-series", Title: "Changing traffic", Columns: 1}
	for p, label := range []string{"Mean delay (slots)", "Backlog (packets)"} {
		panel := plots.Panel{X: plots.Axis{Label: "Time (slots)"}, Y: plots.Axis{Label: label, Log: p == 1}}
		for i, name := range []string{"never", "every 10 frames", "threshold 0.2"} {
			line := curve(name, plots.Measured, 400, func(x float64) float64 {
				return 900 + x/float64(1+5*i) + 300*math.Sin(x/50+float64(i))*math.Sin(x/170)
			})
			panel.Lines = append(panel.Lines, line)
			for x := 100; i > 0 && x < 4000; x += 90 * (p + 1) * (p + 2) * i * i {
				panel.Marks = append(panel.Marks, plots.Mark{X: float64(x), Line: name, Label: "change of schedule"})
			}
		}
		f.Panels = append(f.Panels, panel)
	}
	return f
}

func manyLines() plots.Figure {
	panel := plots.Panel{X: plots.Axis{Label: "Nodes N", Log: true}, Y: plots.Axis{Label: "CPU time (s)", Log: true}}
	for i := range 22 {
		panel.Lines = append(panel.Lines, curve(fmt.Sprintf("seed %d", i), plots.Measured, 14, func(x float64) float64 {
			return 1e-6 * math.Pow(x, 2+float64(i)/10)
		}))
	}
	panel.Lines = append(panel.Lines, curve("N³", plots.Reference, 14, func(x float64) float64 { return 1e-8 * x * x * x }))
	return plots.Figure{Name: "many-lines", Panels: []plots.Panel{panel}}
}

const hostile = "<b>x</b> $x$ \\(a) & Zürich Αθήνα Москва 東京 🙂\x00\xff\n]]>"

func awkward() plots.Figure {
	const long = "a very long name that goes on and on, well past the width of any panel, and then some more, until it has to be cut short at last, somewhere"
	y := plots.Axis{Label: "Delay (slots)"}
	one := func(title string, x, y plots.Axis, points ...plots.Point) plots.Panel {
		return plots.Panel{Title: title, X: x, Y: y, Lines: []plots.Line{{Name: hostile, Points: points}}}
	}
	categories := one("categories", plots.Axis{Label: "Algorithm", Categories: []string{"imwm", "round-robin", "solstice", "optimize", long}},
		y, plots.Point{Y: 3, HalfWidth: 4}, plots.Point{X: 1, Y: 5}, plots.Point{X: 4, Y: 4, HalfWidth: 1})
	categories.Lines = append(categories.Lines,
		plots.Line{Name: long, Points: []plots.Point{{Y: 2}, {X: 1, Y: 6}}},
		plots.Line{Name: long, Role: plots.Companion, Label: "formula", Points: []plots.Point{{Y: 1}, {X: 1, Y: 5}}})
	return plots.Figure{Name: "awkward", Title: hostile, Caption: long + long, Panels: []plots.Panel{
		{Title: "empty", X: plots.Axis{Label: long}, Y: plots.Axis{Label: long, Log: true}},
		one(long, plots.Axis{Label: "T"}, y, plots.Point{X: 30, Y: 977, HalfWidth: 12}),
		one("gaps", plots.Axis{}, y, plots.Point{Y: 1}, plots.Point{X: 1, Y: 2}, plots.Point{X: 2, Y: math.NaN()},
			plots.Point{X: 3, Y: 3, HalfWidth: math.NaN()}, plots.Point{X: 4, Y: math.Inf(1)}),
		one("zeros on a log axis", plots.Axis{}, plots.Axis{Label: "Loss", Log: true},
			plots.Point{X: 0.1}, plots.Point{X: 0.5, Y: 1e-6, HalfWidth: 2e-6}, plots.Point{X: 0.9, Y: 0.02}),
		one("only zeros", plots.Axis{}, plots.Axis{Label: "Loss", Log: true}, plots.Point{X: 0.1}, plots.Point{X: 0.5}),
		categories,
		one("huge", plots.Axis{}, plots.Axis{}, plots.Point{Y: -1e299}, plots.Point{X: 2.5e9, Y: 1e299}),
		one("narrow", plots.Axis{Log: true}, plots.Axis{}, plots.Point{X: 16, Y: 1.0001}, plots.Point{X: 64, Y: 1.0003}),
		one("small", plots.Axis{}, plots.Axis{}, plots.Point{X: 1e5, Y: 1.2e-5}, plots.Point{X: 9e5, Y: 3.4e-5}),
	}}
}

// schedule returns a two-hop schedule of random traffic.
func schedule(t testing.TB, star channel.Star, names ...string) *scheduler.Schedule {
	t.Helper()
	random := rand.New(rand.NewPCG(1, 2))
	demand := traffic.NewMatrix(star.Nodes)
	demand.Names = names
	for source := range star.Nodes {
		for destination := range star.Nodes {
			if source != destination {
				demand.Set(source, destination, int(8*random.ExpFloat64()))
			}
		}
	}
	s, err := scheduler.Solve(t.Context(), scheduler.TAA, scheduler.Problem{Demand: demand, Star: star, MaxHops: 2}, scheduler.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// heavyTailed returns a heat map whose values are log-normal.
func heavyTailed(nodes int) plots.HeatMap {
	h := plots.HeatMap{Title: "Traffic", Label: "Demand (Mbit/s)", Value: func(source, destination int) float64 {
		if source == destination || (source*7+destination*3)%5 == 0 {
			return 0
		}
		return math.Exp(3*math.Sin(float64(source*source)) + 3*math.Sin(float64(destination*destination)))
	}}
	for node := range nodes {
		h.Names = append(h.Names, fmt.Sprint("host ", node))
	}
	return h
}
