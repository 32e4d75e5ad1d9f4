package optimize

import (
	"math"
	"slices"
)

// A label is a path in a search: its last node and the label that it extends.
type label struct {
	node, parent, relays int32
	toll                 float64
}

// A tree is the labels of one search, in order of their relays.
type tree struct {
	labels []label
	latest []int32 // by node: its cheapest label, if that index holds one of the node's
}

func newTree(nodes int) tree { return tree{latest: make([]int32, nodes)} }

func (t *tree) add(l label) {
	t.latest[l.node] = int32(len(t.labels))
	t.labels = append(t.labels, l)
}

// find returns the latest label of a node, or nil.
func (t *tree) find(node int) *label {
	if i := int(t.latest[node]); i < len(t.labels) && int(t.labels[i].node) == node {
		return &t.labels[i]
	}
	return nil
}

// cheapest appends the relays of a flow's cheapest route within the hop limit,
// and returns their tolls, which are infinite if there is no route.
//
// It is Bellman-Ford by rounds, with the last two hops found by intersecting
// sets. Tolls are positive, so the cheapest route has no loop.
func (a *annealer) cheapest(f flow, relays []int16) ([]int16, float64) {
	if a.hearers.has(int(f.source), int(f.destination)) {
		return relays, 0
	}
	t, finishers := &a.ahead, a.senders.of(a.home[f.destination])
	t.labels = t.labels[:0]
	t.add(label{node: f.source, parent: none})
	best, via, last := math.Inf(1), none, none
	for i := 0; i < len(t.labels); i++ {
		at := t.labels[i]
		if at.toll+a.lowToll >= best {
			continue
		}
		hearers := a.hearers.of(int(at.node))
		a.steps += 2 + len(hearers)
		for w, word := range hearers {
			for word &= finishers[w]; word != 0; word &= word - 1 {
				if node := lowest(w, word); at.toll+a.toll[node] < best {
					best, via, last = at.toll+a.toll[node], i, node
				}
				a.steps++
			}
		}
		if int(at.relays)+3 <= a.hops && at.toll+a.lowToll+a.lowToll < best {
			a.extend(i, hearers, best-a.lowToll)
		}
	}
	if via == none {
		return relays, best
	}
	first := len(relays)
	relays = append(relays, int16(last))
	for ; via > 0; via = int(t.labels[via].parent) {
		relays = append(relays, int16(t.labels[via].node))
	}
	slices.Reverse(relays[first:])
	return relays, best
}

// extend adds the paths one hop past label i that cost less than limit, and
// less than any known path to the same node.
func (a *annealer) extend(i int, hearers []uint64, limit float64) {
	t, at := &a.ahead, a.ahead.labels[i]
	for w, word := range hearers {
		for ; word != 0; word &= word - 1 {
			node := lowest(w, word)
			a.steps++
			toll := at.toll + a.toll[node]
			if toll >= limit {
				continue
			}
			if known := t.find(node); known == nil || toll < known.toll {
				t.add(label{int32(node), int32(i), at.relays + 1, toll})
			}
		}
	}
}

// spread grows a tree breadth first from its roots, by at most so many hops.
// Here a label's relays and toll cover the nodes before its own, root included.
func (a *annealer) spread(t *tree, hops int, neighbours func(node int) []uint64) {
	for i := 0; i < len(t.labels) && int(t.labels[i].relays) < hops; i++ {
		at := t.labels[i]
		next := label{parent: int32(i), relays: at.relays + 1, toll: at.toll + a.toll[at.node]}
		for w, word := range neighbours(int(at.node)) {
			for ; word != 0; word &= word - 1 {
				node := lowest(w, word)
				next.node = int32(node)
				a.steps++
				if known := t.find(node); known == nil {
					t.add(next)
				} else if known.relays == next.relays && next.toll < known.toll {
					*known = next
				}
			}
		}
	}
}

// surround fills behind with the paths that lead to a link, and ahead with those that leave it.
func (a *annealer) surround(l link, hops int) {
	a.behind.labels, a.ahead.labels = a.behind.labels[:0], a.ahead.labels[:0]
	a.behind.add(label{node: int32(l.node), parent: none})
	for _, listener := range a.listeners[l.wavelength] {
		a.ahead.add(label{node: int32(listener), parent: none})
	}
	a.spread(&a.behind, hops, func(node int) []uint64 { return a.senders.of(a.home[node]) })
	a.spread(&a.ahead, hops, a.hearers.of)
}

// join appends the relays between two labels of surround.
func (a *annealer) join(from, to *label, relays []int16) []int16 {
	for i := from.parent; i != none; i = a.behind.labels[i].parent {
		relays = append(relays, int16(a.behind.labels[i].node))
	}
	middle := len(relays)
	for i := to.parent; i != none; i = a.ahead.labels[i].parent {
		relays = append(relays, int16(a.ahead.labels[i].node))
	}
	slices.Reverse(relays[middle:])
	return relays
}

// wander appends the relays of a random route with at least so many, if it finds one.
func (a *annealer) wander(f flow, least int, relays []int16) ([]int16, bool) {
	at, finishers := int(f.source), a.senders.of(a.home[f.destination])
	for count := 1; count < a.hops && count <= least+1; count++ {
		hearers := a.hearers.of(at)
		a.steps += 4 + len(hearers)
		if count >= least {
			if last := pick(a.dice, hearers, finishers); last != none {
				relays = append(relays, int16(last))
				return relays, isSimple(f, relays)
			}
		}
		if at = pick(a.dice, hearers, hearers); at == none {
			break
		}
		relays = append(relays, int16(at))
	}
	return relays, false
}

// isSimple reports whether a flow that takes the relays visits no node twice.
func isSimple(f flow, relays []int16) bool {
	for i, relay := range relays {
		if int32(relay) == f.source || int32(relay) == f.destination || slices.Contains(relays[:i], relay) {
			return false
		}
	}
	return true
}
