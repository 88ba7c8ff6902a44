package monomial_test

import (
	"math/rand/v2"
	"testing"

	"staircase/internal/monomial"
)

// The degrees go past the fields of a byte, and past the bound on exact hashes.
func TestLongMultiplesAreTheirProducts(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{3, 12} {
		source := monomial.NewTable(monomial.Uniform(monomial.DegRevLex, n), n, false)
		monomials, exponents := make([]monomial.ID, 700), make([]int32, n)
		for i := range monomials {
			exponents[rng.IntN(n)] = rng.Int32N(int32(36 / n))
			monomials[i] = source.Intern(exponents, 0)
		}
		table, products := source.Fork(), make([]monomial.ID, len(monomials))
		for _, power := range []int32{0, 1, 2, 30, 120, 3} {
			multiplier := table.Power(0, power)
			table.Multiples(products, multiplier, source, monomials)
			for i, m := range monomials {
				if products[i] != table.Mul(multiplier, table.Import(source, m)) {
					t.Fatalf("%d variables, power %d: product %d is wrong", n, power, i)
				}
			}
		}
	}
}
