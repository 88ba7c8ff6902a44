package kernel

import (
	"math/bits"
	"unsafe"
)

// Lanes is the number of rows in a block over F_p. A block keeps the
// accumulators of one column side by side, so that one entry of a sparse
// reducer drives whole vectors and nothing is gathered.
const Lanes = 16

// NarrowLanes is the number of rows in a narrow block.
const NarrowLanes = Lanes / 2

// Vector holds one residue for each lane.
type Vector [Lanes]uint32

// Prime holds the routines for one prime below 2^31. It has scratch space, so
// each goroutine needs a copy of its own.
//
// An accumulator stays below bound, the largest multiple of p up to 2^63. A
// fold subtracts bound once, so the products added between two folds must not
// exceed it: two always fit, since 2(p-1)^2 < 2^63 - p, and four fit for p below
// about 2^30.5. If all the products that an accumulator will ever see stay
// below 2^64, it is never folded.
type Prime struct {
	p, bound     uint64
	single, four scatter
	stack        stack
	dense        dense
	tile         tile
	set          *routines
	every        int // the products between two folds of a stack or a panel
	how          folding
	bundle       [8]*uint32
	rows         [4]*uint32
	factors      [4]uint64
}

// NewPrime returns the routines for accumulators that start below p and take at
// most the given number of products before they are drained.
func NewPrime(p uint32, products int) Prime { return best.prime(uint64(p), uint64(products)) }

func (r *routines) prime(p, products uint64) Prime {
	bound, square, how := 1<<63/p*p, (p-1)*(p-1), foldEveryTwo
	every := int(min(bound/square, PanelDepth))
	if overflow, _ := bits.Mul64(square, products+1); overflow == 0 {
		how = foldNever
	} else if square <= bound/4 {
		how = foldEveryFour
	}
	return Prime{p: p, bound: bound, single: r.single[how], four: r.four[how], stack: r.stack, every: every, dense: r.dense[how], tile: r.tile[how], set: r, how: how}
}

// Narrow returns routines whose AddRow and stacks work on a narrow block, by the
// first lanes of their multipliers. They have no AddRows.
func (k *Prime) Narrow() Prime {
	narrow := *k
	narrow.single, narrow.four, narrow.stack = k.set.narrowSingle[k.how], nil, k.set.narrowStack
	return narrow
}

// PackedLanes is the number of rows in a packed block over F_2, where each bit
// of a Vector is a lane.
const PackedLanes = 32 * Lanes

// NewPacked returns routines for F_2 whose AddRow and AddRows work on a packed
// block. One column of it is a Vector, and Packed gives that view.
func NewPacked() Prime { return best.packed() }

func (r *routines) packed() Prime { return Prime{p: 2, single: r.bits[0], four: r.bits[1], set: r} }

// Packed returns one column of a packed block.
func Packed(acc []uint64, column int) *Vector {
	return (*Vector)(unsafe.Pointer(&acc[column*Lanes/2:][:Lanes/2][0]))
}

// Bound is the multiple of p that a folded accumulator stays below.
func (k *Prime) Bound() uint64 { return k.bound }

// AddRow adds m times a sparse row to the block acc, lane by lane.
func AddRow[I ~uint32](k *Prime, acc []uint64, columns []I, coefficients []uint32, m *Vector) {
	if len(columns) > 0 {
		k.bundle[0], k.bundle[4] = &coefficients[0], &m[0]
		k.single(&acc[0], first(columns), len(columns), &k.bundle, k.bound)
	}
}

// AddRows is AddRow for four rows with one column list, which load and store
// each accumulator once between them.
func AddRows[I ~uint32](k *Prime, acc []uint64, columns []I, coefficients *[4][]uint32, m *[4]*Vector) {
	if len(columns) > 0 {
		for row := range 4 {
			k.bundle[row], k.bundle[4+row] = &coefficients[row][0], &m[row][0]
		}
		k.four(&acc[0], first(columns), len(columns), &k.bundle, k.bound)
	}
}

// AddDense adds multiples of four dense rows to acc, from column start on.
// Both start and the common length are multiples of 8.
func (k *Prime) AddDense(acc []uint64, start int, rows *[4][]uint32, factors *[4]uint32) {
	for row := range 4 {
		k.rows[row], k.factors[row] = &rows[row][:len(acc)][start], uint64(factors[row])
	}
	k.dense(&acc[start], len(acc)-start, &k.rows, &k.factors, k.bound)
}

// Factor is a residue prepared for Drain.
type Factor [6]uint64

// Factor prepares the residue c.
func (k *Prime) Factor(c uint32) *Factor {
	low, high := uint64(c), uint64(c)<<32%k.p
	return &Factor{k.p, 2 * k.p, low, low << 32 / k.p, high, high << 32 / k.p}
}

// Drain sets dst to the residues of factor times acc, clears acc, and reports
// whether any residue is not zero. The length is a positive multiple of 8.
func (k *Prime) Drain(dst []uint32, acc []uint64, factor *Factor) bool {
	return k.set.drain(&dst[:len(acc)][0], &acc[0], len(acc), (*[6]uint64)(factor))
}
