package main

import (
	"runtime"

	"github.com/spf13/cobra"

	"github.com/wdmsim/wdmsim/internal/build"
)

func newVersion() *cobra.Command {
	return &cobra.Command{
		Use:     "version",
		Short:   "Print the version, and the build that result folders record",
		Example: "  wdmsim version",
		Args:    arguments(0, 0),
		RunE: func(*cobra.Command, []string) error {
			id, err := build.ID()
			if err != nil {
				return err
			}
			var out page
			out.line("wdmsim %s (build %s, %s, %s/%s)", build.Version(), id, runtime.Version(), runtime.GOOS, runtime.GOARCH)
			return out.print()
		},
	}
}
