package trace

import (
	"slices"

	"staircase/internal/coeff"
	"staircase/internal/kernel"
	"staircase/internal/memory"
	"staircase/internal/monomial"
)

const lanes = kernel.Lanes

// A block is the space in which one row in each lane is reduced modulo one prime.
// Between uses its accumulators are zero.
type block struct {
	field         *coeff.Prime
	kernel        kernel.Prime
	one, minusOne *kernel.Factor
	acc           []uint64
	vectors       []kernel.Vector // by reducer or by column
	active        []bool          // by reducer: its multipliers are not all zero
	factors       [lanes]kernel.Vector
	zero          kernel.Vector
	drained       []kernel.Vector
	kept          []monomial.ID
	arena         []uint32 // for the strips of one matrix
	passing       []uint32 // for the tails of the elements that are no outputs
	transform     [lanes]kernel.Vector
}

func (b *block) setPrime(p uint32) {
	const manyProducts = 1 << 30
	b.field, b.kernel = coeff.NewPrime(p), kernel.NewPrime(p, manyProducts)
	b.one, b.minusOne = b.kernel.Factor(1), b.kernel.Factor(p-1)
}

// reset makes room for a matrix.
func (b *block) reset(columns, vectors int) {
	if len(b.acc) < columns*lanes {
		b.acc = memory.Aligned[uint64](max(columns*lanes, 2*len(b.acc)))
	}
	if len(b.vectors) < vectors {
		vectors = max(vectors, 2*len(b.vectors))
		b.vectors, b.active = make([]kernel.Vector, vectors), make([]bool, vectors)
	}
	b.arena = b.arena[:0]
}

func (b *block) column(c monomial.ID) []uint64 { return b.acc[int(c)*lanes:][:lanes] }

// A strip is the rows of one block on common columns. In an echelon form each has a
// pivot, where it is 1 and the others are 0, and which is not among the columns.
type strip struct {
	columns []monomial.ID
	rows    [lanes][]uint32 // those past the height repeat the first
	height  int
	pivots  [lanes]monomial.ID
}

// drain clears some columns, and returns those that were not zero. Their values are
// left in b.drained.
func (b *block) drain(columns []monomial.ID) []monomial.ID {
	b.drained, b.kept = memory.Room(b.drained, len(columns)), memory.Room(b.kept, len(columns))
	drained, kept, n := b.drained, b.kept, 0
	for _, c := range columns {
		if kept[n] = c; b.kernel.Drain(drained[n][:], b.column(c), b.one) {
			n++
		}
	}
	if n == len(columns) {
		return columns
	}
	return slices.Clone(kept[:n])
}

// take moves some columns into a strip.
func (b *block) take(s *strip, columns []monomial.ID) {
	s.columns = b.drain(columns)
	n := len(s.columns)
	if cap(b.arena)-len(b.arena) < s.height*n {
		b.arena = make([]uint32, 0, max(2*cap(b.arena), s.height*n))
	}
	for lane := range s.rows {
		if s.rows[lane] = s.rows[0]; lane < s.height {
			s.rows[lane], b.arena = b.arena[len(b.arena):][:n], b.arena[:len(b.arena)+n]
		}
	}
	// A piece of 16 KB stays in the first cache while all lanes are read from it.
	for start := 0; start < n; start += 256 {
		piece := b.drained[start:min(start+256, n)]
		for lane, row := range s.rows[:s.height] {
			row = row[start:][:len(piece)]
			for i := range piece {
				row[i] = piece[i][lane%lanes]
			}
		}
	}
}

// add adds each row of a strip times its factors.
func (b *block) add(s *strip, factors *[lanes]kernel.Vector) {
	for i := 0; i < s.height; i += 4 {
		if f := (*[4]kernel.Vector)(factors[i:]); *f != [4]kernel.Vector{} {
			kernel.AddRows(&b.kernel, b.acc, s.columns, (*[4][]uint32)(s.rows[i:]), &[4]*kernel.Vector{&f[0], &f[1], &f[2], &f[3]})
		}
	}
}

// reduceBy clears the pivots of some strips, one strip after another.
func (b *block) reduceBy(strips []strip) {
	for i := range strips {
		s, factors := &strips[i], &b.factors
		clear(factors[s.height:])
		for lane, pivot := range s.pivots[:s.height] {
			b.kernel.Drain(factors[lane][:], b.column(pivot), b.minusOne)
		}
		b.add(s, factors)
	}
}

// extend adds the first rows of the block to an echelon form. Their pivots are the first
// of the columns that will do and are eligible. It fails if there are too few.
func (b *block) extend(strips []strip, height int, columns []monomial.ID, eligible []bool) ([]strip, bool) {
	b.reduceBy(strips)
	s := strip{height: height}
	b.take(&s, columns)
	transform, ok := b.invert(&s, eligible)
	if !ok {
		return strips, false
	}
	b.add(&s, transform)
	for _, pivot := range s.pivots[:height] {
		clear(b.column(pivot))
	}
	b.take(&s, s.columns)
	return append(strips, s), true
}

// invert chooses the pivots of a strip that has just been taken, by Gauss-Jordan
// elimination on their columns alone. It returns the factors of each row.
func (b *block) invert(s *strip, eligible []bool) (*[lanes]kernel.Vector, bool) {
	field, n, transform := b.field, s.height, &b.transform
	clear(transform[:])
	for lane := range n {
		transform[lane][lane] = 1
	}
	var used [lanes]bool
	found, first := 0, []monomial.ID{0}
	var sums [lanes]uint64
	var w kernel.Vector
	var factor [1]uint32
	for at := 0; at < len(s.columns) && found < n; at++ {
		if !eligible[s.columns[at]] {
			continue
		}
		kernel.Gather(&b.kernel, sums[:], transform[:], eachLane[:n], b.drained[at][:])
		b.kernel.Drain(w[:], sums[:], b.one)
		j := 0
		for j < n && (used[j] || w[j] == 0) {
			j++
		}
		if j == n {
			continue
		}
		// Lane j is divided by w[j], and then taken w[k] times from each other lane k.
		inverse := field.Inverse(w[j])
		w[j] = field.Sub(w[j], 1)
		for i := range n {
			if t := &transform[i]; t[j] != 0 {
				for lane, c := range t {
					sums[lane] = uint64(c)
				}
				factor[0] = field.Neg(field.Mul(t[j], inverse))
				kernel.AddRow(&b.kernel, sums[:], first, factor[:], &w)
				b.kernel.Drain(t[:], sums[:], b.one)
			}
		}
		used[j], s.pivots[j] = true, s.columns[at]
		found++
	}
	return transform, found == n
}

var eachLane = [lanes]uint32{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15}

// backSubstitute makes an echelon form reduced.
func (b *block) backSubstitute(strips []strip, columns []monomial.ID) {
	for i := len(strips) - 2; i >= 0; i-- {
		s := &strips[i]
		for lane, row := range s.rows[:s.height] {
			b.load(lane, s.columns, row)
		}
		b.reduceBy(strips[i+1:])
		b.take(s, columns)
	}
}

func (b *block) load(lane int, columns []monomial.ID, coefficients []uint32) {
	acc, coefficients := b.acc[lane:], coefficients[:len(columns)]
	for i, c := range columns {
		acc[int(c)*lanes] = uint64(coefficients[i])
	}
}
