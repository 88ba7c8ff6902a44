// Package verify owns the proof that a list is a (strong) basis of an ideal or
// module. It is a second opinion: it has its own division and its own pairs,
// uses nothing of the engine but plain ring arithmetic, and takes no step that
// is only probable.
//
// Under a global order, with generators F and a claimed basis G, it shows:
//
//  1. G is a strong basis of its own span, by Buchberger's criterion.
//  2. F lies in that span, by division.
//  3. G lies in the span of F, by deriving enough from F with exact arithmetic.
package verify

import (
	"context"
	"fmt"
	"slices"

	"staircase/internal/coeff"
	"staircase/internal/monomial"
	"staircase/internal/poly"
	"staircase/internal/syntax"
)

// Witness shows that a claimed basis is wrong.
type Witness struct{ Reason string }

func (w *Witness) Error() string { return w.Reason }

// Basis returns nil if basis is a strong Gröbner basis (under a local or mixed
// order, a standard basis) of exactly the left ideal or module of generators.
// It need not be minimal or reduced. If it is no such basis, the error is a
// *Witness. Over Z/m, m is added to both lists.
func Basis[C any](ctx context.Context, ring *poly.Ring[C], generators, basis []poly.Poly[C]) error {
	if _, ok := any(ring.Domain).(coeff.Rationals); ok && ring.Algebra == nil {
		// Integers spare a gcd in every sum.
		a := &algebra[coeff.Int]{Ring: poly.NewRing(ring.Spec, coeff.Integers{}).On(ring.Table), ctx: ctx, fractions: true}
		return a.prove(primitive(any(generators).([]poly.Poly[coeff.Rat])), primitive(any(basis).([]poly.Poly[coeff.Rat])))
	}
	if domain := ring.Spec.Coefficients; domain.Base == coeff.BaseIntegers && domain.Modulus != nil {
		for k := min(1, ring.Spec.Rank); k <= ring.Spec.Rank; k++ {
			m := ring.Term(ring.Domain.FromInt(domain.Modulus), ring.Table.Unit(k))
			generators, basis = append(slices.Clip(generators), m), append(slices.Clip(basis), m)
		}
	}
	a := &algebra[C]{Ring: ring, ctx: ctx}
	return a.prove(generators, basis)
}

func primitive(polys []poly.Poly[coeff.Rat]) []poly.Poly[coeff.Int] {
	integral := make([]poly.Poly[coeff.Int], len(polys))
	for i, f := range polys {
		if !f.IsZero() {
			integral[i] = poly.Poly[coeff.Int]{Monomials: f.Monomials, Coefficients: coeff.Rationals{}.Primitive(f.Coefficients)}
		}
	}
	return integral
}

func (a *algebra[C]) prove(generators, basis []poly.Poly[C]) error {
	var elements []*element[C]
	for i, f := range basis {
		if !f.IsZero() {
			g := a.element(a.tidy(f))
			g.number, elements = i+1, append(elements, g)
		}
	}
	if a.Spec.Order.Locality() != monomial.Global {
		return a.proveLocal(generators, basis, elements)
	}
	if err := a.isBasis(elements); err != nil {
		return err
	}
	for i, f := range generators {
		if r := a.remainder(f, 0, elements); !r.IsZero() {
			return a.witness("generator %d of the problem is not in the span of the basis: it leaves the remainder %s", i+1, a.spell(r))
		}
	}
	if err := a.err(); err != nil {
		return err
	}
	return a.inSpan(generators, elements)
}

// witness reports a fault, unless an overflow or a cancellation made it up.
func (a *algebra[C]) witness(format string, arguments ...any) error {
	if err := a.err(); err != nil {
		return err
	}
	return &Witness{fmt.Sprintf(format, arguments...)}
}

// spell shows the first terms of f.
func (a *algebra[C]) spell(f poly.Poly[C]) string {
	const shown = 12
	text := string(syntax.AppendPoly(nil, a.Ring, a.tidy(f).Terms(0, min(shown, f.Len()))))
	if f.Len() > shown {
		text += fmt.Sprintf(" and %d lower terms", f.Len()-shown)
	}
	return text
}

func (a *algebra[C]) isBasis(elements []*element[C]) error {
	c := &completion[C]{algebra: a}
	for _, g := range elements {
		if c.insert(g); a.err() != nil {
			return a.err()
		}
	}
	// Division finds every member only once the lead terms are known to be strong.
	for _, p := range c.pairs {
		if p.kind == gcdPair && !a.covers(elements, p.lead) {
			return a.witness("it is not a strong basis: no lead term divides that of the GCD-polynomial of elements %d and %d, which is %s",
				p.f.number, p.g.number, a.spell(c.polynomial(p)))
		}
	}
	slices.SortStableFunc(c.pairs, func(p, q pair[C]) int { return a.Table.Compare(p.lead.monomial, q.lead.monomial) })
	for _, p := range c.pairs {
		if p.kind != sPair {
			continue
		}
		if r := a.remainder(c.polynomial(p), 0, elements); !r.IsZero() {
			return a.witness("it is not a Gröbner basis: the S-polynomial of elements %d and %d leaves the remainder %s", p.f.number, p.g.number, a.spell(r))
		}
	}
	return a.err()
}
