package ilp

import (
	"slices"

	"github.com/wdmsim/wdmsim/scheduler"
)

// A timetable is the paper's whole program: routing, and who sends in each slot.
type timetable struct {
	*routing
	horizon int        // slots that have variables
	inFrame []variable // e, by slot
}

// newTimetable returns the program for a frame of least to most slots.
func newTimetable(p scheduler.Problem, least, most scheduler.Slots) *timetable {
	t := &timetable{routing: newRouting(p, plainUnits(p), least, most), horizon: int(most)}
	for _, l := range slices.Concat(t.links...) {
		for slot := range t.horizon {
			l.sends = append(l.sends, t.binary("t", l.node, l.wavelength, slot))
		}
	}
	for slot := range t.horizon {
		t.inFrame = append(t.inFrame, t.binary("e", slot))
	}
	t.requireNoCollision()
	t.requireRetunes()
	t.requireLoads()
	t.requireFrame()
	t.requireRetunesAcrossFrames()
	t.fixRotation()
	return t
}

// timetableTerms returns about how many terms newTimetable makes, at most.
func timetableTerms(p scheduler.Problem, most scheduler.Slots) float64 {
	nodes, wavelengths := float64(p.Star.Nodes), float64(p.Star.Wavelengths)
	retune := float64(min(p.Star.Tuning, most))
	return routingTerms(p) + nodes*wavelengths*float64(most)*(5+2*retune*wavelengths)
}

// sending returns the variables of some links, but for one, in a slot.
func sending(links []*link, except *link, slot int) []variable {
	sends := make([]variable, 0, len(links))
	for _, l := range links {
		if l != except {
			sends = append(sends, l.sends[slot])
		}
	}
	return sends
}

func (t *timetable) requireNoCollision() {
	name := t.equation(5, 16, "a wavelength carries at most one packet in a slot of the frame.")
	for wavelength := range t.listeners {
		links := t.linksOnto(wavelength)
		for slot := range t.horizon {
			if len(links) > 0 {
				t.require(label(name, wavelength, slot), sumOf(sending(links, nil, slot)...).plus(-1, t.inFrame[slot]), atMost, 0)
			}
		}
	}
	t.explain("Equation 6 and equation 10: a node sends at most one packet in a slot, and only within the frame.")
	for node, links := range t.links {
		for slot := range t.horizon {
			if len(links) > 0 {
				t.require(label("eq6_eq10", node, slot), sumOf(sending(links, nil, slot)...).plus(-1, t.inFrame[slot]), atMost, 0)
			}
		}
	}
}

// tunable returns the links of the nodes that have more than one to choose from.
func (t *timetable) tunable() []*link {
	return slices.DeleteFunc(slices.Concat(t.links...), func(l *link) bool { return len(t.links[l.node]) < 2 })
}

// clash is 2 if a node sends on a link in one slot and on any other link in another.
func (t *timetable) clash(l *link, slot, otherSlot int) sum {
	return sumOf(l.sends[slot]).plus(1, sending(t.links[l.node], l, otherSlot)...)
}

func (t *timetable) requireRetunes() {
	name := t.equation(7, 17, "for T slots after a packet, its sender uses no other wavelength.")
	for _, l := range t.tunable() {
		for slot := range t.horizon {
			for later := slot + 1; later <= slot+t.tuning() && later < t.horizon; later++ {
				t.require(label(name, l.node, l.wavelength, slot, later), t.clash(l, slot, later), atMost, 1)
			}
		}
	}
}

func (t *timetable) requireLoads() {
	name := t.equation(8, 8, "a link has a slot for each packet that is routed over it.")
	for _, l := range slices.Concat(t.links...) {
		unsent := slices.Clone(l.load).plus(-1, l.sends...)
		t.require(label(name, l.node, l.wavelength), unsent, equals, 0)
	}
}

func (t *timetable) requireFrame() {
	name := t.equation(9, 9, "the frame has no holes.")
	for slot := range t.horizon - 1 {
		t.require(label(name, slot), sumOf(t.inFrame[slot]).plus(-1, t.inFrame[slot+1]), atLeast, 0)
	}
	name = t.equation(13, 13, "F counts the slots of the frame.")
	t.require(name, sumOf(frame).plus(-1, t.inFrame...), equals, 0)
}

func (t *timetable) requireRetunesAcrossFrames() {
	name := t.equation(12, 12, "the linear form of equation 11. The frame lasts until a node has retuned for the next.")
	tuning := t.tuning()
	for _, l := range t.tunable() {
		for early := range tuning {
			// Slots closer together than this are kept apart by equation 7.
			for late := early + tuning + 1; late < t.horizon; late++ {
				clash, needed := t.clash(l, late, early), late+tuning-early
				if needed < int(t.least) {
					continue
				}
				if needed < t.horizon {
					clash = clash.plus(-1, t.inFrame[needed])
				}
				t.require(label(name, l.node, l.wavelength, late, early), clash, atMost, 1)
			}
		}
	}
}

// fixRotation keeps one of the F rotations of each schedule, which spares the
// solver from refuting them one by one.
func (t *timetable) fixRotation() {
	sent := make([]int, len(t.links))
	for _, f := range t.flows {
		sent[f.source] += f.packets
	}
	if len(t.flows) == 0 {
		return
	}
	node := slices.Index(sent, slices.Max(sent))
	links := t.links[node]
	t.explain("Rotation: the frame begins as the busiest source starts on the first of its links.")
	t.require("begin", sumOf(sending(links, nil, 0)...), equals, 1)
	for i, l := range links[:len(links)-1] {
		t.require(label("first", l.wavelength), sumOf(sending(links[i+1:], nil, 0)...).plus(1, l.exists), atMost, 1)
	}
	for slot := max(0, int(t.least)-t.tuning()); slot < t.horizon && t.tuning() > 0; slot++ {
		tooLate := sumOf(sending(links, nil, slot)...).plus(-1, t.parked[node])
		if slot+t.tuning() < t.horizon {
			tooLate = tooLate.plus(-1, t.inFrame[slot+t.tuning()])
		}
		t.require(label("retuned", slot), tooLate, atMost, 0)
	}
}

// schedule reads a schedule off a checked solution.
func (t *timetable) schedule(values []int) *scheduler.Schedule {
	flows := t.routes(values)
	unsent := scheduler.Load(t.problem.Star.Nodes, flows)
	var bursts []scheduler.Burst
	for _, l := range slices.Concat(t.links...) {
		row, listeners := unsent.Row(l.node), t.listeners[l.wavelength]
		for slot, sends := range l.sends {
			next := slices.IndexFunc(listeners, func(node int) bool { return row[node] > 0 })
			if values[sends] == 1 && next >= 0 {
				row[listeners[next]]--
				bursts = extend(bursts, scheduler.Burst{Source: l.node, Destination: listeners[next], Wavelength: l.wavelength, Start: scheduler.Slots(slot), Length: 1})
			}
		}
	}
	return scheduler.Assemble(t.problem.Star, flows, scheduler.Slots(values[frame]), bursts)
}

// extend appends a burst, or lengthens the last one if b continues it.
func extend(bursts []scheduler.Burst, b scheduler.Burst) []scheduler.Burst {
	if len(bursts) > 0 {
		if last := &bursts[len(bursts)-1]; last.Source == b.Source && last.Destination == b.Destination && last.End() == b.Start {
			last.Length += b.Length
			return bursts
		}
	}
	return append(bursts, b)
}
