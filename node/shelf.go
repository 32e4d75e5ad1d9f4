package node

import (
	"cmp"
	"math"
	"slices"

	"github.com/wdmsim/wdmsim/traffic"
)

// A Pile stands for consecutive packets of one stage in constant memory. Their
// number is exact; their births are taken to be evenly spread from First to Last.
type Pile struct {
	First, Last Packet
	Count       int64
	due         float64 // its share of the packets taken from the shelf, less what it gave
}

// nth returns the packet that has n before it.
func (p *Pile) nth(n int64) Packet {
	share := float64(n) / float64(max(p.Count-1, 1))
	packet := p.First
	packet.Born += traffic.Slots(math.Round(share * float64(p.Last.Born-p.First.Born)))
	packet.Serial += uint32(math.Round(share * float64(p.Last.Serial-p.First.Serial)))
	return packet
}

// A shelf holds the middle of a queue that is too long to keep packet by
// packet. In the ring, the packets before position cut are ahead of the shelf,
// and those from cut on are behind it.
type shelf struct {
	piles   []Pile // by stage
	packets int64
	cut     uint32
}

func (q *Queue) shelved() int64 {
	if q.shelf == nil {
		return 0
	}
	return q.shelf.packets
}

func (s *shelf) add(p Pile) {
	s.packets += p.Count
	i, found := slices.BinarySearchFunc(s.piles, p.First.Stage, func(p Pile, stage Stage) int { return cmp.Compare(p.First.Stage, stage) })
	if !found {
		s.piles = slices.Insert(s.piles, i, p)
		return
	}
	s.piles[i].Last = p.Last
	s.piles[i].Count += p.Count
}

// Shelve bounds the memory of an overloaded queue: it turns all but the first
// keep packets into piles, and reports whether there are any. Each flow keeps
// its order and its count. Until the next Restock, at most keep may be popped.
func (q *Queue) Shelve(keep int) bool {
	if q.shelf == nil {
		if int(q.tail-q.head) <= keep {
			return false
		}
		q.shelf = &shelf{cut: q.head + uint32(keep)}
	}
	q.shelveLatest()
	if len(q.ring) > 4*keep {
		q.resize(max(int(q.tail-q.head), keep) + 1)
	}
	return true
}

// shelveLatest puts the packets that are behind the shelf on it.
func (q *Queue) shelveLatest() {
	cut := q.shelf.cut
	for i := cut; i != q.tail; i++ {
		q.shelf.add(Pile{First: q.at(i), Last: q.at(i), Count: 1})
	}
	q.gate, q.tail = q.head+min(q.gate-q.head, cut-q.head), cut
	q.setRoom()
}

// Restock takes packets off the shelf, if there is one, so that need of them
// may be popped after a Release. Each flow gives in proportion to its pile.
func (q *Queue) Restock(need int) {
	s := q.shelf
	if s == nil {
		return
	}
	q.shelveLatest()
	for int(q.tail-q.head) < need && s.packets > 0 {
		share := float64(max(need, len(s.piles))) / float64(s.packets)
		for i := range s.piles {
			q.restockFrom(&s.piles[i], share)
		}
		s.piles = slices.DeleteFunc(s.piles, func(p Pile) bool { return p.Count == 0 })
	}
	if s.cut = q.tail; s.packets == 0 {
		q.shelf = nil
	}
	q.setRoom()
}

func (q *Queue) restockFrom(p *Pile, share float64) {
	p.due += share * float64(p.Count)
	count := min(int64(p.due), p.Count)
	for n := range count {
		q.Keep(p.nth(n))
	}
	p.First = p.nth(count)
	p.Count -= count
	p.due -= float64(count)
	q.shelf.packets -= count
}

// Drain empties the queue. It appends its first packets to packets, and the
// piles that follow them to piles.
func (q *Queue) Drain(packets []Packet, piles []Pile) ([]Packet, []Pile) {
	if q.shelf != nil {
		q.shelveLatest()
		piles, q.shelf = append(piles, q.shelf.piles...), nil
	}
	for ; q.head != q.tail; q.head++ {
		packets = append(packets, q.at(q.head))
	}
	q.Release()
	q.setRoom()
	return packets, piles
}

// KeepPile is Keep for a pile. A Restock must come before the next Pop.
func (q *Queue) KeepPile(p Pile) {
	if q.shelf == nil {
		q.shelf = &shelf{cut: q.tail}
	}
	q.shelveLatest()
	q.shelf.add(p)
	q.setRoom()
}
