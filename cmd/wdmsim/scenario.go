package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/wdmsim/wdmsim/internal/shell"
	"github.com/wdmsim/wdmsim/internal/study"
	"github.com/wdmsim/wdmsim/internal/sweep"
	"github.com/wdmsim/wdmsim/scenarios"
)

// scenarioFlags are the flags of the commands that take a scenario.
type scenarioFlags struct {
	out  string
	sets []string
}

func addScenarioFlags(cmd *cobra.Command) *scenarioFlags {
	f := &scenarioFlags{}
	cmd.Flags().SortFlags = false
	cmd.Flags().StringVar(&f.out, "out", "", "write to the folder `DIR` (default results/NAME)")
	cmd.Flags().StringArrayVar(&f.sets, "set", nil, "override a setting, as `key=value` or key=[a,b]; see \"wdmsim help settings\"")
	cmd.ValidArgsFunction = cobra.FixedCompletions(scenarios.Names(), cobra.ShellCompDirectiveDefault)
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("set", completeSetting))
	return f
}

func completeSetting(_ *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
	var completions []string
	key, _, hasKey := strings.Cut(typed, "=")
	for _, setting := range scenarios.All() {
		if !hasKey {
			completions = append(completions, cobra.CompletionWithDesc(setting.Name+"=", setting.Help))
		}
		for _, choice := range setting.Choices() {
			if hasKey && key == setting.Name {
				completions = append(completions, key+"="+choice)
			}
		}
	}
	return completions, cobra.ShellCompDirectiveNoSpace | cobra.ShellCompDirectiveNoFileComp
}

// folder returns the output folder for the scenario at path.
func (f *scenarioFlags) folder(path string) string {
	if f.out != "" {
		return f.out
	}
	return filepath.Join("results", strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)))
}

// plan loads the scenario at path, applies the overrides and checks the whole study.
func (c *console) plan(path string, f *scenarioFlags, shard sweep.Shard) (*study.Study, error) {
	scenario, err := scenarios.Load(path)
	if err != nil {
		return nil, err
	}
	command := []string{"wdmsim", "run", path}
	for _, assignment := range f.sets {
		if err := scenario.Overrides.Set(assignment); err != nil {
			return nil, err
		}
		command = append(command, "--set", assignment)
	}
	mentionOverrides(scenario)
	if err := anchorOverrides(scenario); err != nil {
		return nil, err
	}
	s, err := study.New(scenario, shard, shell.Join(command...))
	if err != nil {
		return nil, err
	}
	c.warn(path, scenario.Notes...)
	const shown = 12 // a glob of many files may have a note for each
	if notes := s.Plan.Notes; len(notes) > shown {
		c.warn("", append(slices.Clone(notes[:shown]), count(len(notes)-shown, "more note")+" on the traffic will be in study.json")...)
	} else {
		c.warn("", notes...)
	}
	return s, nil
}

// mentionOverrides adds the overrides to the texts that they may have made
// untrue: the title, and the labels of lines that differ in such a setting.
func mentionOverrides(scenario *scenarios.Scenario) {
	var all []string
	for _, a := range scenario.Overrides {
		change := a.Setting.Name + " = " + strings.Join(a.Values, " | ")
		all = append(all, change)
		for _, figure := range scenario.Figures {
			if slices.ContainsFunc(figure.Lines, func(l scenarios.Line) bool { _, set := l.Settings.Find(a.Setting.Name); return set }) {
				for i := range figure.Lines {
					figure.Lines[i].Label += " but with " + change
				}
			}
		}
	}
	if len(all) > 0 {
		scenario.Title += ", but with " + strings.Join(all, ", ")
	}
}

// anchorOverrides makes traffic files named after --set relative to the working
// directory, as the user's shell has them, unless they are only beside the scenario.
func anchorOverrides(scenario *scenarios.Scenario) error {
	for _, name := range []string{"file", "series"} {
		a, given := scenario.Overrides.Find(name)
		if !given {
			continue
		}
		here, err := os.Getwd()
		if err != nil {
			return err
		}
		_, notHere := sweep.Match(here, a.Values[0])
		if _, notThere := sweep.Match(scenario.Directory, a.Values[0]); notHere == nil || notThere != nil {
			scenario.Directory = here
		}
	}
	return nil
}
