package sim

import (
	"cmp"
	"fmt"
	"math"

	"github.com/wdmsim/wdmsim/traffic"
)

// Slots is a time or a duration.
type Slots = traffic.Slots

// Arrivals names the way in which a flow's packets are spread over time.
type Arrivals string

// The arrival processes.
const (
	Even    Arrivals = "even"    // at equal distances
	Poisson Arrivals = "poisson" // the births at each slot are Poisson
	OnOff   Arrivals = "on-off"  // in bursts, with silences between
)

// Service names the way in which flows divide the slots of a link.
type Service string

// The kinds of service.
const (
	Reserved Service = "reserved" // each flow has its own queue and slots on each link
	Shared   Service = "shared"   // one first-in-first-out queue for each next hop
)

// Forwarding names the rule for when a packet may leave a node.
type Forwarding string

// The forwarding rules.
const (
	NextFrame Forwarding = "next-frame" // not in the frame in which it was born or received
	Immediate Forwarding = "immediate"  // in the first slot that it may use
)

// defaultBurstLength is the mean number of packets in an on-off burst, unless one is given.
const defaultBurstLength = 10

const (
	maxBurstLength       = 1e6
	maxPropagation Slots = 1_000_000_000
)

// Config says how to play a schedule. The zero value is the paper's model: even
// arrivals at load 1, reserved service, next-frame forwarding, unlimited queues.
type Config struct {
	Arrivals   Arrivals
	Service    Service
	Forwarding Forwarding
	// Load makes a flow of r packets offer Load × r / F packets a slot. 0 means 1.
	Load float64
	// Buffer is the packets that one queue holds, or 0 for no limit.
	Buffer int
	// Propagation is the slots that a packet spends in the fibre on each hop.
	Propagation Slots
	// BurstLength is the mean number of packets in a burst of OnOff arrivals, at
	// least 1. 0 means 10.
	BurstLength float64

	// Frames is the length of the whole run, warm-up included. 0 chooses one.
	Frames int
	// WarmUp is the frames at the start that are not measured. Nil chooses them.
	WarmUp *int
	// Precision, if positive, lets a random run go on until the 95% half-width of
	// the mean delay is at most this share of the mean. Frames is then a limit.
	Precision float64
	// Seed settles the random arrivals. Routes and bursts have no effect on them.
	Seed uint64

	// PerFlow asks for Result.Flows and Result.Fairness.
	PerFlow bool
	// Trace, if not nil, hears of every event of every packet in order of time,
	// warm-up included. An error from it ends the run.
	Trace func(Event) error

	// tests gives a small network the ways of a large or crowded one.
	tests struct {
		budget  int64
		inboxes bool
	}
}

func (c Config) watchesPackets() bool { return c.PerFlow || c.Trace != nil }

func (c Config) withDefaults() Config {
	c.Arrivals = cmp.Or(c.Arrivals, Even)
	c.Service = cmp.Or(c.Service, Reserved)
	c.Forwarding = cmp.Or(c.Forwarding, NextFrame)
	c.Load = cmp.Or(c.Load, 1)
	c.BurstLength = cmp.Or(c.BurstLength, defaultBurstLength)
	return c
}

// Validate reports the first field that is out of range.
func (c Config) Validate() error {
	c = c.withDefaults()
	switch {
	case c.Arrivals != Even && c.Arrivals != Poisson && c.Arrivals != OnOff:
		return fmt.Errorf("arrivals is %q, but must be %q, %q or %q", c.Arrivals, Even, Poisson, OnOff)
	case c.Service != Reserved && c.Service != Shared:
		return fmt.Errorf("service is %q, but must be %q or %q", c.Service, Reserved, Shared)
	case c.Forwarding != NextFrame && c.Forwarding != Immediate:
		return fmt.Errorf("forwarding is %q, but must be %q or %q", c.Forwarding, NextFrame, Immediate)
	case c.Buffer < 0:
		return fmt.Errorf("buffer is %d, but cannot be negative", c.Buffer)
	case c.Propagation < 0 || c.Propagation > maxPropagation:
		return fmt.Errorf("propagation is %d, but must be from 0 to %d slots", c.Propagation, maxPropagation)
	case !(c.BurstLength >= 1 && c.BurstLength <= maxBurstLength):
		return fmt.Errorf("the burst length is %g, but must be from 1 to %.0f packets", c.BurstLength, maxBurstLength)
	case c.Frames < 0:
		return fmt.Errorf("frames is %d, but cannot be negative", c.Frames)
	case c.WarmUp != nil && *c.WarmUp < 0:
		return fmt.Errorf("the warm-up is %d frames, but cannot be negative", *c.WarmUp)
	case c.WarmUp != nil && c.Frames > 0 && *c.WarmUp >= c.Frames:
		return fmt.Errorf("a warm-up of %d frames leaves none of the run's %d to measure: raise frames, which includes it", *c.WarmUp, c.Frames)
	case c.Precision < 0 || c.Precision >= 1 || math.IsNaN(c.Precision):
		return fmt.Errorf("precision is %g, but must be between 0 and 1: 0.01 asks for 1%% of the mean delay", c.Precision)
	}
	_, err := traffic.NewRate(c.Load, 1)
	return err
}

// EventKind names what happened to a packet.
type EventKind string

// The events in a packet's life.
const (
	Born      EventKind = "born"
	Sent      EventKind = "sent"
	Relayed   EventKind = "relayed" // it reached a node that is not its destination
	Delivered EventKind = "delivered"
	Dropped   EventKind = "dropped" // follows Born or Relayed when the queue is full
)

// An Event is one line of a packet trace.
type Event struct {
	Slot Slots
	Kind EventKind
	// Source and Destination name the flow, and Packet counts its packets from 0.
	Source, Destination int
	Packet              int64
	Born                Slots
	// Node is where it happened.
	Node int
	// Wavelength is the one on which the packet was Sent, and -1 in other events.
	Wavelength int
}
