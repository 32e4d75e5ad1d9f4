package main

import (
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
)

// logInterval is the least time between two lines of progress in a log.
const logInterval = 10 * time.Second

// A progress shows how far long work has come: as a bar on a terminal, and as
// a few log lines elsewhere. Any goroutine may update it.
type progress struct {
	console *console
	mutex   sync.Mutex
	bar     *progressbar.ProgressBar
	shown   time.Time
}

const barSteps = 1000

func (c *console) progress() *progress { return &progress{console: c, shown: time.Now()} }

// update reports the share that is done. describe is called only when it is shown.
func (p *progress) update(done float64, describe func() string) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	switch since := time.Since(p.shown); {
	case p.console.quiet:
		return
	case p.console.isTerminal && since > 100*time.Millisecond:
		if p.bar == nil {
			p.bar = progressbar.NewOptions(barSteps, progressbar.OptionSetWriter(os.Stderr), progressbar.OptionSetWidth(24), progressbar.OptionClearOnFinish())
		}
		p.bar.Describe(describe())
		_ = p.bar.Set(min(int(done*barSteps), barSteps-1)) // a bar that cannot be drawn is no reason to stop
	case since > logInterval:
		p.console.log.Info().Msgf("%.0f%%: %s", 100*done, describe())
	default:
		return
	}
	p.shown = time.Now()
}

func (p *progress) finish() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}
