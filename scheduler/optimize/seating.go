package optimize

import "slices"

// A seating puts the nodes on the seats of a template. Its lines are those of the seats.
type seating struct {
	*network
	*job
	template *template
	sitter   []int // by seat
	tariff   tariff
	bill     bill
	relayed  []int // by seat: the change that the current swap brings
	// anySeat lets a node take its wavelength along, which only works if it has it to itself.
	anySeat bool
}

// seat anneals which node takes which seat, so that heavy flows have short
// paths and idle nodes do the relaying. It returns the routes that follow.
func seat(n *network, j *job, t *template, steps int) *routes {
	s := &seating{
		network: n, job: j, template: t, tariff: newTariff(n), bill: newBill(len(n.ownLoad)),
		relayed: make([]int, n.nodes), anySeat: n.hasOwnWavelengths(),
	}
	for node, links := range t.links {
		s.sitter = append(s.sitter, node)
		s.bill.add(node, float64(n.retunes(links)))
	}
	for _, f := range n.flows {
		s.carry(int(f.source), int(f.destination), int(f.packets))
	}
	s.billRelays()
	s.pay()

	count, packets := epochs(steps, 300*n.nodes), float64(n.packetsUpTo[len(n.flows)-1])/float64(len(n.flows))
	temperatures, widths := newDecay(1.5*packets, 0.3*packets, count), newDecay(0.4, 0.08, count)
	for epoch := 0; epoch < count && s.running(); epoch++ {
		temperature := temperatures.next()
		s.tariff.update(widths.next())
		for end := s.steps + steps/count; s.steps < end && s.running(); {
			s.trySwap(temperature)
		}
	}
	return s.routes()
}

// carry adds packets to the relays between two seats.
func (s *seating) carry(from, to, packets int) {
	relay := s.template.relay[from*s.nodes:][:s.nodes]
	for at := relay[to]; at != none; at = relay[at] {
		s.relayed[at] += packets
	}
}

func (s *seating) billRelays() {
	for seat, packets := range s.relayed {
		if packets != 0 {
			s.bill.add(seat, float64(packets))
			s.bill.add(s.receiver(seat), float64(packets))
		}
	}
	clear(s.relayed)
}

func (s *seating) pay() {
	s.tariff.pay(&s.bill)
	s.bill.clear()
}

func (s *seating) trySwap(temperature float64) {
	a, b := s.dice.below(s.nodes), s.dice.below(s.nodes)
	if !s.anySeat {
		b = s.listeners[s.home[a]][s.dice.below(len(s.listeners[s.home[a]]))]
	}
	if s.steps++; a == b {
		return
	}
	s.steps += int(float64(s.nodes) * (4 + s.template.meanHops + s.template.meanHops))
	x, y := s.sitter[a], s.sitter[b]
	fromX, fromY := s.Demand.Row(x), s.Demand.Row(y)
	for seat, other := range s.sitter {
		if seat == a || seat == b {
			continue
		}
		if more := fromY[other] - fromX[other]; more != 0 {
			s.carry(a, seat, more)
			s.carry(b, seat, -more)
		}
		if row := s.Demand.Row(other); row[y] != row[x] {
			s.carry(seat, a, row[y]-row[x])
			s.carry(seat, b, row[x]-row[y])
		}
	}
	s.carry(a, b, fromY[x]-fromX[y])
	s.carry(b, a, fromX[y]-fromY[x])
	s.billRelays()

	lines := s.tariff.lines
	pairs := [2][2]int{{a, b}, {s.receiver(a), s.receiver(b)}}
	for _, p := range pairs {
		s.bill.add(p[0], lines[p[1]].own-lines[p[0]].own)
		s.bill.add(p[1], lines[p[0]].own-lines[p[1]].own)
	}
	if s.bill.cost(&s.tariff) > s.dice.allowance(temperature) {
		s.bill.clear()
		return
	}
	s.pay()
	s.sitter[a], s.sitter[b] = y, x
	for _, p := range pairs {
		lines[p[0]].own, lines[p[1]].own = lines[p[1]].own, lines[p[0]].own
	}
}

func (s *seating) routes() *routes {
	seatOf := make([]int, s.nodes)
	for seat, node := range s.sitter {
		seatOf[node] = seat
	}
	r := s.directRoutes()
	var relays []int16
	for f, flow := range s.flows {
		relay := s.template.relay[seatOf[flow.source]*s.nodes:]
		relays = relays[:0]
		for at := relay[seatOf[flow.destination]]; at != none; at = relay[at] {
			relays = append(relays, int16(s.sitter[at]))
		}
		slices.Reverse(relays)
		r.set(f, relays)
	}
	return &r
}
