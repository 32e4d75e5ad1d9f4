package sim

import (
	"context"

	"github.com/wdmsim/wdmsim/node"
	"github.com/wdmsim/wdmsim/traffic"
)

// A runEngine plays the paper's model, and moves all the packets of a turn in
// one step. That is exact there: a queue holds consecutive packets of one flow,
// none is lost, and nothing that is sent in a frame affects another turn of it.
type runEngine struct {
	*plan
	*meter
	rate      traffic.Rate
	waiting   []node.RunQueue // by leg
	sources   []int32         // by flow: its first leg
	measuring bool
	sent      []int32 // by turn, in the latest frame
	following []int32 // by turn: the next in which its node sends relayed packets
	relays    []relayLevel
}

// A relayLevel follows the relayed packets at one node through a frame.
type relayLevel struct {
	held        int64
	first, next int32 // turns that send them: the frame's first, and the first that is not over
}

const noTurn = -1

// movesInRuns reports whether a runEngine can play c, which has its defaults filled in.
func (c Config) movesInRuns() bool {
	return c.periodic() && c.Forwarding == NextFrame && c.Propagation == 0 && c.Trace == nil
}

// periodic reports whether all frames are alike once the first packets have arrived.
func (c Config) periodic() bool {
	return c.Arrivals == Even && c.Load == 1 && c.Service == Reserved && c.Buffer == 0
}

func newRunEngine(p *plan, m *meter, rate traffic.Rate) *runEngine {
	e := &runEngine{
		plan: p, meter: m, rate: rate,
		waiting: make([]node.RunQueue, len(p.legs)), sources: make([]int32, len(p.flows)),
		sent: make([]int32, len(p.turns)), following: make([]int32, len(p.turns)),
		relays: make([]relayLevel, p.star.Nodes),
	}
	for i := len(p.legs) - 1; i >= 0; i-- {
		e.sources[p.legs[i].flow] = int32(i)
	}
	for i := range e.relays {
		e.relays[i].first = noTurn
	}
	for i := len(p.turns) - 1; i >= 0; i-- {
		if t := &p.turns[i]; p.legs[t.queue].relay == 1 {
			e.following[i], e.relays[t.from].first = e.relays[t.from].first, int32(i)
		}
	}
	m.delays.reserve(p.frame * Slots(p.maxHops+1))
	return e
}

func (e *runEngine) startMeasuring() {
	e.endWarmUp()
	e.measuring = true
	for i, l := range e.legs {
		e.relays[l.from].held += int64(l.relay) * e.waiting[i].Len()
	}
}

func (e *runEngine) playFrames(ctx context.Context, frames int) error {
	for range frames {
		if err := ctx.Err(); err != nil {
			return err
		}
		e.beginFrame()
		if e.measuring {
			e.sendMeasured()
			e.measureRelays()
		} else {
			e.sendUnmeasured()
		}
		e.total.slots += e.frame
	}
	e.tune(e.plan, Slots(frames)*e.frame)
	return nil
}

// beginFrame releases what the frame before left, and queues this one's births.
func (e *runEngine) beginFrame() {
	for i := range e.waiting {
		e.waiting[i].Release()
	}
	for flow, first := range e.sources {
		packets := int64(e.plan.flows[flow].Packets)
		e.waiting[first].Push(packets)
		e.total.generated += packets
		if e.meter.flows != nil {
			e.meter.flows[flow].generated += packets
		}
	}
}

func (e *runEngine) sendUnmeasured() {
	var hops, delivered int64
	waiting, legs := e.waiting, e.legs
	for i := range e.turns {
		t := &e.turns[i]
		_, count := waiting[t.queue].Pop(int64(t.length))
		// Arithmetic on last, where a branch would often be mispredicted.
		last := int64(legs[t.queue].last)
		waiting[int64(t.queue)+1-last].Push(count * (1 - last))
		hops += count
		delivered += count * last
	}
	e.total.hops += hops
	e.total.delivered += delivered
}

func (e *runEngine) sendMeasured() {
	for i := range e.turns {
		t := &e.turns[i]
		first, count := e.waiting[t.queue].Pop(int64(t.length))
		e.sent[i] = int32(count)
		e.send(t, count)
		if l := &e.legs[t.queue]; l.last == 1 {
			e.deliver(l.flow, first, count, e.total.slots+t.start+1)
		} else {
			e.waiting[t.queue+1].Push(count)
		}
	}
	e.countDelays()
}

// deliver measures count packets of a flow, from number first on, that arrive
// in consecutive slots.
func (e *runEngine) deliver(flow int32, first, count int64, arrival Slots) {
	births := e.rate.Beat(e.plan.flows[flow].Packets, first)
	e.total.delivered += count
	for count > 0 {
		if len(e.uncounted) == cap(e.uncounted) {
			e.countDelays()
		}
		from := len(e.uncounted)
		e.uncounted = e.uncounted[:min(from+int(count), cap(e.uncounted))]
		run := e.uncounted[from:]
		births.Ages(arrival, run)
		arrival, count = arrival+Slots(len(run)), count-int64(len(run))
		if e.meter.flows != nil {
			for _, delay := range run {
				e.meter.flows[flow].deliver(delay)
			}
		}
	}
}

// measureRelays finds each node's peak in the latest frame. A node that is
// receiving gains packets at least as fast as it sends them, so the peak comes
// at the start of the frame or at the end of a run of arrivals.
func (e *runEngine) measureRelays() {
	peaks := make([]int64, len(e.relays))
	for i := range e.relays {
		r := &e.relays[i]
		peaks[i], r.next = r.held, r.first
	}
	for i := range e.turns {
		t := &e.turns[i]
		if l := &e.legs[t.queue]; l.last == 0 {
			r := &e.relays[l.to]
			r.held += int64(e.sent[i])
			peaks[l.to] = max(peaks[l.to], e.heldAt(r, t.start+Slots(e.sent[i])))
		}
	}
	for i := range e.relays {
		e.heldAt(&e.relays[i], e.frame)
		e.hold(i, peaks[i], e.relayed[i])
	}
}

// heldAt returns what a relay holds once it has sent in every slot before this one.
func (e *runEngine) heldAt(r *relayLevel, slot Slots) int64 {
	for ; r.next != noTurn; r.next = e.following[r.next] {
		sent, begun := int64(e.sent[r.next]), int64(slot-e.turns[r.next].start)
		if begun < sent {
			return r.held - max(begun, 0)
		}
		r.held -= sent
	}
	return r.held
}
