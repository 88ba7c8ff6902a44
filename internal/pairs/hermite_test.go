package pairs_test

import (
	"math"
	"slices"
	"testing"

	"staircase/internal/basis"
	"staircase/internal/coeff"
	"staircase/internal/pairs"
	"staircase/internal/testkit"
)

// addPivot makes a term live, as a Hermite form would find it. Its S-pairs must be the minimal
// ones, but for the useless ones and that of the reducer that it has replaced.
func addPivot(c *completion[coeff.Int], a term) (replaced bool) {
	var reducer term
	var lcms, spared []term
	ring, h := c.basis.Ring, basis.Index(len(c.terms))
	for _, b := range c.terms {
		if b.divides(term{coefficient: b.coefficient, exponents: a.exponents, component: a.component}) && (!replaced || b.coefficient < reducer.coefficient) {
			reducer, replaced = b, true
		}
	}
	if replaced {
		a.coefficient = gcdTerm(a, reducer).coefficient
		spared = append(spared, lcmTerm(a, reducer))
	}
	if c.reducible(a) {
		return false
	}
	for _, g := range c.basis.Live() {
		if b := c.terms[g.Index]; b.component == a.component {
			if lcms = append(lcms, lcmTerm(a, b)); coprime(a, b) {
				spared = append(spared, lcmTerm(a, b))
			}
		}
	}
	var got, want []string
	for _, l := range lcms {
		if !slices.ContainsFunc(spared, l.equal) && !slices.ContainsFunc(lcms, func(k term) bool { return k.divides(l) && !k.equal(l) }) {
			want = append(want, l.String())
		}
	}
	c.terms = append(c.terms, a)
	c.set.Update(c.basis.Append(ring.Term(coeff.NewInt(a.coefficient), ring.Table.Intern(a.exponents, a.component)), a.degree(), basis.Live))
	for _, p := range c.set.Waiting() {
		if p.Second == h && p.Kind == pairs.SPolynomial {
			got = append(got, c.termOf(p).String())
		}
	}
	slices.Sort(got)
	if slices.Sort(want); !slices.Equal(got, slices.Compact(want)) {
		c.Fatalf("%v has the pairs %v, want %v", a, got, want)
	}
	return replaced
}

func TestHermiteRulesKeepTheMinimalPairsAndAllGCDs(t *testing.T) {
	replaced := 0
	for seed := range uint64(150) {
		c := newCompletion(t, testkit.IntegerRing(testkit.Grevlex(4), 4, int(seed%2)*2), seed)
		c.set = pairs.NewSet(c.basis, pairs.Rules{Hermite: true})
		for range 12 {
			if addPivot(c, c.draw()) {
				replaced++
			}
		}
		for batch := c.set.Select(math.MaxInt); len(batch.Pairs) > 0; batch = c.set.Select(math.MaxInt) {
			for _, p := range batch.Pairs {
				if p.Kind == pairs.GCDPolynomial {
					addPivot(c, c.termOf(p.Pair))
				}
			}
			c.set.Done()
		}
		for _, a := range c.terms {
			for _, b := range c.terms {
				if a.component == b.component && !c.reducible(gcdTerm(a, b)) {
					t.Fatalf("seed %d: no lead divides the GCD-term of %v and %v", seed, a, b)
				}
			}
		}
	}
	if replaced == 0 {
		t.Error("no pivot has replaced a reducer")
	}
}
