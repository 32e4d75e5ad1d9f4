package main

import (
	"context"
	"path/filepath"
	"strings"

	"github.com/wdmsim/wdmsim/internal/study"
	"github.com/wdmsim/wdmsim/internal/sweep"
)

// tableLines is the most points in the table that ends a run.
const tableLines = 16

// publish writes a finished study to its folder, and prints a short table and the paths.
func (c *console) publish(ctx context.Context, folder *study.Folder, s *study.Study, workers int) error {
	published, err := folder.Publish(ctx, s, workers)
	if err != nil {
		return err
	}
	if published.Earlier != "" {
		c.warn("", "the folder held results of other settings, other input or another build: they are now in "+published.Earlier)
	}
	c.warn("", s.Plan.Table.Warnings()...)

	var out page
	if s.Shard == sweep.Whole {
		shown, conditions := s.Plan.Table.Excerpt(tableLines)
		if len(conditions) > 0 {
			out.line("Means at %s (%d of %d points):", strings.Join(conditions, ", "), len(shown), len(s.Plan.Table))
		}
		out.table(shown.Overview(false))
	} else {
		out.line("Shard %s is done: %s. When all are, \"wdmsim merge\" writes the summary and the figures.", s.Shard, count(len(s.Tasks), "row"))
	}
	out.line("")
	listPaths(&out, published.Paths)
	return out.print()
}

// listPaths lists files that were written, with the formats of a figure on one line.
func listPaths(out *page, paths []string) {
	out.WriteString("Wrote")
	for i, path := range paths {
		extension := filepath.Ext(path)
		if i > 0 && strings.TrimSuffix(path, extension) == strings.TrimSuffix(paths[i-1], filepath.Ext(paths[i-1])) {
			out.WriteString(" " + extension)
		} else {
			out.WriteString("\n  " + printable(path))
		}
	}
	out.line("")
}
