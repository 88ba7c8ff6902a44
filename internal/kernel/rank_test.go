package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestRanksAreMarkedAndCounted(t *testing.T) {
	const largestShare = 300
	rng, shares := rand.New(rand.NewPCG(7, 7)), new(RankShares)
	for lane := range shares {
		for i := range shares[lane] {
			shares[lane][i] = rng.Uint32N(largestShare)
		}
	}
	for _, n := range []int{1, 2, 33, 2000} {
		keys, indices, want, offset := make([]uint64, n), make([]uint32, n), make([]uint32, n), rng.Uint64()
		for i := range keys {
			keys[i], indices[i] = rng.Uint64(), uint32(rng.IntN(n))
		}
		for i, index := range indices {
			for lane := range shares {
				want[i] += shares[lane][(keys[index]+offset)>>(16*lane)&0xffff]
			}
		}
		members := slices.Compact(slices.Sorted(slices.Values(want)))
		for number, set := range rankSets {
			got, cells := make([]uint32, n), make([]RankCell, 4*largestShare/CellRanks+1)
			if set.mark(&got[0], &indices[0], n, &keys[0], offset, &shares[0][0], &cells[0].Members); !slices.Equal(got, want) {
				t.Fatalf("set %d: other ranks for %d keys", number, n)
			}
			for i := range cells {
				below, _ := slices.BinarySearch(members, uint32(i*CellRanks))
				cells[i].Below = uint32(below)
			}
			set.count(&got[0], n, &cells[0].Members)
			for i, place := range got {
				if members[place] != want[i] {
					t.Fatalf("set %d: the rank %d has the place %d", number, want[i], place)
				}
			}
		}
	}
}
