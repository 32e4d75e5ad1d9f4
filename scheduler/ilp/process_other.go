//go:build !unix

package ilp

import "os/exec"

// confine does nothing here: the command is killed when its context ends.
func confine(*exec.Cmd) {}
