package sweep

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"

	"github.com/wdmsim/wdmsim/scenarios"
	"github.com/wdmsim/wdmsim/traffic"
)

// An Input is the matrices that a file or glob supplies under some settings.
// Result folders store its exported fields.
type Input struct {
	// Name is the path and the settings of reading.
	Name  string `json:"name"`
	Nodes int    `json:"nodes"`
	// Digests identifies the content of each matrix.
	Digests []string `json:"digests"`
	// Files names the file of each matrix, if a glob supplies the matrices of a sweep.
	Files []string `json:"files,omitzero"`

	demands []*traffic.Demand
	factors []float64 // packets for a value of 1, by matrix
	largest int       // packets in the heaviest matrix
}

// readingSettings lists the settings that turn a path into matrices.
var readingSettings = []string{"file", "series", "format", "pick", "symmetric", "unit", "decimal", "encoding", "mean"}

func inputName(point *scenarios.Settings) string {
	return describe(point, func(name string) bool { return slices.Contains(readingSettings, name) })
}

// input returns the input of a point, and reads it if no other point has.
func (p *Plan) input(point *scenarios.Settings) (*Input, error) {
	name := inputName(point)
	if i := slices.IndexFunc(p.Inputs, func(input *Input) bool { return input.Name == name }); i >= 0 {
		return p.Inputs[i], nil
	}
	input, err := p.open(point)
	if err != nil {
		setting := "file"
		if point.Traffic.Series != "" {
			setting = "series"
		}
		return nil, &scenarios.Fault{Setting: setting, Err: err}
	}
	input.Name, p.Inputs = name, append(p.Inputs, input)
	return input, nil
}

func (p *Plan) readInput(point *scenarios.Settings) (*Input, error) {
	t := point.Traffic
	pattern := cmp.Or(t.File, t.Series)
	paths, err := Match(p.Scenario.Directory, pattern)
	if err != nil {
		return nil, err
	}
	input := &Input{}
	var origins []string
	for _, path := range paths {
		file, err := readFile(p.Scenario.Directory, path, t.Reading)
		if err != nil {
			return nil, err
		}
		demands, notes := file.Series, file.SeriesNotes
		if t.Reading.Pick > 0 {
			demands, notes = []*traffic.Demand{file.Demand}, file.Notes
		}
		p.note(path, notes...)
		input.demands = append(input.demands, demands...)
		origins = append(origins, slices.Repeat([]string{path}, len(demands))...)
	}
	if input.Nodes = input.demands[0].Nodes(); t.File != "" && paths[0] != pattern {
		input.Files = origins
	}
	if t.File != "" && len(origins) > 1 {
		p.note(pattern, fmt.Sprintf("supplies %d matrices to the sweep; matrices takes the first few, and pick takes one of each file", len(origins)))
	}
	return input, p.scale(input, origins, t)
}

// scale turns the demands into packets: each by itself for a sweep, and all by
// the factor of the first for a series.
func (p *Plan) scale(input *Input, origins []string, t scenarios.Traffic) error {
	first, shared := input.demands[0], 0.0
	for i, demand := range input.demands {
		if err := checkAlike(demand, first, t.Series != ""); err != nil {
			return fmt.Errorf("%s does not go with %s: %w", origins[i], origins[0], err)
		}
		var matrix *traffic.Matrix
		var scaling traffic.Scaling
		var err error
		if shared > 0 {
			matrix, scaling, err = demand.PacketsBy(shared)
		} else {
			matrix, scaling, err = demand.Packets(t.Generator.Mean)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", origins[i], err)
		}
		if shared == 0 && (i < 3 || t.Series != "") {
			p.note(origins[i], scaling.Note)
		}
		if t.Series != "" && shared == 0 && demand.Demands() > 0 {
			shared = scaling.Factor
		}
		input.largest = max(input.largest, matrix.Total())
		input.factors = append(input.factors, cmp.Or(scaling.Factor, 1))
		input.Digests = append(input.Digests, digest(demand, scaling.Factor))
	}
	return nil
}

// checkAlike reports why two matrices cannot be of one sweep's point, or of one series.
func checkAlike(a, b *traffic.Demand, series bool) error {
	switch {
	case a.Nodes() != b.Nodes():
		return fmt.Errorf(`it has %d nodes, not %d; to compare networks, list them, as in file = ["a.csv", "b.csv"]`, a.Nodes(), b.Nodes())
	case series && a.Unit != b.Unit:
		return fmt.Errorf("its unit is %s, not %s", a.Unit, b.Unit)
	case series && !slices.Equal(slices.Sorted(slices.Values(a.Names)), slices.Sorted(slices.Values(b.Names))):
		return errors.New("its nodes have other names")
	}
	return nil
}

func (p *Plan) note(path string, notes ...string) {
	for _, note := range notes {
		if text := path + ": " + note; note != "" && !slices.Contains(p.Notes, text) {
			p.Notes = append(p.Notes, text)
		}
	}
}

func digest(demand *traffic.Demand, factor float64) string {
	sum := sha256.New()
	text := fmt.Appendf(nil, "%d %q %q %v\n", demand.Nodes(), demand.Names, demand.Unit, factor)
	for pair, value := range demand.All() {
		sum.Write(text)
		text = fmt.Appendf(text[:0], "%d %d %v\n", pair.Source, pair.Destination, value)
	}
	sum.Write(text)
	return hex.EncodeToString(sum.Sum(nil)[:16])
}
