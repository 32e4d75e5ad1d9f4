// Package figures arranges the results of a sweep into the figures that its
// scenario declares, or into sensible ones, and says what they show.
package figures

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/wdmsim/wdmsim/internal/results"
	"github.com/wdmsim/wdmsim/internal/sweep"
	"github.com/wdmsim/wdmsim/plots"
	"github.com/wdmsim/wdmsim/scenarios"
)

// maxLines is the most lines that a panel may have.
const maxLines = 60

// A Layout is a figure whose names are looked up and whose points are sorted
// into panels and lines. It needs no outcomes until it is drawn.
type Layout struct {
	spec   scenarios.Figure
	along  scenarios.Setting // moves a line from point to point; unset over time
	x      *results.Metric   // if the X axis is a result
	rows   []row
	panels []panel
	// categories lists the values of along, if they are not all numbers.
	categories []string
}

// A row is one Y of a figure.
type row struct {
	y      results.Metric
	beside map[string]results.Metric // by the label of a declared line, or ""
}

type panel struct {
	title string
	lines []line
}

type line struct {
	name   string
	label  string // of the declared line that it is part of, if any
	points results.Table
}

// Arrange lays out the figures of a plan, and so checks them.
func Arrange(plan *sweep.Plan) ([]*Layout, error) {
	declared := plan.Figures
	if len(declared) == 0 {
		declared = choose(plan.Table)
	}
	var layouts []*Layout
	for _, figure := range declared {
		layout, err := arrange(figure)
		if err != nil {
			return nil, fmt.Errorf("%s: figure %s: %w", cmp.Or(figure.Where, plan.Scenario.Source), figure.Name, err)
		}
		layouts = append(layouts, layout)
	}
	return layouts, nil
}

// Name returns the name of the figure's files.
func (l *Layout) Name() string { return l.spec.Name }

func arrange(figure sweep.Figure) (*Layout, error) {
	l := &Layout{spec: figure.Figure}
	// Each member becomes a point of its own, with just the matrices that it uses.
	table, labels := make(results.Table, len(figure.Members)), map[*results.Point]string{}
	for i, member := range figure.Members {
		table[i] = &results.Point{Settings: member.Point.Settings, Outcomes: member.Point.Outcomes[:member.Matrices]}
		labels[table[i]] = member.Label
	}
	lookUp := l.lookUpAxes
	if l.overTime() {
		lookUp = l.lookUpTimeAxes
	}
	if err := lookUp(table); err != nil {
		return nil, err
	}
	var panelled []scenarios.Setting
	for _, name := range figure.Panels {
		setting, err := scenarios.Find(name)
		if err != nil {
			return nil, fmt.Errorf("panels: %w", err)
		}
		panelled = append(panelled, setting)
	}

	given := slices.Clone(panelled)
	if !l.overTime() {
		given = append(given, l.along)
	}
	lined := independent(table, given, labels)
	for _, part := range groupBy(table, func(p *results.Point) string { return phrase(p, panelled) }) {
		lines := groupBy(part.points, func(p *results.Point) string { return join(labels[p], phrase(p, lined)) })
		if len(lines) > maxLines {
			return nil, fmt.Errorf("a panel would have %d lines, but may have %d: give a setting one value here, or add it to panels", len(lines), maxLines)
		}
		for i := range lines {
			lines[i].label = labels[lines[i].points[0]]
		}
		l.panels = append(l.panels, panel{part.name, lines})
	}
	if count := len(l.panels) * len(l.rows); count > plots.MaxPanels {
		return nil, fmt.Errorf("it would have %d panels, but may have %d", count, plots.MaxPanels)
	}
	return l, nil
}

func (l *Layout) lookUpAxes(table results.Table) error {
	x, noMetric := findMetric(l.spec.X, table)
	setting, noSetting := scenarios.Find(l.spec.X)
	switch {
	case noSetting == nil && l.spec.Along != "":
		return errors.New("along has no effect: x is a setting already")
	case noSetting == nil:
		l.along = setting
	case noMetric != nil:
		return fmt.Errorf("x is %q, but must be a setting, a result that is measured here, or %q%s", l.spec.X, timeAxis, scenarios.Suggest(l.spec.X, columnNames()))
	case l.spec.Along == "":
		return errors.New("x is a result, so along must name the setting that moves a line from point to point")
	default:
		if l.along, noSetting = scenarios.Find(l.spec.Along); noSetting != nil {
			return fmt.Errorf("along: %w", noSetting)
		}
		l.x = &x
	}
	if values := table.Values(l.along); !allNumbers(values) || l.along.Name == "max_hops" {
		l.categories = values
	}
	return l.lookUpRows(table)
}

func (l *Layout) lookUpRows(table results.Table) error {
	for i, name := range l.spec.Y {
		y, err := findMetric(name, table)
		if err != nil {
			return fmt.Errorf("y: %w", err)
		}
		r := row{y: y, beside: map[string]results.Metric{}}
		for _, declared := range append([]scenarios.Line{{}}, l.spec.Lines...) {
			if declared.Beside == nil {
				declared.Beside = l.spec.Beside
			}
			if i < len(declared.Beside) && declared.Beside[i] != "" {
				if r.beside[declared.Label], err = findMetric(declared.Beside[i], table); err != nil {
					return fmt.Errorf("beside: %w", err)
				}
			}
		}
		l.rows = append(l.rows, r)
	}
	return nil
}

func findMetric(name string, table results.Table) (results.Metric, error) {
	m, err := results.FindMetric(name)
	if err == nil && !slices.ContainsFunc(table, func(p *results.Point) bool { return m.AppliesTo(&p.Settings) }) {
		err = fmt.Errorf("%s is not measured at any point of this figure", name)
	}
	return m, err
}

func columnNames() []string {
	var names []string
	for _, setting := range scenarios.All() {
		names = append(names, setting.Name)
	}
	for _, metric := range results.AllMetrics() {
		names = append(names, metric.Name)
	}
	return names
}

func allNumbers(values []string) bool {
	return !slices.ContainsFunc(values, func(value string) bool {
		_, err := strconv.ParseFloat(value, 64)
		return err != nil
	})
}

// groupBy sorts points by a name, in the order in which the names first appear.
func groupBy(table results.Table, name func(*results.Point) string) []line {
	var groups []line
	index := map[string]int{}
	for _, point := range table {
		key := name(point)
		if _, found := index[key]; !found {
			index[key], groups = len(groups), append(groups, line{name: key})
		}
		groups[index[key]].points = append(groups[index[key]].points, point)
	}
	return groups
}

// independent returns the settings that it takes, beside the given ones and the
// labels, to tell all points apart. One that only follows another, as
// wavelengths follows nodes, is left out.
func independent(table results.Table, given []scenarios.Setting, labels map[*results.Point]string) []scenarios.Setting {
	distinct := func(settings []scenarios.Setting) int {
		return len(groupBy(table, func(p *results.Point) string { return labels[p] + "\n" + phrase(p, settings) }))
	}
	candidates := table.Varying()
	slices.SortStableFunc(candidates, func(a, b scenarios.Setting) int { return rank(a) - rank(b) })
	all, count := slices.Clone(given), distinct(given)
	for _, setting := range candidates {
		if more := distinct(append(all, setting)); more > count {
			all, count = append(all, setting), more
		}
	}
	return all[len(given):]
}

// rank orders the parts of a line's name, and puts last what can follow from other settings.
func rank(s scenarios.Setting) int {
	return map[string]int{"algorithm": -2, "max_hops": -1, "tuning": 1, "propagation": 1, "hold": 1, "reschedule_delay": 1, "nodes": 2, "wavelengths": 3}[s.Name]
}
