package bound

const (
	// intervals is the number of steps in a curve.
	intervals = 32
	// longHops is the hop limit from which routes are taken to have no limit.
	longHops = 7
)

// A curve is an upper bound on a convex, falling function of what a packet has
// paid so far. Such a function lies below its chords, so samples are enough.
type curve [intervals + 1]float64

// at returns the bound at x, counted in samples.
func (c *curve) at(x float64) float64 {
	if x >= intervals {
		return c[intervals]
	}
	i := int(x)
	return c[i] + float64((c[i+1]-c[i])*(x-float64(i)))
}

// A horizon bounds what a source can earn beyond its second hop. There it is
// given more than it could have: every relay is the cheapest of its degree, no
// fees are due, and every link delivers whichever bundle earns most.
type horizon struct {
	spacing float64 // of the samples
	endless bool    // routes have no limit, and the one curve of links serves all hops
	// links[i] is the worth of a link at hop 3+i, with all that follows it.
	links  []curve
	beyond curve // the worth of all that follows a link at hop 2
}

func newHorizon(hops int) horizon {
	if hops >= longHops {
		return horizon{endless: true, links: make([]curve, 1)}
	}
	return horizon{links: make([]curve, hops-2)}
}

// onward returns the worth of all that follows a second hop, for packets that have paid so much.
func (h *horizon) onward(paid float64) float64 { return h.beyond.at(paid / h.spacing) }

// prepare fits the horizons to the payments, and finds the cheapest relays.
func (r *relaxation) prepare() {
	spacing := r.unit * float64(min(r.Hops, longHops)+1) / intervals
	for i := range r.nodes {
		n := &r.nodes[i]
		n.afar.spacing = spacing
		if n.afar.endless {
			r.makeFinite(n)
		}
	}
	r.cheapest = r.cheapest[:0]
	for degree := r.Links(1); degree > 0; degree-- {
		best := offer{node: -1}
		for i := range r.nodes {
			n := &r.nodes[i]
			if n.leastDegree <= degree && degree <= n.relayDegree && (best.node < 0 || r.rate(n, degree) < best.rate) {
				best = offer{i, degree, r.rate(n, degree)}
			}
		}
		// An offer is of no use if one with more links costs no more.
		if best.node >= 0 && (len(r.cheapest) == 0 || best.rate < r.cheapest[len(r.cheapest)-1].rate) {
			r.cheapest = append(r.cheapest, best)
		}
	}
}

// makeFinite limits a node's payments so that endless routes earn a finite sum:
// every relay moves a packet on by more than one sample, and no prize is worth
// the cost at the last sample.
func (r *relaxation) makeFinite(n *node) {
	for degree := n.leastDegree; degree <= n.relayDegree; degree++ {
		n.price[degree] = max(n.price[degree], float64(1.01*n.afar.spacing)-r.toll[n.Home])
	}
	for w, packets := range n.packets {
		n.prize[w] = min(n.prize[w], packets*n.afar.spacing*(intervals-1))
	}
}

// survey computes a source's horizon, from the last hop back.
func (r *relaxation) survey(n *node) {
	h := &n.afar
	if len(h.links) == 0 {
		return
	}
	var delivery curve
	for w, prize := range n.prize {
		fall := n.packets[w] * h.spacing
		for i := range delivery {
			gain := prize - float64(fall*float64(i))
			if gain <= 0 {
				break
			}
			if gain > delivery[i] {
				delivery[i] = gain
			}
		}
	}
	h.beyond = curve{}
	if h.endless {
		h.links[0] = curve{}
		for i := intervals - 1; i >= 0; i-- {
			h.beyond[i], _ = r.bestOffer(h, 0, float64(i))
			h.links[0][i] = delivery[i] + h.beyond[i]
		}
		return
	}
	for hop := len(h.links) - 1; hop >= 0; hop-- {
		for i := range delivery {
			h.links[hop][i] = delivery[i] + h.beyond[i]
		}
		for i := range delivery {
			h.beyond[i], _ = r.bestOffer(h, hop, float64(i))
		}
	}
}

// bestOffer returns the most that the listeners of one wavelength earn a source
// whose packets have paid x samples, if each of their links is worth links[hop].
func (r *relaxation) bestOffer(h *horizon, hop int, x float64) (worth float64, best offer) {
	for _, o := range r.cheapest {
		if w := float64(r.Listeners[1]*o.degree) * h.links[hop].at(x+o.rate/h.spacing); w > worth {
			worth, best = w, o
		}
	}
	return worth, best
}

// bestDelivery returns the bundle that earns a source most after paying so much a packet, or -1.
func (n *node) bestDelivery(paid float64) int {
	best, most := -1, 0.0
	for w, prize := range n.prize {
		if gain := prize - float64(n.packets[w]*paid); gain > most {
			best, most = w, gain
		}
	}
	return best
}
