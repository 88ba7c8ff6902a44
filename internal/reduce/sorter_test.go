package reduce

import (
	"math/rand/v2"
	"slices"
	"testing"

	"staircase/internal/monomial"
)

func TestASorterAgreesWithSortingAnew(t *testing.T) {
	rng, table := rand.New(rand.NewPCG(1, 2)), monomial.NewTable(monomial.Uniform(monomial.DegRevLex, 3), 3, false)
	var s sorter
	for range 200 {
		var some []monomial.ID
		for range rng.IntN(1 << rng.IntN(10)) {
			some = append(some, table.Intern([]int32{rng.Int32N(12), rng.Int32N(12), rng.Int32N(12)}, 0))
		}
		slices.Sort(some)
		some = slices.Compact(some)
		want, set := slices.Clone(some), make([]bool, table.Len())
		for _, m := range some {
			set[m] = true
		}
		table.SortDescending(want)
		if s.sort(table, some, set); !slices.Equal(some, want) {
			t.Fatalf("got %v, want %v", some, want)
		}
	}
}
