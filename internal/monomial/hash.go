package monomial

import (
	"math/bits"
	"math/rand/v2"
	"slices"

	"staircase/internal/memory"
)

// The hash of a monomial is the sum of its exponents times a key for each
// variable, so the hash of a product is the sum of two hashes.
//
// With few variables the keys are an odd constant times the powers of a radix.
// The hash then tells apart all monomials whose exponents are below the radix,
// and under a graded order a bound on the degree is enough to know that.
type hashing struct {
	keys       []uint64 // by variable, then the component's
	exactBelow int64    // the radix, or 0
}

func newHashing(variables int, graded, module bool) hashing {
	h, rng := hashing{keys: make([]uint64, variables+1)}, rand.NewPCG(1, 2)
	for i := range h.keys {
		h.keys[i] = rng.Uint64()
	}
	if !graded || module || variables > 24 {
		return h
	}
	radix := uint64(2)
	for step := uint64(1) << 30; step > 0; step /= 2 {
		if fits(radix+step, variables) {
			radix += step
		}
	}
	h.exactBelow = int64(radix)
	// An even radix would push the last variables out of the low bits.
	if radix%2 == 0 {
		h.exactBelow--
	}
	for i, key := 0, uint64(0x9e3779b97f4a7c15); i < variables; i, key = i+1, key*uint64(h.exactBelow) {
		h.keys[i] = key
	}
	return h
}

// fits reports whether radix^digits is below 2^64.
func fits(radix uint64, digits int) bool {
	power := uint64(1)
	for range digits {
		var over uint64
		if over, power = bits.Mul64(power, radix); over != 0 {
			return false
		}
	}
	return true
}

func (l *Layout) hash(m []uint64) uint64 {
	hash := uint64(l.Component(m)) * l.keys[len(l.fields)]
	for v, f := range l.fields {
		hash += m[f.word] >> (f.shift & 63) & l.limit * l.keys[v]
	}
	return hash
}

// A slot holds a hash and an ID plus 1, or zero if it is empty.
type slot struct {
	hash uint64
	next ID
}

// Find returns this table's ID for the monomial m of source, if it has one. It
// changes nothing.
func (t *Table) Find(source *Table, m ID) (ID, bool) {
	words := source.Words(m)
	if source.layout != t.layout {
		exponents := source.Exponents(nil, m)
		if uint64(slices.Max(exponents)) > t.layout.limit {
			return One, false
		}
		words = make([]uint64, t.layout.stride)
		t.layout.pack(words, exponents, source.Component(m))
	}
	t.index()
	s := t.slotOf(words, source.hashes[m])
	return s.next - 1, s.next != 0
}

// index comes before any use of the slots.
func (t *Table) index() {
	if t.unindexed != nil {
		t.indexOnce()
	}
}

func (t *Table) indexOnce() {
	t.unindexed.Do(func() { t.rehash(1 << bits.Len(uint(slotsFor(t.Len())))) })
}

// slotOf returns the slot that holds m, or the empty one where it belongs.
func (t *Table) slotOf(m []uint64, hash uint64) *slot {
next:
	for at := hash >> (t.shift & 63); ; at = (at + 1) & uint64(len(t.slots)-1) {
		s := &t.slots[at]
		if s.next == 0 {
			return s
		}
		if s.hash != hash {
			continue
		}
		for j, w := range t.words[int(s.next-1)*len(m):][:len(m)] {
			if w != m[j] {
				continue next
			}
		}
		return s
	}
}

func (t *Table) intern(m []uint64) ID { return t.internHashed(m, t.layout.hash(m)) }

func (t *Table) internHashed(m []uint64, hash uint64) ID {
	t.index()
	s := t.slotOf(m, hash)
	if s.next != 0 {
		return s.next - 1
	}
	t.words, t.hashes = append(memory.Grow(t.words, len(m)), m...), append(memory.Grow(t.hashes, 1), hash)
	*s = slot{hash: hash, next: ID(t.Len())}
	if t.layout.grading >= 0 {
		t.highest = max(t.highest, int64(m[t.layout.grading]))
	}
	if n := t.Len(); slotsFor(n) > len(t.slots) {
		size := 2 * len(t.slots)
		if n >= 1<<12 && cap(t.slots) >= 4*size {
			size *= 4 // the table whose memory this is has grown that far
		}
		t.rehash(size)
	}
	return ID(t.Len() - 1)
}

// slotsFor keeps a small table emptier, since collisions cost it more than cache misses.
func slotsFor(monomials int) int {
	if monomials < 1<<14 {
		return 4 * monomials
	}
	return 2 * monomials
}

// Reserve makes room for n more monomials at once.
func (t *Table) Reserve(n int) {
	t.index()
	t.words, t.hashes = slices.Grow(t.words, n*t.layout.stride), slices.Grow(t.hashes, n)
	if size := 1 << bits.Len(uint(slotsFor(t.Len()+n))); size > len(t.slots) {
		t.rehash(size)
	}
}

// rehash moves to a number of slots that is a power of two.
func (t *Table) rehash(size int) {
	t.slots, t.shift = memory.Reuse(t.slots, size), uint(64-bits.TrailingZeros(uint(size)))
	slots, shift := t.slots, t.shift&63
	for id, hash := range t.hashes {
		at := hash >> shift
		for slots[at].next != 0 {
			at = (at + 1) & uint64(len(slots)-1)
		}
		slots[at] = slot{hash: hash, next: ID(id + 1)}
	}
}
