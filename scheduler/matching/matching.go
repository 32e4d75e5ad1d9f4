// Package matching finds heavy matchings in sparse bipartite graphs.
package matching

import (
	"cmp"
	"math"
	"slices"
)

// An Edge joins a left vertex to a right vertex. Its weight is positive.
type Edge struct {
	Left, Right int
	Weight      int64
}

const (
	none      = -1
	unreached = math.MaxInt64
)

// A Matcher matches one graph after another, reusing its memory. The cost of a
// call depends on the edges given, not on the number of vertices. Each result
// is valid until the next call.
type Matcher struct {
	left    []leftVertex
	right   []rightVertex
	next    []int // by edge: the next edge of the same left vertex
	roots   []int // the left vertices that have edges
	reached []int // the right vertices that the current search has seen
	result  []Edge
}

type leftVertex struct {
	first   int // edge
	matched int // edge
	price   int64
}

type rightVertex struct {
	mate     int // left vertex
	via      int // the edge by which the current search reached it
	price    int64
	distance int64
}

// New returns a Matcher for graphs with the given numbers of vertices.
func New(left, right int) *Matcher {
	return &Matcher{left: make([]leftVertex, left), right: make([]rightVertex, right)}
}

// reset clears the vertices that edges touch.
func (m *Matcher) reset(edges []Edge) {
	for _, e := range edges {
		m.left[e.Left] = leftVertex{first: none, matched: none}
		m.right[e.Right] = rightVertex{mate: none, distance: unreached}
	}
	m.result = m.result[:0]
}

// InOrder takes each edge whose ends are both still free, in the order that
// compare gives, which must have no ties. It overwrites edges.
func (m *Matcher) InOrder(edges []Edge, compare func(a, b Edge) int) []Edge {
	if len(edges) <= 1 {
		return edges
	}
	// The first edge often rules out all others, which then need no sorting.
	first := slices.MinFunc(edges, compare)
	edges = slices.DeleteFunc(edges, func(e Edge) bool { return e.Left == first.Left || e.Right == first.Right })
	slices.SortFunc(edges, compare)
	m.reset(edges)
	m.result = append(m.result, first)
	for i, e := range edges {
		if m.left[e.Left].matched == none && m.right[e.Right].mate == none {
			m.left[e.Left].matched, m.right[e.Right].mate = i, e.Left
			m.result = append(m.result, e)
		}
	}
	return m.result
}

// Greedy takes the heaviest edges first, which gives at least half the weight
// of Exact. It overwrites edges. Ties go by diagonal of the adjacency matrix,
// so that a complete graph of equal weights is matched in full.
func (m *Matcher) Greedy(edges []Edge) []Edge {
	size := max(len(m.left), len(m.right))
	diagonal := func(e Edge) int { return (e.Right - e.Left + size) % size }
	return m.InOrder(edges, func(a, b Edge) int {
		if a.Weight != b.Weight {
			return cmp.Compare(b.Weight, a.Weight)
		}
		return cmp.Or(cmp.Compare(diagonal(a), diagonal(b)), cmp.Compare(a.Left, b.Left))
	})
}

// Exact returns a matching of the greatest total weight. It is the Hungarian
// method by shortest augmenting paths, and takes O(V³) time at worst.
func (m *Matcher) Exact(edges []Edge) []Edge {
	if len(edges) <= 1 {
		return edges
	}
	m.reset(edges)
	m.roots, m.next = m.roots[:0], m.next[:0]
	for i, e := range edges {
		vertex := &m.left[e.Left]
		if vertex.first == none {
			m.roots = append(m.roots, e.Left)
		}
		m.next = append(m.next, vertex.first)
		vertex.first = i
	}
	for _, root := range m.roots {
		m.insert(edges, root)
	}
	for _, root := range m.roots {
		if i := m.left[root].matched; i != none {
			m.result = append(m.result, edges[i])
		}
	}
	return m.result
}

// insert extends the best matching of the earlier left vertices to one more.
//
// The prices of the two ends of an edge add up to at least its weight, and to
// exactly that if it is matched; an unmatched vertex has price 0. Dijkstra's
// search over the slack finds the cheapest alternating path from the root to a
// free right vertex, or to a left vertex that then goes unmatched.
func (m *Matcher) insert(edges []Edge, root int) {
	m.reached = m.reached[:0]
	settled := 0                     // m.reached[:settled] have their final distance
	end, cost := none, int64(0)      // the cheapest path so far; none leaves the root unmatched
	from, distance := root, int64(0) // the root has no price yet, so distances may be negative
	for {
		m.relax(edges, from, distance)
		nearest := m.settleNearest(settled, cost)
		if nearest == none {
			break
		}
		settled++
		from, distance = m.right[nearest].mate, m.right[nearest].distance
		if from == none {
			end, cost = nearest, distance
			break
		}
		if evict := distance + m.left[from].price; evict < cost {
			end, cost = nearest, evict
		}
	}

	m.left[root].price = -cost
	for i, index := range m.reached {
		vertex := &m.right[index]
		if i < settled && vertex.mate != none {
			vertex.price += cost - vertex.distance
			m.left[vertex.mate].price -= cost - vertex.distance
		}
		vertex.distance = unreached
	}
	m.augment(edges, end)
}

// relax offers the search every edge of a left vertex at the given distance.
func (m *Matcher) relax(edges []Edge, from int, distance int64) {
	distance += m.left[from].price
	for i := m.left[from].first; i != none; i = m.next[i] {
		to := &m.right[edges[i].Right]
		if through := distance + to.price - edges[i].Weight; through < to.distance {
			if to.distance == unreached {
				m.reached = append(m.reached, edges[i].Right)
			}
			to.distance, to.via = through, i
		}
	}
}

// settleNearest moves the nearest open vertex to m.reached[settled] and returns
// it, if it is nearer than limit. A free vertex wins a tie: it ends the search.
func (m *Matcher) settleNearest(settled int, limit int64) int {
	best := none
	for i := settled; i < len(m.reached); i++ {
		vertex := &m.right[m.reached[i]]
		if vertex.distance < limit || vertex.distance == limit && vertex.mate == none {
			best, limit = i, vertex.distance
		}
	}
	if best == none {
		return none
	}
	m.reached[settled], m.reached[best] = m.reached[best], m.reached[settled]
	return m.reached[settled]
}

// augment flips the path from the root to the right vertex end.
func (m *Matcher) augment(edges []Edge, end int) {
	if end == none {
		return
	}
	if evicted := m.right[end].mate; evicted != none {
		m.left[evicted].matched = none
	}
	for {
		via := m.right[end].via
		from := edges[via].Left
		previous := m.left[from].matched
		m.left[from].matched, m.right[end].mate = via, from
		if previous == none {
			return
		}
		end = edges[previous].Right
	}
}
