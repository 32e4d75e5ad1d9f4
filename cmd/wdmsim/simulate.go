package main

import (
	"cmp"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/wdmsim/wdmsim/internal/atomicfile"
	"github.com/wdmsim/wdmsim/internal/capacity"
	"github.com/wdmsim/wdmsim/scenarios"
	"github.com/wdmsim/wdmsim/scheduler"
	"github.com/wdmsim/wdmsim/sim"
	"github.com/wdmsim/wdmsim/traffic/textfile"
)

func newSimulate(c *console) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "simulate SCHEDULE.json",
		Short: "Play a schedule packet by packet, and measure it",
		Long: `Play a schedule packet by packet, and print throughput, delay, loss and how the
wavelengths and transmitters were used. A run with random arrivals gives 95%
intervals. SCHEDULE.json may be - for standard input.`,
		Example: `  wdmsim schedule examples/paper.csv --tuning 10 --json > schedule.json
  wdmsim simulate schedule.json
  wdmsim simulate schedule.json --arrivals poisson --load 0.8 --forwarding immediate --precision 0.01
  wdmsim simulate schedule.json --arrivals on-off --load 0.5 --buffer 20 --per-flow --json
  wdmsim simulate schedule.json --frames 10 --trace packets.csv`,
		Args: arguments(1, 1),
	}
	flags := addSettings(cmd, []string{
		"arrivals", "burst", "load", "service", "forwarding", "buffer", "propagation",
		"frames", "warm_up", "precision", "seed", "rate", "packet",
	})
	perFlow := cmd.Flags().Bool("per-flow", false, "also report each flow, and the fairness between them")
	trace := cmd.Flags().String("trace", "", "write every event of every packet to `FILE`, as CSV")
	asJSON := cmd.Flags().Bool("json", false, "print the results as JSON")

	cmd.RunE = func(_ *cobra.Command, args []string) error {
		if *trace != "" {
			if err := checkWritable("--trace", *trace, args[0]); err != nil {
				return err
			}
		}
		s, stored, err := c.readSchedule(args[0])
		if err != nil {
			return err
		}
		settings, err := c.simulation(flags, stored)
		if err != nil {
			return err
		}
		config := settings.Config()
		config.PerFlow = *perFlow
		result, err := c.play(s, config, *trace)
		if err != nil {
			return err
		}
		m := newMeasurement(s, result, settings)
		c.warn("", m.warnings()...)
		if *asJSON {
			return printJSON(m)
		}
		return m.describe().print()
	}
	return cmd
}

// simulation returns the settings of a run. Those of a schedule that was made
// for a rate stand in for flags that are not given.
func (c *console) simulation(flags *settingFlags, stored *physical) (*scenarios.Settings, error) {
	if stored == nil {
		stored = &physical{}
	}
	var inherited scenarios.Layer
	if stored.Rate > 0 {
		if err := cmp.Or(
			inherited.Assign("the schedule", "rate", fmt.Sprint(stored.Rate, "b/s")),
			inherited.Assign("the schedule", "packet", fmt.Sprint(stored.Packet, "b")),
		); err != nil {
			return nil, err
		}
	}
	flags.given = inherited.Under(flags.given)
	settings, err := flags.point("")
	if err != nil {
		return nil, err
	}
	changed := stored.Rate > 0 && (settings.Rate != stored.Rate || settings.Packet != stored.Packet)
	if settings.MeasuredLoad() {
		if stored.Headroom <= 0 || changed {
			return nil, errors.New("--load measured needs a schedule that was made from bit rates, with this --rate and --packet")
		}
		settings.Simulation.Load = capacity.Load(stored.Headroom)
	}
	if changed {
		c.warn("", "the schedule was made for another rate or packet size, so its retunes now stand for another time")
	}
	return settings, nil
}

// play runs a schedule, and writes its trace if tracePath is not "".
func (c *console) play(s *scheduler.Schedule, config sim.Config, tracePath string) (result *sim.Result, err error) {
	defer c.progress("simulating").finish()
	err = interruptible(func(ctx context.Context) error {
		if tracePath == "" {
			result, err = sim.Run(ctx, s, config)
			return err
		}
		var failure error
		err := atomicfile.Write(tracePath, func(w io.Writer) error {
			rows := csv.NewWriter(w)
			config.Trace = tracer(rows, s)
			result, failure = sim.Run(ctx, s, config)
			rows.Flush()
			return cmp.Or(rows.Error(), failure)
		})
		return cmp.Or(failure, err)
	})
	return result, err
}

// tracer writes the header of a trace, and returns what writes its rows.
func tracer(rows *csv.Writer, s *scheduler.Schedule) func(sim.Event) error {
	names := make([]string, s.Nodes)
	for node := range names {
		names[node] = textfile.Cell(s.Name(node))
	}
	_ = rows.Write([]string{"slot", "event", "source", "destination", "packet", "born", "node", "wavelength"}) // rows keeps any error
	return func(e sim.Event) error {
		wavelength := ""
		if e.Kind == sim.Sent {
			wavelength = strconv.Itoa(e.Wavelength)
		}
		return rows.Write([]string{
			fmt.Sprint(e.Slot), string(e.Kind), names[e.Source], names[e.Destination],
			fmt.Sprint(e.Packet), fmt.Sprint(e.Born), names[e.Node], wavelength,
		})
	}
}
