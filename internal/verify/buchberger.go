package verify

import (
	"cmp"
	"slices"

	"staircase/internal/coeff"
	"staircase/internal/poly"
)

// A completion is Buchberger's algorithm over a Euclidean domain, with Gebauer
// and Möller's criteria on lead terms. When no pair is left, active is a strong
// basis of what was inserted.
type completion[C any] struct {
	*algebra[C]
	active []*element[C]
	pairs  []pair[C]
	sugar  bool // pairs go by sugar, not by degree
}

type pairKind uint8

const (
	generator pairKind = iota // f alone, still to be reduced and inserted
	gcdPair
	sPair
)

type pair[C any] struct {
	kind   pairKind
	f, g   *element[C]
	lead   term[C] // the least common multiple; of a gcdPair, with the coefficients' gcd
	degree int64
}

func (c *completion[C]) lcm(s, t term[C]) term[C] {
	d := c.Domain
	if !c.overField() {
		s.coefficient = d.Mul(coeff.Quotient(d, s.coefficient, c.gcd(s.coefficient, t.coefficient)), t.coefficient)
	}
	return c.term(s.coefficient, c.Table.LCM(s.monomial, t.monomial))
}

func (c *completion[C]) pair(f, g *element[C]) pair[C] {
	p := pair[C]{kind: sPair, f: f, g: g, lead: c.lcm(f.lead, g.lead)}
	if p.degree = c.Table.Grade(p.lead.monomial); c.sugar {
		p.degree += max(f.sugar-c.Table.Grade(f.Lead()), g.sugar-c.Table.Grade(g.Lead()))
	}
	return p
}

// insert adds an element and its pairs, and retires those whose lead term it
// divides. A pair is dropped if a third lead term divides its least common
// multiple, and the two pairs with that third are kept or dropped for good cause.
func (c *completion[C]) insert(h *element[C]) {
	c.pairs = slices.DeleteFunc(c.pairs, func(p pair[C]) bool {
		return p.kind == sPair && c.divides(h.lead, p.lead) &&
			!c.divides(p.lead, c.lcm(p.f.lead, h.lead)) && !c.divides(p.lead, c.lcm(p.g.lead, h.lead))
	})
	var fresh []pair[C]
	for _, g := range c.active {
		if c.Table.Component(g.Lead()) != c.Table.Component(h.Lead()) {
			continue
		}
		p := c.pair(g, h)
		if x, y := g.lead.coefficient, h.lead.coefficient; !coeff.Divides(c.Domain, x, y) && !coeff.Divides(c.Domain, y, x) {
			q := p
			q.kind, q.lead.coefficient = gcdPair, c.gcd(x, y)
			c.pairs = append(c.pairs, q)
		}
		if !slices.ContainsFunc(fresh, func(q pair[C]) bool { return c.divides(q.lead, p.lead) }) {
			fresh = append(slices.DeleteFunc(fresh, func(q pair[C]) bool { return c.divides(p.lead, q.lead) }), p)
		}
	}
	c.pairs = append(c.pairs, slices.DeleteFunc(fresh, c.coprime)...)
	c.active = append(slices.DeleteFunc(c.active, func(g *element[C]) bool { return c.divides(h.lead, g.lead) }), h)
}

// coprime is the product criterion.
func (c *completion[C]) coprime(p pair[C]) bool {
	return c.HasProductCriterion() && c.Table.Coprime(p.f.Lead(), p.g.Lead()) &&
		c.Domain.IsOne(c.gcd(p.f.lead.coefficient, p.g.lead.coefficient))
}

// polynomial returns the pair's S-polynomial or GCD-polynomial.
func (c *completion[C]) polynomial(p pair[C]) poly.Poly[C] {
	if p.kind == generator {
		return p.f.Poly
	}
	d := c.Domain
	f, g := c.raised(p.f, p.lead.monomial), c.raised(p.g, p.lead.monomial)
	if c.err() != nil {
		return poly.Poly[C]{}
	}
	x, y := f.LeadCoefficient(), g.LeadCoefficient()
	common, u, v := d.Bezout(x, y)
	if p.kind == sPair {
		u, v = coeff.Quotient(d, y, common), d.Neg(coeff.Quotient(d, x, common))
	}
	return c.Add(c.Scale(u, f), c.Scale(v, g))
}

// complete works until there is a basis of the generators, or until enough, shown
// each new lead term, says that they will do. Every element is a combination of the
// generators by the way it is made.
func (c *completion[C]) complete(generators []poly.Poly[C], enough func(lead term[C]) bool) error {
	for _, f := range generators {
		if !f.IsZero() {
			g := c.element(f)
			c.pairs = append(c.pairs, pair[C]{kind: generator, f: g, lead: g.lead, degree: c.Grade(f)})
		}
	}
	for len(c.pairs) > 0 && c.err() == nil {
		p := c.next()
		if p.kind == gcdPair {
			if c.covers(c.active, p.lead) {
				continue
			}
			// A remainder at the lead need not divide the gcd, so look again.
			c.pairs = append(c.pairs, p)
		}
		f := c.tidy(c.remainder(c.polynomial(p), 0, c.active))
		if f.IsZero() {
			continue
		}
		h := c.element(f)
		h.sugar = max(p.degree, c.Grade(f))
		if c.insert(h); enough(h.lead) {
			break
		}
		c.reduceTails(h)
	}
	return c.err()
}

func (c *completion[C]) next() pair[C] {
	best := 0
	for i, p := range c.pairs {
		if q := &c.pairs[best]; p.degree < q.degree ||
			p.degree == q.degree && cmp.Or(c.Table.Compare(p.lead.monomial, q.lead.monomial), cmp.Compare(p.kind, q.kind)) < 0 {
			best = i
		}
	}
	p := c.pairs[best]
	c.pairs = slices.Delete(c.pairs, best, best+1)
	return p
}

// reduceTails keeps coefficients small, by reducing the tails that hold h's lead.
func (c *completion[C]) reduceTails(h *element[C]) {
	for _, g := range c.active {
		if slices.Contains(g.Monomials[1:], h.Lead()) {
			reduced := c.element(c.tidy(c.remainder(g.Poly, 1, c.active)))
			g.Poly, g.size = reduced.Poly, reduced.size
			c.forgetMultiples(g)
		}
	}
}
