package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestProductsMatchPlainArithmetic(t *testing.T) {
	const strips = 3
	eachSet(t, func(t *testing.T, set *routines, rng *rand.Rand) {
		for _, p := range primes {
			for trial, depth := range []int{1, 2, 7, 7, 29, 29, PanelDepth, PanelDepth} {
				draw := func(n int) []uint32 { return residues(rng, n, p, trial%2 == 0) }
				k, panel, factors := set.prime(p, PanelDepth), new(Panel), make([][TileRows]uint32, depth)
				var got, want [TileRows][]uint32
				var targets [TileRows]*uint32
				for row := range got {
					got[row] = draw(strips * TileColumns)
					want[row], targets[row] = slices.Clone(got[row]), &got[row][0]
				}
				for i := range factors {
					source := draw(strips * TileColumns)
					set.pack(&panel[0][i][0], &source[0], strips)
					copy(factors[i][:], draw(TileRows))
					for row, sums := range want {
						for j, c := range source {
							sums[j] = uint32((uint64(sums[j]) + uint64(factors[i][row])*uint64(c)) % p)
						}
					}
				}
				for strip := range strips {
					k.Multiplier().Add(&targets, factors, panel, strip)
				}
				if !slices.EqualFunc(got[:], want[:], slices.Equal) {
					t.Fatalf("p=%d: a product of depth %d is wrong", p, depth)
				}
			}
		}
	})
}
