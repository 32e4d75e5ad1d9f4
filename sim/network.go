package sim

import (
	"cmp"
	"slices"

	"github.com/wdmsim/wdmsim/node"
	"github.com/wdmsim/wdmsim/traffic"
)

// A network is the queues of all nodes while one plan is in force.
type network struct {
	plan *plan
	// legs holds the plan's, then one for each flow that has no slots, then the
	// legs of a clearing. Their flows are indexes into the engine's pairs.
	legs     []leg
	entries  []entry // by flow
	queues   []node.Queue
	capacity []int // by queue: the most that it sends in the present frame
	turns    []liveTurn
	inboxes  []inbox // nil if packets go straight to their queues
	opened   []int32 // the blocks whose queues may have borrowed from spares
	spares   node.Spares
	gated    bool  // whether packets wait for a release
	shelves  bool  // whether any queue may have a shelf
	budget   int64 // packets that may be kept one by one
}

// An entry tells where the packets of a flow start.
type entry struct {
	stage node.Stage
	queue int32
}

// stage returns what a packet carries while it is on a leg.
func (n *network) stage(leg int32) node.Stage {
	return node.NewStage(leg, n.legs[leg].relay, n.legs[leg].last)
}

// leastBudget is the packets that the queues may always keep one by one: 32 MB.
const leastBudget = 1 << 21

// newNetwork returns empty queues for a plan whose flows are among the pairs.
// If there is a clearing, its legs and queues come last.
func newNetwork(p *plan, pairs []traffic.Pair, leftovers *clearing, c Config) *network {
	n := &network{plan: p, legs: slices.Clone(p.legs), entries: make([]entry, len(pairs)), gated: c.Forwarding == NextFrame}
	turns := n.numberQueues()
	n.enter(pairs)
	posts := c.Buffer == 0 && !c.watchesPackets() && (len(n.capacity) >= queuesWithInbox || c.tests.inboxes)
	expected := n.capacity
	if posts && !n.gated {
		expected = make([]int, len(expected)) // the packets wait in the inboxes
	}
	n.queues = node.NewQueues(expected, c.Buffer, !n.gated)
	if leftovers != nil {
		leftovers.join(n)
	}
	n.turns = n.bringToLife(turns)
	n.budget = cmp.Or(c.tests.budget, max(leastBudget, 16*p.packetHops()))
	if posts {
		n.inboxes = newInboxes(n.capacity, min(c.Load, 1))
	}
	return n
}

// numberQueues returns the plan's turns in order of their start, and numbers the
// queues anew in that order, so that a frame sweeps through memory.
func (n *network) numberQueues() []turn {
	turns := slices.Clone(n.plan.turns)
	sortTurns(turns)
	numbers := make([]int32, n.plan.queues) // counted from 1
	n.capacity = make([]int, 0, n.plan.queues)
	for i := range turns {
		t := &turns[i]
		number := &numbers[t.queue]
		if *number == 0 {
			n.capacity = append(n.capacity, 0)
			*number = int32(len(n.capacity))
		}
		t.queue = *number - 1
		n.capacity[t.queue] += int(t.length)
	}
	for i := range n.legs {
		n.legs[i].queue = numbers[n.legs[i].queue] - 1
	}
	return turns
}

func sortTurns(turns []turn) {
	slices.SortFunc(turns, func(a, b turn) int {
		return cmp.Or(cmp.Compare(a.start, b.start), cmp.Compare(a.wavelength, b.wavelength))
	})
}

// enter finds each flow's first leg. A flow that the plan lacks gets a direct
// leg and a queue that no turn serves.
func (n *network) enter(pairs []traffic.Pair) {
	planned, first := n.plan.flows, 0
	for flow, pair := range pairs {
		start := first
		if len(planned) > 0 && pairOf(planned[0]) == pair {
			for range planned[0].Hops() {
				n.legs[first].flow = int32(flow)
				first++
			}
			planned = planned[1:]
		} else {
			start = len(n.legs)
			n.legs = appendLegs(n.legs, int32(flow), []int{pair.Source, pair.Destination})
			n.legs[start].queue = int32(len(n.capacity))
			n.capacity = append(n.capacity, 0)
		}
		n.entries[flow] = entry{n.stage(int32(start)), n.legs[start].queue}
	}
}

// bringToLife ties turns to their queues.
func (n *network) bringToLife(turns []turn) []liveTurn {
	live := make([]liveTurn, len(turns))
	for i, t := range turns {
		live[i] = liveTurn{turn: t, source: &n.queues[t.queue]}
	}
	return live
}

// release readies the queues for a new frame.
func (n *network) release() {
	if n.shelves || n.gated {
		n.openAll()
	}
	if n.shelves {
		for i := range n.queues {
			n.queues[i].Restock(n.capacity[i])
		}
	}
	if n.gated {
		for i := range n.queues {
			n.queues[i].Release()
		}
	}
}

// shelve bounds the memory of the queues, and reports whether any has a shelf.
func (n *network) shelve() bool {
	n.openAll()
	share := int(n.budget) / 2 / len(n.queues)
	for i := range n.queues {
		if n.queues[i].Shelve(max(share, 4*n.capacity[i], 1)) {
			n.shelves = true
		}
	}
	return n.shelves
}

// drain empties the queues. The packets of each leg come in order, and before its pile.
func (n *network) drain() (packets []node.Packet, piles []node.Pile) {
	n.openAll()
	for i := range n.queues {
		packets, piles = n.queues[i].Drain(packets, piles)
	}
	return packets, piles
}
