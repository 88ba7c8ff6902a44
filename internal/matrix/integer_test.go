package matrix_test

import (
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"staircase/internal/basis"
	"staircase/internal/coeff"
	"staircase/internal/matrix"
	"staircase/internal/monomial"
	"staircase/internal/poly"
	"staircase/internal/testkit"
)

// Sizes on both sides of a digit, a plane, a short divisor and a word.
var bitLengths = rapid.SampledFrom([]int{1, 3, 23, 24, 25, 26, 27, 30, 31, 36, 37, 52, 56, 57, 62, 63, 64, 130, 700})

func numberOf(rng *rand.Rand, bits int) coeff.Int {
	n := new(big.Int).Lsh(big.NewInt(1), uint(bits))
	n.Sub(n, big.NewInt(rng.Int64N(2)))
	if rng.IntN(2) == 0 {
		n.Quo(n.Mul(n, big.NewInt(1<<40+rng.Int64N(1<<40))), big.NewInt(1<<41))
	}
	return coeff.AdoptInt(n.Mul(n.Add(n, big.NewInt(int64(1-n.Sign()))), big.NewInt(2*rng.Int64N(2)-1)))
}

func TestLimbsMatchPlainIntegers(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		rng, ring := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0)), testkit.IntegerRing(testkit.Grevlex(3), 3, 0)
		draw := func(count, degree int) (polys []poly.Poly[coeff.Int]) {
			for range count {
				f, bits := testkit.Sparse(rng, ring, 8, degree, 1<<40), bitLengths.Draw(t, "bits")
				for i := range f.Coefficients {
					f.Coefficients[i] = numberOf(rng, bits)
				}
				f.Coefficients[0] = numberOf(rng, bitLengths.Draw(t, "lead bits"))
				polys = append(polys, f)
			}
			return polys
		}
		reducers := draw(3, 2)
		if rapid.Bool().Draw(t, "constant") {
			reducers = append(reducers, ring.Term(numberOf(rng, bitLengths.Draw(t, "constant bits")), monomial.One))
		}
		sameRemainders(t, matrixOf(t, ring, reducers, draw(rapid.SampledFrom([]int{3, 10}).Draw(t, "rows"), 6), 1))
	})
}

// Each of 600 reducers adds the largest product of two digits to one cell, which
// would pass 2^63 if nothing were carried. The second size has more planes than
// one pass takes.
func TestLimbsAreCarriedBeforeTheyOverflow(t *testing.T) {
	for _, bits := range []uint{30, 30000} {
		const n = 600
		ring := testkit.IntegerRing(testkit.Grevlex(2), 2, 0)
		large := coeff.AdoptInt(new(big.Int).Sub(new(big.Int).Lsh(big.NewInt(1), bits), big.NewInt(1)))
		var reducers []poly.Poly[coeff.Int]
		var row poly.Poly[coeff.Int]
		for i := range int32(n) {
			m := ring.Table.Intern([]int32{n - i, i}, 0)
			reducers = append(reducers, ring.Add(ring.Term(coeff.NewInt(1), m), ring.Term(large, monomial.One)))
			row.Append(coeff.NewInt(1<<25-1), m)
		}
		rows := []poly.Poly[coeff.Int]{row}
		if bits == 30 {
			rows = append(rows, row, ring.Scale(coeff.NewInt(-1), row))
		}
		got := sameRemainders(t, matrixOf(t, ring, reducers, rows, 1))
		if want := ring.Domain.Mul(large, coeff.NewInt(-n*(1<<25-1))); !ring.Domain.Equal(got[0].LeadCoefficient(), want) {
			t.Errorf("%d bits: the sum is wrong", bits)
		}
	}
}

// denseIntegers returns polynomials with the largest monomials of a degree as their leads, and most
// of those below.
func denseIntegers(rng *rand.Rand, ring *poly.Ring[coeff.Int], count int, degree int32, bits []int) (polys []poly.Poly[coeff.Int]) {
	var all []monomial.ID
	for x := range degree + 1 {
		for y := range degree + 1 - x {
			for z := range degree + 1 - x - y {
				all = append(all, ring.Table.Intern([]int32{x, y, z}, 0))
			}
		}
	}
	ring.Table.SortDescending(all)
	for i := range count {
		f, size := poly.Poly[coeff.Int]{}, bits[rng.IntN(len(bits))]
		f.Append(coeff.NewInt([]int64{1, 1, 2, 6, 1 << 27}[rng.IntN(5)]), all[i])
		for _, m := range all[i+1+rng.IntN(4):] {
			if rng.IntN(8) > 0 {
				f.Append(numberOf(rng, size), m)
			}
		}
		polys = append(polys, f)
	}
	return polys
}

// With 30 bits the limbs are carried while bundles wait.
func TestBundlesMatchPlainIntegers(t *testing.T) {
	for seed, bits := range [][]int{{1}, {2, 9}, {29}, {3, 40, 70, 130}} {
		rng, ring := rand.New(rand.NewPCG(uint64(seed), 7)), testkit.IntegerRing(testkit.Grevlex(3), 3, 0)
		m := matrixOf(t, ring, denseIntegers(rng, ring, 12, 8, bits), denseIntegers(rng, ring, 3, []int32{10, 11, 14, 10}[seed], bits), 1)
		if m.Successors() == 0 {
			t.Fatalf("%v bits: no reducer waits for another", bits)
		}
		sameRemainders(t, m)
	}
}

// Eight rows of short numbers stay within the kernel's descent, remainders and all.
func TestDescentsMatchPlainIntegers(t *testing.T) {
	for seed, bits := range [][]int{{1}, {2, 9}, {29}, {1, 40}} {
		rng, ring := rand.New(rand.NewPCG(uint64(seed), 8)), testkit.IntegerRing(testkit.Grevlex(3), 3, 0)
		sameRemainders(t, matrixOf(t, ring, denseIntegers(rng, ring, 8, 4, bits), denseIntegers(rng, ring, 19, 8, bits[:1]), 1))
	}
}

// Audits compare the results of workers whose memory differs, and bundles need memory.
func TestHermiteTasksEndAlikeWithoutBundles(t *testing.T) {
	rng, ring := rand.New(rand.NewPCG(1, 7)), testkit.IntegerRing(testkit.Grevlex(3), 3, 0)
	b, plan := basis.New(ring), matrix.Plan{Table: ring.Table}
	for _, f := range denseIntegers(rng, ring, 12, 8, []int{2}) {
		b.Append(f, 0, basis.Live)
	}
	b.Share(0)
	for _, f := range denseIntegers(rng, ring, 20, 10, []int{2}) {
		plan.Rows = append(plan.Rows, matrix.Row{Lead: f.Lead(), Element: b.Append(f, 1, basis.Input)})
	}
	var all []matrix.Steps[coeff.Int]
	var waiting []int
	for _, builder := range []*matrix.Builder[coeff.Int]{matrix.NewBuilder(b), matrix.NewBuilder(b).Cramped()} {
		m, err := builder.Build(t.Context(), plan)
		if err != nil {
			t.Fatal(err)
		}
		steps, err := m.Hermite(nil, matrix.Limits{Work: 20000, Moves: 100, Width: 8}).InsertRows(t.Context(), 0, len(plan.Rows))
		if all, waiting = append(all, steps), append(waiting, m.Successors()); err != nil || len(steps.Leftovers) == 0 {
			t.Fatal("the task was not cut short", err)
		}
	}
	if a, b := all[0], all[1]; waiting[0] == waiting[1] || a.Work != b.Work || a.Done != b.Done || a.Width != b.Width ||
		!slices.EqualFunc(a.Pivots, b.Pivots, ring.Equal) || !slices.EqualFunc(a.Leftovers, b.Leftovers, ring.Equal) {
		t.Errorf("with %v successors, the work is %d and %d", waiting, a.Work, b.Work)
	}
}
