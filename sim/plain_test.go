package sim

import (
	"cmp"
	"math"
	"slices"

	"github.com/wdmsim/wdmsim/scheduler"
	"github.com/wdmsim/wdmsim/traffic"
)

// A plainSimulator is the model as the manual words it. It visits every slot
// and every burst, and shares only the births with the engines.
type plainSimulator struct {
	s        *scheduler.Schedule
	c        Config
	flows    []scheduler.Flow
	queues   map[plainQueue][]plainPacket
	fibre    map[Slots][]plainPacket // by arrival
	numbered map[int]int64           // by flow
	events   []Event
	peaks    []int64 // by node, after the warm-up
}

type plainQueue struct{ from, to, flow int }

type plainPacket struct {
	flow, hop      int
	number         int64
	born, eligible Slots
}

// playPlainly needs a Config with Frames and WarmUp.
func playPlainly(s *scheduler.Schedule, c Config) *plainSimulator {
	p := &plainSimulator{
		s: s, c: c.withDefaults(), flows: slices.SortedFunc(slices.Values(s.Flows), byPair),
		queues: map[plainQueue][]plainPacket{}, fibre: map[Slots][]plainPacket{},
		numbered: map[int]int64{}, peaks: make([]int64, s.Nodes),
	}
	end := Slots(c.Frames) * s.Frame
	births := p.births(end)
	for now := Slots(0); ; now++ {
		for _, packet := range p.fibre[now] {
			p.arrive(packet, now)
		}
		if now >= Slots(*c.WarmUp)*s.Frame {
			p.countRelays()
		}
		if now == end {
			return p
		}
		for _, flow := range births[now] {
			packet := plainPacket{flow: flow, number: p.numbered[flow], born: now}
			p.numbered[flow]++
			p.note(Born, packet, now, -1)
			p.enqueue(packet, now, now)
		}
		for _, b := range s.Bursts {
			if slot := now % s.Frame; b.Start <= slot && slot < b.End() {
				p.send(b, now)
			}
		}
	}
}

// births returns the flows of the packets born at each slot.
func (p *plainSimulator) births(end Slots) map[Slots][]int {
	var pairs []traffic.Pair
	var packets []int
	for _, flow := range p.flows {
		pairs, packets = append(pairs, pairOf(flow)), append(packets, flow.Packets)
	}
	rate, _ := traffic.NewRate(p.c.Load, p.s.Frame)
	arrivals := map[Arrivals]traffic.Arrivals{
		Even:    traffic.EvenArrivals(rate, len(pairs)),
		Poisson: traffic.PoissonArrivals(rate, p.c.Seed),
		OnOff:   traffic.OnOffArrivals(rate, pairs, p.c.BurstLength, p.c.Seed),
	}[p.c.Arrivals]
	arrivals.Offer(packets)
	births := map[Slots][]int{}
	for some := arrivals.Next(end); len(some) > 0; some = arrivals.Next(end) {
		for _, b := range some {
			births[b.Slot] = append(births[b.Slot], b.Flow)
		}
	}
	return births
}

func (p *plainSimulator) note(kind EventKind, packet plainPacket, now Slots, wavelength int) {
	flow := p.flows[packet.flow]
	p.events = append(p.events, Event{
		Slot: now, Kind: kind, Source: flow.Source, Destination: flow.Destination,
		Packet: packet.number, Born: packet.born, Node: flow.Route[packet.hop], Wavelength: wavelength,
	})
}

func (p *plainSimulator) arrive(packet plainPacket, now Slots) {
	if packet.hop++; packet.hop == p.flows[packet.flow].Hops() {
		p.note(Delivered, packet, now, -1)
		return
	}
	p.note(Relayed, packet, now, -1)
	p.enqueue(packet, now, now-1)
}

// enqueue queues a packet that was born or received in a slot.
func (p *plainSimulator) enqueue(packet plainPacket, now, slot Slots) {
	route := p.flows[packet.flow].Route
	key := plainQueue{route[packet.hop], route[packet.hop+1], packet.flow}
	if p.c.Service == Shared {
		key.flow = 0
	}
	if p.c.Forwarding == NextFrame {
		packet.eligible = (slot/p.s.Frame + 1) * p.s.Frame
	}
	if p.c.Buffer > 0 && len(p.queues[key]) == p.c.Buffer {
		p.note(Dropped, packet, now, -1)
		return
	}
	p.queues[key] = append(p.queues[key], packet)
}

func (p *plainSimulator) send(b scheduler.Burst, now Slots) {
	key := plainQueue{from: b.Source, to: b.Destination}
	if p.c.Service == Reserved {
		key.flow = p.owner(b.Source, b.Destination, now%p.s.Frame)
	}
	if queue := p.queues[key]; len(queue) > 0 && queue[0].eligible <= now {
		p.note(Sent, queue[0], now, b.Wavelength)
		arrival := now + 1 + p.c.Propagation
		p.queues[key], p.fibre[arrival] = queue[1:], append(p.fibre[arrival], queue[0])
	}
}

// owner returns the flow for which a slot of a link is reserved.
func (p *plainSimulator) owner(from, to int, slot Slots) int {
	var earlier Slots
	for _, b := range p.s.Bursts {
		if b.Source == from && b.Destination == to && b.Start < slot {
			earlier += min(b.End(), slot) - b.Start
		}
	}
	for i, flow := range p.flows {
		if hop := slices.Index(flow.Route, from); hop >= 0 && hop < flow.Hops() && flow.Route[hop+1] == to {
			if earlier -= Slots(flow.Packets); earlier < 0 {
				return i
			}
		}
	}
	panic("the bursts carry more than the routes")
}

func (p *plainSimulator) countRelays() {
	held := make([]int64, p.s.Nodes)
	for key, queue := range p.queues {
		for _, packet := range queue {
			held[key.from] += int64(min(packet.hop, 1))
		}
	}
	for node, packets := range held {
		p.peaks[node] = max(p.peaks[node], packets)
	}
}

// A digest is the part of a Result that follows from a trace, in whole numbers.
type digest struct {
	Generated, Delivered, Dropped, Hops int64
	Measured, DelaySum                  int64
	Max, P50, P90, P99                  Slots
	Carried, Sent, Peaks                []int64
}

func (p *plainSimulator) digest() digest {
	d := digest{Carried: make([]int64, p.s.Wavelengths), Sent: make([]int64, p.s.Nodes), Peaks: p.peaks}
	start := Slots(*p.c.WarmUp) * p.s.Frame
	var delays []Slots
	for _, e := range p.events {
		switch e.Kind {
		case Born:
			d.Generated++
		case Dropped:
			d.Dropped++
		case Sent:
			if d.Hops++; e.Slot >= start {
				d.Carried[e.Wavelength]++
				d.Sent[e.Node]++
			}
		case Delivered:
			if d.Delivered++; e.Slot > start {
				delays = append(delays, e.Slot-e.Born)
				d.DelaySum += int64(e.Slot - e.Born)
			}
		}
	}
	slices.Sort(delays)
	if d.Measured = int64(len(delays)); d.Measured > 0 {
		percentile := func(percent int) Slots { return delays[(len(delays)*percent+99)/100-1] }
		d.Max, d.P50, d.P90, d.P99 = percentile(100), percentile(50), percentile(90), percentile(99)
	}
	return d
}

func digestOf(r *Result, s *scheduler.Schedule) digest {
	packets := func(perSlot float64) int64 {
		return int64(math.Round(perSlot * float64(Slots(r.Frames-r.WarmUp)*s.Frame)))
	}
	d := digest{
		Generated: r.Generated, Delivered: r.Delivered, Dropped: r.Dropped, Hops: r.PacketHops,
		Measured: packets(r.Throughput * float64(s.Wavelengths)),
		Max:      r.Delay.Max, P50: r.Delay.P50, P90: r.Delay.P90, P99: r.Delay.P99,
	}
	d.DelaySum = int64(math.Round(r.Delay.Mean * float64(d.Measured)))
	for _, use := range r.WavelengthUse {
		d.Carried = append(d.Carried, packets(use))
	}
	for _, n := range r.Nodes {
		d.Sent, d.Peaks = append(d.Sent, packets(n.Sending)), append(d.Peaks, n.RelayBufferMax)
	}
	return d
}

// sortEvents settles the order within a slot, which the model leaves open.
func sortEvents(events []Event) {
	slices.SortFunc(events, func(a, b Event) int {
		return cmp.Or(cmp.Compare(a.Slot, b.Slot), cmp.Compare(a.Kind, b.Kind),
			cmp.Compare(a.Source, b.Source), cmp.Compare(a.Destination, b.Destination), cmp.Compare(a.Packet, b.Packet))
	})
}
