package sim

import (
	"context"
	"errors"

	"github.com/wdmsim/wdmsim/scheduler"
	"github.com/wdmsim/wdmsim/traffic"
)

// A Series is traffic that changes, and a policy for following it. With neither
// Every nor Threshold, the first schedule stays for ever. With both, either one
// starts a computation.
type Series struct {
	// Matrices follow one another, each for Hold slots. A flow of r packets offers
	// Load × r / F packets a slot, where F is the frame of the first schedule:
	// that of the first matrix that is not empty.
	Matrices []*traffic.Matrix
	Hold     Slots
	// Every, if positive, recomputes the schedule after so many frames.
	Every int
	// Threshold, if not nil, recomputes it when the L1 distance from the scheduled
	// matrix to the current one exceeds this share of the scheduled one's total.
	Threshold *float64
	// ComputeDelay is the slots that a computation takes. The old schedule plays on meanwhile.
	ComputeDelay Slots
	// Schedule computes the schedule of one of the Matrices. All its schedules must
	// be for one star, with each fixed device on the same wavelength in all of them.
	Schedule func(context.Context, *traffic.Matrix) (*scheduler.Schedule, error)
}

// A SeriesResult is what a run of a series measured. Its Frames counts the
// frames of all schedules, and its WarmUp those of the first.
type SeriesResult struct {
	Result
	// Reschedules counts the computations, after the first, that ended within the run.
	Reschedules int `json:"reschedules"`
	// ChangeOvers lists those that gave another schedule than the one in force.
	ChangeOvers []ChangeOver `json:"change_overs"`
	// Timeline divides the run, warm-up included, into at most 400 equal parts.
	Timeline []Sample `json:"timeline"`
}

// A ChangeOver is the time from the end of one schedule's last frame to the
// start of the next one's first.
type ChangeOver struct {
	Start Slots `json:"start"`
	End   Slots `json:"end"`
	Frame Slots `json:"frame"` // of the new schedule
}

// A Sample describes the part of a run that ends at Slot.
type Sample struct {
	Slot      Slots   `json:"slot"`
	Delivered int64   `json:"delivered"`
	DelayMean float64 `json:"delay_mean"` // of the delivered packets, or 0 if there are none
	Backlog   int64   `json:"backlog"`    // packets in the network at Slot
}

// RunSeries plays a series for Hold slots a matrix. That sets the length of the
// run, so the Config must give neither Frames nor Precision.
func RunSeries(_ context.Context, _ Series, _ Config) (*SeriesResult, error) {
	return nil, errors.New("series cannot be played yet")
}
