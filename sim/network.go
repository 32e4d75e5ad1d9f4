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
	gated    bool  // whether packets wait for a release
	shelves  bool  // whether any queue may have a shelf
	budget   int64 // packets that may be kept one by one
}

// An entry tells where the packets of a flow start.
type entry struct {
	leg, queue int32
}

// leastBudget is the packets that the queues may always keep one by one: 32 MB.
const leastBudget = 1 << 21

// newNetwork returns empty queues for a plan whose flows are among the pairs.
// If there is a clearing, its legs and queues come last.
func newNetwork(p *plan, pairs []traffic.Pair, leftovers *clearing, c Config) *network {
	n := &network{plan: p, legs: slices.Clone(p.legs), entries: make([]entry, len(pairs)), gated: c.Forwarding == NextFrame}
	n.capacity = p.capacities()
	n.enter(pairs)
	n.queues = node.NewQueues(len(n.capacity), c.Buffer, !n.gated)
	if leftovers != nil {
		leftovers.join(n)
	}
	n.turns = n.bringToLife(p.turns)
	n.budget = cmp.Or(c.budget, max(leastBudget, 16*p.packetHops()))
	return n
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
		n.entries[flow] = entry{int32(start), n.legs[start].queue}
	}
}

// bringToLife returns the turns in order of their start, tied to their queues.
func (n *network) bringToLife(turns []turn) []liveTurn {
	live := make([]liveTurn, len(turns))
	for i, t := range turns {
		live[i] = liveTurn{turn: t, from: &n.queues[t.queue]}
	}
	slices.SortFunc(live, func(a, b liveTurn) int {
		return cmp.Or(cmp.Compare(a.start, b.start), cmp.Compare(a.wavelength, b.wavelength))
	})
	return live
}

// release readies the queues for a new frame.
func (n *network) release() {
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
	share := int(n.budget) / 2 / len(n.queues)
	for i := range n.queues {
		if n.queues[i].Shelve(max(share, 4*n.capacity[i], 1)) {
			n.shelves = true
		}
	}
	return n.shelves
}
