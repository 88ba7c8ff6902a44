package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"staircase/internal/memory"
)

// The primes on both sides of each change of folding, and the ends of the range.
var primes = []uint64{2, 3, 251, 32003, 65537, 1073741827, 1518500213, 1518500279, 2147483647}

func eachSet(t *testing.T, test func(*testing.T, *routines, *rand.Rand)) {
	for _, set := range available {
		t.Run(set.name, func(t *testing.T) { test(t, set, rand.New(rand.NewPCG(1, 2))) })
	}
}

// residues draws values that sit on the bound half of the time.
func residues(rng *rand.Rand, n int, p uint64, extreme bool) []uint32 {
	values := make([]uint32, n)
	for i := range values {
		if values[i] = uint32(p - 1); !extreme {
			values[i] = uint32(rng.Uint64N(p))
		}
	}
	return values
}

func TestPrimeRoutinesMatchPlainArithmetic(t *testing.T) {
	const width, passes = 24, 9
	eachSet(t, func(t *testing.T, set *routines, rng *rand.Rand) {
		for _, p := range primes {
			for _, products := range []uint64{9 * passes, math.MaxUint64 - 1} {
				for trial := range 4 {
					k, extreme := set.prime(p, products), trial%2 == 0
					acc, want := memory.Aligned[uint64](width*Lanes), make([]uint64, width*Lanes)
					for i := range acc {
						if acc[i] = p - 1; products > 9*passes && p > 2 {
							acc[i] = k.bound - 1
						}
						want[i] = acc[i] % p
					}
					for range passes {
						scatterPass(&k, rng, acc, want, extreme)
						densePass(&k, rng, acc, want, extreme)
					}
					factor, got := residues(rng, 1, p, extreme)[0], make([]uint32, len(acc))
					nonzero := k.Drain(got, acc, k.Factor(factor))
					for i := range got {
						if uint64(got[i]) != want[i]*uint64(factor)%p || acc[i] != 0 {
							t.Fatalf("p=%d, trial %d, cell %d: got %d", p, trial, i, got[i])
						}
					}
					if nonzero != (slices.Max(got) > 0) || k.Drain(got, acc, k.Factor(1)) {
						t.Fatalf("p=%d: Drain misreports zero", p)
					}
				}
			}
		}
	})
}

func scatterPass(k *Prime, rng *rand.Rand, acc, want []uint64, extreme bool) {
	var columns []uint32
	for _, c := range rng.Perm(len(acc) / Lanes)[:1+rng.IntN(20)] {
		columns = append(columns, uint32(c))
	}
	var coefficients [4][]uint32
	var multipliers [4]*Vector
	for row := range 4 {
		coefficients[row] = residues(rng, len(columns), k.p, extreme)
		multipliers[row] = (*Vector)(residues(rng, Lanes, k.p, extreme))
	}
	AddRows(k, acc, columns, &coefficients, &multipliers)
	AddRow(k, acc, columns, coefficients[2], multipliers[2])
	for _, row := range []int{0, 1, 2, 3, 2} {
		for i, c := range columns {
			for lane, m := range multipliers[row] {
				at := int(c)*Lanes + lane
				want[at] = (want[at] + uint64(m)*uint64(coefficients[row][i])) % k.p
			}
		}
	}
}

func densePass(k *Prime, rng *rand.Rand, acc, want []uint64, extreme bool) {
	var rows [4][]uint32
	factors, start := (*[4]uint32)(residues(rng, 4, k.p, extreme)), 8*rng.IntN(4)
	for row := range rows {
		rows[row] = residues(rng, len(acc), k.p, extreme)
		for i := start; i < len(acc); i++ {
			want[i] = (want[i] + uint64(factors[row])*uint64(rows[row][i])) % k.p
		}
	}
	k.AddDense(acc, start, &rows, factors)
}

func TestDrainTakesEveryWord(t *testing.T) {
	eachSet(t, func(t *testing.T, set *routines, rng *rand.Rand) {
		for _, p := range primes {
			k := set.prime(p, 1)
			words := []uint64{0, 1, p, math.MaxUint64, 1 << 63, 1<<32 - 1, 1 << 32, rng.Uint64()}
			got := make([]uint32, 8)
			k.Drain(got, slices.Clone(words), k.Factor(uint32(p-1)))
			for i, w := range words {
				if uint64(got[i]) != (p-w%p)%p {
					t.Errorf("-%d mod %d gave %d", w, p, got[i])
				}
			}
		}
	})
}

func TestPackedRowsAddBitByBit(t *testing.T) {
	eachSet(t, func(t *testing.T, set *routines, rng *rand.Rand) {
		k, acc, columns := set.packed(), memory.Aligned[uint64](4*Lanes/2), []uint32{3, 0, 1}
		coefficients := [4][]uint32{{1, 0, 1}, {1, 1, 0}, {0, 0, 1}, {1, 1, 1}}
		var multipliers [4]*Vector
		for row := range multipliers {
			multipliers[row] = (*Vector)(residues(rng, Lanes, 1<<32, false))
		}
		AddRows(&k, acc, columns, &coefficients, &multipliers)
		AddRow(&k, acc, columns, coefficients[0], multipliers[0])
		for lane := range Lanes {
			b, c, d := multipliers[1][lane], multipliers[2][lane], multipliers[3][lane]
			for column, want := range []uint32{b ^ d, c ^ d, 0, b ^ d} {
				if got := Packed(acc, column)[lane]; got != want {
					t.Fatalf("column %d, word %d: got %x, want %x", column, lane, got, want)
				}
			}
		}
	})
}

func TestHotLoopsDoNotAllocate(t *testing.T) {
	k, p := NewPrime(32003, 1000), new(Products)
	acc, limbs, columns, m := memory.Aligned[uint64](Lanes), memory.Aligned[int64](Limbs), []uint32{0}, new(Vector)
	blocks, row, digits := Blocks{&limbs[0]}, []int32{1}, make([]int32, (1+CarryRoom)*Limbs)
	if n := testing.AllocsPerRun(10, func() {
		AddRow(&k, acc, columns, columns, m)
		p.Clear()
		p.Add(row, digits[:Limbs])
		SubtractProducts(p, blocks, columns, 0)
		Carry(digits, blocks, 0, 1)
	}); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

// BenchmarkScatter reports multiply-adds a second for blocks that fit the first
// cache, the second, and neither.
func BenchmarkScatter(b *testing.B) {
	for _, set := range available {
		for _, p := range []uint64{32003, 1073741827, 2147483647} {
			for _, width := range []int{256, 4096, 72000} {
				for _, rows := range []int{1, 4} {
					b.Run(fmt.Sprintf("%s/p=%d/columns=%d/rows=%d", set.name, p, width, rows), func(b *testing.B) {
						benchmarkScatter(b, set.prime(p, 1<<30), width, rows)
					})
				}
			}
		}
	}
}

func columnLists(rng *rand.Rand, width int) [][]uint32 {
	lists := make([][]uint32, 64)
	for i := range lists {
		for _, c := range rng.Perm(width)[:min(width/2, 2000)] {
			lists[i] = append(lists[i], uint32(c))
		}
		slices.Sort(lists[i])
		slices.Reverse(lists[i])
	}
	return lists
}

func benchmarkScatter(b *testing.B, k Prime, width, rows int) {
	rng, acc := rand.New(rand.NewPCG(1, 2)), memory.Aligned[uint64](width*Lanes)
	lists := columnLists(rng, width)
	row, m := residues(rng, len(lists[0]), k.p, false), (*Vector)(residues(rng, Lanes, k.p, false))
	coefficients, multipliers, n := [4][]uint32{row, row, row, row}, [4]*Vector{m, m, m, m}, 0
	for ; b.Loop(); n++ {
		if rows == 1 {
			AddRow(&k, acc, lists[n%len(lists)], row, m)
		} else {
			AddRows(&k, acc, lists[n%len(lists)], &coefficients, &multipliers)
		}
	}
	b.ReportMetric(float64(n*len(row)*rows*Lanes)/b.Elapsed().Seconds()/1e9, "Gmadd/s")
}
