package univariate

import (
	"errors"
	"math/big"
	"math/rand/v2"
	"testing"

	"staircase/internal/coeff"
)

var overQ = NewRing[coeff.Rat](coeff.Rationals{}, "a")

func integral(values ...int64) Poly[coeff.Rat] {
	return mapped(values, func(v int64) coeff.Rat { return coeff.IntRat(coeff.NewInt(v)) })
}

func bigRats(f Poly[coeff.Rat]) []*big.Rat {
	return mapped(f, func(c coeff.Rat) *big.Rat { return new(big.Rat).SetFrac(c.Num().Big(), c.Den().Big()) })
}

// swinnertonDyer returns the minimal polynomial of the sum of the square roots: each
// step multiplies f(a+s) = u + s*v by its conjugate.
func swinnertonDyer(radicands ...int64) Poly[coeff.Rat] {
	r, a := overQ, overQ.Parameter(0)
	f := a
	for _, n := range radicands {
		var u, v Poly[coeff.Rat]
		for i := f.Degree(); i >= 0; i-- {
			u, v = r.Add(r.Add(r.Mul(u, a), r.Mul(v, integral(n))), r.Of(f[i])), r.Add(r.Mul(v, a), u)
		}
		f = r.Sub(r.Mul(u, u), r.Mul(integral(n), r.Mul(v, v)))
	}
	return f
}

func TestIrreducibleOverQ(t *testing.T) {
	r := overQ
	type sample struct {
		f         Poly[coeff.Rat]
		reducible bool
	}
	cases := map[string]sample{
		"linear":               {integral(3, 2), false},
		"a^4+1":                {integral(1, 0, 0, 0, 1), false},
		"16a^4+81":             {integral(81, 0, 0, 0, 16), false},
		"a^4+4":                {integral(4, 0, 0, 0, 1), true},
		"a^2":                  {integral(0, 0, 1), true},
		"a^3+a":                {integral(0, 1, 0, 1), true},
		"a square":             {r.Mul(integral(1, 0, 1), integral(1, 0, 1)), true},
		"4a^2-9":               {integral(-9, 0, 4), true},
		"degree 8":             {swinnertonDyer(2, 3, 5), false},
		"degree 32":            {swinnertonDyer(2, 3, 5, 7, 11), false},
		"dependent roots":      {swinnertonDyer(2, 3, 6), true},
		"two of degree 16":     {r.Mul(swinnertonDyer(2, 3, 5, 7), swinnertonDyer(2, 3, 5, 11)), true},
		"many unsuited primes": {integral(-3*5*7*11*13*17*19*23*29*31*37*41*43, 0, 1), false},
	}
	if !testing.Short() {
		cases["degree 64"] = sample{swinnertonDyer(2, 3, 5, 7, 11, 13), false}
	}
	for name, c := range cases {
		if _, err := ExtendRationals("a", bigRats(c.f)); errors.Is(err, ErrReducible) != c.reducible || (err == nil) == c.reducible {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestProductsAreReducible(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	factor := func() Poly[coeff.Rat] {
		values := make([]int64, 2+random.IntN(5))
		for i := range values {
			values[i] = (2*random.Int64N(2) - 1) * (1 + random.Int64N(1<<random.IntN(60)))
		}
		return integral(values...)
	}
	for range 60 {
		if _, err := ExtendRationals("a", bigRats(overQ.Mul(factor(), factor()))); !errors.Is(err, ErrReducible) {
			t.Fatalf("got %v", err)
		}
	}
}

// Gauss's formula counts the monic irreducible polynomials of each degree.
func TestIrreducibleOverPrimes(t *testing.T) {
	for _, c := range []struct{ p, degree, want int64 }{{2, 1, 2}, {2, 8, 30}, {3, 6, 116}, {5, 4, 150}} {
		count := int64(0)
		for n := range new(big.Int).Exp(big.NewInt(c.p), big.NewInt(c.degree), nil).Int64() {
			var f []*big.Rat
			for rest := n; len(f) < int(c.degree); rest /= c.p {
				f = append(f, big.NewRat(rest%c.p, 1))
			}
			if _, err := ExtendPrime(coeff.NewPrime(uint32(c.p)), big.NewInt(c.p), "a", append(f, big.NewRat(1, 1))); err == nil {
				count++
			}
		}
		if count != c.want {
			t.Errorf("%d irreducible polynomials of degree %d over GF(%d), want %d", count, c.degree, c.p, c.want)
		}
	}
}

func TestMinimalPolynomialThatCollapses(t *testing.T) {
	for _, f := range [][]*big.Rat{{big.NewRat(1, 1), big.NewRat(7, 1)}, {big.NewRat(1, 7), big.NewRat(1, 1)}} {
		if _, err := ExtendPrime(coeff.NewPrime(7), big.NewInt(7), "a", f); err == nil {
			t.Errorf("%v was accepted over GF(7)", f)
		}
	}
}

func TestDegreeLimit(t *testing.T) {
	r := NewRing[uint32](coeff.NewPrime(7), "t")
	f := zeros[uint32](MaxDegree + 1)
	f[MaxDegree] = 1
	if r.Mul(f, r.Parameter(0)); !errors.Is(r.Err(), ErrDegree) {
		t.Errorf("got %v", r.Err())
	}
}
