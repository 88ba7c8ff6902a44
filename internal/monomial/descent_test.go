package monomial_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"staircase/internal/monomial"
)

func TestOnlyGrevlexRingsHaveRanks(t *testing.T) {
	grevlex := monomial.Uniform(monomial.DegRevLex, 4)
	for name, table := range map[string]*monomial.Table{
		"lex":    monomial.NewTable(monomial.Uniform(monomial.Lex, 4), 4, false),
		"deglex": monomial.NewTable(monomial.Uniform(monomial.DegLex, 4), 4, false),
		"local":  monomial.NewTable(monomial.Uniform(monomial.NegDegRevLex, 4), 4, false),
		"blocks": monomial.NewTable(slices.Concat(grevlex, grevlex), 8, false),
		"module": monomial.NewTable(grevlex, 4, true),
		"wide":   monomial.NewTable(monomial.Uniform(monomial.DegRevLex, 33), 33, false),
	} {
		if monomial.NewRanking(table) != nil {
			t.Errorf("%s has ranks", name)
		}
	}
}

// Each number of variables gets the highest degree that has a rank, or that has few enough.
func TestADescentSortsTheProductsThatItIsGiven(t *testing.T) {
	var d monomial.Descent
	for n := 1; n <= 32; n++ {
		rng, source := rand.New(rand.NewPCG(uint64(n), 1)), monomial.NewTable(monomial.Uniform(monomial.DegRevLex, n), n, false)
		ranking, degree := monomial.NewRanking(source), int32(0)
		for rank, ok := monomial.Rank(0), true; ok && rank < 1<<21; degree++ {
			rank, ok = ranking.Rank(source, source.Power(0, degree+1))
		}
		degree--
		draw := func(degree int32) monomial.ID {
			exponents := make([]int32, n)
			for range degree {
				exponents[rng.IntN(1+rng.IntN(n))]++
			}
			return source.Intern(exponents, 0)
		}
		lead, tail := source.Power(0, degree/2), make([]monomial.ID, 200)
		for i := range tail {
			tail[i] = draw(rng.Int32N(degree/2 + 1))
		}
		factor := draw(degree - degree/2)
		top, want := source.Mul(factor, lead), source.Fork()
		wanted := make([]monomial.ID, len(tail))
		want.Shift(wanted, want.Import(source, top), source, lead, tail)
		renamed := want.Renumber()

		got, products := source.Fork(), make([]monomial.ID, len(tail))
		d.Start(ranking, got, source, top)
		first, _, more := d.Next()
		d.Shift(products, lead, tail)
		for more {
			_, _, more = d.Next()
		}
		d.Finish()
		if d.Rename(products); got.Len() != want.Len() || int(d.Final(first)) != got.Len()-1 {
			t.Fatalf("%d variables: %d monomials, want %d", n, got.Len(), want.Len())
		}
		for i, m := range wanted {
			if found, _ := got.Find(want, renamed[m]); products[i] != renamed[m] || found != products[i] {
				t.Fatalf("%d variables: product %d is %d and found as %d, want %d", n, i, products[i], found, renamed[m])
			}
		}
	}
}
