package sweep_test

import (
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/wdmsim/wdmsim/internal/results"
	"github.com/wdmsim/wdmsim/internal/sweep"
	"github.com/wdmsim/wdmsim/scenarios"
	"github.com/wdmsim/wdmsim/scheduler"
	"github.com/wdmsim/wdmsim/sim"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// plan returns the plan of a scenario, with files beside it given as name, text, name, text...
func plan(t *testing.T, text string, files ...string) (*sweep.Plan, error) {
	t.Helper()
	s, err := scenarios.Parse("s.toml", []byte(text))
	must(t, err)
	s.Directory = filepath.Join(t.TempDir(), "odd [name]")
	must(t, os.Mkdir(s.Directory, 0o777))
	for file := range slices.Chunk(files, 2) {
		must(t, os.WriteFile(filepath.Join(s.Directory, file[0]), []byte(file[1]), 0o666))
	}
	return sweep.NewPlan(s, "build")
}

func run(t *testing.T, text string, files ...string) results.Table {
	t.Helper()
	p, err := plan(t, text, files...)
	must(t, err)
	must(t, p.Run(t.Context(), p.Tasks(sweep.Whole), 3, func(sweep.Task) error { return nil }))
	return p.Table
}

// The sweep shares matrices and schedules between rows. Each row must equal
// the same work done by itself, straight from the libraries.
func TestRowsEqualWorkDoneAlone(t *testing.T) {
	for _, point := range run(t, `
nodes = [4, 6]
distribution = ["geometric", "hot-spot"]
seed = [1, 2]
matrices = 1
scale = [1, 3]
tuning = [0, 7]
algorithm = ["imwm", "bvn"]
load = [0.5, 1]`) {
		s := &point.Settings
		m, err := s.Generator().Generate(s.Seed, 0)
		must(t, err)
		m, err = m.Scaled(s.Design.Scale)
		must(t, err)
		schedule, err := scheduler.Solve(t.Context(), s.Algorithm().Algorithm, s.Problem(m), s.Options())
		must(t, err)
		result, err := sim.Run(t.Context(), schedule, s.Config())
		must(t, err)
		if want := results.NewOutcome(schedule, result); !reflect.DeepEqual(point.Outcomes[0], want) {
			t.Fatalf("at %+v: got %+v, want %+v", *s, point.Outcomes[0], want)
		}
	}
}

func TestFiguresShareTheirPoints(t *testing.T) {
	p, err := plan(t, `
nodes = 4
tuning = [1, 2]
[[figure]]
name = "a"
x = "tuning"
y = "frame"
matrices = 5
[[figure]]
name = "b"
x = "tuning"
y = "frame"
tuning = [2, 3]
wavelengths = 4
matrices = 2`)
	must(t, err)
	if rows := len(p.Tasks(sweep.Whole)); len(p.Table) != 3 || rows != 5+5+2 || p.Figures[1].Members[0].Matrices != 2 {
		t.Errorf("%d points and %d rows", len(p.Table), rows)
	}
	for index := 1; index <= 5; index++ {
		if share := len(p.Tasks(sweep.Shard{Index: index, Count: 5})); share < 2 || share > 3 {
			t.Errorf("shard %d has %d of the 12 rows", index, share)
		}
	}
}

func TestAGlobGoesByNumber(t *testing.T) {
	table := run(t, "file = 't*.csv'\ntuning = 0", "t10.csv", "0,3\n0,0\n", "t9.csv", "0,2\n0,0\n")
	if p := table[0]; !slices.Equal(p.Files, []string{"t9.csv", "t10.csv"}) || p.Outcomes[0].Frame != 2 || p.Outcomes[1].Frame != 3 {
		t.Errorf("got %v with frames %d and %d", p.Files, p.Outcomes[0].Frame, p.Outcomes[1].Frame)
	}
}

// The second matrix is the first at half the size, with its nodes in another order.
func TestASeriesKeepsSizesAndNames(t *testing.T) {
	table := run(t, "series = '*.csv'\nhold = 1000\ntuning = 0\nreschedule_threshold = 0.6",
		"1.csv", ",a,b\na,0,1.5\nb,0,0\n", "2.csv", ",b,a\nb,0,0\na,0.75,0\n")
	if o := table[0].Outcomes[0]; o.Generated != 1000+500 || o.Reschedules != 0 {
		t.Errorf("%d packets and %d reschedules, want 1500 and 0", o.Generated, o.Reschedules)
	}
}

func TestASettingNeedsAnEffectAtOnlyOnePoint(t *testing.T) {
	const base = "nodes = 4\ntuning = 1\nmatching = 'greedy'\n"
	if _, err := plan(t, base+"algorithm = ['taa', 'imwm']"); err != nil {
		t.Error(err)
	}
	if _, err := plan(t, base+"algorithm = 'taa'"); err == nil || !strings.Contains(err.Error(), "line 3: matching has no effect") {
		t.Errorf("got %v", err)
	}
	s, err := scenarios.Parse("s.toml", []byte(base))
	must(t, err)
	must(t, s.Overrides.Set("algorithm=taa"))
	if _, err := sweep.NewPlan(s, "build"); err != nil {
		t.Errorf("an override made the file's setting a mistake: %v", err)
	}
}
