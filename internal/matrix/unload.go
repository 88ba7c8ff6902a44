package matrix

import (
	"math/bits"
	"slices"

	"staircase/internal/kernel"
	"staircase/internal/linalg"
	"staircase/internal/memory"
	"staircase/internal/monomial"
)

// cellsAhead are fetched while one is drained.
const cellsAhead = 8

// remainders clears the free columns, which are all that is left. It returns those that some lane still has, and
// their values one after another, until the next call.
func (b *block) remainders(free []monomial.ID) (columns []monomial.ID, values []uint32) {
	values = b.left[:0]
	for i, column := range free {
		if i+cellsAhead < len(free) {
			kernel.Prefetch(b.cell(free[i+cellsAhead])[:b.kernel.Cell])
		}
		values = memory.Grow(values, b.kernel.Values)
		if end := len(values) + b.kernel.Values; b.kernel.Drain(values[len(values):end], b.cell(column)) {
			columns, values = append(columns, column), values[:end]
		}
	}
	b.left, b.dirty = values, 0
	return columns, values
}

// mostEmpty is the share of a block's columns that may be empty for the sake of a common list.
const mostEmpty = 8

// filledUp adds empty columns to remainders that have nearly all the free ones. The blocks of a
// matrix then have one list, which is read once, and its echelon form need never move.
func (b *block) filledUp(columns []monomial.ID, values []uint32) ([]monomial.ID, []uint32) {
	all, size := b.leftTable().usual, b.kernel.Values
	if n := len(columns); n > 0 && columns[n-1] == monomial.One {
		all = append(slices.Clip(all), monomial.One)
	}
	if len(all)-len(columns) > len(all)/mostEmpty {
		return columns, values
	}
	b.left = memory.Grow(values, (len(all)-len(columns))*size)[:len(all)*size]
	for i, n := len(all)-1, len(columns); i >= n; i-- {
		if cell := b.left[i*size:][:size]; n > 0 && columns[n-1] == all[i] {
			n--
			copy(cell, b.left[n*size:])
		} else {
			clear(cell)
		}
	}
	return slices.Clone(all), b.left
}

// unload appends what is left in each lane to its head.
func (b *block) unload(rows []wordPoly, free []monomial.ID) []wordPoly {
	columns, values := b.remainders(free)
	if b.kernel.Lanes == kernel.PackedLanes {
		return unpackLanes(rows, columns, values)
	}
	width := len(b.one)
	if width == 1 && b.kernel.Values == b.kernel.Lanes {
		return b.unloadWords(rows, columns, values)
	}
	for lane, entries := range b.field.Transposed(values, b.kernel.Lanes, len(rows)) {
		f, terms := &rows[lane], b.field.Count(entries)
		if terms == len(columns) && len(f.monomials) == 0 {
			f.monomials, f.entries = columns, slices.Clone(entries)
			continue
		}
		f.monomials, f.entries = slices.Grow(f.monomials, terms), slices.Grow(f.entries, terms*width)
		for i := 0; terms > 0; i++ {
			entry := entries[i*width:][:width]
			if linalg.IsZero(entry) {
				continue
			}
			f.entries = append(f.entries, entry...)
			f.monomials, terms = append(f.monomials, columns[i]), terms-1
		}
	}
	return rows
}

// unloadWords takes no branch on a value: in a sparse matrix most are zero, at no regular places.
func (b *block) unloadWords(rows []wordPoly, columns []monomial.ID, values []uint32) []wordPoly {
	b.lane.monomials, b.lane.entries = memory.Room(b.lane.monomials, len(columns)+1), memory.Room(b.lane.entries, len(columns)+1)
	monomials, entries, lanes := b.lane.monomials, b.lane.entries[:len(columns)+1], b.kernel.Lanes
	for lane := range rows {
		f, terms := &rows[lane], 0
		for i, column := range columns {
			value := values[i*lanes+lane]
			monomials[terms], entries[terms] = column, value
			terms += int(min(value, 1))
		}
		if f.entries = append(f.entries, entries[:terms]...); terms == len(columns) && len(f.monomials) == 0 {
			f.monomials = columns
		} else {
			f.monomials = append(f.monomials, monomials[:terms]...)
		}
	}
	return rows
}

func unpackLanes(rows []wordPoly, columns []monomial.ID, values []uint32) []wordPoly {
	ones := slices.Repeat([]uint32{1}, len(columns)+1)
	for word := range (len(rows) + 31) / 32 {
		lanes := rows[32*word:]
		for i, column := range columns {
			for set := values[i*kernel.PackedLanes/32+word]; set != 0; set &= set - 1 {
				f := &lanes[bits.TrailingZeros32(set)]
				f.monomials = append(f.monomials, column)
			}
		}
	}
	for i := range rows {
		terms := len(rows[i].monomials)
		rows[i].entries = ones[:terms:terms]
	}
	return rows
}
