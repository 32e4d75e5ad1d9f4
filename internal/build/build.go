// Package build identifies the running program.
package build

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"runtime/debug"
)

// version is set by the linker in "make dist".
var version string

// Version returns the release or commit that the program was built from, or
// "devel" if the build did not record it.
func Version() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}

// ID returns a digest of the executable. Unlike the version, it changes with
// every edit of the code, so results of different code never pass as the same.
func ID() (string, error) {
	digest := sha256.New()
	if err := CopyExecutable(digest); err != nil {
		return "", fmt.Errorf("cannot identify this build: %w", err)
	}
	return hex.EncodeToString(digest.Sum(nil)[:8]), nil
}

// CopyExecutable writes the running program to w.
func CopyExecutable(w io.Writer) error {
	path, err := os.Executable()
	if err != nil {
		return err
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close() //nolint:errcheck // nothing was written
	_, err = io.Copy(w, file)
	return err
}
