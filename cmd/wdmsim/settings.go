package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/wdmsim/wdmsim/scenarios"
)

// newSettingsTopic returns the page of "wdmsim help settings".
func newSettingsTopic() *cobra.Command {
	var out page
	out.line("A setting is a key of a scenario, a key after --set, a column of the results\nand, with - for _, a flag. In a scenario, a list makes it an axis of the sweep.")
	for _, s := range scenarios.All() {
		out.line("\n%s (default: %s)\n    %s\n    takes %s", s.Name, cmp.Or(s.Default, "not set"), s.Help, s.Accepts())
	}
	return &cobra.Command{Use: "settings", Short: "Every setting, with its default and its values", Long: out.String()}
}
