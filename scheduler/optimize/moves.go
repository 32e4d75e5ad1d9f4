package optimize

import (
	"math"
	"slices"
)

// A move opens and closes some links, and gives some flows new routes.
type move struct {
	opens, closes []link
	detours       []detour
	relays        []int16 // of all detours
	fines         float64 // the change in what stranded flows pay
	// thorough lets a new link attract flows whose routes it would not shorten,
	// which takes several times as long and matters only now and then.
	thorough bool
}

type detour struct {
	flow     int
	from, to int // in the move's relays
	stranded bool
}

func (m *move) reset() {
	m.opens, m.closes, m.detours, m.relays, m.fines = m.opens[:0], m.closes[:0], m.detours[:0], m.relays[:0], 0
}

// reroute tries another route for one relayed flow. A direct flow loads no
// relay, so no other route is better.
func (a *annealer) reroute(temperature float64) {
	f, m := a.dice.below(len(a.flows)), &a.move
	a.steps += 2
	if a.count[f] <= 0 {
		return
	}
	m.reset()
	var found bool
	if a.hops > 2 && a.dice.below(4) == 0 {
		m.relays, _ = a.cheapest(a.flows[f], m.relays)
		found = len(m.relays) > 0 || a.hearers.has(int(a.flows[f].source), int(a.flows[f].destination))
	} else {
		m.relays, found = a.wander(a.flows[f], 1+a.dice.below(min(int(a.count[f])+1, a.hops-1)), m.relays)
	}
	if !found || slices.Equal(m.relays, a.of(f)) {
		return
	}
	allowance := a.dice.allowance(temperature)
	if float64(a.flows[f].packets)*(a.tolls(m.relays)-a.tolls(a.of(f))) <= allowance {
		m.detours = append(m.detours, detour{flow: f, to: len(m.relays)})
		a.settle(allowance)
	}
}

// relink tries to close a link, to open one, or to exchange one or two.
func (a *annealer) relink(temperature float64) {
	m := &a.move
	m.reset()
	a.steps += 20
	kind := a.dice.below(20)
	if kind < 3 {
		if a.closeAt(a.dice.below(a.nodes)) {
			a.tryLinks(temperature)
		}
		return
	}
	l := a.wantedLink()
	if l.node == none || a.isOpen(l) {
		return
	}
	m.opens = append(m.opens, l)
	switch {
	case kind < 6: // only open
	case kind < 15:
		a.closeAt(l.node)
	case kind < 18:
		a.closeOn(l.wavelength)
	case a.closeAt(l.node) && a.closeOn(l.wavelength):
		if other := (link{m.closes[1].node, m.closes[0].wavelength}); !a.isOpen(other) {
			m.opens = append(m.opens, other)
		}
	}
	a.tryLinks(temperature)
}

// wantedLink returns a link that would shorten the route of a stranded or a heavy flow.
func (a *annealer) wantedLink() link {
	var f int
	a.move.thorough = a.dice.below(4) == 0
	if len(a.strays) > 0 && a.dice.below(len(a.strays)+16) < len(a.strays) {
		f, a.move.thorough = a.strays[a.dice.below(len(a.strays))], true
	} else {
		f, _ = slices.BinarySearch(a.packetsUpTo, 1+a.dice.below(a.packetsUpTo[len(a.flows)-1]))
		if a.count[f] == 0 || a.dice.below(4) == 0 {
			f = a.dice.below(len(a.flows))
		}
	}
	from, to := int(a.flows[f].source), int(a.flows[f].destination)
	// Half the time the link is not the flow's only hop, but its first or its last.
	switch a.dice.below(4) {
	case 0:
		from = pick(a.dice, a.hearers.of(from), a.hearers.of(from))
	case 1:
		to = pick(a.dice, a.senders.of(a.home[to]), a.senders.of(a.home[to]))
	}
	if to == none || to == from {
		return link{node: none}
	}
	return link{from, a.home[to]}
}

// closeAt adds to the move the lighter of two links of a node.
func (a *annealer) closeAt(node int) bool {
	open := a.open[node]
	if len(open) == 0 {
		return false
	}
	a.closeLighter(link{node, open[a.dice.below(len(open))]}, link{node, open[a.dice.below(len(open))]})
	return true
}

// closeOn adds to the move the lighter of two links on a wavelength.
func (a *annealer) closeOn(wavelength int) bool {
	senders := a.senders.of(wavelength)
	node := pick(a.dice, senders, senders)
	if node == none {
		return false
	}
	a.closeLighter(link{node, wavelength}, link{pick(a.dice, senders, senders), wavelength})
	return true
}

func (a *annealer) closeLighter(l, other link) {
	if a.carried[a.index(other)] < a.carried[a.index(l)] {
		l = other
	}
	a.move.closes = append(a.move.closes, l)
}

// tryLinks completes a move with the detours that its links call for, and
// makes it if it is cheap enough. The cost at today's prices is known early and
// is never above the true one, so most moves fail before anything is changed.
func (a *annealer) tryLinks(temperature float64) {
	m, allowance := &a.move, a.dice.allowance(temperature)
	a.serial++
	a.flipLinks()
	a.billRetunes()
	spare := allowance - a.bill.cost(&a.tariff)
	for _, l := range m.opens {
		spare += a.attract(l)
	}
	for _, l := range m.closes {
		spare = a.evict(l, spare)
	}
	if spare < 0 || !a.settle(allowance) {
		a.bill.clear()
		a.flipLinks()
		return
	}
	for _, l := range m.closes {
		a.open[l.node] = without(a.open[l.node], l.wavelength)
	}
	for _, l := range m.opens {
		a.open[l.node] = append(a.open[l.node], l.wavelength)
	}
}

func (a *annealer) flipLinks() {
	for _, l := range a.move.opens {
		a.flip(l)
	}
	for _, l := range a.move.closes {
		a.flip(l)
	}
}

// billRetunes charges the nodes whose number of links the move changes.
func (a *annealer) billRetunes() {
	b := &a.bill
	for _, l := range a.move.opens {
		b.add(l.node, 1)
	}
	for _, l := range a.move.closes {
		b.add(l.node, -1)
	}
	for _, node := range b.touched { // from links to slots
		links := len(a.open[node])
		b.more[node] = float64(a.retunes(links+int(b.more[node])) - a.retunes(links))
	}
}

// attract detours the flows that a new link serves better, and returns what they save.
func (a *annealer) attract(l link) (saved float64) {
	m, reach := &a.move, max(1, a.usual-1)
	if m.thorough && len(a.strays) > 0 {
		reach = a.hops - 1
	} else if m.thorough {
		reach = a.usual
	}
	a.surround(l, reach)
	ahead := a.ahead.labels
	for i := range a.behind.labels {
		from := &a.behind.labels[i]
		for int(from.relays+ahead[len(ahead)-1].relays) > reach {
			ahead = ahead[:len(ahead)-1]
		}
		a.steps += 2 + 2*len(ahead)
		flows := a.flowAt[int(from.node)*a.nodes:]
		for j := range ahead {
			to := &ahead[j]
			f := int(flows[to.node])
			if f == none || a.count[f] == 0 || !m.thorough && a.count[f] > 0 && int32(a.count[f]) <= from.relays+to.relays {
				continue
			}
			saving := a.fare(f) - float64(float64(a.flows[f].packets)*(from.toll+to.toll))
			if saving <= 0 && a.count[f] != stranded || a.movedAt[f] == a.serial {
				continue
			}
			a.steps += 12
			first := len(m.relays)
			if m.relays = a.join(from, to, m.relays); isSimple(a.flows[f], m.relays[first:]) && (a.count[f] == stranded || !a.isCut(f)) {
				a.addDetour(detour{flow: f, from: first, to: len(m.relays)})
				saved += saving
			}
		}
	}
	return saved
}

// evict detours the flows on a closed link, for as long as there is cost to
// spare, and returns what is left.
func (a *annealer) evict(l link, spare float64) float64 {
	m := &a.move
	for r := a.firstRide[a.index(l)]; r != none && spare >= 0; r = a.rides[r].next {
		f := int(r / int32(a.hops))
		if a.movedAt[f] == a.serial {
			continue
		}
		a.steps += 6
		d := detour{flow: f, from: len(m.relays)}
		var toll float64
		m.relays, toll = a.cheapest(a.flows[f], m.relays)
		d.to, d.stranded = len(m.relays), math.IsInf(toll, 1)
		fare := float64(float64(a.flows[f].packets) * toll)
		if d.stranded {
			fare = a.fine(f)
		}
		spare -= fare - a.fare(f)
		a.addDetour(d)
	}
	return spare
}

func (a *annealer) addDetour(d detour) {
	a.movedAt[d.flow] = a.serial
	a.move.detours = append(a.move.detours, d)
	if a.count[d.flow] == stranded {
		a.move.fines -= a.fine(d.flow)
	}
	if d.stranded {
		a.move.fines += a.fine(d.flow)
	}
}

func (a *annealer) tolls(relays []int16) (sum float64) {
	for _, relay := range relays {
		sum += a.toll[relay]
	}
	return sum
}

// fare returns what a flow's route costs at today's prices.
func (a *annealer) fare(f int) float64 {
	if a.count[f] == stranded {
		return a.fine(f)
	}
	return float64(float64(a.flows[f].packets) * a.tolls(a.of(f)))
}

// settle makes the move's detours if their true cost, with whatever is on the
// bill already, is within the allowance.
func (a *annealer) settle(allowance float64) bool {
	m, b := &a.move, &a.bill
	charge := func(relays []int16, packets int32) {
		for _, relay := range relays {
			b.add(int(relay), float64(packets))
			b.add(a.receiver(int(relay)), float64(packets))
		}
	}
	for _, d := range m.detours {
		charge(a.of(d.flow), -a.flows[d.flow].packets)
		charge(m.relays[d.from:d.to], a.flows[d.flow].packets)
	}
	a.steps += 3*len(b.touched) + 4*len(m.detours)
	accepted := b.cost(&a.tariff)+m.fines <= allowance
	if accepted {
		a.steps += 3*len(b.touched) + 10*len(m.detours)
		a.pay(b)
		for _, d := range m.detours {
			a.alight(d.flow)
			if a.set(d.flow, m.relays[d.from:d.to]); d.stranded {
				a.count[d.flow] = stranded
			}
			a.board(d.flow)
		}
	}
	b.clear()
	return accepted
}
