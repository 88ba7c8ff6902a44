package kernel

import (
	"fmt"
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
				b := k.block(lanes)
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

// BenchmarkScatterStacks is BenchmarkScatter for full stacks.
func BenchmarkScatterStacks(b *testing.B) {
	for _, set := range available {
		for _, p := range []uint64{32003, 1073741827, 2147483647} {
			for _, width := range []int{256, 4096, 72000} {
				b.Run(fmt.Sprintf("%s/p=%d/columns=%d", set.name, p, width), func(b *testing.B) {
					k, rng := set.prime(p, 1<<30), rand.New(rand.NewPCG(1, 2))
					block, cells, lists := k.block(Lanes), memory.Aligned[uint64](width*Lanes), columnLists(rng, width)
					row, multiplier, n := residues(rng, len(lists[0]), p, false), residues(rng, Lanes, p, false), 0
					for ; b.Loop(); n++ {
						for range StackRows {
							block.Stack(row, multiplier)
						}
						AddStack(&block, cells, lists[n%len(lists)])
					}
					b.ReportMetric(float64(n*len(row)*StackRows*Lanes)/b.Elapsed().Seconds()/1e9, "Gmadd/s")
				})
			}
		}
	}
}
