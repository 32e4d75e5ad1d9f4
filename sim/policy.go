package sim

// A policy decides, between frames, when a series gets a new schedule.
type policy struct {
	series    Series
	scheduled int // the matrix of the latest computation
	frames    int // played since that began
	computing bool
	readyAt   Slots // when it ends
	changes   bool  // whether it is for another matrix than the one before
	// compared is the latest matrix that was held against the threshold.
	compared int
}

// consult is called after each frame, with the matrix of the moment. It reports
// whether a computation has ended.
func (p *policy) consult(now Slots, matrix int) bool {
	p.frames++
	if !p.computing && p.due(matrix) {
		p.changes = matrix != p.scheduled && p.series.distance(p.scheduled, matrix) > 0
		p.scheduled, p.compared, p.frames = matrix, matrix, 0
		p.computing, p.readyAt = true, now+p.series.ComputeDelay
	}
	if p.computing && now >= p.readyAt {
		p.computing = false
		return true
	}
	return false
}

func (p *policy) due(matrix int) bool {
	s := p.series
	if s.Every > 0 && p.frames >= s.Every {
		return true
	}
	if s.Threshold == nil || matrix == p.compared {
		return false
	}
	p.compared = matrix
	distance, total := s.distance(p.scheduled, matrix), s.Matrices[p.scheduled].Total()
	return distance > 0 && (total == 0 || float64(distance)/float64(total) > *s.Threshold)
}
