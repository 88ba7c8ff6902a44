package reduce

import (
	"math/big"
	"math/bits"

	"staircase/internal/coeff"
	"staircase/internal/monomial"
	"staircase/internal/poly"
)

// A termHeap is a polynomial under division. Each monomial has one cell for its
// coefficient and at most one place in the heap, so adding a term costs no
// comparison unless its monomial is new.
type termHeap[C any] struct {
	ring   *poly.Ring[C]
	heap   []monomial.ID // the largest on top
	queued []bool        // by monomial
	cells  heapCells[C]
}

// heapCells holds a coefficient for each monomial. The domain is chosen here,
// once for a whole polynomial.
type heapCells[C any] interface {
	grow(monomials int)
	add(factor C, f poly.Poly[C])
	// take returns a cell and clears it.
	take(m monomial.ID) C
}

func newTermHeap[C any](ring *poly.Ring[C]) *termHeap[C] {
	var cells heapCells[C] = &plainCells[C]{domain: ring.Domain}
	switch domain := any(ring.Domain).(type) {
	case *coeff.Prime:
		cells = any(newPrimeCells(domain)).(heapCells[C])
	case coeff.Integers:
		cells = any(&integerCells{}).(heapCells[C])
	}
	return &termHeap[C]{ring: ring, cells: cells}
}

// add adds factor times f.
func (h *termHeap[C]) add(factor C, f poly.Poly[C]) {
	table := h.ring.Table
	if n := table.Len(); n > len(h.queued) {
		h.queued = append(h.queued, make([]bool, 2*n-len(h.queued))...)
		h.cells.grow(len(h.queued))
	}
	for _, m := range f.Monomials {
		if h.queued[m] {
			continue
		}
		at := len(h.heap)
		h.queued[m], h.heap = true, append(h.heap, m)
		for ; at > 0 && table.Compare(h.heap[(at-1)/2], m) < 0; at = (at - 1) / 2 {
			h.heap[at] = h.heap[(at-1)/2]
		}
		h.heap[at] = m
	}
	h.cells.add(factor, f)
}

// pop removes the lead term, and reports whether there was one.
func (h *termHeap[C]) pop() (c C, m monomial.ID, found bool) {
	for len(h.heap) > 0 {
		m = h.removeTop()
		if c = h.cells.take(m); !h.ring.Domain.IsZero(c) {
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
	for c, m, found := h.pop(); found; c, m, found = h.pop() {
		head.Append(c, m)
	}
	return head
}

// plainCells serves every domain through its interface.
type plainCells[C any] struct {
	domain coeff.Domain[C]
	values []C
}

func (a *plainCells[C]) grow(monomials int) {
	for zero := a.domain.Zero(); len(a.values) < monomials; {
		a.values = append(a.values, zero)
	}
}

func (a *plainCells[C]) add(factor C, f poly.Poly[C]) {
	for i, m := range f.Monomials {
		a.values[m] = a.domain.Add(a.values[m], a.domain.Mul(factor, f.Coefficients[i]))
	}
}

func (a *plainCells[C]) take(m monomial.ID) (c C) {
	c, a.values[m] = a.values[m], a.domain.Zero()
	return c
}

// primeCells keeps each cell below p^2 < 2^62, and reduces it only when taken.
type primeCells struct {
	field  *coeff.Prime
	square uint64
	values []uint64
}

func newPrimeCells(field *coeff.Prime) *primeCells {
	return &primeCells{field: field, square: uint64(field.Modulus()) * uint64(field.Modulus())}
}

func (a *primeCells) grow(monomials int) {
	a.values = append(a.values, make([]uint64, monomials-len(a.values))...)
}

func (a *primeCells) add(factor uint32, f poly.Poly[uint32]) {
	for i, m := range f.Monomials {
		sum := a.values[m] + uint64(factor)*uint64(f.Coefficients[i])
		a.values[m] = min(sum, sum-a.square)
	}
}

func (a *primeCells) take(m monomial.ID) (c uint32) {
	c, a.values[m] = a.field.Reduce(a.values[m]), 0
	return c
}

// integerCells adds in place. A cell is the sum of a word below 2^62 in size and,
// once that has been too little, a long integer.
type integerCells struct {
	values         []integerCell
	spare          []*big.Int
	short, product big.Int
}

type integerCell struct {
	word int64
	long *big.Int
}

func (a *integerCells) grow(monomials int) {
	a.values = append(a.values, make([]integerCell, monomials-len(a.values))...)
}

func (a *integerCells) add(factor coeff.Int, f poly.Poly[coeff.Int]) {
	const limit = 1 << 62
	x, smallFactor := factor.Small()
	long := factor.Big()
	for i, m := range f.Monomials {
		cell := &a.values[m]
		y, small := f.Coefficients[i].Small()
		if small && smallFactor {
			high, low := bits.Mul64(uint64(max(x, -x)), uint64(max(y, -y)))
			if sum := cell.word + x*y; high == 0 && low < limit && -limit < sum && sum < limit {
				cell.word = sum
				continue
			}
		}
		if small {
			a.product.Mul(long, a.short.SetInt64(y))
		} else {
			a.product.Mul(long, f.Coefficients[i].Big())
		}
		if n := len(a.spare); cell.long == nil && n > 0 {
			cell.long, a.spare = a.spare[n-1], a.spare[:n-1]
		} else if cell.long == nil {
			cell.long = new(big.Int)
		}
		cell.long.Add(cell.long, &a.product)
	}
}

func (a *integerCells) take(m monomial.ID) coeff.Int {
	cell := a.values[m]
	a.values[m] = integerCell{}
	if cell.long == nil {
		return coeff.NewInt(cell.word)
	}
	c := coeff.AdoptInt(new(big.Int).Add(cell.long, a.short.SetInt64(cell.word)))
	a.spare = append(a.spare, cell.long.SetInt64(0))
	return c
}
