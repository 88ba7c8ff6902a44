package monomial

import (
	"math/bits"

	"staircase/internal/memory"
)

// A Queue is a set of monomials from which the largest is taken, as in a division. Unlike a
// Table it forgets what has been taken, and so stays in the cache. Each monomial has a place
// for as long as it waits, under which the caller keeps its coefficients.
//
// Its order is global, and its layout never widens.
type Queue struct {
	layout *Layout
	exact  bool // the hashes tell all monomials apart

	words  []uint64 // by place. Place 0 is not used.
	hashes []uint64
	free   []ID
	slots  []ID // open addressing, by the top bits of the hash
	shift  uint
	count  int

	// If the order starts with a weight, only the monomials of the highest are in the heap,
	// which keeps it short. The others wait in a list for each weight.
	heap    []queued
	weight  int  // of those in the heap
	lists   []ID // by weight, or none
	next    []ID // by place
	skipped int  // the words that are the same for the whole heap
	// halved says that no exponent needs more than half its byte, so that a queued word holds two.
	halved bool
	// whole says that the queued words are all that can differ.
	whole bool

	top     []uint64
	topHash uint64
	factor  []uint64
}

// A queued monomial carries the first two words that can differ, which decide nearly every comparison.
type queued struct {
	first, second uint64
	place         ID
}

const firstSlotBits, mostLists = 9, 1 << 10

// Reset empties the queue, for monomials that are no larger than one of a table.
func (q *Queue) Reset(table *Table, largest ID) {
	l := table.layout
	q.layout, q.exact = l, table.Grade(largest) < l.exactBelow
	q.words, q.hashes, q.free, q.heap = append(q.words[:0], make([]uint64, l.stride)...), append(q.hashes[:0], 0), q.free[:0], q.heap[:0]
	q.top, q.factor, q.next = make([]uint64, l.stride), make([]uint64, l.stride), append(q.next[:0], 0)
	q.count, q.weight, q.skipped = 0, 0, 0
	if first := table.Words(largest)[0]; len(l.weights) > 0 && l.weights[0].word == 0 && l.stride > 1 && first < mostLists {
		q.weight, q.skipped = int(first), 1
	}
	q.halved = q.skipped == 1 && l.grading == 0 && q.weight < 16 && l.width == 8 && l.stride > 3 && len(l.runs) == l.stride-1
	q.whole = l.stride-q.skipped <= 2 || q.halved && l.stride <= 5
	q.lists = memory.Reuse(q.lists, q.weight)
	q.slots, q.shift = memory.Reuse(q.slots, 1<<firstSlotBits), 64-firstSlotBits
}

// Places is a bound on the places so far.
func (q *Queue) Places() int { return len(q.hashes) }

// Top returns the packed monomial that was taken last, or set.
func (q *Queue) Top() []uint64 { return q.top }

// SetTop makes a monomial of a table with the queue's layout the Top.
func (q *Queue) SetTop(table *Table, m ID) {
	copy(q.top, table.Words(m))
	q.topHash = table.hashes[m]
}

// InternTop returns the Top's ID in a table with the queue's layout.
func (q *Queue) InternTop(table *Table) ID { return table.internHashed(q.top, q.topHash) }

// Shift adds the multiples of some monomials by the factor that takes a lead to the Top, and
// writes their places. The source has the queue's layout. If a product overflows that, Shift
// returns false.
func (q *Queue) Shift(places []ID, source *Table, lead ID, monomials []ID) bool {
	factor, places, hashes := q.factor, places[:len(monomials)], source.hashes
	for j, w := range source.Words(lead)[:len(factor)] {
		factor[j] = q.top[j] - w
	}
	offset := q.topHash - hashes[lead]
	for i, m := range monomials {
		hash, slots := offset+hashes[m], q.slots
		for at := hash >> (q.shift & 63); ; at = (at + 1) & uint64(len(slots)-1) {
			place := slots[at]
			if place == 0 {
				if place = q.add(at, hash, source.Words(m)); place == 0 {
					return false
				}
			} else if q.hashes[place] != hash || !q.exact && !q.holds(place, source.words[int(m)*len(factor):]) {
				continue
			}
			places[i] = place
			break
		}
	}
	return true
}

// holds reports whether a place has the product of the factor and m.
func (q *Queue) holds(place ID, m []uint64) bool {
	held, differ := q.words[int(place)*len(q.factor):], uint64(0)
	for j, w := range q.factor {
		differ |= held[j] ^ (w + m[j])
	}
	return differ == 0
}

// add gives an empty slot to the product of the factor and m. It returns 0 if that overflows.
func (q *Queue) add(at, hash uint64, m []uint64) (place ID) {
	if n := len(q.free); n > 0 {
		place, q.free = q.free[n-1], q.free[:n-1]
	} else {
		place, q.hashes, q.words = ID(len(q.hashes)), append(memory.Grow(q.hashes, 1), 0), append(memory.Grow(q.words, len(m)), m...)
		q.next = append(memory.Grow(q.next, 1), 0)
	}
	l, overflow := q.layout, uint64(0)
	product, factor, guard := q.words[int(place)*len(m):][:len(m)], q.factor[:len(m)], l.guard[:len(m)]
	for j, w := range m {
		product[j] = w + factor[j]
		overflow |= product[j] & guard[j]
	}
	if overflow != 0 {
		return 0
	}
	q.hashes[place], q.slots[at] = hash, place
	if product[0] < uint64(q.weight) {
		q.next[place], q.lists[product[0]] = q.lists[product[0]], place
	} else {
		q.push(place)
	}
	if q.count++; 4*q.count > len(q.slots) {
		q.rehash()
	}
	return place
}

func (q *Queue) push(place ID) {
	flip := q.layout.flip[q.skipped:]
	words := q.words[int(place)*q.layout.stride+q.skipped:][:len(flip)]
	item := queued{first: words[0] ^ flip[0], place: place}
	if len(flip) > 1 {
		item.second = words[1] ^ flip[1]
	}
	if q.halved {
		item.first, item.second = halve(item.first)<<32|halve(item.second), halve(words[2]^flip[2])<<32
		if len(flip) > 3 {
			item.second |= halve(words[3] ^ flip[3])
		}
	}
	q.heap = append(q.heap, item)
	q.raise(len(q.heap)-1, item)
}

// halve returns the low half of each byte of a word, in their order.
func halve(w uint64) uint64 {
	w &= 0x0f0f0f0f0f0f0f0f
	w = (w | w>>4) & 0x00ff00ff00ff00ff
	w = (w | w>>8) & 0x0000ffff0000ffff
	return (w | w>>16) & 0xffffffff
}

// rehash makes four times the slots. They grow only when no place is free.
func (q *Queue) rehash() {
	q.slots, q.shift = memory.Reuse(q.slots, 4*len(q.slots)), q.shift-2
	for place := 1; place < len(q.hashes); place++ {
		at := q.hashes[place] >> q.shift
		for q.slots[at] != 0 {
			at = (at + 1) & uint64(len(q.slots)-1)
		}
		q.slots[at] = ID(place)
	}
}

// below is 1 if the words that a carries are less than those of b, and else 0.
func (a *queued) below(b *queued) uint64 {
	_, borrow := bits.Sub64(a.second, b.second, 0)
	_, borrow = bits.Sub64(a.first, b.first, borrow)
	return borrow
}

func (a *queued) ties(b *queued) bool { return (a.first^b.first)|(a.second^b.second) == 0 }

func (q *Queue) less(a, b ID) bool {
	stride := q.layout.stride
	return q.layout.Compare(q.words[int(a)*stride:][:stride], q.words[int(b)*stride:]) < 0
}

// raise puts an item into the heap, at a hole or above it.
func (q *Queue) raise(hole int, item queued) {
	heap := q.heap
	for hole > 0 {
		above := &heap[(hole-1)>>1]
		if above.below(&item) == 0 && (!above.ties(&item) || !q.less(above.place, item.place)) {
			break
		}
		heap[hole], hole = *above, (hole-1)>>1
	}
	heap[hole] = item
}

// Pop makes the largest monomial the Top, and returns the place that it had. The next Shift
// may give that to another.
func (q *Queue) Pop() (place ID, found bool) {
	if q.count == 0 {
		return 0, false
	}
	for len(q.heap) == 0 {
		q.weight--
		for place := q.lists[q.weight]; place != 0; place = q.next[place] {
			q.push(place)
		}
	}
	heap, n := q.heap, len(q.heap)-1
	place, hole := heap[0].place, 0
	if q.whole {
		hole = sink(heap)
	}
	for child := 2*hole + 1; child < n; child = 2*hole + 1 {
		left, right := &heap[child], &heap[child+1]
		if child += int(left.below(right)); left.ties(right) && q.less(left.place, right.place) {
			child++
		}
		heap[hole], hole = heap[child], child
	}
	if q.heap = heap[:n]; hole < n {
		q.raise(hole, heap[n])
	}
	for j, w := range q.words[int(place)*len(q.top):][:len(q.top)] {
		q.top[j] = w
	}
	q.topHash, q.free, q.count = q.hashes[place], append(q.free, place), q.count-1
	q.vacate(place)
	return place, true
}

// sink moves the larger children up into a hole at the top of a heap with no ties, and returns where
// that ends. Alone it has the registers to itself.
//
//go:noinline
func sink(heap []queued) int {
	hole := uint(0)
	for child := uint(1); child+1 < uint(len(heap)); child = 2*hole + 1 {
		pair := (*[2]queued)(heap[child : child+2])
		_, borrow := bits.Sub64(pair[0].second, pair[1].second, 0)
		_, borrow = bits.Sub64(pair[0].first, pair[1].first, borrow)
		larger, _ := bits.Add64(uint64(child), 0, borrow)
		heap[hole], hole = heap[larger], uint(larger)
	}
	return int(hole)
}

// vacate empties the slot of a place, and moves up those that had to pass it.
func (q *Queue) vacate(place ID) {
	slots, shift, wrap := q.slots, q.shift&63, uint64(len(q.slots)-1)
	hole := q.hashes[place] >> shift
	for slots[hole] != place {
		hole = (hole + 1) & wrap
	}
	for at := (hole + 1) & wrap; slots[at] != 0; at = (at + 1) & wrap {
		if home := q.hashes[slots[at]] >> shift; (at-home)&wrap >= (at-hole)&wrap {
			slots[hole], hole = slots[at], at
		}
	}
	slots[hole] = 0
}
