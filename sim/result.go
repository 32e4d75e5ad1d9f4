package sim

// A Result is what a run measured. Every number in it is finite: a mean of
// nothing is 0.
type Result struct {
	// Frames is the length of the whole run, and WarmUp the part of it that was not measured.
	Frames int   `json:"frames"`
	WarmUp int   `json:"warm_up"`
	Slots  Slots `json:"slots"` // of the whole run

	// These count the whole run. Generated is the sum of the next three.
	Generated  int64 `json:"generated"`
	Delivered  int64 `json:"delivered"`
	Dropped    int64 `json:"dropped"`
	InFlight   int64 `json:"in_flight"` // in a queue or in the fibre at the end
	PacketHops int64 `json:"packet_hops"`

	// The rest leave out the warm-up.

	// Throughput is the packets delivered for each slot and wavelength.
	Throughput float64 `json:"throughput"`
	Delay      Delay   `json:"delay"`
	// Power is Throughput over the mean delay.
	Power float64 `json:"power"`
	// Loss is the share of packets that were dropped.
	Loss float64 `json:"loss"`
	// RelayBufferMax is the most packets of other nodes that one node held at once.
	RelayBufferMax int64 `json:"relay_buffer_max"`
	// RelayBufferFrames is the largest ratio, over the nodes, of that peak to the
	// packets that the node relays in a frame. The paper expects 1.
	RelayBufferFrames float64 `json:"relay_buffer_frames"`

	// Unstable says that the traffic is more than the schedule can carry. Without
	// a buffer limit, the delay then grows with the length of the run.
	Unstable bool `json:"unstable"`
	// ShortRun says that the run was too short for the queues to settle, so that
	// the delay is likely too low and the intervals too narrow. Raise Frames.
	ShortRun bool `json:"short_run"`
	// Intervals is nil unless the arrivals are random and have a steady state.
	Intervals *Intervals `json:"ci95,omitempty"`
	// PrecisionReached is nil unless Config.Precision asked for one.
	PrecisionReached *bool `json:"precision_reached,omitempty"`

	// WavelengthUse is the share of slots in which each wavelength carried a packet.
	WavelengthUse []float64    `json:"wavelength_use"`
	Nodes         []NodeResult `json:"nodes"`
	// Flows, by source and then destination, and Fairness need Config.PerFlow.
	Flows    []FlowResult `json:"flows,omitempty"`
	Fairness *Fairness    `json:"fairness,omitempty"`
}

// Delay describes the slots from birth to last arrival, over delivered packets.
// A percentile is exact below 2048 slots, and within 0.05% above.
type Delay struct {
	Mean float64 `json:"mean"`
	Max  Slots   `json:"max"`
	P50  Slots   `json:"p50"`
	P90  Slots   `json:"p90"`
	P99  Slots   `json:"p99"`
	P999 Slots   `json:"p999"`
	// Estimated says that a backlog outgrew memory, so that the births of some
	// packets in it were interpolated.
	Estimated bool `json:"estimated,omitempty"`
}

// Intervals holds the half-widths of 95% confidence intervals.
type Intervals struct {
	Throughput float64 `json:"throughput"`
	DelayMean  float64 `json:"delay_mean"`
	Loss       float64 `json:"loss"`
}

// A NodeResult tells how one node fared.
type NodeResult struct {
	// Sending, Tuning and Idle are shares of the transmitter's time. They sum to 1.
	Sending        float64 `json:"sending"`
	Tuning         float64 `json:"tuning"`
	Idle           float64 `json:"idle"`
	RelayBufferMax int64   `json:"relay_buffer_max"`
}

// A FlowResult tells how one flow fared after the warm-up.
type FlowResult struct {
	Source      int     `json:"source"`
	Destination int     `json:"destination"`
	Generated   int64   `json:"generated"`
	Delivered   int64   `json:"delivered"`
	Dropped     int64   `json:"dropped"`
	Throughput  float64 `json:"throughput"` // packets a slot
	DelayMean   float64 `json:"delay_mean"`
	DelayMax    Slots   `json:"delay_max"`
}

// Fairness holds Jain's index over the flows: 1 when all fare alike, and 1/n
// when one of n takes everything.
type Fairness struct {
	Throughput float64 `json:"throughput"` // of delivered over generated packets
	Delay      float64 `json:"delay"`      // of the mean delays
}
