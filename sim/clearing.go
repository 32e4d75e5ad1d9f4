package sim

import (
	"cmp"
	"slices"

	"github.com/wdmsim/wdmsim/channel"
	"github.com/wdmsim/wdmsim/node"
	"github.com/wdmsim/wdmsim/scheduler"
	"github.com/wdmsim/wdmsim/traffic"
)

// A clearing carries the packets that a new schedule cannot take over to their
// destinations, along their old routes. It has one queue for each link that
// they need, and works in rounds: each is the old frame with every burst as long
// as the queue of its link, and so moves all the packets one hop.
type clearing struct {
	legs  []leg             // their queues are indexes into links
	links []scheduler.Burst // in the order of the old frame; only their nodes and wavelength count
	// firstLeg and firstQueue tell where its own come among the network's.
	firstLeg, firstQueue int32
}

// A fate tells where the packets of an old leg go in a change-over.
type fate struct {
	cleared bool
	leg     int32 // among the clearing's legs if cleared; if not, the hops that they have made
}

// changeNetwork puts a new plan in force, and moves the packets of the old one
// to its queues or to a clearing. The fibre must be empty.
func (e *packetEngine) changeNetwork(next *plan, h *hardware) *clearing {
	old := e.network
	packets, piles := old.drain()
	waiting := make([]int64, len(old.legs))
	for _, p := range packets {
		waiting[p.Stage.Leg()]++
	}
	for _, p := range piles {
		waiting[p.First.Stage.Leg()] += p.Count
	}
	c, fates := newClearing(old, next, e.pairs, waiting, h)
	e.network = newNetwork(next, e.pairs, c, e.config)
	e.shelves = len(piles) > 0

	// move gives a packet its new stage, and returns its new queue.
	move := func(p *node.Packet) *node.Queue {
		f := fates[p.Stage.Leg()]
		first := c.firstLeg
		if !f.cleared {
			first = e.entries[old.legs[p.Stage.Leg()].flow].stage.Leg()
		}
		p.Stage = e.stage(first + f.leg)
		return &e.queues[e.legs[first+f.leg].queue]
	}
	// Flows that come to share a queue line up by age.
	slices.SortStableFunc(packets, func(a, b node.Packet) int { return cmp.Compare(a.Born, b.Born) })
	for _, p := range packets {
		q := move(&p)
		q.Keep(p)
	}
	for _, p := range piles {
		q := move(&p.First)
		q.KeepPile(p)
	}
	return c
}

// hasStranded reports whether a flow without slots has packets that a clearing could carry.
func (e *packetEngine) hasStranded(h *hardware) bool {
	e.openAll()
	for flow, entry := range e.entries {
		if e.capacity[entry.queue] == 0 && e.queues[entry.queue].Len() > 0 {
			if _, known := h.directWavelength(e.plan.star, e.pairs[flow]); known {
				return true
			}
		}
	}
	return false
}

// newClearing decides the fate of every old leg, on which so many packets wait.
func newClearing(old *network, next *plan, pairs []traffic.Pair, waiting []int64, h *hardware) (*clearing, []fate) {
	c, fates := &clearing{}, make([]fate, len(old.legs))
	for flow, pair := range pairs {
		before, after := old.plan.flow(pair), next.flow(pair)
		first := int(old.entries[flow].stage.Leg())
		hops := max(before.Hops(), 1)
		kept := keptHops(before, after, waiting[first])
		if _, known := h.directWavelength(old.plan.star, pair); !known && before.Packets == 0 {
			kept = hops
		}
		// The clearing needs the legs from the first that has packets to clear.
		needed := false
		for hop := range hops {
			needed = needed || hop >= kept && waiting[first+hop] > 0
			fates[first+hop] = fate{leg: int32(hop)}
			if needed {
				fates[first+hop] = fate{cleared: true, leg: int32(len(c.legs))}
				c.legs = append(c.legs, old.legs[first+hop])
			}
		}
	}
	c.findLinks(old.plan, h)
	return c, fates
}

// keptHops returns on how many of a flow's old legs, from the source on, the
// packets stay for the new schedule. It takes over neither those at a relay of
// a route that changes, nor a backlog for which it has cut the flow's slots.
func keptHops(before, after scheduler.Flow, atSource int64) int {
	switch {
	case after.Packets == 0, after.Packets < before.Packets && atSource > 2*int64(after.Packets):
		return 0
	case slices.Equal(before.Route, after.Route):
		return before.Hops()
	}
	return 1
}

// findLinks gives each link of the legs a queue and a wavelength.
func (c *clearing) findLinks(old *plan, h *hardware) {
	const unplaced = -1
	queues := make(map[traffic.Pair]int32)
	for _, l := range c.legs {
		queues[l.pair()] = unplaced
	}
	place := func(pair traffic.Pair, wavelength int) {
		if queues[pair] == unplaced {
			queues[pair] = int32(len(c.links))
			c.links = append(c.links, scheduler.Burst{Source: pair.Source, Destination: pair.Destination, Wavelength: wavelength})
		}
	}
	for _, b := range old.bursts {
		place(traffic.Pair{Source: b.Source, Destination: b.Destination}, b.Wavelength)
	}
	for i, l := range c.legs {
		wavelength, _ := h.directWavelength(old.star, l.pair())
		place(l.pair(), wavelength)
		c.legs[i].queue = queues[l.pair()]
	}
}

// directWavelength returns a wavelength on which one node can reach another,
// and false if that depends on a fixed device that no burst has yet shown.
func (h *hardware) directWavelength(star channel.Star, pair traffic.Pair) (int, bool) {
	switch star.Tunable {
	case channel.Transmitter:
		return h.nodes[pair.Destination].Receiver.Wavelength()
	case channel.Receiver:
		return h.nodes[pair.Source].Transmitter.Wavelength()
	}
	return pair.Destination % star.Wavelengths, true
}

// join adds the clearing's legs and queues to a network. These queues have no
// limit: a change-over drops no packet that the network has accepted.
func (c *clearing) join(n *network) {
	c.firstLeg, c.firstQueue = int32(len(n.legs)), int32(len(n.queues))
	for _, l := range c.legs {
		l.queue += c.firstQueue
		n.legs = append(n.legs, l)
	}
	n.capacity = append(n.capacity, make([]int, len(c.links))...)
	n.queues = append(n.queues, node.NewQueues(n.capacity[c.firstQueue:], 0, false)...)
}

// round has the hardware send, from now on, a burst on each link that has
// packets, each as soon as it can. It returns their turns, if any, and their end.
func (c *clearing) round(n *network, h *hardware, now Slots) (turns []turn, end Slots, err error) {
	const restock = 4096 // packets a round, of a queue that has a shelf
	n.openAll()
	end = now
	for i, b := range c.links {
		queue := c.firstQueue + int32(i)
		q := &n.queues[queue]
		q.Restock(restock)
		q.Release()
		if n.capacity[queue] = q.Ready(); q.Ready() == 0 {
			continue
		}
		b.Start, b.Length = max(h.ready(b)-now, 0), Slots(q.Ready())
		if err := h.play([]scheduler.Burst{b}, now); err != nil {
			return nil, 0, err
		}
		turns, end = append(turns, newTurn(b, queue)), max(end, now+b.End())
	}
	sortTurns(turns)
	return turns, end, nil
}
