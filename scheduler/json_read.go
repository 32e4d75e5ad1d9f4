package scheduler

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
)

// commentLine is safe to remove, because no JSON string spans lines.
var commentLine = regexp.MustCompile(`(?m)^[ \t]*(#|//).*$`)

// UnmarshalJSON reads a schedule file and validates it. Errors name the line
// where they can. Comment lines and keys that it does not know are skipped, so
// that a file can be annotated; none of the required keys has a default.
func (s *Schedule) UnmarshalJSON(text []byte) error {
	atLine := func(offset int, err error) error {
		return fmt.Errorf("line %d: %w", bytes.Count(text[:offset], []byte("\n"))+1, err)
	}
	if !json.Valid(text) {
		text = commentLine.ReplaceAll(text, nil)
		if syntax := (*json.SyntaxError)(nil); errors.As(json.Unmarshal(text, &struct{}{}), &syntax) {
			return atLine(max(int(syntax.Offset)-1, 0), fmt.Errorf("not a schedule in JSON: %w", syntax))
		}
	}
	r := fileReader{scanner: &scanner{text: text}}
	if err := r.readSchedule(); err != nil {
		return atLine(r.at, err)
	}
	err := r.schedule.Validate()
	if item := (itemError{}); errors.As(err, &item) {
		if item.kind == "flow" {
			return atLine(r.flowOffsets[item.index], err)
		}
		return atLine(r.burstOffsets[item.index], err)
	}
	if err == nil {
		*s = r.schedule
	}
	return err
}

// A fileReader fills a schedule, and remembers where its flows and bursts stood.
type fileReader struct {
	*scanner
	schedule                  Schedule
	flowOffsets, burstOffsets []int
}

func (r *fileReader) readSchedule() error {
	s := &r.schedule
	keys := []string{"format", "nodes", "wavelengths", "tunable", "tuning", "frame", "flows", "bursts", "lower_bound", "names"}
	return r.object("the schedule", keys, len(keys)-2, func(key string) error {
		switch key {
		case "format":
			return r.readFormat()
		case "nodes":
			return scanWhole(r.scanner, &s.Nodes)
		case "wavelengths":
			return scanWhole(r.scanner, &s.Wavelengths)
		case "tunable":
			return scanString(r.scanner, &s.Tunable)
		case "tuning":
			return scanWhole(r.scanner, &s.Tuning)
		case "frame":
			return scanWhole(r.scanner, &s.Frame)
		case "flows":
			return r.list(r.readFlow)
		case "bursts":
			return r.list(r.readBurst)
		case "lower_bound":
			return scanWhole(r.scanner, &s.LowerBound)
		default:
			return r.list(func() error {
				s.Names = append(s.Names, "")
				return scanString(r.scanner, &s.Names[len(s.Names)-1])
			})
		}
	})
}

func (r *fileReader) readFormat() error {
	var format int
	err := scanWhole(r.scanner, &format)
	if err == nil && format != fileFormat {
		return fmt.Errorf("this version of wdmsim reads format %d, not %d", fileFormat, format)
	}
	return err
}

func (r *fileReader) readFlow() error {
	f := Flow{Route: make([]int, 0, 3)}
	keys := []string{"source", "destination", "packets", "route"}
	err := r.object("a flow", keys, len(keys), func(key string) error {
		switch key {
		case "source":
			return scanWhole(r.scanner, &f.Source)
		case "destination":
			return scanWhole(r.scanner, &f.Destination)
		case "packets":
			return scanWhole(r.scanner, &f.Packets)
		default:
			return r.list(func() error {
				f.Route = append(f.Route, 0)
				return scanWhole(r.scanner, &f.Route[len(f.Route)-1])
			})
		}
	})
	r.schedule.Flows, r.flowOffsets = append(r.schedule.Flows, f), append(r.flowOffsets, r.at)
	return err
}

func (r *fileReader) readBurst() error {
	var b Burst
	keys := []string{"source", "destination", "wavelength", "start", "length"}
	err := r.object("a burst", keys, len(keys), func(key string) error {
		switch key {
		case "source":
			return scanWhole(r.scanner, &b.Source)
		case "destination":
			return scanWhole(r.scanner, &b.Destination)
		case "wavelength":
			return scanWhole(r.scanner, &b.Wavelength)
		case "start":
			return scanWhole(r.scanner, &b.Start)
		default:
			return scanWhole(r.scanner, &b.Length)
		}
	})
	r.schedule.Bursts, r.burstOffsets = append(r.schedule.Bursts, b), append(r.burstOffsets, r.at)
	return err
}
