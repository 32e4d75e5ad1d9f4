package main

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/wdmsim/wdmsim/scheduler/ilp"
)

func newILP(c *console) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "ilp MATRIX --tuning T",
		Short: "Write the paper's integer program in LP format",
		Long: `Write the paper's integer program, equations 1 to 17 and the hop limit, in the
LP format that cbc and glpsol read. Its optimum is the shortest frame.

Solve it with "cbc FILE solve" or "glpsol --lp FILE". It has variables for every
slot, so it suits a few nodes and packets. "wdmsim schedule --algorithm exact"
proves the same optimum much sooner, and prints the schedule.`,
		Example: `  wdmsim ilp examples/paper.csv --tuning 1 --max-hops 1 > direct.lp
  wdmsim ilp examples/paper.csv --tuning 2 --wavelengths 3 > shared.lp`,
		Args: arguments(1, 1),
	}
	flags := addSettings(cmd, networkFlags, readingFlags)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		o, err := c.readOrder(args[0], flags)
		if err != nil {
			return err
		}
		return ilp.Write(cmd.Context(), os.Stdout, o.problem)
	}
	return cmd
}
