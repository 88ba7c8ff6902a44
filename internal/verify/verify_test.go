package verify

import (
	"errors"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"staircase/internal/coeff"
	"staircase/internal/monomial"
	"staircase/internal/poly"
	"staircase/internal/syntax"
)

func TestVerdicts(t *testing.T) {
	for _, c := range []struct{ over, order, generators, basis, witness string }{
		{"ZZ", "dp", "2*x, 3*y", "2*x, 3*y, x*y", ""},
		{"ZZ", "dp", "2*x, 3*y", "x*y, -3*y, 0, 2*x+3*y, 2*x", ""},
		{"ZZ", "dp", "2*x, 3*y", "2*x, 3*y", "not a strong basis"},
		{"ZZ", "dp", "2*x, 3*y", "x, y", "element 1 is not in the span"},
		{"ZZ", "dp", "2*x, y", "4*x, y", "generator 1 of the problem"},
		{"ZZ", "dp", "4, 6*x+1", "4, 6*x+1, 2*x+1", "S-polynomial"},
		{"ZZ/4", "dp", "2*x+1", "1", ""},
		{"ZZ/4", "dp", "2*x+1", "2*x+1", "S-polynomial"},
		{"ZZ/4", "dp", "4*x", "0", ""},
		{"QQ", "dp", "0", "0", ""},
		{"QQ", "dp", "0", "x", "element 1 is not in the span"},
		{"QQ", "dp", "x", "0", "generator 1 of the problem"},
		{"QQ", "lp", "x^2+y^2-1, x-y", "y^2-1/2, 3*x-3*y", ""},
		{"QQ", "lp", "x^2+y^2-1, x-y", "x^2+y^2-1, x-y", "S-polynomial of elements 1 and 2"},
		{"QQ", "lp", "x^2-y^2, y^3", "x-y, y^3", "element 1 is not in the span"},
		// The product criterion would let this one pass.
		{"QQ", "dp", "[x,1], [y,0]", "[x,1], [y,0]", "S-polynomial"},
		{"QQ", "dp", "[x,1], [y,0]", "[x,1], [y,0], [0,y]", ""},
		{"ZZ/6", "dp", "[2*x,1]", "[2*x,1], [0,3]", ""},
		{"QQ", "ds", "x-x^2, y^2+x", "x, y^2", ""},
		{"QQ", "ds", "x-x^2, y^2+x", "x, x+y^2", "not a standard basis"},
		{"QQ", "ds", "x^2, y^2", "x, y^2", "element 1 is not in the span"},
		{"QQ", "ds", "x+y^2, y^3", "x, y^3", "spans more"},
		{"ZZ", "ds", "2+2*x, 3*y", "2, y", ""},
		{"ZZ", "ds", "2+2*x, 3*y", "2, 3*y", "not a standard basis"},
	} {
		source, err := syntax.Read("problem", []byte("{"+c.generators+"}"), syntax.Overrides{Over: c.over, Order: c.order, Vars: []string{"x", "y"}})
		if err != nil {
			t.Fatal(err)
		}
		if c.over == "QQ" {
			err = verdict(t, source, coeff.Rationals{}, c.basis)
		} else {
			err = verdict(t, source, coeff.Integers{}, c.basis)
		}
		if w := new(Witness); c.witness == "" && err != nil || c.witness != "" && (!errors.As(err, &w) || !strings.Contains(w.Reason, c.witness)) {
			t.Errorf("%+v: %v", c, err)
		}
	}
}

func verdict[C any](t *testing.T, source *syntax.Source, domain coeff.Domain[C], text string) error {
	ring := poly.NewRing(source.Spec, domain)
	generators, err := syntax.Evaluate(source, ring)
	if err != nil {
		t.Fatal(err)
	}
	basis, err := syntax.Polynomials(ring, "basis", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return Basis(t.Context(), ring, generators, basis)
}

// isStrongBasis is the definition at work: no criterion, no heap, no remainders.
func isStrongBasis[C any](r *poly.Ring[C], basis []poly.Poly[C]) bool {
	d, table := r.Domain, r.Table
	raise := func(c C, m monomial.ID, g poly.Poly[C]) poly.Poly[C] { return r.MulTerm(c, table.Div(m, g.Lead()), g) }
	vanishes := func(f poly.Poly[C]) bool {
		for i := 0; i < len(basis) && !f.IsZero(); i++ {
			if g := basis[i]; table.Divides(g.Lead(), f.Lead()) && coeff.Divides(d, g.LeadCoefficient(), f.LeadCoefficient()) {
				f, i = r.Sub(f, raise(coeff.Quotient(d, f.LeadCoefficient(), g.LeadCoefficient()), f.Lead(), g)), -1
			}
		}
		return f.IsZero()
	}
	for i, f := range basis {
		for _, g := range basis[:i] {
			if table.Component(f.Lead()) != table.Component(g.Lead()) {
				continue
			}
			m, a, b := table.LCM(f.Lead(), g.Lead()), f.LeadCoefficient(), g.LeadCoefficient()
			gcd, u, v := d.Bezout(a, b)
			if !vanishes(r.Add(raise(u, m, f), raise(v, m, g))) ||
				!vanishes(r.Sub(raise(coeff.Quotient(d, b, gcd), m, f), raise(coeff.Quotient(d, a, gcd), m, g))) {
				return false
			}
		}
	}
	return true
}

func TestCriteriaAgainstTheDefinition(t *testing.T) {
	t.Run("Z", func(t *testing.T) { compareWithDefinition(t, coeff.Integers{}) })
	t.Run("F3", func(t *testing.T) { compareWithDefinition(t, coeff.NewPrime(3)) })
}

// Each round completes a few binomials, and then offers parts of the result mixed
// with the binomials: such lists are bases or nearly so.
func compareWithDefinition[C any](t *testing.T, domain coeff.Domain[C]) {
	random := rand.New(rand.NewPCG(7, 8))
	verdicts := map[bool]int{}
	for round := range 300 {
		kind := []monomial.Kind{monomial.DegRevLex, monomial.DegLex}[round%2]
		ring := poly.NewRing(poly.Spec{Variables: []string{"x", "y", "z"}, Order: monomial.Uniform(kind, 3), Rank: round % 3}, domain)
		var generators []poly.Poly[C]
		for range 3 {
			var f poly.Poly[C]
			for range 1 + random.IntN(2) {
				exponents := []int32{random.Int32N(3), random.Int32N(3), random.Int32N(2)}
				f.Append(domain.FromInt(big.NewInt(random.Int64N(13)-6)), ring.Table.Intern(exponents, 1+random.IntN(max(1, ring.Spec.Rank))))
			}
			generators = append(generators, ring.Collect(f))
		}
		a := &algebra[C]{Ring: ring, ctx: t.Context()}
		c := &completion[C]{algebra: a}
		if err := c.complete(generators, func(term[C]) bool { return false }); err != nil {
			t.Fatal(err)
		}
		var basis []poly.Poly[C]
		for _, g := range c.active {
			basis = append(basis, g.Poly)
		}
		if err := Basis(t.Context(), ring, generators, basis); err != nil || !isStrongBasis(ring, basis) {
			t.Fatalf("round %d: the completion is no basis (%v)", round, err)
		}
		all := slices.Concat(generators, basis)
		for range 6 {
			var list []poly.Poly[C]
			var elements []*element[C]
			for _, i := range random.Perm(len(all))[min(len(all), random.IntN(3)):] {
				if f := ring.Normalised(all[i]); !f.IsZero() {
					list, elements = append(list, f), append(elements, a.element(f))
				}
			}
			want := isStrongBasis(ring, list)
			if err := a.isBasis(elements); (err == nil) != want {
				t.Fatalf("round %d: a basis by the definition: %t; by the criteria: %v", round, want, err)
			}
			verdicts[want]++
		}
	}
	if verdicts[true] < 100 || verdicts[false] < 100 {
		t.Errorf("the verdicts are one-sided: %v", verdicts)
	}
}
