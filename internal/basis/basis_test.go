package basis_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"staircase/internal/basis"
	"staircase/internal/monomial"
	"staircase/internal/testkit"
)

// A basis changes at random. A replica follows it late, through deltas of past
// spans, and both must answer as a plain scan does.
func TestReplicasAndTheIndexAgreeWithAScan(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		n, rng := rapid.SampledFrom([]int{2, 5, 70}).Draw(t, "n"), rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		ring := testkit.IntegerRing(testkit.Grevlex(n), n, rapid.IntRange(0, 2).Draw(t, "rank"))
		b, replica := basis.New(ring), basis.New(ring.Fork())
		versions, applied := []basis.Version{0}, 0
		for range 120 {
			switch i, f := basis.Index(rng.IntN(b.Len()+1)), ring.Normalised(testkit.Sparse(rng, ring, 2, 4, 9)); {
			case !b.Has(i) || rng.IntN(2) == 0:
				if !f.IsZero() {
					b.RetireMultiples(b.Append(f, 1, basis.Live))
				}
			case rng.IntN(2) == 0:
				b.Rewrite(i, b.At(i).Poly().Terms(0, 1))
			default:
				b.SetState(i, basis.State(rng.IntN(4)))
			}
			if versions = append(versions, b.Version()); rng.IntN(20) > 0 {
				continue
			}
			for ; applied+1 < len(versions); applied++ {
				if err := replica.Apply(b.Delta(versions[applied], versions[applied+1])); err != nil {
					t.Fatal(err)
				}
			}
			for i := range basis.Index(b.Len()) {
				f, g := b.At(i), replica.At(i)
				if f.State != g.State || f.Len() != g.Len() || !f.IsZero() && f.Lead() != ring.Table.Import(replica.Ring.Table, g.Lead()) {
					t.Fatalf("element %d differs", i)
				}
			}
			for _, m := range testkit.Sparse(rng, ring, 8, 9+n, 1<<40).Monomials {
				got, want := b.Divisors(nil, ring.Table, m), scan(b, m)
				if !slices.Equal(got, replica.Divisors(nil, ring.Table, m)) || !slices.Equal(slices.Sorted(slices.Values(got)), want) {
					t.Fatalf("divisors %v, want %v", got, want)
				}
			}
		}
	})
}

// Leads on a few variables share paths, and have exponents on both sides of what a
// mask shows.
func TestDivisorsAgreeWithAScanBeyondTheMasks(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		n, rng := rapid.SampledFrom([]int{13, 30, 40, 70}).Draw(t, "n"), rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		ring := testkit.IntegerRing(testkit.Grevlex(n), n, 0)
		b, variables := basis.New(ring), rng.Perm(n)[:5]
		draw := func() monomial.ID {
			exponents := make([]int32, n)
			for _, v := range variables {
				exponents[v] = rng.Int32N(ring.Table.Layout().MaskLevels() + 3)
			}
			return ring.Table.Intern(exponents, 0)
		}
		for range 40 {
			b.Append(ring.Term(ring.Domain.One(), draw()), 0, basis.Live)
			b.SetState(basis.Index(rng.IntN(b.Len())), []basis.State{basis.Live, basis.Retired}[rng.IntN(2)])
			m := draw()
			if got, want := b.Divisors(nil, ring.Table, m), scan(b, m); !slices.Equal(slices.Sorted(slices.Values(got)), want) {
				t.Fatalf("divisors %v, want %v", got, want)
			}
		}
	})
}

func scan[C any](b *basis.Basis[C], m monomial.ID) (divisors []basis.Index) {
	for i := range basis.Index(b.Len()) {
		if b.At(i).State == basis.Live && b.Ring.Table.Divides(b.At(i).Lead(), m) {
			divisors = append(divisors, i)
		}
	}
	return divisors
}

// In 40 variables there is no sieve.
func TestChooserAgreesWithItsRule(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		n, rng := rapid.SampledFrom([]int{1, 3, 9, 32, 40}).Draw(t, "n"), rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		ring := testkit.PrimeRing(32003, testkit.GlobalOrder(t, n), n, 0)
		b := basis.New(ring)
		ring.Table.Power(0, []int32{1, 1, 1 << 8, 1 << 16}[rng.IntN(4)]) // for each width of a field
		// A summary covers 4,096 elements.
		for _, most := range []int{50, 50, 200, rapid.SampledFrom([]int{50, 50, 50, 9000}).Draw(t, "most")} {
			for range rng.IntN(most) {
				if f := testkit.Sparse(rng, ring, 1+rng.IntN(45), 3+rng.IntN(4), 1<<20); !f.IsZero() {
					b.Append(f, 0, basis.Live)
				}
				if i := basis.Index(rng.IntN(4*b.Len() + 1)); b.Has(i) {
					b.SetState(i, basis.Retired)
				}
			}
			choose, fork := b.Chooser(), ring.Fork()
			for _, m := range testkit.Sparse(rng, fork, 30, []int{7, 12, 200}[rng.IntN(3)], 1<<20).Monomials {
				want, divisors := b.Reducer(fork.Table, m), b.Divisors(nil, fork.Table, m)
				if sifted := slices.Sorted(b.SiftDivisors(fork.Table, m)); !slices.Equal(sifted, slices.Sorted(slices.Values(divisors))) {
					t.Fatalf("sifted %v, want %v", sifted, divisors)
				}
				if !ring.Table.Graded() {
					want = shortReducer(b, divisors)
				} else if n <= 32 {
					want = lowReducer(b, divisors)
				}
				if got := choose.In(fork.Table, m); got != want {
					t.Fatalf("element %d, want %d", got, want)
				}
			}
		}
	})
}

// shortReducer is the shortest of the first divisor and seven short ones, or an earlier binomial.
func shortReducer[C any](b *basis.Basis[C], divisors []basis.Index) basis.Index {
	if len(divisors) == 0 {
		return basis.None
	}
	short := slices.DeleteFunc(divisors[1:], func(i basis.Index) bool { return b.At(i).Len() > 32 })
	return slices.MinFunc(divisors[:1+min(len(short), 7)], func(i, j basis.Index) int { return max(b.At(i).Len(), 2) - max(b.At(j).Len(), 2) })
}

// lowReducer is the first divisor by grade if that is long, or else the shortest of eight, or an earlier binomial.
func lowReducer[C any](b *basis.Basis[C], divisors []basis.Index) basis.Index {
	grade := func(i basis.Index) int { return int(b.Ring.Table.Grade(b.At(i).Lead())) }
	slices.SortStableFunc(divisors, func(i, j basis.Index) int { return grade(i) - grade(j) })
	switch {
	case len(divisors) == 0:
		return basis.None
	case b.At(divisors[0]).Len() > 32:
		return divisors[0]
	}
	return slices.MinFunc(divisors[:min(len(divisors), 8)], func(i, j basis.Index) int { return max(b.At(i).Len(), 2) - max(b.At(j).Len(), 2) })
}

func TestChooserTakesTheLeastLeadCoefficient(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		rng, ring := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0)), testkit.IntegerRing(testkit.GlobalOrder(t, 4), 4, 0)
		b := basis.New(ring)
		for range rng.IntN(150) {
			if f := testkit.Sparse(rng, ring, 1+rng.IntN(45), 3+rng.IntN(4), 12); !f.IsZero() {
				b.Append(ring.Normalised(f), 0, basis.Live)
			}
		}
		choose, fork := b.Chooser(), ring.Fork()
		for _, m := range testkit.Sparse(rng, fork, 30, 10, 5).Monomials {
			got, divisors := choose.In(fork.Table, m), b.Divisors(nil, fork.Table, m)
			if slices.Contains(divisors, got) != (len(divisors) > 0) || slices.ContainsFunc(divisors, func(i basis.Index) bool {
				return ring.Domain.CompareNorm(b.At(i).LeadCoefficient(), b.At(got).LeadCoefficient()) < 0
			}) {
				t.Fatalf("element %d of the divisors %v", got, divisors)
			}
		}
	})
}
