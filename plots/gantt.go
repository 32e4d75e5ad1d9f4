package plots

import (
	"errors"
	"io"

	"github.com/wdmsim/wdmsim/scheduler"
)

// Gantt draws one frame of a schedule on w.
func Gantt(w io.Writer, format Format, s *scheduler.Schedule) error {
	return errors.ErrUnsupported
}
