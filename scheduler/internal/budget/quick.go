package budget

import "math"

// Margin is the share by which a sum of floats must exceed another before a
// frame counts as refuted. It is far above any rounding error in these sums.
const Margin = 1e-9

// Quick returns a frame that no schedule beats, in a few passes over the demand.
func (n *Network) Quick() Slots {
	bound, direct := n.LineSums()
	if n.Hops == 1 || bound == direct {
		return direct
	}
	// Room covers a wavelength with one listener, so only shared ones need a price.
	shares := []float64{0}
	if n.Listeners[1] > 1 {
		shares = []float64{7. / 8, 3. / 4, 1. / 2, 0, 31. / 32}
	}
	for _, share := range shares {
		bound = n.raiseBy(flatTariff(n, share), bound, direct)
	}
	entropy := n.entropies()
	for _, base := range []float64{1.25, 4} {
		bound = n.raiseBy(entropyTariff(n, base, entropy), bound, direct)
	}
	return bound
}

// A tariff puts a price on relaying. Whatever the prices, the sources cannot
// pay more for relays than all the room for them is worth.
type tariff struct {
	// price is that of one packet relayed by a node, by the node's degree.
	price []float64
	// wavelength is the part of every price that goes to the wavelength, not to the node.
	wavelength float64
	// bill returns the least that a source of a degree pays, given its least number of relays.
	bill func(source, degree int, relays Slots) float64
}

func (n *Network) raiseBy(prices tariff, low, high Slots) Slots {
	return Raise(low, high, func(frame Slots) bool { return n.Try(frame).overdrawn(prices) })
}

// overdrawn reports whether the bills exceed the worth of the room, even if
// each node takes the degree that suits it best.
func (t *Trial) overdrawn(prices tariff) bool {
	deficit := -prices.wavelength * float64(t.Spare)
	for i := range t.Nodes {
		node, least := &t.Nodes[i], math.Inf(1)
		for degree := range t.MaxDegree(node) {
			degree++
			if relays, possible := t.Relays(node, degree); possible {
				worth := (prices.price[degree] - prices.wavelength) * float64(t.Room(node, degree))
				if balance := (1-Margin)*prices.bill(i, degree, relays) - worth; balance < least {
					least = balance
				}
			}
		}
		deficit += least
	}
	return deficit > 0
}

// flatTariff charges 1 for every relay, and gives a share of it to the wavelength.
func flatTariff(n *Network, share float64) tariff {
	price := make([]float64, len(n.Carried)+1)
	for degree := range price {
		price[degree] = 1
	}
	return tariff{price, share, func(_, _ int, relays Slots) float64 { return float64(relays) }}
}

// entropyTariff charges base + ln(m·k) for a relay of degree k, where m nodes
// at most share a wavelength. Then exp(-price) sums to at most K·z over all
// relayed walks from a source of degree K, with z the sum of exp(-base·i) for i
// from 1 to the most relays on a route. By Gibbs' inequality a relayed packet
// pays on average at least the entropy of the relayed bundles less ln(K·z).
func entropyTariff(n *Network, base float64, entropy [][]float64) tariff {
	price := make([]float64, len(n.Carried)+1)
	for degree := 1; degree < len(price); degree++ {
		price[degree] = base + math.Log(float64(n.Listeners[1]*degree))
	}
	logZ := math.Log(-math.Expm1(-base*float64(n.Hops-1)) / math.Expm1(base))
	return tariff{price: price, bill: func(source, degree int, relays Slots) float64 {
		if relays == 0 {
			return 0
		}
		logDegree := price[degree] - price[1]
		gibbs := entropy[source][degree] - float64(n.Nodes[source].Beyond[degree])*(logDegree+logZ)
		return max(gibbs, price[1]*float64(relays))
	}}
}

// entropies returns, for each node and each k, the packets outside its k
// heaviest bundles times the entropy of their shares.
func (n *Network) entropies() [][]float64 {
	entropy := make([][]float64, len(n.Nodes))
	for i := range n.Nodes {
		beyond := n.Nodes[i].Beyond
		entropy[i] = make([]float64, len(beyond))
		var bundle Slots
		var term, terms float64
		for k := len(beyond) - 2; k > 0; k-- {
			if next := beyond[k] - beyond[k+1]; next != bundle {
				bundle, term = next, xLogX(next)
			}
			terms += term
			entropy[i][k] = xLogX(beyond[k]) - terms
		}
	}
	return entropy
}

func xLogX(x Slots) float64 { return float64(x) * math.Log(float64(x)) }
