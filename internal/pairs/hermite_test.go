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
// ones, but for the useless ones and that of the reducer that it has replaced. Those of the halves of
// a GCD-pair in its column may go too.
func addPivot(c *completion[coeff.Int], a term, batch []pairs.Selected) (replaced bool) {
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
	for _, p := range batch {
		for _, half := range [2]basis.Index{p.First, p.Second} {
			l := lcmTerm(a, c.terms[half]).String()
			if p.Kind == pairs.GCDPolynomial && slices.Equal(c.termOf(p.Pair).exponents, a.exponents) && !slices.Contains(got, l) {
				want = slices.DeleteFunc(want, func(w string) bool { return w == l })
			}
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
			if addPivot(c, c.draw(), nil) {
				replaced++
			}
		}
		for batch := c.set.Select(math.MaxInt); len(batch.Pairs) > 0; batch = c.set.Select(math.MaxInt) {
			for _, p := range batch.Pairs {
				if p.Kind == pairs.GCDPolynomial {
					addPivot(c, c.termOf(p.Pair), batch.Pairs)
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

func TestAGCDPolynomialFormsNoPairWithItsHalves(t *testing.T) {
	ring := testkit.IntegerRing(testkit.Grevlex(2), 2, 0)
	b := basis.New(ring)
	set := pairs.NewSet(b, pairs.Rules{Hermite: true})
	add := func(coefficient int64, x, y int32) {
		set.Update(b.Append(ring.Term(coeff.NewInt(coefficient), ring.Table.Intern([]int32{x, y}, 0)), 0, basis.Live))
	}
	add(2, 2, 1)
	add(3, 1, 2)
	set.Select(math.MaxInt)
	add(1, 2, 2)
	if set.Done(); set.Len() != 0 {
		t.Errorf("the pairs %v wait", set.Waiting())
	}
}
