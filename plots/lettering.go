package plots

import (
	"strings"
	"unicode/utf8"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// The superscripts, and their ordinary forms in the same order.
const (
	raised  = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"
	lowered = "0123456789−"
)

// lettering is the handler of all text. It reads no markup. It differs from
// gonum's plain one in that it sets superscripts as small raised characters:
// the font has only some of them, and 10⁻⁴ must not come out as 10⁴.
type lettering struct{ text.Plain }

func (l lettering) Box(line string, f font.Font) (width, height, depth vg.Length) {
	face := l.Fonts.Lookup(f, f.Size)
	extents := face.Extents()
	return lineWidth(face, line), extents.Ascent, extents.Descent
}

func (l lettering) Draw(c vg.Canvas, lines string, style text.Style, at vg.Point) {
	letters := letterer{c, style.XAlign}
	style.XAlign = text.XLeft
	l.Plain.Draw(letters, lines, style, at)
}

// A letterer is a canvas that aligns each line of text, and raises its superscripts.
type letterer struct {
	vg.Canvas
	align text.XAlignment
}

func (l letterer) FillString(face font.Face, at vg.Point, line string) {
	at.X += vg.Length(l.align) * lineWidth(face, line)
	for _, p := range phrases(face, line) {
		l.Canvas.FillString(p.face, at.Add(vg.Point{Y: p.rise}), p.text)
		at.X += p.face.Width(p.text)
	}
}

// A phrase is a stretch of a line that is all on the baseline or all raised.
type phrase struct {
	text string
	face font.Face
	rise vg.Length
}

func lineWidth(face font.Face, line string) vg.Length {
	var width vg.Length
	for _, p := range phrases(face, line) {
		width += p.face.Width(p.text)
	}
	return width
}

func phrases(face font.Face, line string) []phrase {
	small := face
	small.Font.Size *= 0.72
	var all []phrase
	for _, r := range line {
		next := phrase{text: string(r), face: face}
		if i := strings.IndexRune(raised, r); i >= 0 {
			next = phrase{string([]rune(lowered)[utf8.RuneCountInString(raised[:i])]), small, 0.36 * face.Font.Size}
		}
		if last := len(all) - 1; last >= 0 && all[last].rise == next.rise {
			all[last].text += next.text
		} else {
			all = append(all, next)
		}
	}
	return all
}

// lacksGlyph reports whether the font cannot draw r.
func lacksGlyph(r rune) bool {
	glyph, err := font.DefaultCache.Lookup(labelText().Font, 0).Face.GlyphIndex(nil, r)
	return err != nil || glyph == 0
}

// boxMissing puts a box in place of each character that the font lacks.
func boxMissing(s string) string {
	return strings.Map(func(r rune) rune {
		if lacksGlyph(r) {
			return '□'
		}
		return r
	}, s)
}
