//go:build unix && !linux

package ilp

import "syscall"

// dieWithParent does nothing here: an orphaned solver ends at its own time limit.
func dieWithParent(*syscall.SysProcAttr) {}
