package plots

import (
	"fmt"
	"io"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// MaxPanels is the most panels that a figure may have.
const MaxPanels = 100

// A Figure is a grid of panels with one legend below them.
type Figure struct {
	// Name identifies the figure, as in "fig1". It is not drawn.
	Name string
	// Title stands above the panels and Caption below the legend. Either may be empty.
	Title, Caption string
	// Columns is the number of panels in a row, or 0 to have it chosen.
	Columns int
	Panels  []Panel

	palette []string // set by ShareColours
}

// A Panel is one pair of axes. Axes of the same label share a range across
// panels, unless that would flatten the curves of one of them.
type Panel struct {
	Title string
	X, Y  Axis
	Lines []Line
	Marks []Mark
}

// An Axis says what a coordinate means.
type Axis struct {
	// Label names the quantity and its unit, as in "Tuning time T (slots)".
	Label string
	// Log asks for a logarithmic scale, which an axis gets if it has a positive value.
	Log bool
	// Categories, if there are any, name the values 0, 1, 2 and so on. Points
	// along a categorical X axis are not joined.
	Categories []string
}

// A Role says what kind of curve a line is.
type Role int

// The roles of a line.
const (
	// Measured is a result: a curve in full colour, with markers and intervals.
	Measured Role = iota
	// Companion is a light curve that belongs to the measured line of the same
	// Name, such as its formula or its lower bound.
	Companion
	// Reference is a grey curve that belongs to no result, such as N³.
	Reference
)

// A Line is one curve of a panel.
type Line struct {
	// Name labels the line in the legend, and gives it the same [Style] in all panels.
	Name string
	Role Role
	// Label tells in the legend what a Companion shows, as in "lower bound".
	Label string
	// Points are joined in the order given. One that is not finite, or not
	// positive on a logarithmic axis, leaves a gap, and a note says so.
	Points []Point
}

// A Point is one value of a line.
type Point struct {
	X, Y float64
	// HalfWidth is half the width of Y's 95% confidence interval. No interval
	// is drawn unless it is positive and finite.
	HalfWidth float64
}

// A Mark is an event at one value of X, such as a change of schedule.
type Mark struct {
	X float64
	// Line is the Name of the line that the mark belongs to, and takes its colour from.
	Line string
	// Label tells in the legend what such marks mean.
	Label string
}

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

func (p Point) hasInterval() bool {
	return p.HalfWidth > 0 && finite(p.Y+p.HalfWidth) && finite(p.Y-p.HalfWidth)
}

// Write draws the figure on w.
func (f Figure) Write(w io.Writer, format Format) error {
	switch {
	case len(f.Panels) < 1 || len(f.Panels) > MaxPanels:
		return fmt.Errorf("figure %q has %d panels, but must have from 1 to %d", f.Name, len(f.Panels), MaxPanels)
	case f.Columns < 0:
		return fmt.Errorf("figure %q has %d columns, but that cannot be negative", f.Name, f.Columns)
	}
	panels := scalePanels(f.Panels, f.Styles())
	lines, others := figureKeys(panels)
	grid := newGrid(len(panels), f.Columns)
	width := grid.width()
	if all := slices.Concat(lines, others); legend(all, width).height == keyHeight {
		lines, others = all, nil // one row holds both groups
	}
	return sheet{title: f.Title, width: width, blocks: []block{
		paragraph(f.Title, titleText(), width),
		grid.block(panels),
		legend(lines, width),
		legend(others, width),
		paragraph(f.Caption, noteText(), width),
		paragraph(omissions(panels), noteText(), width),
	}}.write(w, format)
}

// omissions returns a note on the points that have no place on their axes, if there are any.
func omissions(panels []scaledPanel) string {
	omitted := 0
	for _, panel := range panels {
		for _, line := range panel.Lines {
			for _, point := range line.Points {
				if !panel.shows(point) {
					omitted++
				}
			}
		}
	}
	const reason = "not drawn: undefined, infinite, or not positive on a logarithmic axis."
	switch omitted {
	case 0:
		return ""
	case 1:
		return "One point is " + reason
	}
	return fmt.Sprintf("%d points are %s", omitted, reason)
}

// A grid is the arrangement of a figure's panels.
type grid struct {
	rows, columns int
	cell          vg.Point // a panel's width with its labels, and its height without
}

const gutter vg.Length = 12

// newGrid makes a figure of up to three columns as wide as a journal's page.
func newGrid(panels, columns int) grid {
	if columns == 0 {
		columns = int(math.Ceil(math.Sqrt(float64(panels))))
		if panels == 3 {
			columns = 3
		}
	}
	columns = min(columns, panels)
	g := grid{rows: (panels + columns - 1) / columns, columns: columns}
	switch {
	case panels == 1:
		g.cell = vg.Point{X: 360, Y: 205}
	case columns == 1:
		g.cell = vg.Point{X: pageWidth, Y: 130}
	case columns == 2:
		g.cell = vg.Point{X: (pageWidth - gutter) / 2, Y: 155}
	default:
		g.cell = vg.Point{X: (pageWidth - 2*gutter) / 3, Y: 115}
	}
	return g
}

func (g grid) width() vg.Length { return vg.Length(g.columns)*(g.cell.X+gutter) - gutter }

func (g grid) block(panels []scaledPanel) block {
	var headroom vg.Length
	plots := make([]*plot.Plot, len(panels))
	for i, panel := range panels {
		plots[i] = panel.plot(g.cell)
		headroom = max(headroom, vg.Length(len(panel.heading(g.cell.X)))*headingHeight+2)
	}
	room := insetsOf(g.cell.Add(vg.Point{Y: 3 * labelRoom}), plots...)
	tiles := draw.Tiles{Rows: g.rows, Cols: g.columns, PadX: gutter, PadY: blockGap + headroom, PadTop: headroom}
	return block{vg.Length(g.rows)*(g.cell.Y+room.bottom+tiles.PadY) - blockGap, func(c draw.Canvas) {
		for i, p := range plots {
			drawAround(p, room.inside(tiles.At(c, i%g.columns, i/g.columns)))
		}
	}}
}
