package multivariate

import (
	"errors"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"staircase/internal/coeff"
)

func names(n int) []string { return strings.Split("abcdefghijklmnopqrstuvwxyz"[:n], "") }

// shape describes random polynomials.
type shape struct {
	terms, degree, bits int
	homogeneous         bool
}

func randomPoly[C any](r *Ring[C], random *rand.Rand, s shape) Poly[C] {
	var f Poly[C]
	for n := 0; n < s.terms || f.Len() == 0; n++ {
		number := big.NewInt(random.Int64N(19) - 9)
		number.Add(number, new(big.Int).Lsh(number, uint(random.IntN(s.bits+1)+1)))
		term, degree := r.Constant(r.base.FromInt(number.Add(number, big.NewInt(1)))), s.degree
		if !s.homogeneous {
			degree = random.IntN(degree + 1)
		}
		for range degree {
			term = r.Mul(term, r.power(random.IntN(len(r.names)), 1))
		}
		f = r.Add(f, term)
	}
	return f
}

// plainProduct multiplies term by term.
func plainProduct[C any](r *Ring[C], f, g Poly[C]) (product Poly[C]) {
	n, exponents := len(r.names), r.Exponents(f)
	for i, c := range f.numbers {
		product = r.Add(product, r.Mul(r.Build(exponents[i*n:][:n], []C{c}), g))
	}
	return product
}

func checkGCD[C any](t *testing.T, r *Ring[C], a, b, common Poly[C]) Poly[C] {
	t.Helper()
	g, overA, overB := r.GCD(a, b)
	if _, ok := r.Divide(g, common); !ok || !r.Equal(r.Mul(g, overA), a) || !r.Equal(r.Mul(g, overB), b) || !r.Equal(r.Normalised(g), g) {
		t.Fatalf("gcd(%s, %s) is not %s", r.AppendText(nil, a), r.AppendText(nil, b), r.AppendText(nil, g))
	}
	return g
}

func testRing[C any](ring func(names []string) *Ring[C]) func(*testing.T) {
	return func(t *testing.T) {
		random, rounds := rand.New(rand.NewPCG(1, 2)), 150
		if testing.Short() {
			rounds = 20
		}
		for _, n := range []int{1, 2, 3, 5, 20} {
			r := ring(names(n))
			for range rounds {
				homogeneous, bits := random.IntN(3) == 0, 70*random.IntN(2)
				draw := func(terms, degree int) Poly[C] {
					return randomPoly(r, random, shape{1 + random.IntN(terms), 1 + random.IntN(degree), bits, homogeneous})
				}
				common := draw(4, 2)
				a, b := r.Mul(common, draw(4, 2)), r.Mul(common, draw(3, 2))
				g := checkGCD(t, r, a, b, common)
				if !a.IsConstant() && !r.Equal(g, r.remainderGCD(a, b)) {
					t.Fatalf("the remainder sequence of %s and %s gives another divisor", r.AppendText(nil, a), r.AppendText(nil, b))
				}

				common, other := r.Mul(draw(12, 4), draw(5, 3)), draw(15, 6)
				if a = r.Mul(common, other); !r.Equal(a, plainProduct(r, other, common)) || !r.Equal(r.Exact(a, common), other) {
					t.Fatalf("wrong product or quotient of %s and %s", r.AppendText(nil, common), r.AppendText(nil, other))
				}
				if _, ok := r.Divide(r.Add(a, r.one), common); ok && !common.IsConstant() {
					t.Fatalf("%s divides one more than its multiple", r.AppendText(nil, common))
				}
				checkGCD(t, r, a, r.Mul(common, draw(15, 6)), common)
			}
		}
	}
}

func overPrime(p uint32) func([]string) *Ring[uint32] {
	return func(names []string) *Ring[uint32] { return OverPrime(coeff.NewPrime(p), names) }
}

func TestArithmeticAndGCD(t *testing.T) {
	t.Run("ZZ", testRing(OverIntegers))
	t.Run("GF(2)", testRing(overPrime(2)))
	t.Run("GF(3)", testRing(overPrime(3)))
	t.Run("GF(521)", testRing(overPrime(521)))
	t.Run("GF(2^31-1)", testRing(overPrime(1<<31-1)))
	t.Run("GF(2^61-1)", testRing(func(names []string) *Ring[uint64] { return OverLargePrime(coeff.NewWordPrime(1<<61-1), names) }))
}

// The images must do the work: the remainder sequence would hide their faults.
func TestInterpolationSucceedsAtOnce(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for _, n := range []int{3, 9} {
		interpolates(t, OverIntegers(names(n)), random)
		interpolates(t, overPrime(2)(names(n)), random)
		interpolates(t, overPrime(32003)(names(n)), random)
	}
}

func interpolates[C any](t *testing.T, r *Ring[C], random *rand.Rand) {
	t.Helper()
	for _, sizes := range [][2]shape{{{60, 8, 80, false}, {60, 8, 0, false}}, {{200, 14, 0, false}, {8, 2, 0, false}}} {
		draw := func(s shape) Poly[C] {
			f := randomPoly(r, random, s)
			return r.Exact(f, r.termContent(f))
		}
		common := draw(sizes[0])
		a, b := r.operand(r.Mul(common, draw(sizes[1]))), r.operand(r.Mul(common, draw(sizes[0])))
		s, ok := r.boundedGCD(a, b, r.ground.degreeBounds(a, b, 0), 0)
		if ok {
			_, ok = r.Divide(s.gcd, common)
		}
		if !ok {
			t.Errorf("the first attempt failed in %d variables over %T", len(r.names), r.base)
		}
	}
}

func TestUnluckyPrimes(t *testing.T) {
	r, ground := OverIntegers(names(2)), &integers{}
	primes := r.one
	for i := range attempts + 1 {
		primes = r.Scale(coeff.NewInt(int64(ground.prime(i).Modulus())), primes)
		a, b := r.power(0, 1), r.power(1, 1)
		common, line := r.Add(r.Mul(primes, r.Mul(a, b)), r.one), r.Add(r.Add(a, b), r.one)
		if g := checkGCD(t, r, r.Mul(common, line), r.Mul(common, r.Add(line, primes)), common); !r.Equal(g, common) {
			t.Fatalf("got %s", r.AppendText(nil, g))
		}
	}
}

func TestLargeExponents(t *testing.T) {
	r := overPrime(7)(names(3))
	binomial := func(e uint32) Poly[uint32] { return r.Add(r.power(1, e), r.Neg(r.one)) }
	if g, _, _ := r.GCD(binomial(2<<28), binomial(3<<28)); !r.Equal(g, binomial(1<<28)) {
		t.Errorf("got %s", r.AppendText(nil, g))
	}
	common := r.Add(r.power(0, 1<<30), r.Add(r.power(0, 1), r.power(2, 1)))
	checkGCD(t, r, r.Mul(common, binomial(1)), r.Mul(common, r.Add(r.power(1, 1), r.power(2, 1))), common)
	top := r.Mul(binomial(1<<30), binomial(1<<30-1))
	if got := string(r.AppendText(nil, top)); got != "(b^2147483647-b^1073741824-b^1073741823+1)" || r.Err() != nil {
		t.Errorf("got %s, %v", got, r.Err())
	}
	if r.Mul(top, binomial(1)); !errors.Is(r.Err(), ErrExponent) {
		t.Errorf("got %v", r.Err())
	}
}

func BenchmarkGCD(b *testing.B) {
	r, random := overPrime(32003)(names(5)), rand.New(rand.NewPCG(1, 2))
	draw := func() Poly[uint32] { return randomPoly(r, random, shape{terms: 200, degree: 8}) }
	common := draw()
	x, y := r.Mul(common, draw()), r.Mul(common, draw())
	for b.Loop() {
		r.GCD(x, y)
	}
}
