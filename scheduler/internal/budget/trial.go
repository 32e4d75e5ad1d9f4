package budget

// A Trial supposes that a schedule has a frame of at most Frame slots, which
// is no less than the line sums.
type Trial struct {
	*Network
	Frame Slots
	// Spare is the slots that the demand leaves free on all wavelengths together.
	Spare Slots

	degrees []int   // degrees[k] is the most links that k relays have together
	rooms   []Slots // rooms[k] is the most packets that k nodes relay together
}

// Try returns the trial of a frame.
func (n *Network) Try(frame Slots) *Trial {
	t := &Trial{Network: n, Frame: frame}
	for _, carried := range n.Carried {
		t.Spare += frame - carried
	}
	degrees, rooms := make([]int, len(n.Nodes)), make([]Slots, len(n.Nodes))
	for i := range n.Nodes {
		degrees[i], rooms[i] = t.RelayDegree(&n.Nodes[i]), t.Room(&n.Nodes[i], 1)
	}
	t.degrees, t.rooms = largestSums(degrees), largestSums(rooms)
	return t
}

// Room returns the most packets that a node of this degree can relay: both its
// transmitter and its wavelength must have the time.
func (t *Trial) Room(node *Node, degree int) Slots {
	return t.Frame - max(node.Sent()+t.Retuning(degree), node.Heard)
}

// MaxDegree returns the most links that a node has time for.
func (t *Trial) MaxDegree(node *Node) int { return t.linksIn(t.Frame - node.Sent()) }

// RelayDegree returns the most links that a node can have and still relay a
// packet, or 0 if it can never relay.
func (t *Trial) RelayDegree(node *Node) int {
	if t.Room(node, 1) == 0 {
		return 0
	}
	return t.linksIn(t.Frame - node.Sent() - 1)
}

// linksIn returns the highest degree whose retunes fit in the given slots.
func (t *Trial) linksIn(slots Slots) int {
	if slots >= t.Retuning(len(t.Carried)) {
		return len(t.Carried)
	}
	return max(1, int(slots/t.Tuning))
}

// Links returns the most links that so many relays have together.
func (t *Trial) Links(relays int) int { return t.degrees[relays] }

// Relays returns how often, at the least, other nodes relay the packets of a
// source of this degree. It reports false if so few links cannot deliver them.
//
// This is Moore's count: the wavelengths within h+1 hops are at most the
// source's links and those of the nodes within h hops.
func (t *Trial) Relays(source *Node, degree int) (relays Slots, possible bool) {
	if degree >= source.Bundles() {
		return 0, true
	}
	if !t.neighboursCope(source, degree) {
		return 0, false
	}
	for hops, reached := 1, degree; reached < source.Bundles(); hops++ {
		further := degree + t.Links(t.Listeners[reached])
		if hops == t.Hops || further == reached {
			return 0, false
		}
		relays += source.Beyond[reached]
		reached = further
	}
	return relays, true
}

// neighboursCope reports whether the roomiest nodes could take all that a
// source of this degree cannot send directly, with no flow split.
func (t *Trial) neighboursCope(source *Node, degree int) bool {
	heaviest := source.Beyond[degree] - source.Beyond[degree+1]
	return source.Beyond[degree] <= t.rooms[t.Listeners[degree]] && heaviest <= Slots(t.Listeners[1])*t.rooms[1]
}

// Raise returns the best bound that a search finds between low, a bound, and
// high. refutes must hold only if no schedule has that frame or a shorter one.
func Raise(low, high Slots, refutes func(frame Slots) bool) Slots {
	// The first frame is tried alone, as an argument often adds nothing.
	for step := Slots(1); low < high; step = max(2*step, low/16) {
		frame := min(low+step-1, low+(high-low)/2)
		if refutes(frame) {
			low = frame + 1
		} else {
			high, step = frame, frame-low
		}
	}
	return low
}
