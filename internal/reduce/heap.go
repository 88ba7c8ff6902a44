package reduce

import (
	"slices"

	"staircase/internal/accumulator"
	"staircase/internal/monomial"
	"staircase/internal/poly"
)

// A termHeap is a polynomial under division. Each monomial has one cell for its
// coefficient and at most one place in the heap, so adding a term costs no
// comparison unless its monomial is new.
type termHeap[C any] struct {
	ring *poly.Ring[C]
	heap []monomial.ID // the largest on top
	// unordered says that only drain takes terms, so they are sorted then, all at once.
	unordered bool
	sorter    sorter
	queued    []bool // by monomial
	cells     accumulator.Cells[C]
}

func newTermHeap[C any](ring *poly.Ring[C]) *termHeap[C] {
	return &termHeap[C]{ring: ring, cells: accumulator.New(ring.Domain)}
}

// add adds factor times f.
func (h *termHeap[C]) add(factor C, f poly.Poly[C]) {
	table := h.ring.Table
	if n := table.Len(); n > len(h.queued) {
		h.queued = append(h.queued, make([]bool, 2*n-len(h.queued))...)
		h.cells.Grow(len(h.queued))
	}
	for _, m := range f.Monomials {
		if h.queued[m] {
			continue
		}
		at := len(h.heap)
		h.queued[m], h.heap = true, append(h.heap, m)
		for ; !h.unordered && at > 0 && table.Compare(h.heap[(at-1)/2], m) < 0; at = (at - 1) / 2 {
			h.heap[at] = h.heap[(at-1)/2]
		}
		h.heap[at] = m
	}
	h.cells.Add(factor, f.Monomials, f.Coefficients)
}

// pop removes the lead term, and reports whether there was one.
func (h *termHeap[C]) pop() (c C, m monomial.ID, found bool) {
	for len(h.heap) > 0 {
		m = h.removeTop()
		if c = h.cells.Take(m); !h.ring.Domain.IsZero(c) {
			return c, m, true
		}
	}
	return c, m, false
}

func (h *termHeap[C]) removeTop() monomial.ID {
	table, top, n := h.ring.Table, h.heap[0], len(h.heap)-1
	last, at := h.heap[n], 0
	for child := 1; child < n; at, child = child, 2*child+1 {
		if child+1 < n && table.Compare(h.heap[child], h.heap[child+1]) < 0 {
			child++
		}
		h.heap[at] = h.heap[child]
	}
	for ; at > 0 && table.Compare(h.heap[(at-1)/2], last) < 0; at = (at - 1) / 2 {
		h.heap[at] = h.heap[(at-1)/2]
	}
	h.heap[at], h.queued[top] = last, false
	h.heap = h.heap[:n]
	return top
}

// drain empties the heap behind the terms of head, which it takes over.
func (h *termHeap[C]) drain(head poly.Poly[C]) poly.Poly[C] {
	if h.unordered {
		h.sorter.sort(h.ring.Table, h.heap, h.queued)
		return h.spill(head)
	}
	for c, m, found := h.pop(); found; c, m, found = h.pop() {
		head.Append(c, m)
	}
	return head
}

// spill empties the heap in the order in which it lies.
func (h *termHeap[C]) spill(head poly.Poly[C]) poly.Poly[C] {
	head.Monomials, head.Coefficients = slices.Grow(head.Monomials, len(h.heap)), slices.Grow(head.Coefficients, len(h.heap))
	for _, m := range h.heap {
		if c := h.cells.Take(m); !h.ring.Domain.IsZero(c) {
			head.Append(c, m)
		}
		h.queued[m] = false
	}
	h.heap = h.heap[:0]
	return head
}
