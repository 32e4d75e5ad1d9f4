package plots

import (
	"image"
	"image/color"
	"iter"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A bar is a coloured rectangle.
type bar struct {
	vg.Rectangle
	colour color.RGBA
}

// vectorBars is the most bars that are drawn as shapes. More would make a
// vector file large and slow to open, and are too small to tell apart.
const vectorBars = 4096

// drawBars draws about count bars that lie inside c and do not overlap.
func drawBars(c draw.Canvas, bars iter.Seq[bar], count int) {
	if count > vectorBars {
		c.DrawImage(c.Rectangle, rasterize(c.Rectangle, bars))
		return
	}
	for b := range bars {
		fill(c, b.colour, b.Rectangle)
	}
}

// rasterize paints bars on white. Each tints a pixel by the share that it
// covers, so many thin bars look as dense as they are.
func rasterize(area vg.Rectangle, bars iter.Seq[bar]) image.Image {
	width, height := int(area.Size().X.Dots(pngDPI)), int(area.Size().Y.Dots(pngDPI))
	column := func(x vg.Length) float64 { return clamp(float64((x-area.Min.X)/area.Size().X)) * float64(width) }
	row := func(y vg.Length) float64 { return clamp(float64((area.Max.Y-y)/area.Size().Y)) * float64(height) }
	covered := func(pixel int, from, to float64) float32 {
		return float32(min(to, float64(pixel+1)) - max(from, float64(pixel)))
	}
	ink := make([][3]float32, width*height) // what is taken from white's red, green and blue
	for b := range bars {
		left, right, top, bottom := column(b.Min.X), column(b.Max.X), row(b.Max.Y), row(b.Min.Y)
		for y := int(top); y < int(math.Ceil(bottom)); y++ {
			for x := int(left); x < int(math.Ceil(right)); x++ {
				share := covered(x, left, right) * covered(y, top, bottom)
				for channel, level := range [3]uint8{b.colour.R, b.colour.G, b.colour.B} {
					ink[y*width+x][channel] += share * float32(0xff-level)
				}
			}
		}
	}
	picture := image.NewRGBA(image.Rect(0, 0, width, height))
	level := func(ink float32) uint8 { return 0xff - uint8(min(ink+0.5, 0xff)) }
	for i, pixel := range ink {
		picture.SetRGBA(i%width, i/width, color.RGBA{R: level(pixel[0]), G: level(pixel[1]), B: level(pixel[2]), A: 0xff})
	}
	return picture
}

// labelBar writes on a bar the first of some labels that fits it, if any does.
func labelBar(c draw.Canvas, b bar, labels ...string) {
	style := sans(min(7, 0.9*b.Size().Y))
	style.Color = inkOn(b.colour)
	for _, label := range labels {
		if style.Width(label)+1.5 <= b.Size().X {
			fillLine(c, style, b.Min.Add(b.Size().Scale(0.5)), label)
			return
		}
	}
}

// legible reports whether a bar is large enough for any label.
func (b bar) legible() bool { return b.Size().X >= 4 && b.Size().Y >= 5.5 }
