package kernel

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"staircase/internal/memory"
)

func newBlocks(count, columns int) (blocks Blocks) {
	for range count {
		blocks = append(blocks, &memory.Aligned[int64](columns * Limbs)[0])
	}
	return blocks
}

func TestProductsAreSubtractedTermByTerm(t *testing.T) {
	eachSet(t, func(t *testing.T, set *routines, rng *rand.Rand) {
		digits := func(n int, bound int32) (all []int32) {
			for range n {
				all = append(all, []int32{-bound, bound, rng.Int32N(99) - 49}[rng.IntN(3)])
			}
			return all
		}
		var p Products
		for terms := 1; terms <= Terms; terms++ {
			columns, but := []uint32{4, 0, 2, 1}, terms%2
			blocks, want := newBlocks(4, 5), make([][4 * Limbs]int64, 5)
			p.Clear()
			for range terms {
				row, factor := digits(len(columns)+rng.IntN(3), math.MaxInt32), digits(Limbs*(1+rng.IntN(4)), MaxDigit)
				p.Add(row, factor)
				for i, c := range row[len(row)-len(columns) : len(row)-but] {
					for j, digit := range factor {
						want[columns[i]][j] -= int64(c) * int64(digit)
					}
				}
			}
			p.subtract(set, blocks, &columns[len(columns)-1], len(columns), but)
			for column := range want {
				for k := range blocks {
					if got, want := blocks.Cell(k, uint32(column))[:], want[column][k*Limbs:][:Limbs]; !slices.Equal(got, want) {
						t.Fatalf("%d terms, column %d, block %d: got %v, want %v", terms, column, k, got, want)
					}
				}
			}
		}
	})
}

// valueOf returns one of the numbers in a cell's words.
func valueOf[W int32 | int64](words []W, number, numbers int) *big.Int {
	value := new(big.Int)
	for i := len(words) - numbers + number; i >= 0; i -= numbers {
		value.Add(value.Lsh(value, LimbBits), big.NewInt(int64(words[i])))
	}
	return value
}

func TestCarryKeepsTheValues(t *testing.T) {
	const largest = math.MaxInt64 - 1<<(LimbBits-1)
	eachSet(t, func(t *testing.T, set *routines, rng *rand.Rand) {
		for trial := range 400 {
			numbers, count := []int{1, Limbs}[trial%2], 1+rng.IntN(3)
			blocks, twin, words := newBlocks(count, 2), newBlocks(count, 2), make([]int64, count*Limbs)
			for i := range rng.IntN(len(words) + 1) {
				words[i] = []int64{0, largest, -largest, 1 << (LimbBits - 1), -1 << (LimbBits - 1), rng.Int64() >> rng.IntN(63)}[rng.IntN(6)]
				blocks.Cell(i/Limbs, 1)[i%Limbs], twin.Cell(i/Limbs, 1)[i%Limbs] = words[i], words[i]
			}
			got, want := slices.Repeat([]int32{7}, (count+CarryRoom)*Limbs), make([]int32, (count+CarryRoom)*Limbs)
			length := set.limbs[numbers/Limbs](&got[0], &blocks[0], count, 1)
			if twins.limbs[numbers/Limbs](&want[0], &twin[0], count, 1) != length || !slices.Equal(got, want) || *blocks.Cell(count-1, 1) != [Limbs]int64{} {
				t.Fatalf("%v gives %v of length %d, and %v in the twin", words, got, length, want)
			}
			if length > 0 && got[length-1] == 0 || slices.ContainsFunc(got[length:], func(d int32) bool { return d != 0 }) || max(slices.Max(got), -slices.Min(got)) > MaxDigit {
				t.Fatalf("%v of length %d are no digits", got, length)
			}
			for number := range numbers {
				if valueOf(got, number, numbers).Cmp(valueOf(words, number, numbers)) != 0 {
					t.Fatalf("%v gives %v", words, got)
				}
			}
		}
	})
}

func TestLanesAreDividedToSymmetricRemainders(t *testing.T) {
	eachSet(t, func(t *testing.T, set *routines, rng *rand.Rand) {
		for range 2000 {
			count, d := 1+rng.IntN(4), []int32{2, 3, 6, 1 << 23, ShortDivisor - 1, ShortDivisor - 2, 2 + rng.Int32N(ShortDivisor-2)>>rng.IntN(24)}[rng.IntN(7)]
			digits := make([]int32, (count+1)*Limbs)
			for i := range count * Limbs {
				digits[i] = []int32{0, MaxDigit, -MaxDigit, d / 2, -d / 2, (d + 1) / 2, d, rng.Int32N(2*MaxDigit) - MaxDigit}[rng.IntN(8)]
			}
			var rests, twinRests [Limbs]int32
			got, twin := slices.Clone(digits), slices.Clone(digits)
			mirrored := rng.Uint32N(1 << Limbs)
			filled := set.divide(&got[0], count, d, mirrored, &rests)
			if divideTwin(&twin[0], count, d, mirrored, &twinRests) != filled || !slices.Equal(got, twin) || rests != twinRests || max(slices.Max(got), -slices.Min(got)) > MaxDigit {
				t.Fatalf("%v by %d gives %v and %v, and %v and %v in the twin", digits, d, got, rests, twin, twinRests)
			}
			for lane, r := range rests {
				back := valueOf(got, lane, Limbs)
				back.Add(back.Mul(back, big.NewInt(int64(d))), big.NewInt(int64(r)))
				if mirrored>>lane&1 != 0 {
					r = -r
				}
				if back.Cmp(valueOf(digits, lane, Limbs)) != 0 || 2*r > d || 2*r <= -d || (r != 0) != (filled>>lane&1 != 0) {
					t.Fatalf("lane %d of %v by %d gives %v and %v", lane, digits, d, got, rests)
				}
			}
		}
	})
}

// BenchmarkProducts reports the time of a pass over one entry, for cells that fit the first
// cache, the second, and neither.
func BenchmarkProducts(b *testing.B) {
	for _, width := range []int{256, 4096, 200000} {
		for _, terms := range []int{1, 4, Terms} {
			b.Run(fmt.Sprintf("columns=%d/terms=%d", width, terms), func(b *testing.B) {
				const entries = 250
				rng, blocks, lists := rand.New(rand.NewPCG(1, 2)), newBlocks(2, width), make([][]uint32, 1024)
				for i := range lists {
					for range entries {
						lists[i] = append(lists[i], rng.Uint32N(uint32(width)))
					}
				}
				var p Products
				for range terms {
					p.Add(make([]int32, entries), make([]int32, len(blocks)*Limbs))
				}
				for n := 0; b.Loop(); n++ {
					SubtractProducts(&p, blocks, lists[n%len(lists)], 0)
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N*entries*len(blocks)), "ns/pass")
			})
		}
	}
}
