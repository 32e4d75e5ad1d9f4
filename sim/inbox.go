package sim

import (
	"slices"

	"github.com/wdmsim/wdmsim/node"
	"github.com/wdmsim/wdmsim/traffic"
)

// A large network's queues do not fit the processor's cache, and packets reach
// them in random order. But a queue without a limit need not know of a packet
// before its next turn. So queues are numbered in the order of their turns, and
// each block of them has an inbox that collects packets until then. With
// immediate forwarding the queues are then short outside their turns, and share
// their memory.
const (
	inboxBits       = 6    // a block has 2^inboxBits queues
	queuesWithInbox = 4096 // fewer are faster without
)

// An inbox holds the packets for a block of queues while none of them sends.
type inbox struct {
	letters   []letter
	busyUntil Slots // before this slot the inbox is empty, and packets go straight on
	opened    bool  // whether it is among the network's opened
}

// A letter is a packet without a serial number, and the queue that it is for.
type letter struct {
	born  Slots
	stage node.Stage
	queue int32
}

// newInboxes returns inboxes with room for the usual packets of a frame.
func newInboxes(capacity []int, load float64) []inbox {
	var inboxes []inbox
	for block := range slices.Chunk(capacity, 1<<inboxBits) {
		slots := 0
		for _, count := range block {
			slots += count
		}
		inboxes = append(inboxes, inbox{letters: make([]letter, 0, int(1.1*load*float64(slots)))})
	}
	return inboxes
}

// post adds a packet, at some time, to a queue that has no limit.
func (n *network) post(l letter, time Slots) {
	box := &n.inboxes[l.queue>>inboxBits]
	if box.letters = append(box.letters, l); time < box.busyUntil {
		n.empty(box)
	}
}

// postBirths is the engine's admit by way of the inboxes.
func (n *network) postBirths(births []traffic.Birth, slot Slots) int {
	for i, b := range births {
		if b.Slot >= slot {
			return i
		}
		entry := n.entries[b.Flow]
		n.post(letter{b.Slot, entry.stage, entry.queue}, b.Slot)
	}
	return len(births)
}

// open brings a queue up to date now, and keeps it so until a later slot.
func (n *network) open(queue int32, now, until Slots) {
	block := queue >> inboxBits
	box := &n.inboxes[block]
	box.busyUntil = max(box.busyUntil, until)
	if !n.gated && !box.opened {
		n.closeIdle(now)
		n.opened, box.opened = append(n.opened, block), true
	}
	n.empty(box)
}

// closeIdle takes back the memory of the blocks that have had their turns.
func (n *network) closeIdle(now Slots) {
	n.opened = slices.DeleteFunc(n.opened, func(block int32) bool {
		box := &n.inboxes[block]
		if now < box.busyUntil {
			return false
		}
		first := int(block) << inboxBits
		for i := first; i < min(first+1<<inboxBits, len(n.queues)); i++ {
			if q := &n.queues[i]; q.Len() < int64(n.capacity[i]) {
				n.spares.Refit(q, 0)
			}
		}
		box.opened = false
		return true
	})
}

// openAll brings every queue up to date.
func (n *network) openAll() {
	for i := range n.inboxes {
		n.empty(&n.inboxes[i])
	}
}

func (n *network) empty(box *inbox) {
	queues := n.queues
	for _, l := range box.letters {
		q := &queues[l.queue]
		if !q.HasRoom() {
			n.spares.Refit(q, 1+min(n.capacity[l.queue], 1024))
		}
		q.Push(node.Packet{Born: l.born, Stage: l.stage})
	}
	box.letters = box.letters[:0]
}
