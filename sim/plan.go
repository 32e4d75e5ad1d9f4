package sim

import (
	"cmp"
	"errors"
	"slices"

	"github.com/wdmsim/wdmsim/channel"
	"github.com/wdmsim/wdmsim/scheduler"
	"github.com/wdmsim/wdmsim/traffic"
)

// A plan is a schedule that has been checked and laid out for playing.
type plan struct {
	star   channel.Star
	frame  Slots
	flows  []scheduler.Flow  // by source, then destination
	bursts []scheduler.Burst // by start
	legs   []leg             // flow after flow, each from source to destination
	queues int
	// turns are in order of time for any one transmitter or receiver.
	turns   []turn
	tuning  []Slots // by node: what its transmitter spends in a frame
	relayed []int64 // by node: the packets that it relays in a frame
	maxHops int
}

// A leg is one hop of one flow. The flow's next hop is the next leg.
type leg struct {
	flow, queue int32
	from, to    int16
	relay       uint8 // 1 if from is not the flow's source
	last        uint8 // 1 if to is the flow's destination
}

func (l leg) pair() traffic.Pair { return traffic.Pair{Source: int(l.from), Destination: int(l.to)} }

// A turn is a run of slots that serve one queue: a burst, or a flow's part of one.
type turn struct {
	start            Slots
	length, queue    int32
	from, wavelength int16
}

func (t *turn) end() Slots { return t.start + Slots(t.length) }

func newTurn(b scheduler.Burst, queue int32) turn {
	return turn{start: b.Start, length: int32(b.Length), queue: queue, from: int16(b.Source), wavelength: int16(b.Wavelength)}
}

func newPlan(s *scheduler.Schedule, service Service) (*plan, error) {
	if s == nil {
		return nil, errors.New("there is no schedule to play")
	}
	if err := s.ValidateLoad(); err != nil {
		return nil, err
	}
	p := &plan{star: s.Star(), frame: s.Frame, flows: sorted(s.Flows, byPair), bursts: sorted(s.Bursts, byStart)}
	var err error
	if p.tuning, err = rehearse(p.star, p.bursts, p.frame); err != nil {
		return nil, err
	}
	p.layLegs()
	if service == Shared {
		p.shareBursts()
	} else {
		p.reserveBursts()
	}
	return p, nil
}

func byPair(a, b scheduler.Flow) int {
	return cmp.Or(cmp.Compare(a.Source, b.Source), cmp.Compare(a.Destination, b.Destination))
}

func byStart(a, b scheduler.Burst) int { return cmp.Compare(a.Start, b.Start) }

// sorted returns the items in order, and copies them only if it has to.
func sorted[T any](items []T, compare func(a, b T) int) []T {
	if slices.IsSortedFunc(items, compare) {
		return items
	}
	items = slices.Clone(items)
	slices.SortStableFunc(items, compare)
	return items
}

func (p *plan) layLegs() {
	hops := 0
	for i := range p.flows {
		hops += p.flows[i].Hops()
		p.maxHops = max(p.maxHops, p.flows[i].Hops())
	}
	p.legs = make([]leg, 0, hops)
	p.relayed = make([]int64, p.star.Nodes)
	for i := range p.flows {
		flow := &p.flows[i]
		p.legs = appendLegs(p.legs, int32(i), flow.Route)
		for _, relay := range flow.Route[1:flow.Hops()] {
			p.relayed[relay] += int64(flow.Packets)
		}
	}
}

// appendLegs appends the legs of a route, as yet without queues.
func appendLegs(legs []leg, flow int32, route []int) []leg {
	for hop := range len(route) - 1 {
		legs = append(legs, leg{})
		l := &legs[len(legs)-1]
		l.flow, l.from, l.to, l.relay = flow, int16(route[hop]), int16(route[hop+1]), uint8(min(hop, 1))
	}
	legs[len(legs)-1].last = 1
	return legs
}

// link numbers the pairs of nodes.
func (p *plan) link(from, to int) int { return from*p.star.Nodes + to }

// shareBursts gives each link one queue, which all its bursts serve.
func (p *plan) shareBursts() {
	queueOf := make([]int32, p.star.Nodes*p.star.Nodes) // by link, counted from 1
	p.turns = make([]turn, len(p.bursts))
	for i, b := range p.bursts {
		queue := &queueOf[p.link(b.Source, b.Destination)]
		if *queue == 0 {
			p.queues++
			*queue = int32(p.queues)
		}
		p.turns[i] = newTurn(b, *queue-1)
	}
	for i := range p.legs {
		l := &p.legs[i]
		l.queue = queueOf[p.link(int(l.from), int(l.to))] - 1
	}
}

// reserveBursts gives each leg a queue of the same number, and deals out the
// slots of each link to its legs in the order of their flows.
func (p *plan) reserveBursts() {
	type claim struct{ slots, next int32 }
	claims := make([]claim, len(p.legs))              // by leg: a list for each link
	first := make([]int32, p.star.Nodes*p.star.Nodes) // by link: the head of its list
	for i := len(p.legs) - 1; i >= 0; i-- {
		l := &p.legs[i]
		l.queue = int32(i)
		head := &first[p.link(int(l.from), int(l.to))]
		claims[i], *head = claim{int32(p.flows[l.flow].Packets), *head}, l.queue
	}
	p.queues = len(p.legs)
	p.turns = make([]turn, 0, len(p.legs)+len(p.bursts))
	for _, b := range p.bursts {
		head := &first[p.link(b.Source, b.Destination)]
		for start, end := b.Start, b.End(); start < end; {
			c := &claims[*head]
			length := min(c.slots, int32(end-start))
			p.turns = append(p.turns, turn{})
			t := &p.turns[len(p.turns)-1] // filled in place: copying it there stalls the processor
			t.start, t.length, t.queue, t.from, t.wavelength = start, length, *head, int16(b.Source), int16(b.Wavelength)
			start += Slots(length)
			if c.slots -= length; c.slots == 0 {
				*head = c.next
			}
		}
	}
}

// capacities returns the slots that each queue has in a frame.
func (p *plan) capacities() []int {
	slots := make([]int, p.queues)
	for _, t := range p.turns {
		slots[t.queue] += int(t.length)
	}
	return slots
}

// packetHops returns the slots of all the bursts of a frame.
func (p *plan) packetHops() int64 {
	var slots int64
	for _, b := range p.bursts {
		slots += int64(b.Length)
	}
	return slots
}

func pairOf(flow scheduler.Flow) traffic.Pair {
	return traffic.Pair{Source: flow.Source, Destination: flow.Destination}
}

// pairs returns the ends of each flow.
func (p *plan) pairs() []traffic.Pair {
	pairs := make([]traffic.Pair, len(p.flows))
	for i, flow := range p.flows {
		pairs[i] = pairOf(flow)
	}
	return pairs
}

// flow returns the flow between two nodes, or one without packets or route.
func (p *plan) flow(pair traffic.Pair) scheduler.Flow {
	wanted := scheduler.Flow{Source: pair.Source, Destination: pair.Destination}
	if i, found := slices.BinarySearchFunc(p.flows, wanted, byPair); found {
		return p.flows[i]
	}
	return wanted
}
