package optimize

import (
	"cmp"
	"slices"
)

// A template is a topology of few links and short paths, on seats that the
// nodes have yet to take. At large T annealing alone does not find these
// graphs. Seat i listens on the wavelength of node i.
type template struct {
	nodes   int
	links   []int   // by seat: how many it has
	relay   []int16 // by from*nodes + to: the last relay of the path, or none
	meanHop float64
}

// A digraph lists, for each vertex, those that it has an arc to.
type digraph [][]int

// templates returns the most promising templates within the hop limit, best first.
func (n *network) templates(most int, d *dice) []*template {
	var graphs []digraph
	for depth, last := 2, 0; depth <= n.hops && last != 2; depth++ {
		degree := n.leastDegree(depth)
		if degree == last {
			continue
		}
		last = degree
		if n.hasOwnWavelengths() {
			graphs = append(graphs, kautz(n.nodes, degree, depth, false))
			graphs = append(graphs, kautz(n.nodes, degree-1, depth, false), kautz(n.nodes, degree-1, depth, true))
		} else {
			graphs = append(graphs, n.deBruijn(degree), n.deBruijn(degree+1))
		}
	}
	graphs = append(graphs, n.deBruijn(1))
	var found []*template
	for _, g := range graphs {
		if t := n.newTemplate(g, d); t != nil {
			found = append(found, t)
		}
	}
	slices.SortStableFunc(found, func(a, b *template) int { return cmp.Compare(n.estimate(a), n.estimate(b)) })
	return found[:min(most, len(found))]
}

func (n *network) hasOwnWavelengths() bool {
	return n.wavelengths == n.nodes && !slices.ContainsFunc(n.listeners, func(l []int) bool { return len(l) != 1 })
}

// leastDegree returns about the fewest links a node, from 2 on, with which a
// template reaches all wavelengths in so many hops.
func (n *network) leastDegree(hops int) int {
	for degree := 2; ; degree++ {
		before, reached := 0, degree
		for range hops - 1 {
			before, reached = reached, reached*degree*n.nodes/n.wavelengths
		}
		if before+reached >= n.wavelengths {
			return degree
		}
	}
}

// estimate returns the mean load of the busier kind of line if nodes took their seats at random.
func (n *network) estimate(t *template) float64 {
	sent := float64(t.meanHop * float64(n.packetsUpTo[len(n.flows)-1]))
	var retunes slots
	for _, links := range t.links {
		retunes += n.retunes(links)
	}
	return max((sent+float64(retunes))/float64(n.nodes), sent/float64(n.wavelengths))
}

// kautz returns a digraph of diameter at most depth on any number of vertices,
// or nil if the degree is far too low. A Kautz digraph is the line digraph of a
// complete digraph, of that again, and so on. To get the number right, the last
// round leaves out some arcs, or adds some as twins of others or as loops.
func kautz(vertices, degree, depth int, loops bool) digraph {
	if degree < 2 {
		return nil
	}
	g := make(digraph, degree+1)
	for v := range g {
		for step := range degree {
			g[v] = append(g[v], (v+1+step)%len(g))
		}
	}
	for ; depth > 2 && len(g)*degree < vertices; depth-- {
		g = g.lineDigraph(len(g) * degree)
	}
	arcs := len(g) * degree
	if vertices < len(g) || vertices > arcs+len(g) {
		return nil
	}
	for v := range vertices - arcs {
		if loops {
			g[v] = append(g[v], v)
		} else {
			g[v] = append(g[v], g[v][0])
		}
	}
	return g.lineDigraph(vertices)
}

// lineDigraph returns a digraph whose vertices are so many arcs of g, each
// leading to the arcs that follow it. An arc that is left out has another with
// the same head stand in for it, so the diameter still grows by at most 1.
func (g digraph) lineDigraph(vertices int) digraph {
	var heads []int                   // by new vertex
	arriving := make([][]int, len(g)) // by old vertex: new vertices
	leaving := make(digraph, len(g))  // the same
	type arc struct{ tail, head, rank int }
	var arcs []arc
	rank := make([]int, len(g))
	for turn := range len(g[0]) { // no vertex has more arcs than the first
		for tail, out := range g {
			if turn < len(out) {
				arcs = append(arcs, arc{tail, out[turn], rank[out[turn]]})
				rank[out[turn]]++
			}
		}
	}
	// Keep a first arc into every vertex, then a second, and so on.
	slices.SortStableFunc(arcs, func(a, b arc) int { return a.rank - b.rank })
	for i, a := range arcs {
		vertex := i
		if i < vertices {
			heads, arriving[a.head] = append(heads, a.head), append(arriving[a.head], i)
		} else {
			vertex = arriving[a.head][a.rank%len(arriving[a.head])]
		}
		leaving[a.tail] = append(leaving[a.tail], vertex)
	}
	line := make(digraph, vertices)
	for v, head := range heads {
		line[v] = leaving[head]
	}
	return line
}

// deBruijn returns a generalised de Bruijn digraph for shared wavelengths: each
// node in turn sends on the next so many. With one link a node and W = N it is a ring.
func (n *network) deBruijn(degree int) digraph {
	used := slices.DeleteFunc(slices.Clone(n.listeners), func(l []int) bool { return len(l) == 0 })
	g, next := make(digraph, n.nodes), 1
	for _, node := range slices.Concat(used...) {
		for range min(degree, len(used)) {
			g[node] = append(g[node], used[next%len(used)]...)
			next++
		}
	}
	return g
}

// newTemplate finds shortest paths in a digraph. It returns nil if one is too long.
func (n *network) newTemplate(g digraph, d *dice) *template {
	if g == nil {
		return nil
	}
	t := &template{nodes: n.nodes, links: make([]int, n.nodes), relay: make([]int16, n.nodes*n.nodes)}
	hops, total := make([]int, n.nodes), 0
	var queue []int
	for from := range g {
		queue = t.explore(g, from, hops, queue, d)
		if len(queue) < n.nodes || hops[queue[n.nodes-1]] > n.hops {
			return nil
		}
		var wavelengths []int
		for to, h := range hops {
			if total += h; h == 1 && !slices.Contains(wavelengths, n.home[to]) {
				wavelengths = append(wavelengths, n.home[to])
			}
		}
		t.links[from] = len(wavelengths)
	}
	t.meanHop = float64(total) / float64(n.nodes*(n.nodes-1))
	return t
}

// explore searches breadth first from one seat, breaking ties at random to
// spread the relaying. It returns the seats in the order reached.
func (t *template) explore(g digraph, from int, hops, queue []int, d *dice) []int {
	for seat := range hops {
		hops[seat] = none
	}
	relay := t.relay[from*t.nodes:][:t.nodes]
	hops[from], queue = 0, append(queue[:0], from)
	for i := 0; i < len(queue) && len(queue) < t.nodes; i++ {
		if i > 0 && hops[queue[i]] > hops[queue[i-1]] {
			shuffle(d, queue[i:])
		}
		at := queue[i]
		for _, to := range g[at] {
			if hops[to] == none {
				hops[to], relay[to], queue = hops[at]+1, int16(at), append(queue, to)
			}
		}
	}
	for _, to := range g[from] {
		relay[to] = none
	}
	return queue
}
