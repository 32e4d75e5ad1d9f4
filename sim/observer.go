package sim

import (
	"github.com/wdmsim/wdmsim/node"
	"github.com/wdmsim/wdmsim/traffic"
)

// An observer follows single packets for the trace and the results by flow,
// which keeps that work out of the engine's loops when nobody wants it.
type observer struct {
	engine *packetEngine
	born   []int64 // by flow, over the whole run
}

// admit is the engine's admit, with a number for each packet.
func (o *observer) admit(births []traffic.Birth, slot Slots) int {
	e := o.engine
	for i, b := range births {
		if b.Slot >= slot {
			return i
		}
		entry := e.entries[b.Flow]
		p := node.Packet{Born: b.Slot, Stage: entry.stage, Serial: uint32(o.born[b.Flow])}
		o.born[b.Flow]++
		if e.flows != nil {
			e.flows[b.Flow].generated++
		}
		o.trace(Born, p, b.Slot, noWavelength)
		if q := &e.queues[entry.queue]; q.MakeRoom() {
			q.Push(p)
		} else {
			e.drop(p, b.Slot)
		}
	}
	return len(births)
}

// send sees the packets that the active turns are about to send.
func (o *observer) send(slot Slots) {
	for _, t := range o.engine.active {
		if t.source.Ready() > 0 {
			o.trace(Sent, t.source.First(), slot, int(t.wavelength))
		}
	}
}

func (o *observer) land(packets []node.Packet, time Slots) {
	e := o.engine
	for _, p := range packets {
		l := e.legs[p.Stage.Leg()]
		if l.last == 0 {
			o.trace(Relayed, p, time, noWavelength)
			continue
		}
		if e.flows != nil {
			e.flows[l.flow].deliver(time - p.Born)
		}
		o.trace(Delivered, p, time, noWavelength)
	}
}

func (o *observer) drop(p node.Packet, time Slots) {
	if e := o.engine; e.flows != nil {
		e.flows[e.legs[p.Stage.Leg()].flow].dropped++
	}
	o.trace(Dropped, p, time, noWavelength)
}

const noWavelength = -1

func (o *observer) trace(kind EventKind, p node.Packet, time Slots, wavelength int) {
	e := o.engine
	if e.config.Trace == nil || e.err != nil {
		return
	}
	l := e.legs[p.Stage.Leg()]
	at := l.from
	if kind == Relayed || kind == Delivered {
		at = l.to
	}
	pair, born := e.pairs[l.flow], o.born[l.flow]
	e.err = e.config.Trace(Event{
		Slot: time, Kind: kind, Source: pair.Source, Destination: pair.Destination,
		Packet: born - int64(uint32(born)-p.Serial), // a Serial has only the low 32 bits
		Born:   p.Born, Node: int(at), Wavelength: wavelength,
	})
}
