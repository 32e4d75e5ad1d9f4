package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/wdmsim/wdmsim/scenarios"
	"github.com/wdmsim/wdmsim/scheduler"
	"github.com/wdmsim/wdmsim/traffic"
	"github.com/wdmsim/wdmsim/traffic/textfile"
)

// readInput hands read the file at path, or standard input if path is "-", and its name for messages.
func readInput(path string, read func(r io.Reader, name string) error) error {
	if path == "-" {
		return read(os.Stdin, "standard input")
	}
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%s: no such file", path)
	} else if err != nil {
		return err
	}
	defer file.Close() //nolint:errcheck // nothing was written
	return read(file, path)
}

// readSchedule reads and validates a schedule file, and returns its physical figures if it has any.
func (c *console) readSchedule(path string) (*scheduler.Schedule, *physical, error) {
	var s scheduler.Schedule
	var extra struct {
		Physical *physical `json:"physical"`
	}
	err := readInput(path, func(r io.Reader, name string) error {
		text, err := textfile.Read(r)
		if err == nil {
			err = s.UnmarshalJSON(text.Data)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		if bytes.Contains(text.Data, []byte(`"physical"`)) && json.Unmarshal(text.Data, &extra) != nil {
			extra.Physical, text.Notes = nil, append(text.Notes, `ignored "physical", which needs a file of plain JSON`)
		}
		c.warn(name, text.Notes...)
		return nil
	})
	return &s, extra.Physical, err
}

func readTraffic(path string, o traffic.ReadOptions) (file *traffic.File, err error) {
	err = readInput(path, func(r io.Reader, name string) error {
		file, err = traffic.Read(r, name, o)
		return err
	})
	return file, err
}

// An order is a scheduling problem as a user gave it: a traffic file and flags.
type order struct {
	settings *scenarios.Settings
	demand   *traffic.Demand
	problem  scheduler.Problem
}

func (c *console) readOrder(path string, flags *settingFlags) (*order, error) {
	if _, given := flags.given.Find("tuning"); !given {
		return nil, errors.New("--tuning is needed: the slots that a retune takes, such as --tuning 30")
	}
	settings, err := flags.point(path)
	if err != nil {
		return nil, err
	}
	file, err := readTraffic(path, settings.Traffic.Reading)
	if err != nil {
		return nil, err
	}
	if err := settings.Fit(file.Demand.Nodes()); err != nil {
		return nil, flags.given.Locate(err)
	}
	if err := settings.Ready(); err != nil {
		return nil, err
	}
	matrix, scaling, err := file.Demand.Packets(settings.Traffic.Generator.Mean)
	if err == nil {
		matrix, err = matrix.Scaled(settings.Design.Scale)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file.Name, err)
	}
	c.warn(file.Name, append(file.Notes, scaling.Note)...)
	return &order{settings, file.Demand, settings.Problem(matrix)}, nil
}
