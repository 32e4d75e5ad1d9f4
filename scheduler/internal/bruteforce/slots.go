package bruteforce

import (
	"math/bits"
	"slices"

	"github.com/wdmsim/wdmsim/channel"
)

// maxFrame is the number of slots that a slotSet holds.
const maxFrame = 64

// A slotSet has one bit for each slot of the frame.
type slotSet uint64

func (s slotSet) count() int { return bits.OnesCount64(uint64(s)) }

// maxWavelengths lets a link be copied as a value.
const maxWavelengths = 8

// A link is a pair of nodes with packets still to place.
type link struct {
	source, destination int
	packets             int
	free                [maxWavelengths]slotSet // where a packet clashes with none placed so far
}

// slots returns the slots that are free on some wavelength.
func (l *link) slots() slotSet {
	var slots slotSet
	for _, free := range l.free {
		slots |= free
	}
	return slots
}

// A cycle is a frame on a star.
type cycle struct {
	star  channel.Star
	frame int
}

// placeable reports whether a load has a schedule with exactly this frame.
func placeable(star channel.Star, load [][]int, frame int) bool {
	var links []link
	for source, row := range load {
		for destination, packets := range row {
			if packets == 0 {
				continue
			}
			l := link{source: source, destination: destination, packets: packets}
			for wavelength := range star.Wavelengths {
				if (star.Tunable.Transmitters() || wavelength == star.Home(source)) &&
					(star.Tunable.Receivers() || wavelength == star.Home(destination)) {
					l.free[wavelength] = 1<<frame - 1
				}
			}
			links = append(links, l)
		}
	}
	return cycle{star, frame}.place(links, 0)
}

// place reports whether the links' packets all fit. It either puts a packet of
// the most cramped link in its first free slot, or rules that out and goes on.
// The packets placed so far lie on the wavelengths below inUse. It alters links.
func (c cycle) place(links []link, inUse int) bool {
	for c.roomy(links) {
		l := mostCramped(links)
		if l == nil {
			return true
		}
		slot := bits.TrailingZeros64(uint64(l.slots()))
		for wavelength := range c.star.Wavelengths {
			// Unused wavelengths are all alike if no device is fixed, so one stands for all.
			alike := c.star.Tunable == channel.Both && wavelength > inUse
			if l.free[wavelength]>>slot&1 == 1 && !alike &&
				c.place(c.with(links, l, slot, wavelength), max(inUse, wavelength+1)) {
				return true
			}
		}
		if inUse == 0 {
			return false // a schedule can be rotated to bring the first packet to any slot
		}
		for wavelength := range l.free {
			l.free[wavelength] &^= 1 << slot
		}
	}
	return false
}

// with returns a copy of links after a packet of one of them is placed. Two
// packets clash if they share a slot and a device or a wavelength, or if they
// share a device, differ in wavelength and lie within T slots round the cycle.
func (c cycle) with(links []link, placed *link, slot, wavelength int) []link {
	var near slotSet
	for step := range min(int(c.star.Tuning), c.frame) + 1 {
		near |= 1<<((slot+step)%c.frame) | 1<<((slot+c.frame-step)%c.frame)
	}
	rest := slices.Clone(links)
	for i := range rest {
		l := &rest[i]
		if &links[i] == placed {
			l.packets--
		}
		sharesDevice := l.source == placed.source || l.destination == placed.destination
		for w := range c.star.Wavelengths {
			if w == wavelength {
				l.free[w] &^= 1 << slot
			} else if sharesDevice {
				l.free[w] &^= near
			}
		}
	}
	return slices.DeleteFunc(rest, func(l link) bool { return l.packets == 0 })
}

// roomy reports whether every link, transmitter and receiver still has as many free slots as packets.
func (c cycle) roomy(links []link) bool {
	for node := range c.star.Nodes {
		var toSend, toReceive int
		var sending, receiving slotSet
		for i := range links {
			l := &links[i]
			if l.source == node {
				slots := l.slots()
				if slots.count() < l.packets {
					return false
				}
				toSend, sending = toSend+l.packets, sending|slots
			}
			if l.destination == node {
				toReceive, receiving = toReceive+l.packets, receiving|l.slots()
			}
		}
		if sending.count() < toSend || receiving.count() < toReceive {
			return false
		}
	}
	return true
}

// mostCramped returns the link with the fewest slots to spare, or nil if there is no link.
func mostCramped(links []link) *link {
	var cramped *link
	least := maxFrame
	for i := range links {
		if spare := links[i].slots().count() - links[i].packets; spare < least {
			cramped, least = &links[i], spare
		}
	}
	return cramped
}
