package kernel

import "unsafe"

// twins are the plain versions that the assembly must match bit for bit, and
// what runs where there is none.
var twins = routines{
	name:         "Go",
	single:       [3]scatter{primeTwin(Lanes, 1, 0), primeTwin(Lanes, 1, 1), primeTwin(Lanes, 1, 1)},
	four:         [3]scatter{primeTwin(Lanes, 4, 0), primeTwin(Lanes, 4, 2), primeTwin(Lanes, 4, 4)},
	stack:        stackTwin(Lanes),
	narrowStack:  stackTwin(NarrowLanes),
	dense:        [3]dense{denseTwin(0), denseTwin(2), denseTwin(4)},
	tile:         [3]tile{tileTwin(0), tileTwin(2), tileTwin(4)},
	pack:         packTwin,
	product:      productTwin,
	widen:        widenTwin,
	carry:        carryTwin,
	survey:       surveyTwin,
	narrowSingle: [3]scatter{primeTwin(NarrowLanes, 1, 0), primeTwin(NarrowLanes, 1, 1), primeTwin(NarrowLanes, 1, 1)},
	digits:       [Terms]digitsRoutine{digitsTwin(1), digitsTwin(2), digitsTwin(3), digitsTwin(4), digitsTwin(5), digitsTwin(6), digitsTwin(7), digitsTwin(8)},
	divide:       divideTwin,
	limbs:        [2]limbsRoutine{limbsTwin(1), limbsTwin(Limbs)},
	drain:        drainTwin,
	bits:         [2]scatter{bitsTwin(1), bitsTwin(4)},
}

// fold takes x from [0, 2*bound) to [0, bound).
func fold(x, bound uint64) uint64 { return min(x, x-bound) }

func cell[T any](base *T, size uintptr, index uint32) unsafe.Pointer {
	return unsafe.Add(unsafe.Pointer(base), size*uintptr(index))
}

func primeTwin(lanes, rows, every int) scatter {
	return func(acc *uint64, columns *uint32, n int, bundle *[8]*uint32, bound uint64) {
		for row := range rows {
			coefficients, multipliers := unsafe.Slice(bundle[row], n), (*Vector)(unsafe.Pointer(bundle[4+row]))
			limit := uint64(0) // folding by 0 changes nothing
			if every > 0 && (row+1)%every == 0 {
				limit = bound
			}
			for i, column := range unsafe.Slice(columns, n) {
				sums, c := unsafe.Slice((*uint64)(cell(acc, 8*uintptr(lanes), column)), lanes), uint64(coefficients[i])
				for lane, m := range multipliers[:lanes] {
					sums[lane] = fold(sums[lane]+c*uint64(m), limit)
				}
			}
		}
	}
}

func denseTwin(every int) dense {
	return func(acc *uint64, n int, rows *[4]*uint32, factors *[4]uint64, bound uint64) {
		sums := unsafe.Slice(acc, n)
		for row, factor := range factors {
			limit := uint64(0)
			if every > 0 && (row+1)%every == 0 {
				limit = bound
			}
			for i, c := range unsafe.Slice(rows[row], n) {
				sums[i] = fold(sums[i]+factor*uint64(c), limit)
			}
		}
	}
}

// drainTwin multiplies each half of an accumulator by its constant with Shoup's
// precomputed quotient, which leaves each product in [0, 2p).
func drainTwin(dst *uint32, acc *uint64, n int, c *[6]uint64) bool {
	residues, sums, seen := unsafe.Slice(dst, n), unsafe.Slice(acc, n), uint64(0)
	for i, x := range sums {
		low, high := x&0xffffffff, x>>32
		r := low*c[2] - low*c[3]>>32*c[0] + high*c[4] - high*c[5]>>32*c[0]
		r = fold(fold(r, c[1]), c[0])
		residues[i], sums[i] = uint32(r), 0
		seen |= r
	}
	return seen != 0
}

func bitsTwin(rows int) scatter {
	return func(acc *uint64, columns *uint32, n int, bundle *[8]*uint32, _ uint64) {
		for row := range rows {
			coefficients, multipliers := unsafe.Slice(bundle[row], n), (*Vector)(unsafe.Pointer(bundle[4+row]))
			for i, column := range unsafe.Slice(columns, n) {
				sums, c := (*Vector)(cell(acc, 4*Lanes, column)), coefficients[i]
				for lane, m := range multipliers {
					sums[lane] ^= c * m
				}
			}
		}
	}
}
