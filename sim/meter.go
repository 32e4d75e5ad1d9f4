package sim

import (
	"github.com/wdmsim/wdmsim/channel"
	"github.com/wdmsim/wdmsim/traffic"
)

// counts are running totals. The difference of two describes the time between them.
type counts struct {
	slots                               Slots
	generated, delivered, dropped, hops int64
	delay                               float64 // summed over the delivered packets
}

func (c counts) since(before counts) counts {
	return counts{
		slots: c.slots - before.slots, generated: c.generated - before.generated,
		delivered: c.delivered - before.delivered, dropped: c.dropped - before.dropped,
		hops: c.hops - before.hops, delay: c.delay - before.delay,
	}
}

func (c counts) inFlight() int64 { return c.generated - c.delivered - c.dropped }

// A meter gathers what an engine sees. All but total starts afresh at the end
// of the warm-up.
type meter struct {
	total, warmUp counts
	delays        histogram
	uncounted     []Slots // delays that are not yet in the histogram, with room for a block and a slot more
	estimated     bool
	carried       []int64 // by wavelength
	nodes         []nodeMeter
	relayFrames   float64
	flows         []flowMeter // nil unless asked for
}

type nodeMeter struct {
	sent, relayPeak int64
	tuning          float64 // slots
}

type flowMeter struct {
	traffic.Pair
	generated, delivered, dropped int64
	delay                         float64
	longest                       Slots
}

func (f *flowMeter) deliver(delay Slots) {
	f.delivered++
	f.delay += float64(delay)
	f.longest = max(f.longest, delay)
}

// delayBlock is how many delays go to the histogram at once.
const delayBlock = 512

func newMeter(star channel.Star) *meter {
	return &meter{
		carried: make([]int64, star.Wavelengths), nodes: make([]nodeMeter, star.Nodes),
		uncounted: make([]Slots, 0, delayBlock+star.Wavelengths+1),
	}
}

// countDelays moves the uncounted delays to the histogram and the total.
func (m *meter) countDelays() {
	m.total.delay += m.delays.add(m.uncounted)
	m.uncounted = m.uncounted[:0]
}

func (m *meter) watchFlows(pairs []traffic.Pair) {
	m.flows = make([]flowMeter, len(pairs))
	for i, pair := range pairs {
		m.flows[i].Pair = pair
	}
}

// endWarmUp forgets all but the totals.
func (m *meter) endWarmUp() {
	m.warmUp, m.relayFrames, m.delays.max = m.total, 0, 0
	clear(m.delays.bins)
	clear(m.carried)
	clear(m.nodes)
	for i, f := range m.flows {
		m.flows[i] = flowMeter{Pair: f.Pair}
	}
}

// send counts the packets that used a turn.
func (m *meter) send(t *turn, packets int64) {
	m.total.hops += packets
	m.carried[t.wavelength] += packets
	m.nodes[t.from].sent += packets
}

// tune counts the retunes of a plan that has played for some slots.
func (m *meter) tune(p *plan, slots Slots) {
	for i, tuning := range p.tuning {
		m.nodes[i].tuning += float64(tuning) * (float64(slots) / float64(p.frame))
	}
}

// hold notes the peak of a node that relays perFrame packets in a frame.
func (m *meter) hold(node int, peak, perFrame int64) {
	m.nodes[node].relayPeak = max(m.nodes[node].relayPeak, peak)
	m.relayFrames = max(m.relayFrames, ratio(peak, perFrame))
}

// ratio returns a/b, or 0 if b is 0.
func ratio[A, B ~int64 | ~float64](a A, b B) float64 {
	if b == 0 {
		return 0
	}
	return float64(a) / float64(b)
}

func (m *meter) result() *Result {
	measured := m.total.since(m.warmUp)
	r := &Result{
		Throughput:        ratio(measured.delivered, measured.slots) / float64(len(m.carried)),
		Delay:             m.delays.summary(measured.delivered, measured.delay),
		Loss:              min(ratio(measured.dropped, measured.generated), 1),
		RelayBufferFrames: m.relayFrames,
		WavelengthUse:     make([]float64, len(m.carried)),
		Nodes:             make([]NodeResult, len(m.nodes)),
	}
	r.setTotals(m.total)
	r.Delay.Estimated = m.estimated
	r.Power = ratio(r.Throughput, r.Delay.Mean)
	for i, packets := range m.carried {
		r.WavelengthUse[i] = ratio(packets, measured.slots)
	}
	for i, n := range m.nodes {
		sending := ratio(n.sent, measured.slots)
		tuning := min(ratio(n.tuning, measured.slots), 1-sending)
		r.Nodes[i] = NodeResult{Sending: sending, Tuning: tuning, Idle: 1 - sending - tuning, RelayBufferMax: n.relayPeak}
		r.RelayBufferMax = max(r.RelayBufferMax, n.relayPeak)
	}
	if m.flows != nil {
		r.Flows, r.Fairness = m.flowResults(measured.slots)
	}
	return r
}

func (r *Result) setTotals(total counts) {
	r.Slots, r.PacketHops = total.slots, total.hops
	r.Generated, r.Delivered, r.Dropped, r.InFlight = total.generated, total.delivered, total.dropped, total.inFlight()
}

func (m *meter) flowResults(slots Slots) ([]FlowResult, *Fairness) {
	flows := make([]FlowResult, len(m.flows))
	var shares, delays []float64
	for i, f := range m.flows {
		flows[i] = FlowResult{
			Source: f.Source, Destination: f.Destination,
			Generated: f.generated, Delivered: f.delivered, Dropped: f.dropped,
			Throughput: ratio(f.delivered, slots), DelayMean: ratio(f.delay, f.delivered), DelayMax: f.longest,
		}
		if f.generated > 0 {
			shares = append(shares, ratio(f.delivered, f.generated))
		}
		if f.delivered > 0 {
			delays = append(delays, flows[i].DelayMean)
		}
	}
	return flows, &Fairness{Throughput: jain(shares), Delay: jain(delays)}
}

// jain returns Jain's fairness index, (Σx)² / (n Σx²), or 1 if all are zero.
func jain(values []float64) float64 {
	var sum, squares float64
	for _, x := range values {
		sum += x
		squares += x * x
	}
	if squares == 0 {
		return 1
	}
	return min(sum*sum/(float64(len(values))*squares), 1)
}
