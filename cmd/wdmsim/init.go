package main

import (
	"bytes"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/wdmsim/wdmsim/internal/atomicfile"
	"github.com/wdmsim/wdmsim/scenarios"
)

func newInit() *cobra.Command {
	return &cobra.Command{
		Use:   "init [NAME [FILE]]",
		Short: "List the shipped scenarios, or write one out to edit",
		Long: `List the scenarios that come with wdmsim, or write the named one to FILE (default
NAME.toml), with any traffic file that it reads. It overwrites nothing.`,
		Example: `  wdmsim init
  wdmsim init example mine.toml
  wdmsim run mine.toml`,
		Args:              arguments(0, 2),
		ValidArgsFunction: cobra.FixedCompletions(scenarios.Names(), cobra.ShellCompDirectiveNoFileComp),
		RunE: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				return listScenarios()
			}
			name := strings.TrimSuffix(args[0], ".toml")
			return writeScenario(name, append(args, name+".toml")[1])
		},
	}
}

func readShipped(name string) (text []byte, s *scenarios.Scenario, err error) {
	if text, err = fs.ReadFile(scenarios.Shipped(), name+".toml"); err != nil {
		return nil, nil, fmt.Errorf("no shipped scenario is named %q (\"wdmsim init\" lists them)%s", name, scenarios.Suggest(name, scenarios.Names()))
	}
	s, err = scenarios.Parse(name, text)
	return text, s, err
}

func listScenarios() error {
	var rows [][]string
	for _, name := range scenarios.Names() {
		_, s, err := readShipped(name)
		if err != nil {
			return err
		}
		rows = append(rows, []string{name, s.Title})
	}
	var out page
	out.table(rows)
	out.line("\n\"wdmsim run NAME\" runs one, and \"wdmsim init NAME\" writes it out to edit.")
	return out.print()
}

func writeScenario(name, path string) error {
	text, s, err := readShipped(name)
	if err != nil {
		return err
	}
	files := map[string][]byte{path: text}
	file, _ := s.Settings.Find("file")
	for _, companion := range file.Values {
		if files[filepath.Join(filepath.Dir(path), companion)], err = fs.ReadFile(scenarios.Shipped(), companion); err != nil {
			return err
		}
	}
	paths := slices.Sorted(maps.Keys(files))
	for _, path := range paths {
		if old, err := os.ReadFile(path); !os.IsNotExist(err) && !bytes.Equal(old, files[path]) {
			return fmt.Errorf("%s exists already: move it, or give another FILE", path)
		}
	}
	for _, path := range paths {
		if err := atomicfile.WriteBytes(path, files[path]); err != nil {
			return err
		}
	}
	var out page
	out.line("Wrote %s", strings.Join(paths, " and "))
	return out.print()
}
