package bound

import (
	"math"

	"github.com/wdmsim/wdmsim/scheduler"
	"github.com/wdmsim/wdmsim/scheduler/internal/budget"
)

// leastDegrees returns a degree that each node needs to get its own packets
// delivered, or nil if some node has no time for so many links.
func leastDegrees(t *budget.Trial) []int {
	least := make([]int, len(t.Nodes))
	for node := range least {
		least[node] = 1
	}
	// A node that needs more links has less room for others, so a second pass can find more.
	for range 2 {
		for source := range least {
			relays := newRelayTable(t, least, source)
			for !relays.deliver(least[source]) {
				if least[source]++; least[source] > t.MaxDegree(&t.Nodes[source]) {
					return nil
				}
			}
		}
	}
	return least
}

// fewNodes is the largest set of nodes that a relayTable covers. A larger set
// seldom lacks room for the packets of one source.
const fewNodes = 4

// impossible marks an entry of a relayTable, and stays negative whatever is added.
const impossible scheduler.Slots = math.MinInt64 / 2

// A relayTable says how small sets of other nodes can serve one source.
type relayTable struct {
	*budget.Trial
	source *budget.Node
	// taken[n][links] is the most of the source's packets that n nodes or fewer
	// can receive or relay, if those that relay have so many links together.
	taken [fewNodes + 1][]scheduler.Slots
}

// newRelayTable fills the table as a knapsack, one node after another.
func newRelayTable(t *budget.Trial, least []int, source int) *relayTable {
	table := &relayTable{Trial: t, source: &t.Nodes[source]}
	for n := range table.taken {
		table.taken[n] = make([]scheduler.Slots, t.Links(min(n, len(t.Nodes)))+1)
		for links := 1; links < len(table.taken[n]); links++ {
			table.taken[n][links] = impossible
		}
	}
	for other, packets := range t.Demand.Row(source) {
		if other == source {
			continue
		}
		node, received := &t.Nodes[other], scheduler.Slots(packets)
		for n := fewNodes; n > 0; n-- {
			table.add(n, 0, received)
			for degree := t.RelayDegree(node); degree >= least[other]; degree-- {
				table.add(n, degree, received+t.Room(node, degree))
			}
		}
	}
	return table
}

// add lets a node that brings some links and takes some packets join the sets of n-1 nodes.
func (r *relayTable) add(n, links int, packets scheduler.Slots) {
	without, with := r.taken[n-1], r.taken[n][links:]
	for i := range min(len(without), len(with)) {
		with[i] = max(with[i], without[i]+packets)
	}
}

// mostLinks returns the most links that so many nodes have if they take so many packets.
func (r *relayTable) mostLinks(nodes int, packets scheduler.Slots) int {
	if nodes > fewNodes {
		return r.Links(nodes)
	}
	links := len(r.taken[nodes]) - 1
	for links > 0 && r.taken[nodes][links] < packets {
		links--
	}
	return links
}

// deliver reports whether the source might reach all its bundles from this
// degree. The nodes at each distance must receive or relay every packet that
// ends no nearer, and the time that this takes limits their links.
func (r *relayTable) deliver(degree int) bool {
	nearer, links := 0, degree
	for hops := 1; nearer+links < r.source.Bundles(); hops++ {
		if hops == r.Hops || links == 0 {
			return false
		}
		nearer, links = nearer+links, r.mostLinks(r.Listeners[links], r.source.Beyond[nearer])
	}
	_, possible := r.Relays(r.source, degree)
	return possible
}
