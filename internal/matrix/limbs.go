package matrix

import (
	"staircase/internal/coeff"
	"staircase/internal/kernel"
	"staircase/internal/memory"
	"staircase/internal/poly"
)

// limbs is the memory of a sweep over Z. It is zero between two sweeps, and goes from one
// matrix to the next.
type limbs struct {
	// The Blocks of the descent are those in use; the others are behind their end. Where it has a
	// bundle Due, that is its number plus 1.
	kernel.Descent
	lengths []int // by block: the columns that it has room for
	bundles []*bundle
	idle    []*bundle
	one     dividend
	found   [kernel.Limbs]poly.Poly[coeff.Int]
}

// restsAtOnce stay in the first cache.
const restsAtOnce = 128

func newLimbs() *limbs {
	return &limbs{Descent: kernel.Descent{Rests: make([]kernel.Rest, 0, restsAtOnce)}}
}

// use makes sure of some blocks, in the columns below a bound that never rises in a sweep.
// Quotients grow on the way down, so the later blocks need few columns.
func (l *limbs) use(blocks, columns int) {
	for k := len(l.Blocks); k < blocks; k++ {
		if k == len(l.lengths) {
			l.Blocks, l.lengths = append(l.Blocks, nil), append(l.lengths, 0)
		}
		if l.Blocks = l.Blocks[:k+1]; l.lengths[k] < columns {
			l.lengths[k] = columns + columns/2
			l.Blocks[k] = &memory.Aligned[int64](kernel.Limbs * l.lengths[k])[0]
		}
	}
}
