package scheduler

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/wdmsim/wdmsim/channel"
	"github.com/wdmsim/wdmsim/traffic"
)

// Validate reports the first rule of the network that the schedule breaks.
// It takes O(N² + B log B) time for B bursts.
func (s *Schedule) Validate() error {
	if err := s.ValidateLoad(); err != nil {
		return err
	}
	if s.LowerBound < 0 || s.LowerBound > s.Frame {
		return fmt.Errorf("lower_bound is %d, but must be from 0 to the frame, %d", s.LowerBound, s.Frame)
	}
	return s.validateTiming()
}

// ValidateLoad is the part of Validate that ignores when bursts happen: every
// number is in range, the routes are sound, and the bursts carry exactly the
// routed packets. A schedule that passes can be drawn or played, but may have
// a collision or an early retune.
func (s *Schedule) ValidateLoad() error {
	if err := s.Star().Validate(); err != nil {
		return err
	}
	if s.Frame < 1 || s.Frame > MaxFrame {
		return fmt.Errorf("frame is %d, but must be from 1 to %d slots", s.Frame, MaxFrame)
	}
	if err := s.validateNames(); err != nil {
		return err
	}
	if err := s.validateFlows(); err != nil {
		return err
	}
	return s.validateBursts()
}

func (s *Schedule) validateNames() error {
	if s.Names != nil && len(s.Names) != s.Nodes {
		return fmt.Errorf("there are %d names for %d nodes", len(s.Names), s.Nodes)
	}
	seen := make(map[string]bool, len(s.Names))
	for _, name := range s.Names {
		if seen[name] {
			return fmt.Errorf("two nodes are named %q", name)
		}
		seen[name] = true
	}
	return nil
}

// An itemError is a fault in one flow or burst, which a reader can trace to its line.
type itemError struct {
	kind  string
	index int
	what  string
}

func (e itemError) Error() string { return fmt.Sprintf("%s %d %s", e.kind, e.index, e.what) }

func (s *Schedule) isNode(node int) bool { return 0 <= node && node < s.Nodes }

func (s *Schedule) validateFlows() error {
	listed := make([]bool, s.Nodes*s.Nodes)
	visitedBy := make([]int, s.Nodes) // the last flow through each node, counted from 1
	packets := 0
	for i, flow := range s.Flows {
		fault := func(what string) error {
			return itemError{"flow", i, fmt.Sprintf("(node %d to node %d, route %v) %s", flow.Source, flow.Destination, flow.Route, what)}
		}
		if flow.Hops() < 1 || flow.Route[0] != flow.Source || flow.Route[flow.Hops()] != flow.Destination {
			return fault("needs a route from its source to its destination")
		}
		for _, node := range flow.Route {
			if !s.isNode(node) {
				return fault(fmt.Sprintf("visits node %d, but the nodes are 0 to %d", node, s.Nodes-1))
			}
			if visitedBy[node] == i+1 {
				return fault(fmt.Sprintf("visits node %d twice", node))
			}
			visitedBy[node] = i + 1
		}
		pair := flow.Source*s.Nodes + flow.Destination
		switch {
		case listed[pair]:
			return fault("is listed twice")
		case flow.Packets < 1:
			return fault("has no packets")
		case flow.Packets > traffic.MaxPackets-packets:
			return fault(fmt.Sprintf("takes the frame past the limit of %d packets", traffic.MaxPackets))
		}
		listed[pair] = true
		packets += flow.Packets
	}
	return nil
}

func (s *Schedule) validateBursts() error {
	unsent := Load(s.Nodes, s.Flows)
	for i, b := range s.Bursts {
		fault := func(what string) error {
			return itemError{"burst", i, fmt.Sprintf("(node %d to node %d at slot %d) %s", b.Source, b.Destination, b.Start, what)}
		}
		switch {
		case !s.isNode(b.Source) || !s.isNode(b.Destination):
			return fault(fmt.Sprintf("names no node: the nodes are 0 to %d", s.Nodes-1))
		case b.Wavelength < 0 || b.Wavelength >= s.Wavelengths:
			return fault(fmt.Sprintf("uses wavelength %d, but the wavelengths are 0 to %d", b.Wavelength, s.Wavelengths-1))
		case b.Length < 1:
			return fault("has no slots")
		case b.Start < 0 || b.Start >= s.Frame:
			return fault(fmt.Sprintf("starts outside the frame of %d slots", s.Frame))
		case b.Length > s.Frame-b.Start:
			return fault(fmt.Sprintf("crosses the end of the frame of %d slots: write it as two", s.Frame))
		case b.Length > Slots(unsent.At(b.Source, b.Destination)):
			return fault("carries more packets than the routes put on that pair")
		}
		unsent.Row(b.Source)[b.Destination] -= int(b.Length)
	}
	for pair, packets := range unsent.All() {
		return fmt.Errorf("no burst carries %d of the packets routed from node %d to node %d", packets, pair.Source, pair.Destination)
	}
	return nil
}

// A resource is a kind of thing that serves one burst at a time.
type resource struct {
	name  string
	count int
	tunes bool
	of    func(*Burst) int
}

func resources(star channel.Star) [3]resource {
	return [3]resource{
		{"wavelength", star.Wavelengths, false, func(b *Burst) int { return b.Wavelength }},
		{"the transmitter of node", star.Nodes, star.Tunable.Transmitters(), func(b *Burst) int { return b.Source }},
		{"the receiver of node", star.Nodes, star.Tunable.Receivers(), func(b *Burst) int { return b.Destination }},
	}
}

func byStart(a, b Burst) int { return cmp.Compare(a.Start, b.Start) }

func (s *Schedule) validateTiming() error {
	bursts := s.Bursts
	if !slices.IsSortedFunc(bursts, byStart) {
		bursts = slices.SortedStableFunc(slices.Values(bursts), byStart)
	}
	for _, r := range resources(s.Star()) {
		// Before its first burst of a frame, each one served its last of the frame before.
		previous := make([]Burst, r.count)
		for i := range bursts {
			last := &previous[r.of(&bursts[i])]
			*last = bursts[i]
			last.Start -= s.Frame
		}
		for i := range bursts {
			b := &bursts[i]
			last := &previous[r.of(b)]
			if err := s.validateSuccession(r, last, b); err != nil {
				return err
			}
			*last = *b
		}
	}
	return nil
}

// validateSuccession checks that one resource can serve b straight after a.
func (s *Schedule) validateSuccession(r resource, a, b *Burst) error {
	idle := b.Start - a.End()
	switch {
	case idle < 0:
		return fmt.Errorf("collision at slot %d: %s %d is used both from node %d to node %d and from node %d to node %d",
			b.Start, r.name, r.of(b), a.Source, a.Destination, b.Source, b.Destination)
	case a.Wavelength == b.Wavelength:
		return nil
	case !r.tunes:
		return fmt.Errorf("%s %d is fixed, but uses wavelength %d and, at slot %d, wavelength %d",
			r.name, r.of(b), a.Wavelength, b.Start, b.Wavelength)
	case idle < s.Tuning:
		return fmt.Errorf("early retune at slot %d: %s %d has %d slots to go from wavelength %d to %d, but needs %d",
			b.Start, r.name, r.of(b), idle, a.Wavelength, b.Wavelength, s.Tuning)
	}
	return nil
}

// Check reports whether s is valid and answers this very problem: the same
// star, the same demand, and no route past the hop limit.
func (p Problem) Check(s *Schedule) error {
	if err := s.Validate(); err != nil {
		return err
	}
	star := p.Star
	if s.Nodes != star.Nodes || s.Wavelengths != star.Wavelengths || s.Tunable != star.Tunable || s.Tuning != star.Tuning {
		return fmt.Errorf("the schedule is for the star %+v, not %+v", s.Star(), star)
	}
	for _, flow := range s.Flows {
		if want := p.Demand.At(flow.Source, flow.Destination); flow.Packets != want {
			return fmt.Errorf("the flow from node %d to node %d has %d packets, not %d", flow.Source, flow.Destination, flow.Packets, want)
		}
		if flow.Hops() > p.HopLimit() {
			return fmt.Errorf("route %v has more than %d hops", flow.Route, p.MaxHops)
		}
	}
	if s.Packets() != p.Demand.Total() {
		return fmt.Errorf("the flows carry %d packets of %d", s.Packets(), p.Demand.Total())
	}
	for _, b := range s.Bursts {
		fixed := b.Destination
		if star.Tunable == channel.Receiver {
			fixed = b.Source
		}
		if star.Tunable != channel.Both && b.Wavelength != star.Home(fixed) {
			return fmt.Errorf("node %d is fixed on wavelength %d, but uses %d at slot %d", fixed, star.Home(fixed), b.Wavelength, b.Start)
		}
	}
	return nil
}
