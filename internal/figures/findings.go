package figures

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/wdmsim/wdmsim/internal/results"
)

const maxFindings = 6

// Findings returns a few sentences on what the figures show. Each compares
// points of one panel, so all else is equal between them.
func Findings(layouts []*Layout) []string {
	var findings []string
	for _, l := range layouts {
		for _, r := range l.rows {
			// Where X is a result, lines have no common place to be compared at.
			if r.y.Better == results.Neither || l.x != nil || l.spec.Statistic != "" || len(findings) == maxFindings {
				continue
			}
			if finding := l.finding(r.y, l.panels[0]); finding != "" {
				findings = append(findings, finding)
			}
		}
	}
	return findings
}

// An entrant is a named value in a comparison.
type entrant struct {
	name  string
	value float64
}

// finding compares the lines of a panel or, if it has one line, that line's points.
func (l *Layout) finding(m results.Metric, p panel) string {
	var all results.Table
	for _, ln := range p.lines {
		all = append(all, ln.points...)
	}
	places := l.inOrder(all).Values(l.along)
	fields := make([][]entrant, len(places)) // the entrants at each place on the axis
	var everyone []entrant
	for _, ln := range p.lines {
		for _, point := range ln.points {
			place := l.along.Get(&point.Settings)
			if value := point.Summarise(m).Mean; !math.IsNaN(value) {
				at := slices.Index(places, place)
				fields[at] = append(fields[at], entrant{ln.name, value})
				everyone = append(everyone, entrant{join(ln.name, word(l.along.Name, place)), value})
			}
		}
	}

	context := join(l.spec.Name, p.title)
	if len(p.lines) == 1 || l.categories != nil || len(places) == 1 {
		return compare(m, everyone, context)
	}
	// Where all lines tie there is nothing to say. The middle of the rest is nobody's best case.
	var contested []int
	for i, field := range fields {
		if field = ranked(m, field); len(field) > 1 && field[0].value != field[len(field)-1].value {
			contested = append(contested, i)
		} else {
			fields[i] = nil
		}
	}
	if len(contested) == 0 {
		return ""
	}
	middle := contested[len(contested)/2]
	sentence := compare(m, fields[middle], join(context, word(l.along.Name, places[middle])))
	sentence += " " + l.leaders(m, places, fields)
	if peak := ranked(m, everyone)[0]; m.Better == results.Higher {
		sentence += fmt.Sprintf(" The peak is %s, with “%s”.", results.Round(peak.value, 4), peak.name)
	}
	return sentence
}

// leaders says which line is best over which stretch of the axis. A line keeps the lead through a tie.
func (l *Layout) leaders(m results.Metric, places []string, fields [][]entrant) string {
	type stretch struct{ name, from, to string }
	var stretches []stretch
	for i, field := range slices.Backward(fields) {
		if len(field) == 0 {
			continue
		}
		best := ranked(m, field)[0]
		if len(stretches) > 0 && slices.Contains(field, entrant{stretches[0].name, best.value}) {
			stretches[0].from = places[i]
		} else {
			stretches = slices.Insert(stretches, 0, stretch{best.name, places[i], places[i]})
		}
	}
	if len(stretches) == 1 {
		return fmt.Sprintf("No line beats it at any value of %s.", l.along.Name)
	}
	if len(stretches) > 5 {
		return fmt.Sprintf("The lead changes %d times along %s.", len(stretches)-1, l.along.Name)
	}
	parts := make([]string, len(stretches))
	for i, s := range stretches {
		if parts[i] = fmt.Sprintf("“%s” at %s", s.name, word(l.along.Name, s.from)); s.to != s.from {
			parts[i] += " to " + s.to
		}
	}
	return "Where the lines differ, the best or equal best is " + strings.Join(parts, ", then ") + "."
}

// ranked returns the entrants, the best first.
func ranked(m results.Metric, field []entrant) []entrant {
	return slices.SortedStableFunc(slices.Values(field), func(a, b entrant) int {
		return int(m.Better) * cmp.Compare(b.value, a.value)
	})
}

func compare(m results.Metric, field []entrant, context string) string {
	if len(field) == 0 {
		return ""
	}
	field = ranked(m, field)
	best, worst := field[0], field[len(field)-1]
	amount := results.Round(best.value, 4)
	if !strings.Contains(m.Unit, " ") {
		amount += " " + m.Unit
	}
	if best.value == worst.value {
		return fmt.Sprintf("%s is %s at every point (%s).", m.Quantity, amount, context)
	}
	extreme, side := "lowest", "below"
	if m.Better == results.Higher {
		extreme, side = "highest", "above"
	}
	margin := "against"
	if ratio := best.value / worst.value; 0.1 < ratio && ratio < 2 {
		margin = results.Round(100*math.Abs(ratio-1), 2) + "% " + side
	}
	return fmt.Sprintf("%s is %s with “%s”: %s, %s the %s of “%s” (%s).",
		m.Quantity, extreme, best.name, amount, margin, results.Round(worst.value, 4), worst.name, context)
}
