package monomial

import (
	"math/bits"
	"slices"
	"sync"

	"staircase/internal/memory"
)

// A keyed monomial carries the word by which it is being sorted.
type keyed struct {
	key uint64
	id  ID
}

// A sortSpace is the scratch space of a sort. Sparse problems sort thousands of tables.
type sortSpace struct {
	items []keyed
	words []uint64
}

var sortSpaces = sync.Pool{New: func() any { return new(sortSpace) }}

// SortDescending sorts monomials from the largest down.
func (t *Table) SortDescending(monomials []ID) {
	t.sortAscending(monomials)
	slices.Reverse(monomials)
}

// sortAscending is a radix sort from the most significant word down, so it
// reads each word of a monomial at most once.
func (t *Table) sortAscending(monomials []ID) {
	if len(monomials) < 64 {
		slices.SortFunc(monomials, t.Compare)
		return
	}
	space := sortSpaces.Get().(*sortSpace)
	defer sortSpaces.Put(space)
	space.items = memory.Reuse(space.items, 2*len(monomials))
	items := space.items
	for i, m := range monomials {
		items[i].id = m
	}
	t.sortFrom(0, items[:len(monomials)], items[len(monomials):])
	for i := range monomials {
		monomials[i] = items[i].id
	}
}

func (t *Table) sortFrom(word int, items, spare []keyed) {
	stride, flip := t.layout.stride, t.layout.flip[word]
	if len(items) == 2 {
		if t.Compare(items[0].id, items[1].id) > 0 {
			items[0], items[1] = items[1], items[0]
		}
		return
	}
	for i := range items {
		items[i].key = t.words[int(items[i].id)*stride+word] ^ flip
	}
	sortKeys(items, spare)
	for start := 0; word+1 < stride && start < len(items); {
		end := start + 1
		for end < len(items) && items[end].key == items[start].key {
			end++
		}
		if end-start > 1 {
			t.sortFrom(word+1, items[start:end], spare)
		}
		start = end
	}
}

// sortKeys splits on the highest bits in which the keys differ.
func sortKeys(items, spare []keyed) {
	if len(items) <= 24 {
		for i := 1; i < len(items); i++ {
			item, j := items[i], i
			for ; j > 0 && items[j-1].key > item.key; j-- {
				items[j] = items[j-1]
			}
			items[j] = item
		}
		return
	}
	var differ uint64
	for _, item := range items {
		differ |= item.key ^ items[0].key
	}
	if differ == 0 {
		return
	}
	shift := (bits.Len64(differ) - 1) &^ 7
	var ends [256]int32
	for _, item := range items {
		ends[uint8(item.key>>shift)]++
	}
	last, total := int(uint8(items[0].key>>shift|differ>>shift)), int32(0)
	for digit, count := range ends[:last+1] {
		ends[digit], total = total, total+count
	}
	for _, item := range items {
		digit := uint8(item.key >> shift)
		spare[ends[digit]] = item
		ends[digit]++
	}
	copy(items, spare)
	start := int32(0)
	for _, end := range ends[:last+1] {
		if end-start > 1 {
			sortKeys(items[start:end], spare)
		}
		start = end
	}
}

// Renumber gives the monomials other than One new IDs that ascend with the
// order, and returns the new ID for each old one.
func (t *Table) Renumber() []ID {
	sorted := memory.Make[ID](t.Len())
	for i := range sorted {
		sorted[i] = ID(i)
	}
	t.sortAscending(sorted[1:])
	renamed := t.arrange(sorted)
	for i := range t.slots {
		t.slots[i].next = renamed[t.slots[i].next] + 1
	}
	return renamed[1:]
}

// Merge is Renumber for a table that keeps some monomials, which start with One and ascend,
// and all from a first new one on. The others are renamed to One.
func (t *Table) Merge(kept []ID, first ID) []ID {
	added := make([]ID, t.Len()-int(first))
	for i := range added {
		added[i] = first + ID(i)
	}
	t.sortAscending(added)
	sorted := make([]ID, 0, len(kept)+len(added))
	for _, m := range added {
		n := 0
		for n < len(kept) && t.Compare(kept[n], m) < 0 {
			n++
		}
		sorted, kept = append(append(sorted, kept[:n]...), m), kept[n:]
	}
	renamed := t.arrange(append(sorted, kept...))
	t.rehash(min(len(t.slots), 4<<bits.Len(uint(t.Len()))))
	return renamed[1:]
}

// arrange keeps some monomials, in a new order. It returns their new IDs by the old ID plus 1,
// so that an empty slot needs no branch, and leaves the slots to the caller.
func (t *Table) arrange(order []ID) []ID {
	t.index()
	space, stride := sortSpaces.Get().(*sortSpace), t.layout.stride
	defer sortSpaces.Put(space)
	space.words = append(append(memory.Room(space.words, t.Len()+len(t.words))[:0], t.hashes...), t.words...)
	hashes, words := space.words[:t.Len()], space.words[t.Len():]
	renamed := memory.Make[ID](t.Len() + 1)
	renamed[0] = Missing
	for i, old := range order {
		renamed[old+1], t.hashes[i] = ID(i), hashes[old]
		copy(t.words[i*stride:], words[int(old)*stride:][:stride])
	}
	t.hashes, t.words = t.hashes[:len(order)], t.words[:len(order)*stride]
	return renamed
}
