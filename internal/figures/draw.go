package figures

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/wdmsim/wdmsim/internal/results"
	"github.com/wdmsim/wdmsim/plots"
	"github.com/wdmsim/wdmsim/scenarios"
)

// Figure fills the layout with the outcomes of its points.
func (l *Layout) Figure() plots.Figure {
	figure := plots.Figure{Name: l.spec.Name, Title: l.spec.Title, Caption: strings.TrimSpace(l.spec.Caption + " " + l.method())}
	if len(l.rows) > 1 && len(l.panels) > 1 && len(l.panels) <= 4 {
		figure.Columns = len(l.panels)
	}
	for i, r := range l.rows {
		for _, p := range l.panels {
			var drawn plots.Panel
			if l.overTime() {
				drawn = l.timePanel(l.spec.Y[i], p)
			} else {
				drawn = l.panel(r, p)
			}
			drawn.Title = p.title
			drawn.X.Log, drawn.Y.Log = strings.Contains(l.spec.Log, "x"), strings.Contains(l.spec.Log, "y")
			figure.Panels = append(figure.Panels, drawn)
		}
	}
	return figure
}

func (l *Layout) panel(r row, p panel) plots.Panel {
	drawn := plots.Panel{X: plots.Axis{Label: settingLabel(l.along), Categories: l.categories}, Y: plots.Axis{Label: l.yLabel(r.y)}}
	if l.x != nil {
		drawn.X = plots.Axis{Label: fmt.Sprintf("%s (%s)", l.x.Quantity, l.x.Unit)}
	}
	for _, ln := range p.lines {
		name := cmp.Or(ln.name, "measured")
		drawn.Lines = append(drawn.Lines, plots.Line{Name: name, Points: l.curve(ln, r.y)})
		if beside, found := r.beside[ln.label]; found {
			points := l.curve(ln, beside)
			for i := range points {
				points[i].HalfWidth = 0
			}
			drawn.Lines = append(drawn.Lines, plots.Line{Name: name, Role: plots.Companion, Label: lowered(beside.Quantity), Points: points})
		}
	}
	drawn.Lines = append(drawn.Lines, l.growthCurves(drawn.Lines[0].Points)...)
	return drawn
}

func (l *Layout) yLabel(m results.Metric) string {
	quantity := m.Quantity
	switch l.spec.Statistic {
	case "deviation":
		quantity = "Deviation of " + lowered(quantity)
	case "max":
		quantity += ", worst matrix"
	}
	if l.spec.Factor != "" {
		quantity += " × " + l.spec.Factor
	}
	return fmt.Sprintf("%s (%s)", quantity, m.Unit)
}

// position returns where a point lies along its line.
func (l *Layout) position(p *results.Point) float64 {
	value := l.along.Get(&p.Settings)
	if l.categories != nil {
		return float64(slices.Index(l.categories, value))
	}
	return number(value, 0)
}

// number reads a number that is known to be one, or is absent.
func number(text string, absent float64) float64 {
	value, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return absent
	}
	return value
}

// inOrder returns points in the order in which a line visits them.
func (l *Layout) inOrder(points results.Table) results.Table {
	return slices.SortedStableFunc(slices.Values(points), func(a, b *results.Point) int {
		return cmp.Compare(l.position(a), l.position(b))
	})
}

func (l *Layout) curve(ln line, m results.Metric) []plots.Point {
	ordered := l.inOrder(ln.points)
	factor, points := number(l.spec.Factor, 1), make([]plots.Point, len(ordered))
	for i, p := range ordered {
		y, halfWidth := l.statistic(p, m)
		points[i] = plots.Point{X: l.position(p), Y: factor * y, HalfWidth: factor * halfWidth}
		if l.x != nil {
			points[i].X = p.Summarise(*l.x).Mean
		}
	}
	return points
}

func (l *Layout) statistic(p *results.Point, m results.Metric) (value, halfWidth float64) {
	switch s := p.Summarise(m); l.spec.Statistic {
	case "deviation":
		return s.Deviation, 0
	case "max":
		return s.Max, 0
	default:
		return s.Mean, s.HalfWidth
	}
}

// growthCurves returns x^p log x for each declared power, scaled to meet a curve.
func (l *Layout) growthCurves(measured []plots.Point) []plots.Line {
	anchor := measured[max(slices.IndexFunc(measured, func(p plots.Point) bool { return p.X == number(l.spec.GrowthAt, 0) }), 0)]
	symbol, _, _ := strings.Cut(word(l.spec.X, "0"), " ")
	var curves []plots.Line
	for _, power := range l.spec.Growth {
		grow := func(x float64) float64 { return math.Pow(x, number(power, 0)) * math.Log(x) }
		name := fmt.Sprintf("%s%s log %[1]s, matched at %[1]s = %[3]g", symbol, raised(power), anchor.X)
		curve := plots.Line{Name: name, Role: plots.Reference}
		for _, p := range measured {
			curve.Points = append(curve.Points, plots.Point{X: p.X, Y: anchor.Y * grow(p.X) / grow(anchor.X)})
		}
		curves = append(curves, curve)
	}
	return curves
}

// method says what the points and the bars stand for.
func (l *Layout) method() string {
	var counts []int
	random := false
	for _, p := range l.panels {
		for _, ln := range p.lines {
			for _, point := range ln.points {
				counts = append(counts, len(point.Outcomes))
			}
			random = random || ln.points.Count(func(_ *scenarios.Settings, o *results.Outcome) bool { return o.Intervals != nil }) > 0
		}
	}
	matrices := strconv.Itoa(slices.Max(counts))
	if least := slices.Min(counts); least < slices.Max(counts) {
		matrices = fmt.Sprintf("%d to %s", least, matrices)
	}
	switch {
	case l.overTime() && matrices != "1":
		return "The first of " + matrices + " runs."
	case l.overTime(), matrices == "1" && !random:
		return ""
	case matrices == "1":
		return "One matrix. Bars show the 95% interval of each run."
	case l.spec.Statistic == "deviation":
		return "Sample standard deviation across " + matrices + " matrices."
	case l.spec.Statistic == "max":
		return "The largest value among " + matrices + " matrices."
	}
	return "Means of " + matrices + " matrices, with 95% intervals."
}
