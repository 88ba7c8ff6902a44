package multivariate

import (
	"math/bits"
	"slices"
)

// sums is a list of numbers, at first all zero, to which products are added. It
// may put off reductions and carries until a number is taken.
type sums[C any] interface {
	// addProducts adds c*numbers[i] to entry slots[i]. All slots are below size.
	addProducts(size int, slots []int32, c C, numbers []C)
	// take returns an entry and whether it is not zero, and leaves zero behind.
	take(slot int32) (C, bool)
}

// tally adds up multiples of polynomials and hands out the terms of the sum in
// descending order. A hash table gives each monomial a slot, so that a product of
// terms costs one probe. The slots that one multiple opens are a descending run,
// and a heap merges the runs: only distinct monomials pay for sorting.
type tally[C any] struct {
	stride int
	keys   []uint64 // the monomial of each slot
	count  int32
	table  []int32 // slot+1 or 0; at most a quarter full
	shift  uint
	runs   []run
	slots  []int32
	sums   sums[C]
}

// run is a range of slots. Its head is the first word of its first monomial.
type run struct {
	head       uint64
	start, end int32
}

const golden = 0x9e3779b97f4a7c15

func (r *Ring[C]) newTally(l *layout, expected int) *tally[C] {
	t, ok := r.workspace.Get().(*tally[C])
	if !ok {
		t = &tally[C]{sums: r.ground.newSums()}
	}
	t.stride, t.keys, t.count, t.runs = l.stride, t.keys[:0], 0, t.runs[:0]
	t.resize(2 * expected)
	return t
}

func (t *tally[C]) key(slot int32) []uint64 { return t.keys[int(slot)*t.stride:][:t.stride] }

func (t *tally[C]) home(m []uint64) int {
	var h uint64
	for _, w := range m {
		h = (h ^ w ^ w>>29) * golden
	}
	return int(h >> t.shift)
}

func (t *tally[C]) resize(slots int) {
	log := bits.Len(uint(4*slots + 1))
	t.table = slices.Grow(t.table[:0], 1<<log)[:1<<log]
	clear(t.table)
	t.shift = uint(64 - log)
	for slot := range t.count {
		at := t.home(t.key(slot))
		for t.table[at] != 0 {
			at = (at + 1) & (len(t.table) - 1)
		}
		t.table[at] = slot + 1
	}
}

// add adds c times m times the given terms. Their monomials must lie below all
// that next has handed out.
func (t *tally[C]) add(c C, m []uint64, numbers []C, words []uint64) {
	start := t.count
	if need := int(start) + len(numbers); 4*need > len(t.table) {
		t.resize(need)
	}
	t.slots = slices.Grow(t.slots[:0], len(numbers))[:len(numbers)]
	if t.stride == 1 {
		t.keys = locateNarrow(t.slots, t.table, t.shift, t.keys, m[0], words)
		t.count = int32(len(t.keys))
	} else {
		t.locate(m, words)
	}
	t.sums.addProducts(int(t.count), t.slots, c, numbers)
	if t.count > start {
		t.push(run{t.key(start)[0], start, t.count})
	}
}

// locateNarrow is locate for monomials of one word. It returns the longer keys.
func locateNarrow(slots, table []int32, shift uint, keys []uint64, m uint64, words []uint64) []uint64 {
	wrap := uint64(len(table) - 1)
	slots = slots[:len(words)]
	for i, w := range words {
		w += m
		at := (w ^ w>>29) * golden >> (shift & 63)
		for table[at] != 0 && keys[table[at]-1] != w {
			at = (at + 1) & wrap
		}
		if table[at] == 0 {
			keys = append(keys, w)
			table[at] = int32(len(keys))
		}
		slots[i] = table[at] - 1
	}
	return keys
}

// locate finds or opens the slots of m times each of the monomials.
func (t *tally[C]) locate(m, words []uint64) {
	for i := range t.slots {
		for w, x := range m {
			t.keys = append(t.keys, x+words[i*t.stride+w])
		}
		product := t.key(t.count)
		at := t.home(product)
		for t.table[at] != 0 && !slices.Equal(t.key(t.table[at]-1), product) {
			at = (at + 1) & (len(t.table) - 1)
		}
		if t.table[at] == 0 {
			t.count++
			t.table[at] = t.count
		}
		t.keys, t.slots[i] = t.keys[:int(t.count)*t.stride], t.table[at]-1
	}
}

func (t *tally[C]) tieBreak(a, b run) bool { return slices.Compare(t.key(a.start), t.key(b.start)) > 0 }

func (t *tally[C]) push(r run) {
	t.runs = append(t.runs, r)
	at := len(t.runs) - 1
	for at > 0 {
		parent := t.runs[(at-1)/2]
		if parent.head > r.head || parent.head == r.head && t.tieBreak(parent, r) {
			break
		}
		t.runs[at], at = parent, (at-1)/2
	}
	t.runs[at] = r
}

// pop returns the slot of the greatest monomial that is left.
func (t *tally[C]) pop() int32 {
	runs, r := t.runs, t.runs[0]
	slot := r.start
	if r.start++; r.start < r.end {
		r.head = t.keys[int(r.start)*t.stride]
	} else {
		r, runs = runs[len(runs)-1], runs[:len(runs)-1]
		if t.runs = runs; len(runs) == 0 {
			return slot
		}
	}
	at := 0
	for child := 1; child < len(runs); child = 2*at + 1 {
		c := runs[child]
		if child+1 < len(runs) {
			if other := runs[child+1]; other.head > c.head || other.head == c.head && t.tieBreak(other, c) {
				child, c = child+1, other
			}
		}
		if r.head > c.head || r.head == c.head && t.tieBreak(r, c) {
			break
		}
		runs[at], at = c, child
	}
	runs[at] = r
	return slot
}

// next removes the greatest term of the sum. The monomial is valid until add.
func (t *tally[C]) next() (m []uint64, c C, ok bool) {
	for len(t.runs) > 0 {
		slot := t.pop()
		if c, ok = t.sums.take(slot); ok {
			return t.key(slot), c, true
		}
	}
	return nil, c, false
}

// discard drops the terms that are left.
func (t *tally[C]) discard() {
	for _, r := range t.runs {
		for slot := r.start; slot < r.end; slot++ {
			t.sums.take(slot)
		}
	}
}

// extended returns values with zeros appended up to a length.
func extended[T any](values []T, length int) []T {
	if len(values) >= length {
		return values
	}
	return append(values, make([]T, length-len(values))...)
}
