package sweep

import (
	"errors"
	"fmt"
	"slices"

	"github.com/wdmsim/wdmsim/internal/results"
	"github.com/wdmsim/wdmsim/scenarios"
	"github.com/wdmsim/wdmsim/traffic"
)

// maxSeriesCells bounds the memory of a series, whose matrices are all held at once.
const maxSeriesCells = 1 << 27

// matrices returns the traffic of one matrix number at a point, before scale:
// one matrix, or a series of them if the traffic changes.
func (p *Plan) matrices(point *results.Point, number int) ([]*traffic.Matrix, error) {
	s := &point.Settings
	switch {
	case s.Traffic.Series != "":
		return p.inputOf(point).series()
	case s.Traffic.File != "":
		input := p.inputOf(point)
		m, _, err := input.demands[number].PacketsBy(input.factors[number])
		return []*traffic.Matrix{m}, err
	}
	first, err := s.Generator().Generate(s.Seed, number)
	series := []*traffic.Matrix{first}
	for step := 1; err == nil && s.Changing() && step < s.Traffic.Steps; step++ {
		series = append(series, renumbered(first, func(node int) int { return (node + step*s.Traffic.Drift) % first.Nodes() }))
	}
	return series, err
}

// series returns every matrix, with the nodes in the order of the first.
func (input *Input) series() ([]*traffic.Matrix, error) {
	series, names := make([]*traffic.Matrix, len(input.demands)), input.demands[0].Names
	for i, demand := range input.demands {
		m, _, err := demand.PacketsBy(input.factors[i])
		if err != nil {
			return nil, err
		}
		if series[i] = m; !slices.Equal(m.Names, names) {
			series[i] = renumbered(m, func(node int) int { return slices.Index(names, m.Names[node]) })
			series[i].Names = names
		}
	}
	return series, nil
}

// renumbered returns a matrix in which what each node did is done by another.
func renumbered(m *traffic.Matrix, number func(node int) int) *traffic.Matrix {
	numbers := make([]int, m.Nodes())
	for node := range numbers {
		numbers[node] = number(node)
	}
	moved := traffic.NewMatrix(m.Nodes())
	for pair, packets := range m.All() {
		moved.Set(numbers[pair.Source], numbers[pair.Destination], packets)
	}
	return moved
}

// checkMatrices reports traffic that would pass a limit. For generated traffic
// the first matrix stands for all.
func (p *Plan) checkMatrices() error {
	packets := map[traffic.Generator]int{}
	for _, point := range p.Table {
		s := &point.Settings
		generator := s.Generator()
		largest, steps := packets[generator], s.Traffic.Steps
		if s.Traffic.FromFile() {
			largest, steps = p.inputOf(point).largest, len(p.inputOf(point).demands)
		} else if largest == 0 {
			m, err := generator.Generate(s.Seed, 0)
			if err != nil {
				return fmt.Errorf("%s: %w", p.Scenario.Source, err)
			}
			largest, packets[generator] = m.Total(), m.Total()
		}
		if err := checkSize(s, largest, steps); err != nil {
			return fmt.Errorf("%s: %w", p.Scenario.Source, err)
		}
	}
	return nil
}

// checkLoad reports a measured load where there are no rates to measure it by.
func (p *Plan) checkLoad(point *results.Point) error {
	s := &point.Settings
	notRates := func(d *traffic.Demand) bool { _, isRate := d.Unit.BitsPerSecond(); return !isRate }
	if s.MeasuredLoad() && (s.Rate == 0 || s.Traffic.File == "" || slices.ContainsFunc(p.inputOf(point).demands, notRates)) {
		return errors.New(`load = "measured" needs rate, packet, and a file whose unit is a bit rate`)
	}
	return nil
}

func checkSize(s *scenarios.Settings, packets, steps int) error {
	nodes := s.Traffic.Generator.Nodes
	switch {
	case packets > traffic.MaxPackets/s.Design.Scale:
		return fmt.Errorf("at scale %d a matrix has more than the limit of %d packets a frame: lower scale or mean", s.Design.Scale, traffic.MaxPackets)
	case s.Changing() && steps > maxSeriesCells/(nodes*nodes):
		return fmt.Errorf("a series of %d nodes may have %d matrices, not %d: shorten it", nodes, maxSeriesCells/(nodes*nodes), steps)
	}
	return nil
}
