package optimize

import (
	"math/bits"
	"slices"
)

// A link lets a node send on a wavelength, and so to all who listen there.
type link struct{ node, wavelength int }

// nodeSets are bit sets of nodes, all in one slice.
type nodeSets struct {
	words int
	bits  []uint64
}

func newNodeSets(sets, nodes int) nodeSets {
	words := (nodes + 63) / 64
	return nodeSets{words, make([]uint64, sets*words)}
}

func (s *nodeSets) of(set int) []uint64    { return s.bits[set*s.words:][:s.words] }
func (s *nodeSets) has(set, node int) bool { return s.bits[set*s.words+node>>6]>>(node&63)&1 != 0 }
func (s *nodeSets) flip(set, node int)     { s.bits[set*s.words+node>>6] ^= 1 << (node & 63) }

// lowest returns the node of the lowest bit in the given word of a set.
func lowest(index int, word uint64) int { return index<<6 + bits.TrailingZeros64(word) }

// pick returns a random member of both sets, or none.
func pick(d *dice, a, b []uint64) int {
	count := 0
	for i, word := range a {
		count += bits.OnesCount64(word & b[i])
	}
	skip := d.below(count)
	for i, word := range a {
		for word &= b[i]; word != 0; word &= word - 1 {
			if skip--; skip < 0 {
				return lowest(i, word)
			}
		}
	}
	return none
}

// A topology is a set of open links, and the flows' routes over them.
type topology struct {
	*network
	routes
	tariff  tariff
	toll    []float64 // by node: the price of relaying a packet there
	lowToll float64   // the least toll at the last update of the tariff

	hearers nodeSets // by node: those it can send to
	senders nodeSets // by wavelength: those that can send on it
	open    [][]int  // by node: the wavelengths of its links
	carried []int32  // by link: packets

	// The flows on each link form a doubly linked list of rides. Ride f*hops + h
	// is hop h of flow f.
	firstRide []int32 // by link
	rides     []ride
	strays    []int // the stranded flows
	byRelays  []int // the number of flows that have so many relays
}

type ride struct{ previous, next int32 }

func newTopology(n *network, start *routes) *topology {
	t := &topology{
		network: n, tariff: newTariff(n),
		toll:      make([]float64, n.nodes),
		hearers:   newNodeSets(n.nodes, n.nodes),
		senders:   newNodeSets(n.wavelengths, n.nodes),
		open:      make([][]int, n.nodes),
		carried:   make([]int32, n.nodes*n.wavelengths),
		firstRide: slices.Repeat([]int32{none}, n.nodes*n.wavelengths),
		rides:     make([]ride, len(n.flows)*n.hops),
		byRelays:  make([]int, n.hops),
	}
	t.copyFrom(start)
	for f, flow := range n.flows {
		t.set(f, start.of(f))
		t.board(f)
		flow.eachHop(t.of(f), func(from, to int) {
			if l := (link{from, n.home[to]}); !t.isOpen(l) {
				t.flip(l)
				t.open[from] = append(t.open[from], l.wavelength)
			}
		})
		for _, relay := range t.of(f) {
			t.tariff.lines[relay].load += float64(flow.packets)
			t.tariff.lines[n.receiver(int(relay))].load += float64(flow.packets)
		}
	}
	for node, open := range t.open {
		t.tariff.lines[node].load += float64(n.retunes(len(open)))
	}
	return t
}

func (t *topology) index(l link) int   { return l.node*t.wavelengths + l.wavelength }
func (t *topology) isOpen(l link) bool { return t.senders.has(l.wavelength, l.node) }

// flip opens or closes a link as far as the search for paths is concerned.
func (t *topology) flip(l link) {
	t.senders.flip(l.wavelength, l.node)
	for _, listener := range t.listeners[l.wavelength] {
		t.hearers.flip(l.node, listener)
	}
}

// board enters a flow on the links of its route.
func (t *topology) board(f int) {
	if t.count[f] == stranded {
		t.strays = append(t.strays, f)
		return
	}
	t.byRelays[t.count[f]]++
	r := int32(f * t.hops)
	t.flows[f].eachHop(t.of(f), func(from, to int) {
		l := t.index(link{from, t.home[to]})
		next := t.firstRide[l]
		if next != none {
			t.rides[next].previous = r
		}
		t.rides[r], t.firstRide[l] = ride{none, next}, r
		t.carried[l] += t.flows[f].packets
		r++
	})
}

// alight undoes board.
func (t *topology) alight(f int) {
	if t.count[f] == stranded {
		t.strays = without(t.strays, f)
		return
	}
	t.byRelays[t.count[f]]--
	r := f * t.hops
	t.flows[f].eachHop(t.of(f), func(from, to int) {
		l, ride := t.index(link{from, t.home[to]}), t.rides[r]
		if ride.previous == none {
			t.firstRide[l] = ride.next
		} else {
			t.rides[ride.previous].next = ride.next
		}
		if ride.next != none {
			t.rides[ride.next].previous = ride.previous
		}
		t.carried[l] -= t.flows[f].packets
		r++
	})
}

// without removes an item from an unordered list.
func without(list []int, item int) []int {
	last := len(list) - 1
	list[slices.Index(list, item)] = list[last]
	return list[:last]
}

// isCut reports whether a flow's route uses a link that is closed.
func (t *topology) isCut(f int) (cut bool) {
	t.flows[f].eachHop(t.of(f), func(from, to int) { cut = cut || !t.hearers.has(from, to) })
	return cut
}

func (t *topology) setToll(node int) {
	t.toll[node] = t.tariff.price(&t.tariff.lines[node]) + t.tariff.price(&t.tariff.lines[t.receiver(node)])
}

// reprice updates the tariff, and with it every toll.
func (t *topology) reprice(width float64) {
	t.tariff.update(width)
	for node := range t.toll {
		t.setToll(node)
	}
	t.lowToll = slices.Min(t.toll)
}

// pay puts the changes of a bill on the lines, and updates their nodes' tolls.
func (t *topology) pay(b *bill) {
	t.tariff.pay(b)
	for _, l := range b.touched {
		if l < t.nodes {
			t.setToll(l)
			continue
		}
		for _, listener := range t.listeners[l-t.nodes] {
			t.setToll(listener)
		}
	}
}

// usualRelays returns a number of relays that all but a few flows keep within.
func (t *topology) usualRelays() int {
	relays, longer := t.hops-1, 0
	for ; relays > 1; relays-- {
		if longer += t.byRelays[relays]; longer*50 > len(t.flows) {
			break
		}
	}
	return relays
}
