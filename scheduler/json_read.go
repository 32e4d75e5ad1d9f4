package scheduler

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
)

// commentLine is safe to remove, because no JSON string spans lines.
var commentLine = regexp.MustCompile(`(?m)^[ \t]*(#|//).*$`)

// UnmarshalJSON reads a schedule file and validates it. Errors name the line
// where they can. Comment lines and keys that it does not know are skipped, so
// that a file can be annotated; none of the required keys has a default.
func (s *Schedule) UnmarshalJSON(text []byte) error {
	if bytes.ContainsAny(text, "#/") {
		text = commentLine.ReplaceAll(text, nil)
	}
	r := fileReader{Decoder: json.NewDecoder(bytes.NewReader(text))}
	atLine := func(offset int64, err error) error {
		return fmt.Errorf("line %d: %w", bytes.Count(text[:offset], []byte("\n"))+1, err)
	}
	// The decoder finds syntax errors too, but does not know where in the text they are.
	if !json.Valid(text) {
		var syntax *json.SyntaxError
		errors.As(json.Unmarshal(text, &struct{}{}), &syntax)
		return atLine(max(syntax.Offset-1, 0), fmt.Errorf("not a schedule in JSON: %w", syntax))
	}
	r.UseNumber()
	if err := r.readSchedule(); err != nil {
		return atLine(r.InputOffset(), err)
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

// A fileReader fills a schedule from text that is known to be valid JSON.
type fileReader struct {
	*json.Decoder
	schedule                  Schedule
	flowOffsets, burstOffsets []int64
}

// A member is a key of an object, with the function that reads its value.
type member struct {
	key      string
	read     func() error
	optional bool
}

func (r *fileReader) readSchedule() error {
	s := &r.schedule
	return r.readObject("the schedule", []member{
		{key: "format", read: r.readFormat},
		{key: "nodes", read: whole(r, &s.Nodes)},
		{key: "wavelengths", read: whole(r, &s.Wavelengths)},
		{key: "tunable", read: func() error { return r.readString((*string)(&s.Tunable)) }},
		{key: "tuning", read: whole(r, &s.Tuning)},
		{key: "frame", read: whole(r, &s.Frame)},
		{key: "lower_bound", read: whole(r, &s.LowerBound), optional: true},
		{key: "names", read: r.list(r.readName), optional: true},
		{key: "flows", read: r.list(r.readFlow)},
		{key: "bursts", read: r.list(r.readBurst)},
	})
}

func (r *fileReader) readFormat() error {
	var format int
	err := whole(r, &format)()
	if err == nil && format != fileFormat {
		return fmt.Errorf("this version of wdmsim reads format %d, not %d", fileFormat, format)
	}
	return err
}

func (r *fileReader) readName() error {
	var name string
	err := r.readString(&name)
	r.schedule.Names = append(r.schedule.Names, name)
	return err
}

func (r *fileReader) readFlow() error {
	var f Flow
	err := r.readObject("a flow", []member{
		{key: "source", read: whole(r, &f.Source)},
		{key: "destination", read: whole(r, &f.Destination)},
		{key: "packets", read: whole(r, &f.Packets)},
		{key: "route", read: r.list(func() error {
			f.Route = append(f.Route, 0)
			return whole(r, &f.Route[len(f.Route)-1])()
		})},
	})
	r.schedule.Flows, r.flowOffsets = append(r.schedule.Flows, f), append(r.flowOffsets, r.InputOffset())
	return err
}

func (r *fileReader) readBurst() error {
	var b Burst
	err := r.readObject("a burst", []member{
		{key: "source", read: whole(r, &b.Source)},
		{key: "destination", read: whole(r, &b.Destination)},
		{key: "wavelength", read: whole(r, &b.Wavelength)},
		{key: "start", read: whole(r, &b.Start)},
		{key: "length", read: whole(r, &b.Length)},
	})
	r.schedule.Bursts, r.burstOffsets = append(r.schedule.Bursts, b), append(r.burstOffsets, r.InputOffset())
	return err
}

func (r *fileReader) readObject(what string, members []member) error {
	if token, _ := r.Token(); token != json.Delim('{') {
		return fmt.Errorf("%s must be an object in braces", what)
	}
	seen := make([]bool, len(members))
	for r.More() {
		var key string
		if err := r.readString(&key); err != nil {
			return err
		}
		i := slices.IndexFunc(members, func(m member) bool { return m.key == key })
		var err error
		switch {
		case i < 0:
			err = r.Decode(new(json.RawMessage))
		case seen[i]:
			err = errors.New("the key is given twice")
		default:
			seen[i], err = true, members[i].read()
		}
		if err != nil && (i < 0 || !members[i].optional || !errors.Is(err, errNull)) {
			return fmt.Errorf("%s: %w", key, err)
		}
	}
	for i, m := range members {
		if !seen[i] && !m.optional {
			return fmt.Errorf("%s has no %q", what, m.key)
		}
	}
	_, err := r.Token()
	return err
}

var errNull = errors.New("a value is needed, not null")

// value returns the next token, which starts a value.
func (r *fileReader) value() (json.Token, error) {
	token, err := r.Token()
	if errors.Is(err, io.EOF) {
		return nil, io.ErrUnexpectedEOF
	}
	if err == nil && token == nil {
		return nil, errNull
	}
	return token, err
}

// list returns a function that reads a list, item by item.
func (r *fileReader) list(readItem func() error) func() error {
	return func() error {
		token, err := r.value()
		if err != nil {
			return err
		}
		if token != json.Delim('[') {
			return fmt.Errorf("a list in brackets is needed, not %v", token)
		}
		for r.More() {
			if err := readItem(); errors.Is(err, errNull) {
				return errors.New("the list holds a null")
			} else if err != nil {
				return err
			}
		}
		_, err = r.Token()
		return err
	}
}

func (r *fileReader) readString(into *string) error {
	token, err := r.value()
	if err != nil {
		return err
	}
	text, ok := token.(string)
	if !ok {
		return fmt.Errorf("text in quotes is needed, not %v", token)
	}
	*into = text
	return nil
}

// whole returns a function that reads a whole number, which may be written 3.0 or 1e3.
func whole[T int | Slots](r *fileReader, into *T) func() error {
	return func() error {
		token, err := r.value()
		if err != nil {
			return err
		}
		number, ok := token.(json.Number)
		if !ok {
			return fmt.Errorf("a whole number is needed, not %q", fmt.Sprint(token))
		}
		value, err := strconv.ParseFloat(string(number), 64)
		if err != nil || math.Abs(value) >= 1<<53 {
			return fmt.Errorf("%s is too large", number)
		}
		if value != math.Trunc(value) {
			return fmt.Errorf("a whole number is needed, not %s", number)
		}
		*into = T(value)
		return nil
	}
}
