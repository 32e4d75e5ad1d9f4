package figures

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/wdmsim/wdmsim/internal/results"
	"github.com/wdmsim/wdmsim/plots"
)

// A figure over time follows one run of changing traffic for each line.
const (
	timeAxis = "time"
	backlog  = "backlog"
	delay    = "delay_mean"
)

func (l *Layout) overTime() bool { return l.spec.X == timeAxis }

func (l *Layout) lookUpTimeAxes(table results.Table) error {
	s := l.spec
	switch {
	case slices.ContainsFunc(table, func(p *results.Point) bool { return !p.Settings.Changing() }):
		return errors.New("a figure over time needs changing traffic: set hold")
	case s.Along != "" || s.Statistic != "" || s.Factor != "" || len(s.Beside)+len(s.Growth) > 0:
		return errors.New("along, statistic, factor, beside and growth have no effect in a figure over time")
	}
	for _, name := range s.Y {
		if name != delay && name != backlog {
			return fmt.Errorf("y is %q, but over time it must be %s or %s", name, delay, backlog)
		}
	}
	l.rows = make([]row, len(s.Y))
	return nil
}

func (l *Layout) timePanel(y string, p panel) plots.Panel {
	drawn := plots.Panel{X: plots.Axis{Label: "Time (slots)"}, Y: plots.Axis{Label: "Mean delay (slots)"}}
	if y == backlog {
		drawn.Y.Label = "Backlog (packets)"
	}
	for _, ln := range p.lines {
		run := ln.points[0].Outcomes[0]
		curve := plots.Line{Name: cmp.Or(ln.name, "measured")}
		for _, sample := range run.Timeline {
			switch {
			case y == backlog:
				curve.Points = append(curve.Points, plots.Point{X: float64(sample.Slot), Y: float64(sample.Backlog)})
			case sample.Delivered > 0:
				curve.Points = append(curve.Points, plots.Point{X: float64(sample.Slot), Y: sample.DelayMean})
			}
		}
		for _, change := range run.ChangeOvers {
			drawn.Marks = append(drawn.Marks, plots.Mark{X: float64(change.Start), Line: curve.Name, Label: "change-over"})
		}
		drawn.Lines = append(drawn.Lines, curve)
	}
	return drawn
}
