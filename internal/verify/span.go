package verify

import (
	"context"
	"errors"
	"slices"

	"staircase/internal/monomial"
	"staircase/internal/poly"
)

// A route is a way to derive a basis from generators. All decide the same
// question, and their costs differ beyond guessing.
type route struct {
	grevlex    bool // in place of the problem's order
	homogenise bool
}

func (a *algebra[C]) routes() []route {
	switch {
	case a.Algebra != nil:
		return []route{{}}
	case a.Table.Graded():
		return []route{{homogenise: true}, {}}
	default:
		return []route{{homogenise: true}, {}, {grevlex: true, homogenise: true}}
	}
}

// inSpan shows that a basis, whose span holds the generators, spans no more. The
// first route to a verdict wins.
func (a *algebra[C]) inSpan(generators []poly.Poly[C], basis []*element[C]) error {
	ctx, cancel := context.WithCancel(a.ctx)
	defer cancel()
	routes, verdicts := a.routes(), make(chan error)
	for _, r := range routes {
		ring := a.Fork()
		if spec := a.Spec; r.grevlex {
			spec.Order = monomial.Uniform(monomial.DegRevLex, len(spec.Variables))
			ring = poly.NewRing(spec, a.Domain)
		}
		go func() { verdicts <- a.fork(ctx, ring).derive(r, a.Table, generators, basis) }()
	}
	var verdict error
	decided := false
	for range routes {
		if err := <-verdicts; !decided {
			var w *Witness
			if verdict, decided = err, err == nil || errors.As(err, &w); decided {
				cancel()
			}
		}
	}
	return verdict
}

// derive completes the generators. In the basis's own order it can stop once it
// has reached every lead term of the basis: of two spans, one inside the other,
// with the same lead terms, neither is larger.
func (a *algebra[C]) derive(r route, source *monomial.Table, generators []poly.Poly[C], basis []*element[C]) error {
	var inputs []poly.Poly[C]
	for _, f := range generators {
		inputs = append(inputs, a.Reordered(source, f))
	}
	var missing []*element[C]
	for _, g := range basis {
		h := a.element(a.Reordered(source, g.Poly))
		h.number, missing = g.number, append(missing, h)
	}
	enough := func(lead term[C]) bool {
		missing = slices.DeleteFunc(missing, func(g *element[C]) bool { return !r.grevlex && a.divides(lead, g.lead) })
		return len(missing) == 0
	}
	var derived []*element[C]
	var err error
	if r.homogenise {
		derived, err = a.homogenised(inputs, enough)
	} else {
		c := &completion[C]{algebra: a, sugar: a.overField() && !a.Table.Graded()}
		err = c.complete(inputs, enough)
		derived = c.active
	}
	if err != nil {
		return err
	}
	for _, g := range missing {
		if rest := a.remainder(g.Poly, 0, derived); !rest.IsZero() {
			return a.witness("element %d is not in the span of the problem's generators: a basis of theirs leaves it the remainder %s", g.number, a.spell(rest))
		}
	}
	return a.err()
}

// homogenised is complete by Lazard's method: homogenise, work under the global
// order that puts the degree first, and set the new variable to 1. It serves
// local orders too, and its coefficients stay those of a reduced basis.
func (a *algebra[C]) homogenised(generators []poly.Poly[C], enough func(lead term[C]) bool) ([]*element[C], error) {
	spec, n := a.Spec, len(a.Spec.Variables)
	spec.Variables = append(slices.Clip(spec.Variables), "")
	degreeFirst := monomial.Order{{Kind: monomial.WeightRow, Weights: slices.Repeat([]int32{1}, n+1)}}
	spec.Order = slices.Concat(degreeFirst, spec.Order, monomial.Uniform(monomial.Lex, 1))
	c := &completion[C]{algebra: a.fork(a.ctx, poly.NewRing(spec, a.Domain))}
	homogeneous := make([]poly.Poly[C], len(generators))
	for i, f := range generators {
		degree := int64(0)
		for _, m := range f.Monomials {
			degree = max(degree, a.Table.Degree(m))
		}
		if degree > monomial.MaxExponent {
			return nil, monomial.ErrOverflow
		}
		for j, m := range f.Monomials {
			exponents := append(a.Table.Exponents(nil, m), int32(degree-a.Table.Degree(m)))
			homogeneous[i].Append(f.Coefficients[j], c.Table.Intern(exponents, a.Table.Component(m)))
		}
	}
	affine := func(m monomial.ID) monomial.ID {
		return a.Table.Intern(c.Table.Exponents(nil, m)[:n], c.Table.Component(m))
	}
	if err := c.complete(homogeneous, func(t term[C]) bool { return enough(a.term(t.coefficient, affine(t.monomial))) }); err != nil {
		return nil, err
	}
	var basis []*element[C]
	for _, g := range c.active {
		var f poly.Poly[C]
		for j, m := range g.Monomials {
			f.Append(g.Coefficients[j], affine(m))
		}
		basis = append(basis, a.element(f))
	}
	return basis, nil
}
