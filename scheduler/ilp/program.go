package ilp

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/wdmsim/wdmsim/scheduler"
)

// A program minimises the frame over whole-numbered variables. Its
// coefficients are whole too, so a solution can be checked with no tolerance.
type program struct {
	heading []string // lines of comment
	columns []column // by variable
	rows    []row
	// least and most bound the frame.
	least, most scheduler.Slots

	nextComment string
}

// A variable is an index into a program's columns and into a solution's values.
type variable int32

// frame is the first variable of every program: the paper's F.
const frame variable = 0

type column struct {
	name        string
	least, most int
}

func (c column) isBinary() bool { return c.least == 0 && c.most == 1 }

type term struct {
	variable    variable
	coefficient int32
}

// A sum is a linear expression in which no variable appears twice.
type sum []term

// plus returns the sum with coefficient times each of the variables added.
func (s sum) plus(coefficient int, variables ...variable) sum {
	if coefficient == 0 {
		return s
	}
	s = append(make(sum, 0, len(s)+len(variables)), s...)
	for _, v := range variables {
		s = append(s, term{v, int32(coefficient)})
	}
	return s
}

func sumOf(variables ...variable) sum { return sum{}.plus(1, variables...) }

type relation string

const (
	atMost  relation = "<="
	equals  relation = "="
	atLeast relation = ">="
)

type row struct {
	comment  string // on this row and those that follow
	name     string
	left     sum
	relation relation
	right    int
}

func newProgram(least, most scheduler.Slots) *program {
	return &program{columns: []column{frame: {"F", int(least), int(most)}}, least: least, most: most}
}

// label returns a name such as t_0_2_17.
func label(stem string, indices ...int) string {
	text := []byte(stem)
	for _, index := range indices {
		text = strconv.AppendInt(append(text, '_'), int64(index), 10)
	}
	return string(text)
}

func (p *program) binary(stem string, indices ...int) variable {
	return p.integer(0, 1, stem, indices...)
}

func (p *program) integer(least, most int, stem string, indices ...int) variable {
	p.columns = append(p.columns, column{label(stem, indices...), least, most})
	return variable(len(p.columns) - 1)
}

// explain puts a comment before the next row, if one comes before the next comment.
func (p *program) explain(comment string) { p.nextComment = comment }

// require adds a row. One with no terms must hold by itself, and is left out.
func (p *program) require(name string, left sum, r relation, right int) {
	if len(left) > 0 {
		p.rows = append(p.rows, row{p.nextComment, name, left, r, right})
		p.nextComment = ""
	}
}

// check reports the first bound or row that values, one for each variable, break.
func (p *program) check(values []int) error {
	for v, value := range values {
		if c := p.columns[v]; value < c.least || value > c.most {
			return fmt.Errorf("%s is %d, but must be from %d to %d", c.name, value, c.least, c.most)
		}
	}
	for _, r := range p.rows {
		total := 0
		for _, t := range r.left {
			total += int(t.coefficient) * values[t.variable]
		}
		if total < r.right && r.relation != atMost || total > r.right && r.relation != atLeast {
			return fmt.Errorf("it breaks the constraint %s", r.name)
		}
	}
	return nil
}

// branchingOrder returns the variables in the order in which a solver does best
// to settle them. Once it has the links, the rest follows quickly.
func (p *program) branchingOrder() []variable {
	order := make([]variable, len(p.columns))
	for v := range order {
		order[v] = variable(v)
	}
	rank := func(v variable) int { return strings.IndexByte("pvbosteF", p.columns[v].name[0]) }
	slices.SortStableFunc(order, func(a, b variable) int { return rank(a) - rank(b) })
	return order
}
