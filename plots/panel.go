package plots

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	// densePoints is the most points of a line that each get a marker and an
	// error bar. A longer line gets a few markers, and its intervals as a band.
	densePoints  = 30
	denseMarkers = 6

	// ruledMarks is the most marks of a panel that each get a rule across it.
	ruledMarks           = 24
	markHeight vg.Length = 4
)

// heading returns the lines of the title of a panel of some width.
func (p Panel) heading(width vg.Length) []string {
	return wrap(p.Title, headingText(), width-labelRoom, 3)
}

// plot returns the panel, ready to be drawn with a width in all and a height inside its axes.
func (p scaledPanel) plot(size vg.Point) *plot.Plot {
	inner := size.Sub(vg.Point{X: labelRoom})
	x := p.xScale(inner.X)
	if p.xRange.empty() {
		x.ticks = nil
	}
	y := p.yScale(inner.Y, min(float64(vg.Length(len(p.markedLines()))*markHeight/inner.Y), 0.5))
	axes := newAxes(x, y, func(c draw.Canvas) {
		drawHeading(c, p.heading(size.X)...)
		panelCanvas{c, p, x, y}.draw()
	})
	axes.X.Label.Text = axisLabel(p.X.Label, inner.X-labelRoom/5)
	if x.crowded(tickText(), inner.X) {
		turnLabels(&axes.X)
	}
	axes.Y.Label.Text = axisLabel(p.Y.Label, inner.Y)
	return axes
}

// markedLines returns the names of the lines that have marks.
func (p Panel) markedLines() []string {
	var names []string
	for _, mark := range p.Marks {
		enrol(&names, mark.Line)
	}
	return names
}

// A panelCanvas is the inside of a panel's axes.
type panelCanvas struct {
	canvas draw.Canvas
	scaledPanel
	x, y scale
}

func (c panelCanvas) draw() {
	if c.yRange.empty() {
		style := noteText()
		style.XAlign = text.XCenter
		fillLine(c.canvas, style, c.canvas.Center(), "no data")
		return
	}
	if len(c.X.Categories) > 0 {
		drawGrid(c.canvas, scale{}, c.y)
	} else {
		drawGrid(c.canvas, c.x, c.y)
	}
	// From the back to the front, so that nothing pale hides a result.
	c.each(Measured, c.drawBand)
	c.drawMarks()
	c.each(Companion, func(line Line) {
		c.drawGuide(line, companionStroke(c.looks.styles[line.Name].Color, slices.Index(c.looks.companions, line.Label)))
	})
	c.each(Reference, func(line Line) { c.drawGuide(line, referenceStroke(slices.Index(c.looks.references, line.Name))) })
	c.each(Measured, c.drawCurve)
	c.each(Measured, c.drawErrorBars)
	for _, hollow := range []bool{true, false} {
		c.each(Measured, func(line Line) {
			if c.looks.styles[line.Name].Hollow == hollow {
				c.drawMarkers(line)
			}
		})
	}
}

func (c panelCanvas) each(role Role, do func(Line)) {
	for _, line := range c.Lines {
		if line.Role == role {
			do(line)
		}
	}
}

// rank returns where a name comes among the panel's measured lines, from 0 to 1.
func (c panelCanvas) rank(name string) float64 {
	var names []string
	c.each(Measured, func(line Line) { enrol(&names, line.Name) })
	if i := slices.Index(names, name); i >= 0 {
		return (float64(i) + 0.5) / float64(len(names))
	}
	return 0.5
}

// place returns where a value of a line is drawn. A Y off the axis goes to its end.
func (c panelCanvas) place(line Line, x, y float64) vg.Point {
	if len(c.X.Categories) > 0 {
		x += 0.6 * (c.rank(line.Name) - 0.5) // side by side within the category
	}
	return vg.Point{X: c.canvas.X(c.x.at(x)), Y: c.canvas.Y(clamp(c.y.at(max(y, c.y.low))))}
}

// runs splits a line into the stretches of points that are joined.
func (c panelCanvas) runs(line Line) [][]Point {
	var runs [][]Point
	joined := false
	for _, point := range line.Points {
		if c.shows(point) {
			if !joined {
				runs = append(runs, nil)
			}
			runs[len(runs)-1] = append(runs[len(runs)-1], point)
		}
		joined = c.shows(point) && len(c.X.Categories) == 0
	}
	return runs
}

// trace places the points of a run, moved up by so many half-widths.
func (c panelCanvas) trace(line Line, run []Point, halfWidths float64) []vg.Point {
	path := make([]vg.Point, len(run))
	for i, point := range run {
		if point.hasInterval() {
			point.Y += halfWidths * point.HalfWidth
		}
		path[i] = c.place(line, point.X, point.Y)
	}
	return path
}

func (c panelCanvas) dense(line Line) bool {
	return len(line.Points) > densePoints && len(c.X.Categories) == 0
}

// drawGuide draws a line that has no markers, so a lone point becomes a dash.
func (c panelCanvas) drawGuide(line Line, stroke draw.LineStyle) {
	for _, run := range c.runs(line) {
		path := c.trace(line, run, 0)
		if len(path) == 1 {
			path = []vg.Point{path[0].Sub(vg.Point{X: 5}), path[0].Add(vg.Point{X: 5})}
		}
		c.canvas.StrokeLines(stroke, path)
	}
}

func (c panelCanvas) drawCurve(line Line) {
	for _, run := range c.runs(line) {
		if len(run) > 1 {
			c.canvas.StrokeLines(c.looks.styles[line.Name].stroke(), c.trace(line, run, 0))
		}
	}
}

func (c panelCanvas) drawMarkers(line Line) {
	stride := 1
	if c.dense(line) {
		stride = len(line.Points) / denseMarkers
	}
	count := int(c.rank(line.Name) * float64(stride)) // staggers the markers of different lines
	for _, run := range c.runs(line) {
		for _, at := range c.trace(line, run, 0) {
			if count++; count%stride == 0 || len(run) == 1 {
				c.looks.styles[line.Name].drawMarker(c.canvas, at)
			}
		}
	}
}

func (c panelCanvas) drawBand(line Line) {
	if !c.dense(line) {
		return
	}
	for _, run := range c.runs(line) {
		if slices.ContainsFunc(run, Point.hasInterval) {
			lower := c.trace(line, run, -1)
			slices.Reverse(lower)
			c.canvas.FillPolygon(lighten(c.looks.styles[line.Name].Color, 0.85), append(c.trace(line, run, 1), lower...))
		}
	}
}

func (c panelCanvas) drawErrorBars(line Line) {
	for _, point := range line.Points {
		if c.dense(line) || !c.shows(point) || !point.hasInterval() {
			continue
		}
		low := c.place(line, point.X, point.Y-point.HalfWidth)
		high := c.place(line, point.X, point.Y+point.HalfWidth)
		drawErrorBar(c.canvas, c.looks.styles[line.Name].Color, low, high, point.Y-point.HalfWidth >= c.y.low)
	}
}

// drawErrorBar leaves the lower end open if it is not where the interval ends.
func drawErrorBar(c draw.Canvas, colour color.Color, low, high vg.Point, closed bool) {
	serif := vg.Point{X: 1.6}
	strokes := [][]vg.Point{{low, high}, {high.Sub(serif), high.Add(serif)}}
	if closed {
		strokes = append(strokes, []vg.Point{low.Sub(serif), low.Add(serif)})
	}
	c.StrokeLines(draw.LineStyle{Color: colour, Width: 0.6}, strokes...)
}

// drawMarks gives the marks of each line a row of ticks along the top.
func (c panelCanvas) drawMarks() {
	rows := c.markedLines()
	height := min(markHeight, c.canvas.Size().Y/3/vg.Length(max(len(rows), 1)))
	for _, mark := range c.Marks {
		if !c.X.shows(mark.X) {
			continue
		}
		colour := rgb(0x606060)
		if style, ok := c.looks.styles[mark.Line]; ok {
			colour = style.Color
		}
		x := c.canvas.X(c.x.at(mark.X))
		top := c.canvas.Max.Y - vg.Length(slices.Index(rows, mark.Line))*height
		if len(c.Marks) <= ruledMarks {
			c.canvas.StrokeLine2(draw.LineStyle{Color: lighten(colour, 0.55), Width: 0.4}, x, c.canvas.Min.Y, x, top)
		}
		c.canvas.StrokeLine2(draw.LineStyle{Color: colour, Width: 0.9}, x, top-0.85*height, x, top)
	}
}
