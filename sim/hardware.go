package sim

import (
	"cmp"

	"github.com/wdmsim/wdmsim/channel"
	"github.com/wdmsim/wdmsim/node"
	"github.com/wdmsim/wdmsim/scheduler"
)

// hardware is the optics of the network. It follows the bursts whether or not
// there are packets to fill them.
type hardware struct {
	medium *channel.Medium
	nodes  []node.Transceiver
}

func newHardware(star channel.Star) *hardware {
	h := &hardware{medium: channel.NewMedium(star), nodes: make([]node.Transceiver, star.Nodes)}
	for i := range h.nodes {
		h.nodes[i] = node.NewTransceiver(star, i)
	}
	return h
}

// play performs bursts, whose slots count from origin, up to the first that is impossible.
func (h *hardware) play(bursts []scheduler.Burst, origin Slots) error {
	for _, b := range bursts {
		t := channel.Transmission{
			Source: b.Source, Destination: b.Destination, Wavelength: b.Wavelength,
			Start: origin + b.Start, End: origin + b.End(),
		}
		err := cmp.Or(h.medium.Carry(&t), h.nodes[b.Source].Transmitter.Serve(&t), h.nodes[b.Destination].Receiver.Serve(&t))
		if err != nil {
			return err
		}
	}
	return nil
}

// ready returns the first slot in which a burst could start.
func (h *hardware) ready(b scheduler.Burst) Slots {
	return max(h.medium.Free(b.Wavelength),
		h.nodes[b.Source].Transmitter.Ready(b.Wavelength), h.nodes[b.Destination].Receiver.Ready(b.Wavelength))
}

// tuned returns the slots that each transmitter has spent tuning.
func (h *hardware) tuned() []Slots {
	slots := make([]Slots, len(h.nodes))
	for i := range h.nodes {
		slots[i] = h.nodes[i].Transmitter.Tuned()
	}
	return slots
}

// rehearse plays two frames of sorted bursts, and returns the slots that each
// transmitter tunes in a frame. Every later frame finds the devices as the
// second did, so it cannot fail.
func rehearse(star channel.Star, bursts []scheduler.Burst, frame Slots) ([]Slots, error) {
	h := newHardware(star)
	if err := h.play(bursts, 0); err != nil {
		return nil, err
	}
	first := h.tuned()
	if err := h.play(bursts, frame); err != nil {
		return nil, err
	}
	tuning := h.tuned()
	for i := range tuning {
		tuning[i] -= first[i]
	}
	return tuning, nil
}
