package ilp

import (
	"bufio"
	"fmt"
	"io"
	"strconv"
)

// write writes the program in CPLEX LP format. Solvers number variables as they
// meet them, so the objective lists order, which must include the frame.
func (p *program) write(w io.Writer, order []variable) error {
	out := lpWriter{out: bufio.NewWriter(w)}
	for _, line := range p.heading {
		out.line(`\ ` + line)
	}
	out.line("Minimize")
	out.word("frame:")
	for i, v := range order {
		t := term{variable: v}
		if v == frame {
			t.coefficient = 1
		}
		out.word(p.spell(t, i == 0))
	}
	out.line("\nSubject To")
	for _, r := range p.rows {
		if r.comment != "" {
			out.line("\n\\ " + r.comment)
		}
		out.word(r.name + ":")
		for i, t := range r.left {
			out.word(p.spell(t, i == 0))
		}
		out.word(string(r.relation) + " " + strconv.Itoa(r.right))
		out.line("")
	}
	out.line("\nBounds")
	for _, c := range p.columns {
		if !c.isBinary() {
			out.line(fmt.Sprintf(" %d <= %s <= %d", c.least, c.name, c.most))
		}
	}
	out.declare("Generals", p.columns, false)
	out.declare("Binaries", p.columns, true)
	out.line("End")
	return out.out.Flush()
}

func (p *program) spell(t term, first bool) string {
	sign, size := "+ ", int(t.coefficient)
	if size < 0 {
		sign, size = "- ", -size
	} else if first {
		sign = ""
	}
	if size == 1 {
		return sign + p.columns[t.variable].name
	}
	return sign + strconv.Itoa(size) + " " + p.columns[t.variable].name
}

// An lpWriter keeps lines short, as some readers of the format demand. A failed
// write shows when it is flushed.
type lpWriter struct {
	out    *bufio.Writer
	column int
}

func (w *lpWriter) word(text string) {
	const width = 100
	if w.column+len(text) >= width {
		_, _ = w.out.WriteString("\n  ")
		w.column = 2
	}
	_ = w.out.WriteByte(' ')
	_, _ = w.out.WriteString(text)
	w.column += 1 + len(text)
}

// line ends the current line with text.
func (w *lpWriter) line(text string) {
	_, _ = w.out.WriteString(text + "\n")
	w.column = 0
}

// declare writes a section that lists either the binary columns or the others.
func (w *lpWriter) declare(section string, columns []column, binary bool) {
	w.line(section)
	for _, c := range columns {
		if c.isBinary() == binary {
			w.word(c.name)
		}
	}
	w.line("")
}
