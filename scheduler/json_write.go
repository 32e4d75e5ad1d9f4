package scheduler

import (
	"encoding/json"
	"fmt"
	"strconv"
)

// fileFormat is the version of the schedule file that this package writes.
const fileFormat = 1

// MarshalJSON returns the schedule file, with one flow or burst on each line.
func (s *Schedule) MarshalJSON() ([]byte, error) {
	text := fmt.Appendf(nil, "{\n  \"format\": %d,\n  \"nodes\": %d,\n  \"wavelengths\": %d,\n  \"tunable\": %q,\n  \"tuning\": %d,\n  \"frame\": %d,\n",
		fileFormat, s.Nodes, s.Wavelengths, s.Tunable, s.Tuning, s.Frame)
	if s.LowerBound > 0 {
		text = fmt.Appendf(text, "  \"lower_bound\": %d,\n  \"gap\": %.6g,\n", s.LowerBound, s.Gap())
	}
	if s.Names != nil {
		names, err := json.Marshal(s.Names)
		if err != nil {
			return nil, err
		}
		text = fmt.Appendf(text, "  \"names\": %s,\n", names)
	}
	text = appendList(append(text, `  "flows": `...), s.Flows, appendFlow)
	text = appendList(append(text, ",\n  \"bursts\": "...), s.Bursts, appendBurst)
	return append(text, "\n}"...), nil
}

func appendList[T Flow | Burst](text []byte, items []T, appendItem func([]byte, T) []byte) []byte {
	if len(items) == 0 {
		return append(text, "[]"...)
	}
	separator := "[\n    "
	for _, item := range items {
		text, separator = appendItem(append(text, separator...), item), ",\n    "
	}
	return append(text, "\n  ]"...)
}

func appendFlow(text []byte, f Flow) []byte {
	text = fmt.Appendf(text, `{"source": %d, "destination": %d, "packets": %d, "route": [`, f.Source, f.Destination, f.Packets)
	for i, node := range f.Route {
		if i > 0 {
			text = append(text, ", "...)
		}
		text = strconv.AppendInt(text, int64(node), 10)
	}
	return append(text, "]}"...)
}

func appendBurst(text []byte, b Burst) []byte {
	return fmt.Appendf(text, `{"source": %d, "destination": %d, "wavelength": %d, "start": %d, "length": %d}`,
		b.Source, b.Destination, b.Wavelength, b.Start, b.Length)
}
