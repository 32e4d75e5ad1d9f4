// Package slurm writes the scripts that run a study as a Slurm job array.
package slurm

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"text/template"
	"unicode"

	"github.com/wdmsim/wdmsim/internal/atomicfile"
	"github.com/wdmsim/wdmsim/internal/build"
	"github.com/wdmsim/wdmsim/internal/shell"
)

//go:embed scripts
var scripts embed.FS

// A Job is a study to be computed in shards.
type Job struct {
	Dir      string // of the results
	Scenario string // its text, with paths that hold from any folder
	Shards   int
	AtOnce   int      // the most tasks that run at a time, or 0 for any number
	Options  []string // for sbatch
}

// reserved lists the options of sbatch that the scripts set themselves.
var reserved = []string{"-a", "--array", "-D", "--chdir", "-d", "--dependency", "--wrap"}

// Write puts the scripts in Dir/slurm, with the scenario and this very
// program, and returns the path of the one that submits them.
func (j Job) Write() (submit string, err error) {
	directives, err := j.directives()
	if err != nil {
		return "", err
	}
	home, err := filepath.Abs(filepath.Join(j.Dir, "slurm"))
	if err != nil {
		return "", err
	}
	// Slurm reads both characters as patterns in the path of a log.
	if strings.ContainsAny(home, `%\`) || strings.ContainsFunc(home, unicode.IsControl) {
		return "", fmt.Errorf("the path %q has a character that Slurm cannot take: choose another --out", home)
	}
	if err := os.MkdirAll(home, 0o777); err != nil {
		return "", err
	}
	program := filepath.Join(home, "wdmsim")
	if err := atomicfile.Write(program, build.CopyExecutable); err != nil {
		return "", err
	}
	if err := os.Chmod(program, 0o755); err != nil {
		return "", err
	}
	if err := atomicfile.WriteBytes(filepath.Join(home, "scenario.toml"), []byte(j.Scenario)); err != nil {
		return "", err
	}

	fields := struct {
		Job
		Home       string
		Directives []string
	}{j, home, directives}
	templates := template.Must(template.New("").Funcs(template.FuncMap{"shell": shell.Join, "sbatch": quote}).ParseFS(scripts, "scripts/*"))
	for _, name := range []string{"array.sbatch", "merge.sbatch", "submit.sh"} {
		err := atomicfile.Write(filepath.Join(home, name), func(w io.Writer) error { return templates.ExecuteTemplate(w, name, fields) })
		if err != nil {
			return "", err
		}
	}
	return filepath.Join(j.Dir, "slurm", "submit.sh"), nil
}

// directives returns the options as the text of #SBATCH lines.
func (j Job) directives() ([]string, error) {
	var lines []string
	for _, option := range j.Options {
		name, value, hasValue := strings.Cut(option, "=")
		switch {
		case strings.ContainsFunc(option, unicode.IsControl):
			return nil, fmt.Errorf("the sbatch option %q holds a line break or another control character", option)
		case slices.Contains(reserved, name):
			return nil, fmt.Errorf("wdmsim sets the sbatch option %s itself: leave it out", name)
		case strings.HasPrefix(option, "-") && hasValue:
			lines = append(lines, quote(name)+"="+quote(value))
		case strings.HasPrefix(option, "-"):
			lines = append(lines, quote(option))
		case len(lines) == 0:
			return nil, fmt.Errorf("%q is no option of sbatch: an option starts with -", option)
		default:
			lines[len(lines)-1] += " " + quote(option)
		}
	}
	return lines, nil
}

// quote makes text one word of an #SBATCH line, which is not read by a shell.
func quote(text string) string {
	if text != "" && !strings.ContainsAny(text, ` "'\#`) {
		return text
	}
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(text) + `"`
}

// Submit runs the script that Write returned.
func Submit(ctx context.Context, script string, stdout, stderr io.Writer) error {
	if _, err := exec.LookPath("sbatch"); err != nil {
		return errors.New("sbatch is not on PATH: on the cluster, submit with " + shell.Join("sh", script))
	}
	command := exec.CommandContext(ctx, "sh", "--", script)
	command.Stdout, command.Stderr = stdout, stderr
	if err := command.Run(); err != nil {
		return fmt.Errorf("sbatch refused the jobs: %w", err)
	}
	return nil
}
