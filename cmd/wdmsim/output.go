package main

import (
	"fmt"
	"os"
	"path/filepath"
)

// checkWritable reports, before any work is done, an output path that cannot
// be a file or that would overwrite the input.
func checkWritable(flag, path, input string) error {
	if path == "-" {
		return fmt.Errorf("%s needs a file: standard output has the results", flag)
	}
	if folder, err := os.Stat(filepath.Dir(path)); err != nil || !folder.IsDir() {
		return fmt.Errorf("%s %s: there is no folder %s", flag, path, filepath.Dir(path))
	}
	target, err := os.Stat(path)
	if err != nil {
		return nil
	}
	if !target.Mode().IsRegular() {
		return fmt.Errorf("%s %s: that is not a regular file", flag, path)
	}
	if source, err := os.Stat(input); err == nil && os.SameFile(source, target) {
		return fmt.Errorf("%s %s would overwrite the input: choose another name", flag, path)
	}
	return nil
}
