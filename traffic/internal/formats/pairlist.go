package formats

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/wdmsim/wdmsim/traffic/textfile"
)

// A pair-list file has a line for each demand, under a header such as source,destination,value.

var (
	sourceHeading      = regexp.MustCompile(`^(?:node)?(?:source|src|from|origin|orig|sender|ingress)(?:node|host|port|rack|city|ip)?(?:id|name|index)?$`)
	destinationHeading = regexp.MustCompile(`^(?:node)?(?:destination|dest|dst|to|target|sink|receiver|egress)(?:node|host|port|rack|city|ip)?(?:id|name|index)?$`)
	bareValueHeading   = regexp.MustCompile(`(?i)^(?:value|demand|weight|packets|bytes)$`)
	valueHeading       = regexp.MustCompile(`^(?:value|demand|traffic|volume|packets|weight|rate|bandwidth|bw|size|load|amount|count|flows?$)`)
)

// pairColumns says where the parts of a demand are.
type pairColumns struct {
	header                     row // without cells if there is none
	source, destination, value int
}

// findPairHeader looks for a row that names a source and a destination column,
// or that has three headings of which only the last speaks of a value.
func (p *parser) findPairHeader() (columns pairColumns, found bool) {
	t := p.table()
	for _, r := range slices.Concat(p.commentedHeader(), t.above[:min(len(t.above), spareLines)], t.body[:min(len(t.body), 1)]) {
		if n := len(r.cells); t.separator == spaces && n > 1 && strings.HasPrefix(r.cells[n-1], "(") { // value (unit)
			r.cells = append(r.cells[:n-2:n-2], r.cells[n-2]+" "+r.cells[n-1])
		}
		headed := func(heading *regexp.Regexp) int {
			return slices.IndexFunc(r.cells[:min(len(r.cells), spareLines)], func(cell string) bool { return heading.MatchString(fold(cell)) })
		}
		c := pairColumns{r, headed(sourceHeading), headed(destinationHeading), noColumn}
		if c.source < 0 && c.destination < 0 && t.extent == 3 && r.filled() == 3 && r.extent() == 3 && bareValueHeading.MatchString(r.cell(2)) {
			c.source, c.destination = 0, 1
		}
		fits := t.separator != spaces || len(t.body) == 0 || len(r.cells) == t.width // unlike a title with "from" and "to"
		isDemand := found && slices.ContainsFunc(r.cells, isNumber)                  // between nodes called src and dst
		if c.source >= 0 && c.destination >= 0 && fits && !isDemand {
			columns, found = c, true
		}
	}
	return columns, found
}

// commentedHeader returns the first line if it is a comment of three cells above three columns, as NumPy writes a header.
func (p *parser) commentedHeader() []row {
	t := p.table()
	if rest, commented := strings.CutPrefix(p.text, "#"); commented && t.extent == 3 {
		first, _, _ := strings.Cut(rest, "\n")
		cells, _ := t.cutRow(first, nil)
		if r := (row{1, cells}); len(cells) == 3 && sourceHeading.MatchString(fold(cells[0])) {
			return []row{r}
		}
	}
	return nil
}

func isPairList(p *parser) bool {
	t := p.table()
	if c, found := p.findPairHeader(); found {
		// A matrix may have nodes called source and sink, or From and To around its corner.
		return shared(c.header, keySet(columnOf(t.body, 0))) < 2 && (c.header.filled() > 2 || t.extent <= 2)
	}
	return t.extent == 3 && mostlyWords(t.body, 0) && mostlyWords(t.body, 1) && !mostlyWords(t.body, 2)
}

// findValueColumn takes the first column that is headed as a value or with a unit, or else the only other one with numbers.
func (c *pairColumns) findValueColumn(t *table) error {
	var headed, numeric []int
	for column, heading := range c.header.cells[:min(len(c.header.cells), spareLines)] {
		if column == c.source || column == c.destination || heading == "" {
			continue
		}
		hasNumbers := slices.ContainsFunc(slices.Concat(t.above, t.body), func(r row) bool { return isNumber(r.cell(column)) })
		if hasNumbers {
			numeric = append(numeric, column)
		}
		if (hasNumbers || len(t.body) == 0) && (valueHeading.MatchString(fold(heading)) || unitIn(heading) != "") && !mostlyWords(t.body, column) {
			headed = append(headed, column)
		}
	}
	named := slices.IndexFunc(c.header.cells, func(cell string) bool { return strings.EqualFold(cell, "value") })
	switch {
	case named >= 0:
		c.value = named
	case len(headed) > 1 && fold(c.header.cell(headed[0])) == "weight": // beside a demand, it is a routing weight
		c.value = headed[1]
	case len(headed) > 0:
		c.value = headed[0]
	case len(numeric) == 1:
		c.value = numeric[0]
	default:
		return errorAt(c.header.line, "cannot tell which column of %q holds the traffic: head it \"value\"", c.header)
	}
	return nil
}

func (p *parser) findPairColumns() (pairColumns, error) {
	t := p.table()
	c, found := p.findPairHeader()
	if found {
		return c, c.findValueColumn(t)
	}
	if _, err := p.dataTable(); err != nil {
		return c, err
	}
	c = pairColumns{source: 0, destination: 1, value: 2}
	if titles := t.titles(); len(titles) > 0 && titles[len(titles)-1].filled() == 3 && isWord(titles[len(titles)-1].cell(2)) {
		c.header = titles[len(titles)-1]
	}
	p.notef("no header names the source and the destination, so the columns were taken as source, destination and value")
	return c, nil
}

func readPairList(p *parser) error {
	c, err := p.findPairColumns()
	if err != nil {
		return err
	}
	t := p.table()
	list := pairList{pairColumns: c, nodes: p.newRoster(), width: max(3, c.header.extent()), units: c.unitColumn()}
	firstLine := c.header.line + 1
	if c.header.cells == nil {
		firstLine = t.body[0].line
	}
	titles := slices.DeleteFunc(slices.Clone(t.above), func(r row) bool { return r.line >= firstLine || r.line == c.header.line })
	p.ignoreRows(titles)
	p.noteOtherColumns(c)
	list.unit = cmp.Or(unitIn(c.header.cell(c.value)), p.tableUnit(titles))
	if err := p.settleDecimalOfColumns(firstLine, c.value, c.value+1); err != nil {
		return err
	}
	lastLine := p.lastLine()
	for r := range p.rowsFrom(firstLine) {
		if err := list.read(p, r, r.line == lastLine); err != nil {
			return errorAt(r.line, "%w", err)
		}
	}
	return list.finish(p)
}

// unitColumn returns the column that gives the unit of each value, or -1.
func (c pairColumns) unitColumn() int {
	return slices.IndexFunc(c.header.cells, func(heading string) bool { return strings.EqualFold(strings.TrimSuffix(heading, "s"), "unit") })
}

func (p *parser) noteOtherColumns(c pairColumns) {
	var others []string
	for column, heading := range c.header.cells[:min(c.header.extent(), spareLines)] {
		if column != c.source && column != c.destination && column != c.value && column != c.unitColumn() {
			others = append(others, fmt.Sprintf("%d %q", column+1, excerpt(heading)))
		}
	}
	if others != nil {
		p.notef("read the traffic from the column %q and ignored column %s", excerpt(c.header.cell(c.value)), strings.Join(others, ", "))
	}
}

type pairList struct {
	pairColumns
	width int
	unit  string
	units int // the column, or -1
	nodes *roster
	// firstLine holds the line on which each node is first a source, or 0.
	firstLine []int
}

func (l *pairList) read(p *parser, r row, last bool) error {
	source, destination, value := textfile.Uncell(r.cell(l.source)), textfile.Uncell(r.cell(l.destination)), r.cell(l.value)
	_, known := l.nodes.index[cleanName(source)]
	switch {
	case len(l.nodes.names) == 0 && source == "" && destination == "" && !isNumber(value): // a row of units
		l.unit = cmp.Or(unitIn(value), l.unit)
		p.noteIgnored(r, 1)
		return nil
	case !known && isTotalHeading(r.cell(r.margin())) && (destination == "" || last && isNumber(destination)):
		p.notef("ignored the total on line %d", r.line)
		return nil
	case r.extent() > l.width:
		return fmt.Errorf("the row has %d cells, but the list has %d columns: put names and numbers that hold the separator in quotes", r.extent(), l.width)
	case source == "" || destination == "" || value == "":
		return fmt.Errorf("expected a source, a destination and a value, but found %q%s", r, p.cutOffHint(r.line))
	}
	if isBlank(value) && source == destination {
		value = "0"
	}
	if l.units >= 0 {
		unit := cmp.Or(statedUnit(r.cell(l.units)), l.unit)
		if l.unit != "" && unit != l.unit {
			return fmt.Errorf("the value is in %s, but earlier ones are in %s: convert them to one unit", unit, l.unit)
		}
		l.unit = unit
	}
	if err := p.addNamed(l.nodes.enrol, source, destination, value); err != nil {
		return err
	}
	l.firstLine = extend(l.firstLine, len(l.nodes.names))
	sender := l.nodes.index[cleanName(source)]
	l.firstLine[sender] = cmp.Or(l.firstLine[sender], r.line)
	return nil
}

// finish orders named nodes as they first send, which is the order of the matrix that the list was made from.
func (l *pairList) finish(p *parser) error {
	if len(l.nodes.names) == 0 {
		return atLine(l.header.line, errors.New("the list has a header but no demands"))
	}
	p.noteLookalikes(l.nodes.names)
	m := Matrix{Unit: l.unit, Plain: true}
	rank := l.nodes.numbers()
	if rank != nil && slices.Min(rank) == 0 && slices.Max(rank) < p.MaxNodes {
		m.Nodes = slices.Max(rank) + 1
		if absent := m.Nodes - len(rank); absent > 0 {
			p.notef("the nodes were taken as indices from 0 to %d, although %d of those never appear; to keep only the listed ones, put a letter before each", m.Nodes-1, absent)
		}
		return p.finishRenumbered(m, rank)
	}
	if rank == nil {
		for _, line := range l.firstLine {
			rank = append(rank, cmp.Or(line, math.MaxInt))
		}
	}
	return p.finishRanked(m, l.nodes, rank)
}
