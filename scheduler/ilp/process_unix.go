//go:build unix

package ilp

import (
	"os/exec"
	"syscall"
)

// confine gives a command a process group of its own. Ctrl-C then reaches only
// us, and killing the group ends a solver that a script has started, too.
func confine(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	dieWithParent(cmd.SysProcAttr)
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
}
