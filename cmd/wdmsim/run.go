package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"sync/atomic"
	"time"

	"github.com/spf13/cobra"

	"github.com/wdmsim/wdmsim/internal/study"
	"github.com/wdmsim/wdmsim/internal/sweep"
)

func newRun(c *console) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "run SCENARIO",
		Short: "Run a sweep, and write its results, figures and report",
		Long: `Schedule and simulate every point of a scenario, and write results.csv,
summary.csv, the figures and report.html to a folder.

SCENARIO is a TOML file, or the name of a shipped one ("wdmsim init" lists them).
Finished rows are recorded as they come. After an interruption, or with more
matrices or more values on an axis, the same folder computes only what is new.`,
		Example: `  wdmsim run example
  wdmsim run n32w32 --dry-run
  wdmsim run scenarios/n32w32.toml --set nodes=8 --set matrices=3 --out small
  wdmsim run example --set file=examples/paper.csv --set tuning=[0,10,20] --out mine`,
		Args: arguments(1, 1),
	}
	flags, cores := addScenarioFlags(cmd), addWorkers(cmd)
	shardFlag := cmd.Flags().String("shard", "1/1", "compute only share `I/N` of the rows, for \"wdmsim merge\" to join")
	dryRun := cmd.Flags().Bool("dry-run", false, "count the rows and estimate the time; write nothing")

	cmd.RunE = func(_ *cobra.Command, args []string) error {
		shard, err := sweep.ParseShard(*shardFlag)
		if err != nil {
			return fmt.Errorf("--shard: %w", err)
		}
		s, err := c.plan(args[0], flags, shard)
		if err != nil {
			return err
		}
		dir := flags.folder(args[0])
		if flags.out == "" && shard != sweep.Whole {
			dir = filepath.Join(dir, fmt.Sprint("shard-", shard.Index))
		}
		if *dryRun {
			return estimate(s, dir, int(*cores))
		}
		return c.run(s, dir, int(*cores))
	}
	return cmd
}

func (c *console) run(s *study.Study, dir string, workers int) error {
	folder, err := study.Hold(dir)
	if err != nil {
		return err
	}
	defer folder.Release()
	missing, err := study.Restore(dir, s.Tasks)
	if err != nil {
		return err
	}
	c.log.Info().Msgf("%s: %d already computed, %d to compute", count(len(s.Tasks), "row"), len(s.Tasks)-len(missing), len(missing))

	// A sweep makes much garbage and keeps little, so the collector would run all
	// the time. It counts this block as live, though no page of it is ever touched.
	ballast := make([]byte, 32<<20)
	defer runtime.KeepAlive(ballast)

	var done atomic.Int64
	done.Store(int64(len(s.Tasks) - len(missing)))
	err = interruptible(func(ctx context.Context) error {
		journal, err := folder.Journal()
		if err != nil {
			return err
		}
		describe := func(rows int64) string { return fmt.Sprintf("%d of %d rows", rows, len(s.Tasks)) }
		bar := c.progress(describe(done.Load()))
		err = s.Plan.Run(ctx, missing, workers, func(t sweep.Task) error {
			rows := done.Add(1)
			bar.update(1-float64(len(s.Tasks)-int(rows))/float64(len(missing)), describe(rows))
			return journal.Record(t)
		})
		bar.finish()
		if err := cmp.Or(err, journal.Close()); err != nil {
			return err
		}
		return c.publish(ctx, folder, s, workers)
	})
	if errors.Is(err, errInterrupted) {
		return fmt.Errorf("%w with %d of %d rows recorded in %s: the same command goes on from there", err, done.Load(), len(s.Tasks), dir)
	}
	return err
}

func estimate(s *study.Study, dir string, workers int) error {
	missing, err := study.Restore(dir, s.Tasks)
	if err != nil {
		return err
	}
	return interruptible(func(ctx context.Context) error {
		alone, isFloor, err := s.Plan.Estimate(ctx, missing)
		if err != nil {
			return err
		}
		about, basis := "about", "from a sample"
		if isFloor {
			about, basis = "more than", "and perhaps far more: not one row finished in the sample"
		}
		var out page
		out.table([][]string{
			{"points", fmt.Sprint(len(s.Plan.Table))},
			{"rows", fmt.Sprintf("%d, one for each point and matrix", len(s.Tasks))},
			{"to compute", fmt.Sprintf("%d; %d are recorded in %s", len(missing), len(s.Tasks)-len(missing), dir)},
			{"time", fmt.Sprintf("%s %v on %s, %s", about,
				max((alone/time.Duration(max(min(workers, len(missing)), 1))).Round(time.Second), time.Second), count(workers, "worker"), basis)},
		})
		return out.print()
	})
}
