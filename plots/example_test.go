package plots_test

import (
	"bytes"
	"fmt"
	"log"

	"github.com/wdmsim/wdmsim/plots"
)

func Example() {
	figure := plots.Figure{
		Title: "Relaying shortens the frame",
		Panels: []plots.Panel{{
			X: plots.Axis{Label: "Tuning time T (slots)"},
			Y: plots.Axis{Label: "Frame (slots)"},
			Lines: []plots.Line{
				{Name: "1 hop", Points: []plots.Point{{X: 10, Y: 740, HalfWidth: 15}, {X: 30, Y: 1330, HalfWidth: 20}}},
				{Name: "2 hops", Points: []plots.Point{{X: 10, Y: 610, HalfWidth: 10}, {X: 30, Y: 980, HalfWidth: 25}}},
			},
		}},
	}
	format, err := plots.FormatOf("frames.pdf")
	if err != nil {
		log.Fatal(err)
	}
	var file bytes.Buffer
	if err := figure.Write(&file, format); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s\n", file.Bytes()[:4])
	// Output: %PDF
}
