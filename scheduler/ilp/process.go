package ilp

import (
	"context"
	"os/exec"
	"runtime"
	"time"
)

// run runs a command in a folder and returns the end of what it printed. It
// calls waiting a few times a second, and kills the command when ctx ends.
func run(ctx context.Context, folder, path string, arguments []string, waiting func()) (string, error) {
	var log tail
	cmd := exec.CommandContext(ctx, path, arguments...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = folder, &log, &log
	cmd.WaitDelay = time.Second
	confine(cmd)

	done := make(chan error)
	go func() {
		// Linux ties the command to the thread that starts it, which must therefore outlive it.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		done <- cmd.Run()
	}()
	for ticks := time.Tick(250 * time.Millisecond); ; {
		select {
		case err := <-done:
			return string(log.text), err
		case <-ticks:
			waiting()
		}
	}
}

// A tail keeps the end of what is written to it.
type tail struct{ text []byte }

func (t *tail) Write(text []byte) (int, error) {
	const kept = 16 << 10
	t.text = append(t.text, text...)
	t.text = t.text[max(0, len(t.text)-kept):]
	return len(text), nil
}
