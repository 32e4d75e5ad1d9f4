package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/wdmsim/wdmsim/internal/atomicfile"
	"github.com/wdmsim/wdmsim/internal/report"
	"github.com/wdmsim/wdmsim/plots"
	"github.com/wdmsim/wdmsim/scheduler"
	"github.com/wdmsim/wdmsim/scheduler/bound"
	"github.com/wdmsim/wdmsim/scheduler/catalog"
)

func newSchedule(c *console) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "schedule MATRIX --tuning T",
		Short: "Compute a schedule for a traffic matrix",
		Long: `Compute a schedule for a traffic matrix, and print its frame, a lower bound on
the frame, the routes and, if it is small, the slot table.

MATRIX is a traffic file of any format that "wdmsim traffic" reads, or - for
standard input. With --rate and --packet, times may be given in seconds.`,
		Example: `  wdmsim schedule examples/paper.csv --tuning 10
  wdmsim schedule examples/paper.csv --tuning 10 --wavelengths 3 --plot frame.png
  wdmsim schedule examples/paper.csv --tuning 1us --rate 100Gb/s --packet 1500B --json > schedule.json`,
		Args: arguments(1, 1),
	}
	flags := addSettings(cmd, networkFlags, []string{"algorithm", "matching", "accept", "effort", "time_limit", "solver", "seed"}, readingFlags)
	cores := addWorkers(cmd)
	asJSON := cmd.Flags().Bool("json", false, "print the schedule file, for verify and simulate")
	plot := cmd.Flags().String("plot", "", "draw the frame in `FILE`: .png, .svg, .pdf, or .html to explore it")

	cmd.RunE = func(_ *cobra.Command, args []string) error {
		draw, err := schedulePlotter(*plot, args[0])
		if err != nil {
			return err
		}
		o, err := c.readOrder(args[0], flags)
		if err != nil {
			return err
		}
		s, err := c.solve(o, int(*cores))
		if err != nil {
			return err
		}
		// The schedule comes first, so that a failed drawing does not lose it.
		if *asJSON {
			err = printScheduleFile(s, o.physical(s))
		} else {
			err = describeSchedule(s, o).print()
		}
		if err != nil || draw == nil {
			return err
		}
		return atomicfile.Write(*plot, func(w io.Writer) error { return draw(w, s) })
	}
	return cmd
}

// schedulePlotter returns what draws a schedule for the file at path, or nil if there is no path.
func schedulePlotter(path, input string) (func(io.Writer, *scheduler.Schedule) error, error) {
	if path == "" {
		return nil, nil
	}
	if err := checkWritable("--plot", path, input); err != nil {
		return nil, err
	}
	if strings.EqualFold(filepath.Ext(path), ".html") {
		return report.Explorer, nil
	}
	format, err := plots.FormatOf(path)
	if err != nil {
		return nil, fmt.Errorf("--plot %s: the name must end in .png, .svg, .pdf or .html", path)
	}
	return func(w io.Writer, s *scheduler.Schedule) error { return plots.Gantt(w, format, s) }, nil
}

func (c *console) solve(o *order, workers int) (s *scheduler.Schedule, err error) {
	bar, options, start := c.progress("scheduling"), o.settings.Options(), time.Now()
	options.Workers = workers
	options.Progress = func(p scheduler.Progress) {
		bar.update(p.Done, fmt.Sprintf("frame %d, bound %d", p.Frame, p.LowerBound))
	}
	err = interruptible(func(ctx context.Context) error {
		s, err = scheduler.Solve(ctx, withStrongBound(o.settings.Algorithm()), o.problem, options)
		bar.finish()
		switch {
		case err != nil || s.Frame == s.LowerBound:
		case ctx.Err() != nil:
			c.warn("", "interrupted: this is the best schedule so far, with a gap of "+percent(s.Gap()))
		case options.TimeLimit > 0 && time.Since(start) >= options.TimeLimit:
			c.warn("", "time is up: this is the best schedule so far, with a gap of "+percent(s.Gap()))
		case o.settings.Algorithm().Solves:
			c.warn("", "not proven optimal within the solver's limits of time and size: the gap is "+percent(s.Gap()))
		}
		return err
	})
	return s, err
}

// withStrongBound adds the bound that is too slow for every row of a sweep, but
// not for one schedule. The searches compute it themselves.
func withStrongBound(entry catalog.Entry) scheduler.Algorithm {
	return func(ctx context.Context, p scheduler.Problem, o scheduler.Options) (*scheduler.Schedule, error) {
		s, err := entry.Algorithm(ctx, p, o)
		if err == nil && !entry.Searches {
			s.LowerBound = bound.Strong(ctx, p)
		}
		return s, err
	}
}

// printScheduleFile prints a schedule file, with its physical figures if it has any.
func printScheduleFile(s *scheduler.Schedule, p *physical) error {
	text, err := s.MarshalJSON()
	if err != nil {
		return err
	}
	var out page
	if p != nil {
		figures, err := json.Marshal(p)
		if err != nil {
			return err
		}
		out.line("{\n  \"physical\": %s,", figures)
		text = text[len("{\n"):]
	}
	out.Write(append(text, '\n'))
	return out.print()
}
