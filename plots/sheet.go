package plots

import (
	"fmt"
	"image/color"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// A Format is a kind of picture file, named by its extension.
type Format string

// The formats.
const (
	PNG Format = "png"
	SVG Format = "svg"
	PDF Format = "pdf"
)

// Formats lists every format.
func Formats() []Format { return []Format{PNG, SVG, PDF} }

// FormatOf returns the format that a file's name asks for.
func FormatOf(path string) (Format, error) {
	format := Format(strings.ToLower(strings.TrimPrefix(filepath.Ext(path), ".")))
	if !slices.Contains(Formats(), format) {
		return "", fmt.Errorf("%s: the name of a picture must end in .png, .svg or .pdf", path)
	}
	return format, nil
}

const (
	pageWidth vg.Length = 492 // with the margins, the 7 inches of a two-column page
	margin    vg.Length = 6
	blockGap  vg.Length = 7

	pngDPI    = 300
	maxPixels = 12e6 // a larger PNG gets a lower resolution
)

// A block is a part of a picture that takes its whole width.
type block struct {
	height vg.Length
	draw   func(draw.Canvas)
}

// A sheet is a picture: blocks from top to bottom. Those of no height are left out.
type sheet struct {
	title  string
	width  vg.Length
	blocks []block
}

func (s sheet) write(w io.Writer, format Format) error {
	blocks := slices.DeleteFunc(s.blocks, func(b block) bool { return b.height == 0 })
	size := vg.Point{X: s.width + 2*margin, Y: 2*margin - blockGap}
	for _, b := range blocks {
		size.Y += b.height + blockGap
	}
	canvas, err := newCanvas(format, size, s.title)
	if err != nil {
		return err
	}
	top := size.Y - margin
	for _, b := range blocks {
		b.draw(draw.Canvas{Canvas: canvas, Rectangle: rectangle(margin, top-b.height, margin+s.width, top)})
		top -= b.height + blockGap
	}
	_, err = canvas.WriteTo(w)
	return err
}

// newCanvas returns a white canvas.
func newCanvas(format Format, size vg.Point, title string) (vg.CanvasWriterTo, error) {
	switch format {
	case PNG:
		squareInches := float64(size.X / vg.Inch * size.Y / vg.Inch)
		dpi := max(1, min(pngDPI, int(math.Sqrt(maxPixels/squareInches))))
		return vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(size.X, size.Y), vgimg.UseDPI(dpi))}, nil
	case SVG:
		canvas := vgsvg.New(size.X, size.Y)
		fill(canvas, color.White, vg.Rectangle{Max: size})
		return canvas, nil
	case PDF:
		return newPDF(size, title), nil
	}
	return nil, fmt.Errorf("the format is %q, but must be %q, %q or %q", format, PNG, SVG, PDF)
}

func rectangle(left, bottom, right, top vg.Length) vg.Rectangle {
	return vg.Rectangle{Min: vg.Point{X: left, Y: bottom}, Max: vg.Point{X: right, Y: top}}
}

func fill(c vg.Canvas, colour color.Color, r vg.Rectangle) {
	c.SetColor(colour)
	c.Fill(r.Path())
}
