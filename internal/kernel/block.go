package kernel

// A Block holds the routines with which one goroutine works on many rows at once, over
// any Field. Each column has a cell, where the sums of all lanes lie side by side and
// unreduced. A cell of zeros is zero in each lane.
//
// The values of a column are an element for each lane. Over F_2 they are a bit for each.
type Block struct {
	Shape
	ends
	single, four scatter
	bound        uint64
	bundle       [8]*uint32
	stack        stack // or nil
	stacked      stacked
}

// Shape is the sizes of a Block.
type Shape struct {
	Lanes int
	// Values and Multiplier are lengths in words of 32 bits, and Cell in those of 64.
	Values, Multiplier, Cell int
	// Entry is about how many times longer than over a small prime it takes to add an entry
	// of a row, and Column the same for Negate or Drain.
	Entry, Column float64
}

// ends are the routines that lead into a block and out of it.
type ends interface {
	// Prepare makes a multiplier of values. One of zeros stands for zeros.
	Prepare(multiplier, values []uint32)
	// Drain moves a cell to values, and reports whether any is not zero. It clears the cell.
	Drain(values []uint32, cell []uint64) bool
	// Negate is Drain for the multiplier of the negated values.
	Negate(multiplier []uint32, cell []uint64) bool
}

// Block returns routines for cells that take at most so many products, fewer than 2^32,
// before they are drained. A narrow block has half the lanes, if that makes it faster.
func (f *Field) Block(narrow bool, products int) Block { return f.blocks()(narrow, products) }

// AddTo adds a sparse row times a multiplier to the cells of its columns.
func AddTo[I ~uint32](b *Block, cells []uint64, columns []I, coefficients, multiplier []uint32) {
	if len(columns) > 0 {
		b.bundle[0], b.bundle[4] = &coefficients[0], &multiplier[0]
		b.single(&cells[0], first(columns), len(columns), &b.bundle, b.bound)
	}
}

// Bundle sets one of the rows of AddBundle.
func (b *Block) Bundle(row int, coefficients, multiplier []uint32) {
	b.bundle[row&3], b.bundle[4+row&3] = first(coefficients), first(multiplier)
}

// AddBundle is AddTo for four rows with one column list, which load and store each cell
// once between them. A block that Stacks has AddStack in its place.
func AddBundle[I ~uint32](b *Block, cells []uint64, columns []I) {
	if len(columns) > 0 {
		b.four(&cells[0], first(columns), len(columns), &b.bundle, b.bound)
	}
}

func (f *Field) primeBlock(narrow bool, products int) Block {
	if f.Binary() {
		shape := Shape{Lanes: PackedLanes, Values: Lanes, Multiplier: Lanes, Cell: Lanes / 2, Entry: 1, Column: 1}
		return Block{Shape: shape, ends: bitEnds{}, single: best.bits[0], four: best.bits[1]}
	}
	k, lanes := NewPrime(f.pieces[0], products), Lanes
	if narrow {
		k, lanes = k.Narrow(), NarrowLanes
	}
	return k.block(lanes)
}

func (k *Prime) block(lanes int) Block {
	return Block{
		Shape:  Shape{Lanes: lanes, Values: lanes, Multiplier: Lanes, Cell: lanes, Entry: 1, Column: 1},
		ends:   &primeEnds{*k.Factor(1), *k.Factor(uint32(k.p - 1)), lanes},
		single: k.single, stack: k.stack, stacked: stacked{every: k.every}, bound: k.bound,
	}
}

type primeEnds struct {
	one, minusOne Factor
	lanes         int
}

func (e *primeEnds) Prepare(multiplier, values []uint32) { copy(multiplier, values[:e.lanes]) }

func (e *primeEnds) Drain(values []uint32, cell []uint64) bool {
	return best.drain(&values[:e.lanes][0], &cell[:e.lanes][0], e.lanes, (*[6]uint64)(&e.one))
}

func (e *primeEnds) Negate(multiplier []uint32, cell []uint64) bool {
	return best.drain(&multiplier[:e.lanes][0], &cell[:e.lanes][0], e.lanes, (*[6]uint64)(&e.minusOne))
}

// bitEnds serves a cell of 64 bytes that is its own multiplier.
type bitEnds struct{}

func (bitEnds) Prepare(multiplier, values []uint32) { copy(multiplier, values[:Lanes]) }

func (e bitEnds) Drain(values []uint32, cell []uint64) bool { return e.Negate(values, cell) }

func (bitEnds) Negate(multiplier []uint32, cell []uint64) bool {
	from, to := Packed(cell, 0), (*Vector)(multiplier)
	*to, *from = *from, Vector{}
	return *to != Vector{}
}
