package sweep

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/wdmsim/wdmsim/internal/results"
	"github.com/wdmsim/wdmsim/scenarios"
)

// A Key names a task by all that its outcome depends on: the build, the
// settings, the matrix's number and the content of its files.
type Key [16]byte

func (k Key) String() string { return hex.EncodeToString(k[:]) }

// A Task is one matrix at one point: a row of the results.
type Task struct {
	Point  *results.Point
	Matrix int // counted from 0
	Key    Key
}

// Outcome returns the task's place in the table.
func (t Task) Outcome() **results.Outcome { return &t.Point.Outcomes[t.Matrix] }

// A Shard is one of Count even shares of a sweep, counted from 1.
type Shard struct {
	Index int `json:"index"`
	Count int `json:"count"`
}

// Whole is the shard that holds every task.
var Whole = Shard{1, 1}

// ParseShard reads a shard written I/N.
func ParseShard(text string) (Shard, error) {
	before, after, _ := strings.Cut(text, "/")
	index, err := strconv.Atoi(before)
	count, err2 := strconv.Atoi(after)
	if err != nil || err2 != nil || index < 1 || index > count {
		return Shard{}, fmt.Errorf("the shard is %q, but must be I/N with I from 1 to N, such as 2/8", text)
	}
	return Shard{index, count}, nil
}

func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.Index, s.Count) }

// Tasks returns a shard's tasks in the order of the rows. Rows are dealt out
// in turn, so that each shard has its share of the costly points.
func (p *Plan) Tasks(shard Shard) []Task {
	var tasks []Task
	row := 0
	for _, point := range p.Table {
		// Defaults are left out so that a new setting leaves stored keys as they are.
		// So are paths: it is the content that counts.
		settings := describe(&point.Settings, func(name string) bool { return name != "file" && name != "series" })
		var digests []string
		if point.Settings.Traffic.FromFile() {
			digests = p.inputOf(point).Digests
		}
		for matrix := range point.Outcomes {
			if row++; (row-1)%shard.Count != shard.Index-1 {
				continue
			}
			content := digests
			if point.Settings.Traffic.File != "" {
				content = digests[matrix : matrix+1]
			}
			sum := sha256.Sum256(fmt.Appendf(nil, "%s\n%s\n%d\n%s\n%t", p.build, settings, matrix, content, p.timed))
			tasks = append(tasks, Task{point, matrix, Key(sum[:len(Key{})])})
		}
	}
	return tasks
}

// inputOf returns the input of a point of the plan, which is already read.
func (p *Plan) inputOf(point *results.Point) *Input {
	input, _ := p.input(&point.Settings)
	return input
}

var settingsByName = func() []scenarios.Setting {
	all := scenarios.All()
	slices.SortFunc(all, func(a, b scenarios.Setting) int { return strings.Compare(a.Name, b.Name) })
	return all
}()

// describe lists the chosen settings that are not at their defaults.
func describe(point *scenarios.Settings, chosen func(name string) bool) string {
	var words []string
	for _, setting := range settingsByName {
		if chosen(setting.Name) && !setting.IsDefault(point) {
			words = append(words, setting.Name+"="+setting.Get(point))
		}
	}
	return strings.Join(words, " ")
}

// ID identifies the study: the same tasks give the same ID, on any machine.
func (p *Plan) ID() string {
	sum := sha256.New()
	for _, task := range p.Tasks(Whole) {
		sum.Write(task.Key[:])
	}
	return hex.EncodeToString(sum.Sum(nil)[:8])
}
