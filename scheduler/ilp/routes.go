package ilp

import (
	"fmt"
	"slices"

	"github.com/wdmsim/wdmsim/scheduler"
)

// routing is the part of the program that chooses links and routes, for
// tunable transmitters. It is stated for W <= N: a link joins a node to a
// wavelength, and any listener of that wavelength may relay what it carries.
type routing struct {
	*program
	problem   scheduler.Problem
	listeners [][]int // by wavelength: the paper's C
	flows     []flow
	links     [][]*link  // by node, in the order of their wavelengths
	parked    []variable // by node that has links: it stays on one wavelength

	// Loads and the frame are counted in these units.
	units units
}

type link struct {
	node, wavelength int
	exists           variable   // v
	load             sum        // the right side of equation 8
	sends            []variable // t, by slot, once the program has slots
}

type flow struct {
	source, destination, packets int
	last                         int // the destination's wavelength
	hops                         []hop
}

// A hop is a link that a flow may take.
type hop struct {
	*link
	taken variable // b
}

// where returns the variables of the hops that satisfy a condition.
func (f *flow) where(condition func(hop) bool) []variable {
	var taken []variable
	for _, h := range f.hops {
		if condition(h) {
			taken = append(taken, h.taken)
		}
	}
	return taken
}

func (f *flow) onto(wavelength int) []variable {
	return f.where(func(h hop) bool { return h.wavelength == wavelength })
}

func (f *flow) label(stem string, indices ...int) string {
	return label(label(stem, f.source, f.destination), indices...)
}

// newRouting returns equations 1 to 4, 14 and 15, the hop limit, and the
// demand that every transmitter and wavelength has time for its load, for a
// frame of least to most units.
func newRouting(p scheduler.Problem, u units, least, most scheduler.Slots) *routing {
	r := &routing{
		program: newProgram(least, most), problem: p, units: u,
		listeners: p.Star.Listeners(),
		links:     make([][]*link, p.Star.Nodes),
		parked:    make([]variable, p.Star.Nodes),
	}
	for pair, packets := range p.Demand.All() {
		r.addFlow(flow{source: pair.Source, destination: pair.Destination, packets: packets, last: p.Star.Home(pair.Destination)})
	}
	r.requireEnds()
	r.requireLinks()
	r.requireConservation()
	r.requireHopLimit()
	r.requireTransmitterTime()
	r.requireWavelengthTime()
	return r
}

// routingTerms returns about how many terms newRouting makes, at most.
func routingTerms(p scheduler.Problem) float64 {
	nodes, wavelengths := float64(p.Star.Nodes), float64(p.Star.Wavelengths)
	hops := nodes * wavelengths
	switch p.HopLimit() {
	case 1:
		hops = 1
	case 2:
		hops = nodes + wavelengths
	}
	const termsPerHop = 10
	flows := 0.0
	for range p.Demand.All() {
		flows++
	}
	return termsPerHop * flows * hops
}

func (r *routing) addFlow(f flow) {
	for node := range r.links {
		for wavelength := range r.listeners {
			if !r.mayTake(&f, node, wavelength) {
				continue
			}
			h := hop{r.link(node, wavelength), r.binary("b", f.source, f.destination, node, wavelength)}
			if packets := r.units.packets(f.packets); packets > 0 {
				h.load = append(h.load, term{h.taken, int32(packets)})
			}
			f.hops = append(f.hops, h)
		}
	}
	r.flows = append(r.flows, f)
}

// mayTake reports whether a link can lie on the route of a flow. No route needs
// a wavelength twice: the first sender could have reached the second listener.
func (r *routing) mayTake(f *flow, node, wavelength int) bool {
	home, hops := r.problem.Star.Home(node), 1
	if node != f.source {
		if home == f.last || home == wavelength {
			return false
		}
		hops++
	}
	if wavelength != f.last {
		if !slices.ContainsFunc(r.listeners[wavelength], func(relay int) bool { return relay != f.source }) {
			return false
		}
		hops++
	}
	return hops <= r.problem.HopLimit()
}

// link returns the link from a node to a wavelength, which it adds if it is new.
func (r *routing) link(node, wavelength int) *link {
	at, found := slices.BinarySearchFunc(r.links[node], wavelength, func(l *link, w int) int { return l.wavelength - w })
	if !found {
		r.links[node] = slices.Insert(r.links[node], at, &link{node: node, wavelength: wavelength, exists: r.binary("v", node, wavelength)})
	}
	return r.links[node][at]
}

// linksOnto returns the links that use a wavelength.
func (r *routing) linksOnto(wavelength int) []*link {
	return slices.DeleteFunc(slices.Concat(r.links...), func(l *link) bool { return l.wavelength != wavelength })
}

// equation opens the rows of one of the paper's equations and returns the stem
// of their names. The paper renumbers some where nodes share a wavelength.
func (r *routing) equation(number, ifShared int, meaning string) string {
	if slices.ContainsFunc(r.listeners, func(nodes []int) bool { return len(nodes) > 1 }) {
		number = ifShared
	}
	r.explain(fmt.Sprintf("Equation %d: %s", number, meaning))
	return fmt.Sprint("eq", number)
}

func (r *routing) requireEnds() {
	name := r.equation(1, 15, "a flow is sent once on its destination's wavelength.")
	for _, f := range r.flows {
		r.require(f.label(name), sumOf(f.onto(f.last)...), equals, 1)
	}
	name = r.equation(2, 2, "a flow leaves its source once.")
	for _, f := range r.flows {
		r.require(f.label(name), sumOf(f.where(func(h hop) bool { return h.node == f.source })...), equals, 1)
	}
}

func (r *routing) requireLinks() {
	name := r.equation(3, 3, "a flow takes only links that exist.")
	for _, f := range r.flows {
		for _, h := range f.hops {
			r.require(f.label(name, h.node, h.wavelength), sumOf(h.taken).plus(-1, h.exists), atMost, 0)
		}
	}
}

// relayed returns the hops by which the listeners of a wavelength pass a flow on.
func (r *routing) relayed(f *flow, wavelength int) []variable {
	return f.where(func(h hop) bool { return h.node != f.source && r.problem.Star.Home(h.node) == wavelength })
}

func (r *routing) requireConservation() {
	name := r.equation(4, 14, "a flow sent on any other wavelength is passed on by a node that listens there.")
	for _, f := range r.flows {
		for wavelength := range r.listeners {
			if wavelength != f.last {
				r.require(f.label(name, wavelength), sumOf(f.onto(wavelength)...).plus(-1, r.relayed(&f, wavelength)...), equals, 0)
			}
		}
	}
}

// requireHopLimit has nothing to add for one or two hops, where mayTake leaves
// no longer route and no loop.
func (r *routing) requireHopLimit() {
	limit := r.problem.HopLimit()
	if limit <= 2 {
		return
	}
	r.explain("Added: a route takes no wavelength twice, so it visits no node twice.")
	for _, f := range r.flows {
		for wavelength := range r.listeners {
			if onto := f.onto(wavelength); wavelength != f.last && len(onto) > 1 {
				r.require(f.label("once", wavelength), sumOf(onto...), atMost, 1)
			}
		}
	}
	r.explain("Added: the hop limit.")
	for _, f := range r.flows {
		r.require(f.label("hops"), sumOf(f.where(func(hop) bool { return true })...), atMost, limit)
	}
	if limit == 3 {
		r.requireThreeHops()
	}
}

// requireThreeHops restates a limit of three hops in a form that fractions of
// short and long routes cannot meet on average.
func (r *routing) requireThreeHops() {
	r.explain("Implied: of three hops, only the second goes from a relay to a relay.")
	for _, f := range r.flows {
		for wavelength, listeners := range r.listeners {
			middle := f.where(func(h hop) bool {
				return h.node != f.source && h.wavelength != f.last && slices.Contains(listeners, h.node)
			})
			if len(middle) > 0 {
				first := f.where(func(h hop) bool { return h.node == f.source && h.wavelength == wavelength })
				r.require(f.label("second", wavelength), sumOf(middle...).plus(-1, first...), atMost, 0)
			}
		}
	}
}

// tuning returns T. All values from the longest frame up forbid every retune alike.
func (r *routing) tuning() int { return int(min(r.units.tuning, r.most)) }

func (r *routing) requireTransmitterTime() {
	r.explain("Implied: a node needs time for its packets and, unless it is parked on one link, T for each link.")
	tuning := r.tuning()
	for node, links := range r.links {
		if len(links) == 0 {
			continue
		}
		var load sum
		var exist []variable
		for _, l := range links {
			load, exist = append(load, l.load...), append(exist, l.exists)
		}
		parked, most := r.binary("p", node), r.mostLinks(node)
		r.parked[node] = parked
		r.require(label("busy", node), load.plus(tuning, exist...).plus(-tuning, parked).plus(-1, frame), atMost, 0)
		r.require(label("few", node), sumOf(exist...).plus(most-1, parked), atMost, most)
		r.require(label("some", node), sumOf(exist...).plus(1, parked), atLeast, 2)
	}
}

// mostLinks returns how many links a node has time for beside its own packets.
func (r *routing) mostLinks(node int) int {
	if r.tuning() == 0 {
		return len(r.links[node])
	}
	spare := int(r.most)
	for _, packets := range r.problem.Demand.Row(node) {
		spare -= r.units.packets(packets)
	}
	return max(1, min(len(r.links[node]), spare/r.tuning()))
}

func (r *routing) requireWavelengthTime() {
	r.explain("Implied: a wavelength needs time for its packets.")
	for wavelength := range r.listeners {
		var load sum
		for _, l := range r.linksOnto(wavelength) {
			load = append(load, l.load...)
		}
		if len(load) > 0 {
			r.require(label("carry", wavelength), load.plus(-1, frame), atMost, 0)
		}
	}
}

// preferShortcuts has a node with a link to the destination's wavelength use
// it. That adds to the load of no transmitter or wavelength, so it keeps the
// optimum, but only of a program without slots.
func (r *routing) preferShortcuts() {
	r.explain("A node with a link to the destination uses it.")
	for _, f := range r.flows {
		for _, direct := range f.hops {
			if direct.wavelength != f.last {
				continue
			}
			if detours := f.where(func(h hop) bool { return h.node == direct.node && h != direct }); len(detours) > 0 {
				r.require(f.label("direct", direct.node), sumOf(detours...).plus(1, direct.exists), atMost, 1)
			}
		}
	}
}

// routes reads the flows off a checked solution. That may also hold rings of
// hops that no source reaches: they carry nothing.
func (r *routing) routes(values []int) []scheduler.Flow {
	flows := make([]scheduler.Flow, len(r.flows))
	for i, f := range r.flows {
		var route []int
		for senders := []int{f.source}; ; {
			h := f.hops[slices.IndexFunc(f.hops, func(h hop) bool {
				return values[h.taken] == 1 && slices.Contains(senders, h.node) && !slices.Contains(route, h.node)
			})]
			route, senders = append(route, h.node), r.listeners[h.wavelength]
			if h.wavelength == f.last {
				break
			}
		}
		flows[i] = scheduler.Flow{Source: f.source, Destination: f.destination, Packets: f.packets, Route: append(route, f.destination)}
	}
	return flows
}
