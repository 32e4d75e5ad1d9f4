package sim

import (
	"context"

	"github.com/wdmsim/wdmsim/channel"
	"github.com/wdmsim/wdmsim/node"
	"github.com/wdmsim/wdmsim/traffic"
)

// A packetEngine plays any model, one packet at a time. It visits only the
// slots in which some turn is under way, and in those only these turns.
// The meter's total.slots is its clock.
type packetEngine struct {
	*meter
	*network
	config   Config
	pairs    []traffic.Pair // the flows, in order
	fibre    channel.Fibre[node.Packet]
	relays   []relayGauge // by node
	observer *observer    // nil unless single packets are of interest
	err      error        // ends the run

	arrivals traffic.Arrivals
	births   []traffic.Birth // drawn, but still to come
	steady   Slots           // the traffic does not change before this slot

	origin Slots      // the slot from which the turns count
	coming []liveTurn // have not begun
	active []*liveTurn
	sent   []node.Packet // in one slot
	onward []node.Packet // those of them that land at a relay

	shelvedAt int64 // the packets generated when memory was last bounded
}

// A liveTurn is a turn with its queue at hand.
type liveTurn struct {
	turn
	source *node.Queue
	gauge  *relayGauge // of its sender, once it has begun
	sent   int64       // not yet in the meter
}

// A relayGauge counts the packets of other nodes that a node holds.
type relayGauge struct{ held, peak int64 }

func newPacketEngine(p *plan, m *meter, pairs []traffic.Pair, rate traffic.Rate, c Config) *packetEngine {
	slotFull := p.star.Wavelengths + 1
	e := &packetEngine{
		meter: m, network: newNetwork(p, pairs, nil, c), config: c, pairs: pairs,
		fibre:  channel.Fibre[node.Packet]{Propagation: c.Propagation},
		relays: make([]relayGauge, p.star.Nodes),
		sent:   make([]node.Packet, slotFull), onward: make([]node.Packet, slotFull),
	}
	switch c.Arrivals {
	case Even:
		e.arrivals = traffic.EvenArrivals(rate, len(pairs))
	case Poisson:
		e.arrivals = traffic.PoissonArrivals(rate, c.Seed)
	case OnOff:
		e.arrivals = traffic.OnOffArrivals(rate, pairs, c.BurstLength, c.Seed)
	}
	if c.watchesPackets() {
		e.observer = &observer{engine: e, born: make([]int64, len(pairs))}
	}
	return e
}

// offer sets the packets that each flow has in a frame, from now until a later slot.
func (e *packetEngine) offer(packets []int, until Slots) {
	e.arrivals.Offer(packets)
	e.steady = until
	e.births = e.arrivals.Next(until)
}

func (e *packetEngine) startMeasuring() {
	e.endWarmUp()
	for i := range e.relays {
		e.relays[i].peak = e.relays[i].held
	}
}

func (e *packetEngine) playFrames(ctx context.Context, frames int) error {
	for range frames {
		e.beginFrame(e.turns)
		if err := e.playUntil(ctx, e.origin+e.plan.frame); err != nil {
			return err
		}
	}
	e.tune(e.plan, Slots(frames)*e.plan.frame)
	e.report(e.turns)
	return nil
}

// beginFrame starts a frame now. Its turns are in order of their start.
func (e *packetEngine) beginFrame(turns []liveTurn) {
	e.origin, e.coming = e.total.slots, turns
	e.release()
}

// playUntil plays the slots before end, and lands what arrives at end.
func (e *packetEngine) playUntil(ctx context.Context, end Slots) error {
	for slot := e.total.slots; e.err == nil; slot++ {
		if len(e.active) == 0 {
			if len(e.coming) == 0 {
				break
			}
			slot = e.origin + e.coming[0].start
		}
		if slot >= end {
			break
		}
		e.landUntil(ctx, slot)
		e.admitBefore(ctx, slot+1)
		for len(e.coming) > 0 && e.origin+e.coming[0].start == slot {
			t := &e.coming[0]
			t.gauge = &e.relays[t.from]
			e.active, e.coming = append(e.active, t), e.coming[1:]
			if e.inboxes != nil {
				e.open(t.queue, slot, e.origin+t.end())
			}
		}
		e.sendSlot(slot)
	}
	e.landUntil(ctx, end)
	e.admitBefore(ctx, end)
	e.total.slots = end
	if e.err != nil {
		return e.err
	}
	return ctx.Err()
}

// landUntil lands the packets that leave the fibre by this time, each after the births before it.
func (e *packetEngine) landUntil(ctx context.Context, time Slots) {
	for arrival := e.fibre.NextArrival(); arrival <= time; arrival = e.fibre.NextArrival() {
		e.admitBefore(ctx, arrival)
		e.land(e.fibre.Land(), arrival)
	}
}

// admitBefore queues the packets that are born before a slot.
func (e *packetEngine) admitBefore(ctx context.Context, slot Slots) {
	for len(e.births) > 0 {
		var admitted int
		switch {
		case e.observer != nil:
			admitted = e.observer.admit(e.births, slot)
		case e.inboxes != nil:
			admitted = e.postBirths(e.births, slot)
		default:
			admitted = e.admit(e.births, slot)
		}
		e.total.generated += int64(admitted)
		if e.births = e.births[admitted:]; len(e.births) > 0 {
			return
		}
		e.drawBirths(ctx)
	}
}

// drawBirths fetches the next births. However long a frame is, it comes round
// often, so it also watches the context and the memory.
func (e *packetEngine) drawBirths(ctx context.Context) {
	if e.err == nil {
		e.err = ctx.Err()
	}
	if e.err != nil {
		return
	}
	if e.total.inFlight() > e.budget && e.total.generated > e.shelvedAt+e.budget/4 {
		e.estimated = e.shelve() || e.estimated
		e.shelvedAt = e.total.generated
	}
	e.births = e.arrivals.Next(e.steady)
}

// admit queues those of the births that come before a slot, and returns their number.
func (e *packetEngine) admit(births []traffic.Birth, slot Slots) int {
	entries, queues := e.entries, e.queues
	for i, b := range births {
		if b.Slot >= slot {
			return i
		}
		entry := entries[b.Flow]
		if q := &queues[entry.queue]; q.HasRoom() || q.MakeRoom() {
			q.Push(node.Packet{Born: b.Slot, Stage: entry.stage})
		} else {
			e.total.dropped++
		}
	}
	return len(births)
}

// sendSlot has every active turn send a packet if it has one, and retires the
// turns that end. From here to land, chance decides what happens to a packet, so
// counts of 0 or 1 take the place of branches.
func (e *packetEngine) sendSlot(slot Slots) {
	if e.observer != nil {
		e.observer.send(slot)
	}
	sent := e.sent[:popEach(e.active, e.sent)]
	e.active = e.active[:keepUnfinished(e.active, slot+1-e.origin)]
	if e.fibre.Propagation == 0 {
		e.land(sent, slot+1)
	} else {
		e.fibre.Send(slot, sent)
	}
}

// popEach moves a packet of each turn that has one into sent, and returns their
// number. Like keepUnfinished, it keeps to the registers only if not inlined.
//
//go:noinline
func popEach(turns []*liveTurn, sent []node.Packet) int {
	packets := 0
	for _, t := range turns {
		p, count := t.source.Pop()
		sent[packets] = p
		packets += count
		t.sent += int64(count)
		t.gauge.held -= int64(count & p.Stage.Relay())
	}
	return packets
}

// keepUnfinished moves the turns that end after next to the front, and returns their number.
//
//go:noinline
func keepUnfinished(turns []*liveTurn, next Slots) int {
	going := 0
	for _, t := range turns {
		turns[going] = t
		going += int(uint64(next-t.end()) >> 63)
	}
	return going
}

// land delivers the packets that arrive at a time, or relays them.
func (e *packetEngine) land(packets []node.Packet, time Slots) {
	if e.observer != nil {
		e.observer.land(packets, time)
	}
	onward, delays := e.onward, e.uncounted[len(e.uncounted):cap(e.uncounted)]
	delivered := 0
	for i, p := range packets {
		delays[delivered], onward[i-delivered] = time-p.Born, p
		delivered += p.Stage.Last()
	}
	e.total.delivered += int64(delivered)
	if e.uncounted = e.uncounted[:len(e.uncounted)+delivered]; len(e.uncounted) >= delayBlock {
		e.countDelays()
	}
	e.relay(onward[:len(packets)-delivered], time)
}

// relay queues packets that have reached a relay for their next leg.
func (e *packetEngine) relay(packets []node.Packet, time Slots) {
	// In a loop of its own, many look-ups of legs are under way at once.
	for i, p := range packets {
		packets[i].Stage = e.stage(p.Stage.Leg() + 1)
	}
	for _, p := range packets {
		l := &e.legs[p.Stage.Leg()]
		switch q := &e.queues[l.queue]; {
		case e.inboxes != nil:
			e.post(letter{p.Born, p.Stage, l.queue}, time)
		case q.HasRoom() || q.MakeRoom():
			q.Push(p)
		default:
			e.drop(p, time)
			continue
		}
		r := &e.relays[l.from]
		r.held++
		r.peak = max(r.peak, r.held)
	}
}

func (e *packetEngine) drop(p node.Packet, time Slots) {
	e.total.dropped++
	if e.observer != nil {
		e.observer.drop(p, time)
	}
}

// finalAges empties the network, and returns the sum of the ages of the packets that were in it.
func (e *packetEngine) finalAges() float64 {
	var ages float64
	add := func(packets []node.Packet) {
		for _, p := range packets {
			ages += float64(e.total.slots - p.Born)
		}
	}
	for e.fibre.Len() > 0 {
		add(e.fibre.Land())
	}
	packets, piles := e.drain()
	add(packets)
	for _, p := range piles {
		ages += float64(p.Count) * float64(2*e.total.slots-p.First.Born-p.Last.Born) / 2
	}
	return ages
}

// report brings the meter up to date, when only these turns have played since the last time.
func (e *packetEngine) report(turns []liveTurn) {
	e.countDelays()
	for i := range turns {
		t := &turns[i]
		e.send(&t.turn, t.sent)
		t.sent = 0
	}
	for i := range e.relays {
		r := &e.relays[i]
		e.hold(i, r.peak, e.plan.relayed[i])
		r.peak = r.held
	}
}
