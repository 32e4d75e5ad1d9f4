// Package plots draws figures for publication, as PNG, SVG or PDF: curves with
// their confidence intervals ([Figure]), the frame of a schedule ([Gantt]) and
// a traffic matrix ([HeatMap]).
//
// The same input gives the same bytes, and any number of goroutines may draw at
// once. All text is plain text, set in Liberation Sans, which covers the Latin,
// Greek and Cyrillic scripts. Another character becomes a box in a PNG or PDF;
// an SVG leaves it to the viewer's fonts.
package plots
