package kernel

import (
	"math/rand/v2"
	"testing"

	"staircase/internal/memory"
)

func TestStacksMatchPlainArithmetic(t *testing.T) {
	const width = 45
	eachSet(t, func(t *testing.T, set *routines, rng *rand.Rand) {
		for _, p := range primes {
			for depth := 1; depth <= StackRows; depth++ {
				k, lanes, extreme := set.prime(p, 1<<40), Lanes, depth%2 == 0
				if depth%3 == 0 {
					k, lanes = k.Narrow(), NarrowLanes
				}
				b := Block{Shape: Shape{Lanes: lanes}, stack: k.stack, stacked: stacked{every: k.every}, bound: k.bound}
				cells, want := memory.Aligned[uint64](width*lanes), make([]uint64, width*lanes)
				for i := range cells {
					cells[i], want[i] = k.bound-1, p-1
				}
				var columns []uint32
				for _, c := range rng.Perm(width)[:1+rng.IntN(width)] {
					columns = append(columns, uint32(c))
				}
				for range depth {
					row, multiplier := residues(rng, len(columns), p, extreme), residues(rng, lanes, p, extreme)
					b.Stack(row, multiplier)
					for i, column := range columns {
						for lane, m := range multiplier {
							sum := &want[int(column)*lanes+lane]
							*sum = (*sum + uint64(row[i])*uint64(m)) % p
						}
					}
				}
				AddStack(&b, cells, columns)
				for i, sum := range cells {
					if sum%p != want[i] || sum >= k.bound {
						t.Fatalf("p=%d, %d rows: cell %d is %d", p, depth, i, sum)
					}
				}
			}
		}
	})
}
