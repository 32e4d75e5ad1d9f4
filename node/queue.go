package node

import (
	"math/bits"

	"github.com/wdmsim/wdmsim/traffic"
)

// A Packet is what a queue holds.
type Packet struct {
	Born  traffic.Slots
	Stage Stage
	// Serial numbers the packets of a flow, if the owner cares.
	Serial uint32
}

// A Stage tells which flow a packet belongs to and how far it has come. It also
// holds what a node must know at once, which spares it a table.
type Stage uint32

// NewStage returns the stage of a leg: one hop of one flow, numbered by the
// caller below 2^30. Relay is 1 if the packet is not at its source, last is 1 if
// this hop ends at its destination, and otherwise they are 0.
func NewStage(leg int32, relay, last uint8) Stage { return Stage(leg)<<2 | Stage(relay<<1|last) }

// Leg returns the number given to NewStage.
func (s Stage) Leg() int32 { return int32(s >> 2) }

// Relay returns 1 if the packet is not at its source, and else 0.
func (s Stage) Relay() int { return int(s >> 1 & 1) }

// Last returns 1 if the packet's next arrival is its last, and else 0.
func (s Stage) Last() int { return int(s & 1) }

// A Queue is a first-in-first-out buffer of packets, at a source or a relay.
// It allocates only when it is longer than ever before.
type Queue struct {
	ring []Packet // its length is a power of two
	// The ring holds the packets from head up to tail; those before gate may leave.
	head, gate, tail uint32
	room             uint32 // the packets that the ring takes before MakeRoom must decide
	open             uint32 // 1 if the gate follows the tail
	limit            int64
	shelf            *shelf
}

// Bounds on the ring with which a queue starts.
const shortestRing, longestFirstRing = 4, 1024

// NewQueues returns an empty queue for each of the expected lengths, side by
// side in memory. Each holds limit packets, or any number if limit is 0. Unless
// they are immediate, a packet cannot leave before a Release.
func NewQueues(expected []int, limit int, immediate bool) []Queue {
	firstRing := func(length int) int { return ringFor(min(length+shortestRing, longestFirstRing)) }
	total := 0
	for _, length := range expected {
		total += firstRing(length)
	}
	queues, rings := make([]Queue, len(expected)), make([]Packet, total)
	for i, length := range expected {
		q := &queues[i]
		q.ring, rings, q.limit = rings[:firstRing(length)], rings[firstRing(length):], int64(limit)
		if immediate {
			q.open = 1
		}
		q.setRoom()
	}
	return queues
}

// ringFor returns the least power of two that holds so many packets.
func ringFor(packets int) int { return 1 << bits.Len(uint(packets-1)) }

// Len returns the packets that wait.
func (q *Queue) Len() int64 { return int64(q.tail-q.head) + q.shelved() }

// HasRoom reports whether Push may follow at once. If not, ask MakeRoom. They
// are apart so that the common case is inlined.
func (q *Queue) HasRoom() bool { return q.tail-q.head < q.room }

// MakeRoom reports whether Push may follow. If not, the queue is at its limit.
func (q *Queue) MakeRoom() bool {
	if q.limit > 0 && q.Len() >= q.limit {
		return false
	}
	q.reserve()
	return true
}

// Push adds a packet for which there is room.
func (q *Queue) Push(p Packet) {
	q.ring[q.tail&uint32(len(q.ring)-1)] = p
	q.tail++
	q.gate += q.open
}

// Release lets all the packets that now wait leave: a new frame has begun.
func (q *Queue) Release() { q.gate = q.tail }

// Ready returns the packets that may leave.
func (q *Queue) Ready() int { return int(q.gate - q.head) }

// First returns the packet that is next to leave, if any is Ready.
func (q *Queue) First() Packet { return q.at(q.head) }

// Pop takes the first packet and returns it with 1, if it may leave. Otherwise
// it returns rubbish and 0. A count lets the caller do without a branch.
func (q *Queue) Pop() (Packet, int) {
	p := q.ring[q.head&uint32(len(q.ring)-1)]
	var taken uint32
	if q.head != q.gate {
		taken = 1
	}
	q.head += taken
	return p, int(taken)
}

// Keep adds a packet that was accepted earlier by another queue, even past the
// limit. The queue must have no shelf.
func (q *Queue) Keep(p Packet) {
	q.reserve()
	q.Push(p)
}

func (q *Queue) at(position uint32) Packet { return q.ring[position&uint32(len(q.ring)-1)] }

// reserve makes the ring long enough for one more packet.
func (q *Queue) reserve() {
	if int(q.tail-q.head) == len(q.ring) {
		q.resize(2 * len(q.ring))
	}
}

// resize moves the packets to a ring of at least this length.
func (q *Queue) resize(length int) { q.moveTo(make([]Packet, ringFor(length))) }

func (q *Queue) moveTo(ring []Packet) {
	for i := q.head; i != q.tail; i++ {
		ring[i&uint32(len(ring)-1)] = q.at(i)
	}
	q.ring = ring
	q.setRoom()
}

func (q *Queue) setRoom() {
	room := int64(len(q.ring))
	if q.limit > 0 {
		room = max(min(room, q.limit-q.shelved()), 0)
	}
	q.room = uint32(room)
}
