package plots_test

import (
	"testing"

	"github.com/wdmsim/wdmsim/plots"
)

func TestLinesLookAlikeAcrossFigures(t *testing.T) {
	var figures []plots.Figure
	for _, names := range [][]string{{"x, a", "y, a", "x, c", "y, c"}, {"a", "b", "c"}, {"c"}, {"d"}} {
		var panel plots.Panel
		for _, name := range names {
			panel.Lines = append(panel.Lines, plots.Line{Name: name})
		}
		figures = append(figures, plots.Figure{Panels: []plots.Panel{panel}})
	}
	plots.ShareColours(figures)
	all := figures[1].Styles()
	if figures[0].Styles()["y, c"].Color != all["c"].Color || figures[2].Styles()["c"].Color != all["c"].Color {
		t.Error("c changes colour from figure to figure")
	}
	if figures[3].Styles()["d"].Color != all["a"].Color {
		t.Error("a figure that shares no line does not start with the first colour")
	}
}
