package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"
)

func TestSlurmScriptsKeepTextAsText(t *testing.T) {
	need(t, "sh", "seq")
	dir := startStudy(t)
	const out = `it's a "$(touch planted)" #1`
	succeed(t, wdmsim(t, dir, "slurm", "s.toml", "--shards", "2", "--at-once", "1", "--out", out, "--time", "10", "--", "--comment=two words", "-N", "1"))
	home := filepath.Join(dir, out, "slurm")
	if array := read(t, home, "array.sbatch"); !strings.Contains(array, "--array=1-2%1\n") ||
		!strings.Contains(array, "#SBATCH --time=10\n#SBATCH --comment=\"two words\"\n#SBATCH -N 1\n") {
		t.Errorf("the options are not passed on:\n%s", array)
	}
	// Without Slurm, the scripts still run as Slurm would run them.
	for _, job := range [][2]string{{"array.sbatch", "2"}, {"array.sbatch", "1"}, {"merge.sbatch", ""}} {
		command := exec.CommandContext(t.Context(), "sh", job[0])
		command.Dir, command.Env = home, append(os.Environ(), "SLURM_ARRAY_TASK_ID="+job[1])
		succeed(t, command)
	}
	if read(t, dir, out, "results.csv") != read(t, dir, "plain", "results.csv") {
		t.Error("the results differ from those of one run")
	}
	for _, option := range []string{"--comment=a\nrm x", "--array=1-9"} {
		if err := wdmsim(t, dir, "slurm", "s.toml", "--shards", "2", "--", option).Run(); err == nil {
			t.Errorf("the option %q was accepted", option)
		}
	}
}

// TestOnRealSlurm cancels a task while it runs, and submits it again.
func TestOnRealSlurm(t *testing.T) {
	if os.Getenv("WDMSIM_SLURM") == "" {
		t.Skip("this test submits jobs, so it runs only under scripts/with-slurm")
	}
	dir := startStudy(t)
	slurm := func(program string, args ...string) string {
		return succeed(t, exec.CommandContext(t.Context(), program, args...))
	}
	awaitEmptyQueue := func() {
		for deadline := time.Now().Add(3 * time.Minute); slurm("squeue", "--noheader") != ""; time.Sleep(200 * time.Millisecond) {
			if time.Now().After(deadline) {
				t.Fatal("jobs are left:\n", slurm("squeue"))
			}
		}
	}
	const out, more = `it's "on" slurm #1`, "matrices=150" // enough that a task is still running when it is cancelled
	succeed(t, wdmsim(t, dir, "run", "s.toml", "--set", more, "--out", "plain"))

	submitted := succeed(t, wdmsim(t, dir, "slurm", "s.toml", "--set", more, "--shards", "3", "--out", out, "--partition", "main", "--time", "5", "--submit"))
	home := filepath.Join(dir, out, "slurm")
	awaitProgress(t, filepath.Join(home, "shard-2"), 0)
	slurm("scancel", regexp.MustCompile(`\d+`).FindString(submitted)+"_2")
	awaitEmptyQueue()
	if _, err := os.Stat(filepath.Join(dir, out, "results.csv")); err == nil {
		t.Fatal("the merge ran although a task was cancelled")
	}

	slurm("sh", filepath.Join(home, "submit.sh"), "2")
	awaitEmptyQueue()
	if log := read(t, home, "shard-2.log"); !regexp.MustCompile(`(?s)CANCELLED.* [1-9]\d* already computed, [1-9]`).MatchString(log) {
		t.Errorf("the task did not go on where it was cancelled:\n%s", log)
	}
	if read(t, dir, out, "results.csv") != read(t, dir, "plain", "results.csv") {
		t.Error("the results differ from those of one run")
	}
}
