package matrix

import (
	"staircase/internal/coeff"
	"staircase/internal/kernel"
	"staircase/internal/memory"
	"staircase/internal/monomial"
	"staircase/internal/poly"
)

// limbs is the memory of a sweep over Z. It is zero between two sweeps, and goes from one
// matrix to the next.
type limbs struct {
	blocks  kernel.Blocks // those in use; the others are behind its end
	lengths []int         // by block: the columns that it has room for
	due     []*bundle     // by column: the one that waits there
	idle    []*bundle
	found   [kernel.Limbs]poly.Poly[coeff.Int]
}

// use makes sure of some blocks, in the columns below a bound that never rises in a sweep.
// Quotients grow on the way down, so the later blocks need few columns.
func (l *limbs) use(blocks, columns int) {
	for k := len(l.blocks); k < blocks; k++ {
		if k == len(l.lengths) {
			l.blocks, l.lengths = append(l.blocks, nil), append(l.lengths, 0)
		}
		if l.blocks = l.blocks[:k+1]; l.lengths[k] < columns {
			l.lengths[k] = columns + columns/2
			l.blocks[k] = &memory.Aligned[int64](kernel.Limbs * l.lengths[k])[0]
		}
	}
}

// blank reports whether all limbs of a cell are zero.
func (l *limbs) blank(column monomial.ID) bool {
	for k := range l.blocks {
		if c := l.blocks.Cell(k, uint32(column)); c[0]|c[1]|c[2]|c[3]|c[4]|c[5]|c[6]|c[7] != 0 {
			return false
		}
	}
	return true
}

// pastBlanks returns the lowest column of the run below a column in which nothing is to be done.
func (l *limbs) pastBlanks(column int) int {
	for column > 0 && l.due[column-1] == nil && l.blank(monomial.ID(column-1)) {
		column--
	}
	return column
}
