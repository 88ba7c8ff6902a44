package kernel

import (
	"encoding/binary"
	"math/bits"
	"unsafe"
)

// A Step is a reducer over Z that a Descent can take by itself. The zero value is any other.
type Step struct {
	columns, entries     unsafe.Pointer
	length, top, divisor int32
}

// NewStep takes a reducer's lead coefficient, and a tail in one plane with a bound on its entries.
func NewStep[I ~uint32](lead int64, columns []I, entries []int32, top int64) Step {
	if lead < 1 || lead >= ShortDivisor || len(columns) == 0 {
		return Step{}
	}
	return Step{unsafe.Pointer(&columns[0]), unsafe.Pointer(&entries[:len(columns)][0]), int32(len(columns)), int32(top), int32(lead)}
}

// A Rest is what stays in a column of Limbs rows.
type Rest struct {
	Values [Limbs]int64
	Column uint32
	Filled uint32 // a bit for each value that is not zero
}

// A Descent visits the cells of a sweep over Z from the highest down. Most reducers are short, so
// getting from one to the next would cost more than their products if it took any calls. The
// assembly knows the places of these fields.
type Descent struct {
	Blocks Blocks
	// ReducerOf names each column's reducer, or has -1. That plus 1 counts through Steps, which
	// start with a zero, and on through Pivots.
	ReducerOf     []int32
	Steps, Pivots []Step
	// Due is not zero in the columns that the caller must see even if they are blank.
	Due []int32
	// Digits gets the cell at which the Descent stops, as from Carry, and Length their length.
	Digits []int32
	// Rests grows within its capacity, but only by terms of the rows that have Begun.
	Rests     []Rest
	quotients []int32
	marks     []byte // by column: its cell may have a term
	Length    int
	above     int // no cell from here on has one
	marked    int // the marks that were made, or flooded
	// Growth adds up the bounds of the reducers taken. None is taken that would make it pass MostGrowth.
	Growth, MostGrowth int64
	// These count the cells that were not zero, the products of vectors, and the greatest Length of a quotient.
	Visits, Products, Longest int
	// These have a bit for each row. Mirrored is as for DivideLanes.
	Begun, Mirrored uint32

	// Room for the twin.
	ends       [Terms]*int32
	remainders [Limbs]int32
}

const (
	// After floodAfter marks for each column it is cheaper to look at all cells than to go on marking.
	floodAfter = 6
	flooded    = -1
	// window is the marks that are read at once, and cleared when the Descent has passed them all.
	window = 32
	marker = 0x80
)

// Start prepares for a sweep. The one before has come to its end.
func (d *Descent) Start(columns int) {
	if len(d.Due) < columns {
		columns += columns / 2
		d.Due, d.marks = make([]int32, columns), make([]byte, columns+window)
	}
	d.above, d.marked, d.Growth, d.Visits, d.Products, d.Longest = 0, 0, 0, 0, 0, 0
	d.Begun, d.Mirrored = 0, 0
}

// Mark says that some cells, which descend, may get terms. They lie below any stop so far.
func Mark[I ~uint32](d *Descent, columns []I) {
	if d.marked == flooded {
		return
	}
	d.above, d.marked = max(d.above, int(columns[0])+1), d.marked+len(columns)
	marks := d.marks
	for _, column := range columns {
		marks[column] = marker
	}
}

// Ahead yields the columns whose cells may still have terms.
func (d *Descent) Ahead(yield func(column uint32) bool) {
	for column, mark := range d.marks[:d.above] {
		if (mark != 0 || d.marked == flooded) && !yield(uint32(column)) {
			return
		}
	}
}

// Next goes on with cells of 1 or Limbs numbers, and subtracts the multiple of each Step that fits
// the Blocks. With Limbs numbers it also divides, and makes Rests of remainders and of short cells
// that have no reducer. It stops at any other cell that is not zero, and moves that into the Digits,
// which have CarryRoom more blocks than a cell.
func (d *Descent) Next(numbers int) (column uint32, more bool) { return d.next(best, numbers) }

func (d *Descent) next(r *routines, numbers int) (column uint32, more bool) {
	room := len(d.Digits[:(len(d.Blocks)+CarryRoom)*Limbs]) + Limbs
	if len(d.quotients) < room {
		d.quotients = make([]int32, 2*room)
	}
	if d.marked > floodAfter*d.above {
		clear(d.marks[:d.above+window])
		d.marked = flooded
	}
	var at int
	if routine := r.descend[numbers/Limbs]; routine != nil {
		at = routine((*int)(unsafe.Pointer(d)))
	} else {
		at = d.descend(r, numbers)
	}
	d.above = max(at, 0)
	return uint32(at), at >= 0
}

// A descendRoutine takes a Descent, and returns the column at which it stops, or -1.
type descendRoutine func(descent *int) int

// descend is the twin of a descendRoutine. It serves each set that has none.
func (d *Descent) descend(r *routines, numbers int) int {
	for column := d.below(d.above); column >= 0; column = d.below(column) {
		due := d.Due[column] != 0
		if !due && d.Blocks.blank(uint32(column)) {
			continue
		}
		d.Length = r.limbs[numbers/Limbs](&d.Digits[0], &d.Blocks[0], len(d.Blocks), uint32(column))
		if d.Visits += min(d.Length, 1); due || d.Length > 0 && !d.take(r, numbers, column) {
			return column
		}
	}
	return -1
}

// below returns the next column that may have a term, or -1.
func (d *Descent) below(column int) int {
	if d.marked == flooded {
		return column - 1
	}
	at := column &^ 7
	word := binary.LittleEndian.Uint64(d.marks[at:]) & (1<<(8*(column-at)) - 1)
	for ; word == 0; word = binary.LittleEndian.Uint64(d.marks[at:]) {
		if at%window == 0 {
			*(*[window]byte)(d.marks[at:]) = [window]byte{}
		}
		if at -= 8; at < 0 {
			return -1
		}
	}
	return at + (bits.Len64(word)-1)/8
}

// take reduces the Digits by the Step of their column, if it can.
func (d *Descent) take(r *routines, numbers, column int) bool {
	steps, at := d.Steps, int(d.ReducerOf[column])+1
	if at == 0 {
		return numbers == Limbs && d.Length <= 2*Limbs && d.keep(column)
	}
	if at >= len(steps) {
		steps, at = d.Pivots, at-len(steps)
	}
	step, factor, length := &steps[at], d.Digits, d.Length
	if step.divisor == 0 || step.divisor > 1 && numbers == 1 || d.Growth+int64(step.top) > d.MostGrowth {
		return false
	}
	filled := uint32(0)
	if step.divisor > 1 {
		factor, length = d.quotients, (length+Limbs-1)&^(Limbs-1)
		clear(factor[copy(factor, d.Digits[:length]):][:Limbs])
		if filled = r.divide(&factor[0], length/Limbs, step.divisor, d.Mirrored, &d.remainders); !d.hasRoom(filled) {
			return false
		}
		for length > 0 && [Limbs]int32(factor[length-Limbs:]) == [Limbs]int32{} {
			length -= Limbs
		}
	}
	n, blocks := int(step.length), (length+Limbs-1)/Limbs
	if blocks > 0 && (blocks > len(d.Blocks) || d.marked != flooded && d.marked+n > floodAfter*column) {
		return false
	}
	if filled != 0 {
		rest := Rest{Column: uint32(column), Filled: filled}
		for lane, value := range d.remainders {
			rest.Values[lane] = int64(value)
		}
		d.Rests = append(d.Rests, rest)
	}
	if blocks == 0 {
		return true
	}
	d.Growth, d.Products, d.Longest = d.Growth+int64(step.top), d.Products+n*blocks, max(d.Longest, length)
	columns := unsafe.Slice((*uint32)(step.columns), n)
	Mark(d, columns)
	d.ends[0] = &unsafe.Slice((*int32)(step.entries), n)[n-1]
	r.digits[0](&d.Blocks[0], blocks, &columns[n-1], 1-n, 1, &d.ends, &factor[0], Limbs, 0)
	return true
}

// keep makes a Rest of the Digits, if it can.
func (d *Descent) keep(column int) bool {
	rest := Rest{Column: uint32(column)}
	for lane := range rest.Values {
		if rest.Values[lane] = int64(d.Digits[lane]) + int64(d.Digits[Limbs+lane])<<LimbBits; rest.Values[lane] != 0 {
			rest.Filled |= 1 << lane
		}
	}
	if !d.hasRoom(rest.Filled) {
		return false
	}
	d.Rests = append(d.Rests, rest)
	return true
}

func (d *Descent) hasRoom(filled uint32) bool {
	return filled&^d.Begun == 0 && len(d.Rests) < cap(d.Rests)
}

// blank reports whether all limbs of a cell are zero.
func (b Blocks) blank(column uint32) bool {
	for k := range b {
		if c := b.Cell(k, column); c[0]|c[1]|c[2]|c[3]|c[4]|c[5]|c[6]|c[7] != 0 {
			return false
		}
	}
	return true
}
