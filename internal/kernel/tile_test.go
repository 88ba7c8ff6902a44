package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestTilesMatchTheirTwins(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	for _, p := range []uint32{3, 268435399, 1518500213, 1518500279, 2147483647} {
		for _, largest := range []bool{false, true} {
			draw := func(words []uint32) {
				for i := range words {
					if words[i] = p - 1; !largest {
						words[i] = rng.Uint32N(p)
					}
				}
			}
			const depth = 256
			factors, panel, start := make([][TileRows]uint32, depth), make([][TileColumns]uint32, depth), make([]uint32, TileColumns)
			for k := range depth {
				draw(factors[k][:])
				draw(panel[k][:])
			}
			draw(start)
			for _, set := range available {
				k, sums := set.prime(uint64(p), depth), Tile{}
				for row := range sums {
					k.Load(sums[row][:], start)
				}
				k.AddTile(&sums, factors, panel)
				for cell := range TileRows * TileColumns {
					row, column := cell/TileColumns, cell%TileColumns
					want := uint64(start[column])
					for i := range depth {
						want = (want + uint64(factors[i][row])*uint64(panel[i][column])) % uint64(p)
					}
					if sums[row][column]%uint64(p) != want {
						t.Fatalf("%s, p=%d: cell %d is wrong", set.name, p, cell)
					}
				}
			}
		}
	}
}

func TestCarriesMatchTheirTwin(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 6))
	var start Tile
	var carried [TileColumns]uint64
	for i := range carried {
		carried[i] = rng.Uint64() >> 17
		for row := range start {
			start[row][i] = (rng.Uint64() | -uint64(i%2)) >> 1 // every other one on the bound
		}
	}
	var want [2][TileColumns]uint64
	for i, set := range available {
		k, sums, got := Prime{set: set}, start, [2][TileColumns]uint64{carried, carried}
		if k.Carry(&got[0], &got[1], &sums); i == 0 {
			want = got
		}
		if got != want || sums != (Tile{}) {
			t.Errorf("%s differs", set.name)
		}
	}
}

func TestNarrowBlocksAreHalfOfWideOnes(t *testing.T) {
	columns := []uint32{4, 2, 1}
	for _, p := range []uint32{32003, 1518500213, 2147483647} {
		var m Vector
		for lane := range m {
			m[lane] = p - 1 - uint32(lane)
		}
		row := []uint32{p - 1, p - 2, 5}
		for _, set := range available {
			k := set.prime(uint64(p), 100)
			narrow, wideAcc, narrowAcc := k.Narrow(), make([]uint64, 5*Lanes), make([]uint64, 5*NarrowLanes)
			for range 20 {
				AddRow(&k, wideAcc, columns, row, &m)
				AddRow(&narrow, narrowAcc, columns, row, &m)
			}
			for column := range 5 {
				if !slices.Equal(narrowAcc[column*NarrowLanes:][:NarrowLanes], wideAcc[column*Lanes:][:NarrowLanes]) {
					t.Fatalf("%s, p=%d: column %d differs", set.name, p, column)
				}
			}
		}
	}
}

func TestSurveyCountsAndBounds(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 6))
	for _, n := range []int{0, 7, shortestSurvey, shortestSurvey + 5, 1000} {
		residues, terms, largest := make([]uint32, n), 0, uint32(0)
		for i := range residues {
			if rng.IntN(3) > 0 {
				residues[i] = rng.Uint32() | 1
				terms, largest = terms+1, max(largest, residues[i])
			}
		}
		for _, set := range available {
			if got, top := set.surveyAll(residues); got != terms || top != largest {
				t.Errorf("%s, %d residues: %d terms up to %d, want %d up to %d", set.name, n, got, top, terms, largest)
			}
		}
	}
}
