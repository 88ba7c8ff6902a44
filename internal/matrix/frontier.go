package matrix

import (
	"encoding/binary"
	"math/bits"

	"staircase/internal/monomial"
)

// A frontier is the set of columns that a row may still occupy. It has a byte
// for each column, so marking is a plain store, and a byte for each page of
// columns, so a sparse row skips most of a wide matrix.
type frontier struct {
	columns, pages []byte
	above          int // no marked column is this or higher
	marked         int // marks made since the frontier was last empty
	flooded        int // all columns below this and below above are marked
}

// floodAfter is the number of marks for each column after which a row counts as
// dense: marking everything once is then cheaper than going on.
const floodAfter = 6

func fill(marks []byte) {
	marks[0] = 1
	for n := 1; n < len(marks); n *= 2 {
		copy(marks[n:], marks[:n])
	}
}

const pageBits = 7

func newFrontier(columns int) frontier {
	pages := columns>>pageBits + 1
	return frontier{columns: make([]byte, pages<<pageBits), pages: make([]byte, (pages+7)&^7)}
}

// mark adds columns, which descend.
func (f *frontier) mark(columns []monomial.ID) {
	if len(columns) == 0 {
		return
	}
	top := int(columns[0]) + 1
	if f.above == 0 {
		f.marked, f.flooded = 0, 0
	}
	if f.flooded = min(f.flooded, f.above); top <= f.flooded {
		return
	}
	f.above = max(f.above, top)
	if f.marked += len(columns); f.marked > floodAfter*top {
		fill(f.columns[:top])
		fill(f.pages[:(top-1)>>pageBits+1])
		f.flooded = top
		return
	}
	marks, pages := f.columns, f.pages
	for _, c := range columns {
		marks[c], pages[c>>pageBits] = 1, 1
	}
}

// next removes the highest column.
func (f *frontier) next() (monomial.ID, bool) {
	if top := f.above - 1; top > 0 && f.columns[top] != 0 {
		f.columns[top], f.above = 0, top
		if top&(1<<pageBits-1) == 0 {
			f.pages[top>>pageBits] = 0
		}
		return monomial.ID(top), true
	}
	for f.above > 0 {
		page := (f.above - 1) >> pageBits
		if c := lastMark(f.columns, page<<pageBits, f.above); c >= 0 {
			f.columns[c], f.above = 0, c
			if c == page<<pageBits {
				f.pages[page] = 0
			}
			return monomial.ID(c), true
		}
		f.pages[page] = 0
		f.above = (lastMark(f.pages, 0, page) + 1) << pageBits
	}
	return 0, false
}

// lastMark returns the last marked index from start, a multiple of 8, up to end,
// or -1. Nothing is marked from end to the next multiple of 8.
func lastMark(marks []byte, start, end int) int {
	for at := (end - 1) &^ 7; at >= start; at -= 8 {
		if word := binary.LittleEndian.Uint64(marks[at:]); word != 0 {
			return at + (bits.Len64(word)-1)/8
		}
	}
	return -1
}
