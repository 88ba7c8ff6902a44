package kernel

import "unsafe"

// A stack is many rows with one column list, over an odd small prime. They load and store each
// cell once between them, so it no longer matters how far from the processor the cells lie.

// StackRows is the most rows of a stack. Primes near 2^30 fold after seven.
const StackRows = 28

// A stack routine adds depth rows, each with Lanes multipliers of 64 bits. It folds after
// every so many, and after the last.
type stack func(acc *uint64, columns *uint32, n int, rows **uint32, multipliers *uint64, depth, every int, bound uint64)

// stacked is the rows that wait for AddStack.
type stacked struct {
	depth, every int
	rows         [StackRows]*uint32
	multipliers  *[StackRows][Lanes]uint64 // on their own, they start on a cache line
}

// Stacks reports whether the block has Stack and AddStack.
func (b *Block) Stacks() bool { return b.stack != nil }

// Stack gives the next AddStack one more row.
func (b *Block) Stack(coefficients, multiplier []uint32) {
	s := &b.stacked
	if s.multipliers == nil {
		s.multipliers = new([StackRows][Lanes]uint64)
	}
	s.rows[s.depth] = first(coefficients)
	best.widen(&s.multipliers[s.depth][0], &multiplier[:b.Lanes][0], b.Lanes)
	s.depth++
}

// AddStack is AddTo for the rows that Stack has taken since the last call.
func AddStack[I ~uint32](b *Block, cells []uint64, columns []I) {
	s := &b.stacked
	if s.depth > 0 && len(columns) > 0 {
		b.stack(&cells[0], first(columns), len(columns), &s.rows[0], &s.multipliers[0][0], s.depth, s.every, b.bound)
	}
	s.depth = 0
}

func stackTwin(lanes int) stack {
	return func(acc *uint64, columns *uint32, n int, rows **uint32, multipliers *uint64, depth, every int, bound uint64) {
		factors := unsafe.Slice((*[Lanes]uint64)(unsafe.Pointer(multipliers)), depth)
		for k, row := range unsafe.Slice(rows, depth) {
			limit, coefficients := uint64(0), unsafe.Slice(row, n)
			if (k+1)%every == 0 || k+1 == depth {
				limit = bound
			}
			for i, column := range unsafe.Slice(columns, n) {
				sums, c := unsafe.Slice((*uint64)(cell(acc, 8*uintptr(lanes), column)), lanes), uint64(coefficients[i])
				for lane, m := range factors[k][:lanes] {
					sums[lane] = fold(sums[lane]+c*m, limit)
				}
			}
		}
	}
}
