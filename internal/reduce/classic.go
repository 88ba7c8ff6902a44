package reduce

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"staircase/internal/basis"
	"staircase/internal/coeff"
	"staircase/internal/monomial"
	"staircase/internal/poly"
	"staircase/internal/turn"
)

// maxExchanges bounds the uses of Lemma 26 in one reduction (Eder, Pfister and
// Popescu, section 6).
const maxExchanges = 5

// A divider is one task's division. After a failure it reduces no further.
type divider[C any] struct {
	*Division[C]
	ctx    context.Context
	ring   *poly.Ring[C] // on a table of its own
	domain coeff.Domain[C]
	err    error

	terms  *termHeap[C] // the polynomial in hand
	ended  *termHeap[C] // a machine's threads that have ended
	leaves [2][]leaf[C] // room for those that it takes over
	band   int          // of those
	sugar  int64
	origin Origin[C]
	found  Outcome[C]

	corner   monomial.ID
	own      []moraReducer // the steps that have joined Mora's reducers
	covers   []moraReducer
	divisors []basis.Index
	products []monomial.ID
	calls    int
}

func (v *Division[C]) newDivider(ctx context.Context) *divider[C] {
	ring := v.basis.Ring.Fork()
	d := &divider[C]{Division: v, ctx: ctx, ring: ring, domain: ring.Domain, terms: newTermHeap(ring)}
	d.corner = ring.Table.Intern(v.Corner, 0)
	return d
}

// failed reports whether the division must stop.
func (d *divider[C]) failed() bool {
	if d.calls++; d.err == nil && d.calls%32 == 0 {
		d.check()
	}
	return d.err != nil
}

func (d *divider[C]) check() {
	d.err = cmp.Or(d.err, turn.Wait(d.ctx), d.ring.Table.Err(), coeff.Err(d.domain))
	if d.err == nil && d.Exceeded(d.found.Work) {
		d.err = ErrBudget
	}
}

func (d *divider[C]) outcome() (Outcome[C], error) {
	d.check()
	d.found.Table = d.ring.Table
	if errors.Is(d.err, ErrBudget) {
		d.found.Steps = make([]Step[C], 1)
		return d.found, nil
	}
	return d.found, d.err
}

// source returns an element of the basis or an earlier step.
func (d *divider[C]) source(i basis.Index) (table *monomial.Table, f poly.Poly[C], sugar int64) {
	if at := int(i) - d.basis.Len(); at >= 0 {
		return d.ring.Table, d.found.Steps[at].Poly, d.found.Steps[at].Sugar
	}
	return d.basis.Ring.Table, d.basis.At(i).Poly(), d.basis.At(i).Sugar
}

func (d *divider[C]) leadOf(i basis.Index) monomial.ID {
	table, f, _ := d.source(i)
	return d.ring.Table.Import(table, f.Lead())
}

func (d *divider[C]) leadCoefficientOf(i basis.Index) C {
	_, f, _ := d.source(i)
	return f.LeadCoefficient()
}

// A shifted is a monomial times a source. In a G-algebra its lead coefficient is
// that of the source only up to a unit.
type shifted[C any] struct {
	poly.Poly[C]
	source     basis.Index
	multiplier monomial.ID
	sugar      int64
}

// shift returns the multiple of a source that has a given lead monomial.
func (d *divider[C]) shift(i basis.Index, lead monomial.ID) shifted[C] {
	return d.shiftTo(i, d.ring.Table, lead, new([]monomial.ID))
}

// shiftTo is shift for a monomial of any table. The multiple may lie in some room, and last until that
// is used again.
func (d *divider[C]) shiftTo(i basis.Index, above *monomial.Table, lead monomial.ID, room *[]monomial.ID) shifted[C] {
	table, f, sugar := d.source(i)
	m := d.ring.Table.Quotient(above, lead, table, f.Lead())
	g := shifted[C]{source: i, multiplier: m, sugar: sugar + d.ring.Table.Grade(m)}
	if d.ring.Algebra != nil {
		g.Poly = d.ring.Multiple(m, table, f)
	} else {
		*room = slices.Grow((*room)[:0], f.Len())
		g.Monomials, g.Coefficients = (*room)[:f.Len()], f.Coefficients
		d.ring.Table.Multiples(g.Monomials, m, table, f.Monomials)
	}
	if d.Corner != nil {
		above, _ := slices.BinarySearchFunc(g.Monomials[1:], d.corner, func(m, corner monomial.ID) int {
			return cmp.Or(d.ring.Table.Compare(corner, m), -1)
		})
		g.Poly = g.Terms(0, above+1)
	}
	return g
}

// addTail adds factor times g to the polynomial in hand, all but the lead term,
// which is the caller's to keep or cancel.
func (d *divider[C]) addTail(factor C, g shifted[C]) {
	if d.domain.IsZero(factor) {
		return
	}
	d.terms.add(factor, g.Tail())
	d.sugar = max(d.sugar, g.sugar)
	d.found.Work += int64(g.Len()) * int64(d.domain.Size(factor)) * int64(d.domain.Size(g.Coefficients[g.Len()-1]))
	if o := &d.origin; d.Track {
		o.Sources, o.Multipliers, o.Factors = append(o.Sources, g.source), append(o.Multipliers, g.multiplier), append(o.Factors, factor)
	}
}

// load takes a dividend in hand. It returns the lead term, if that is to stay.
func (d *divider[C]) load(x Dividend) (head poly.Poly[C]) {
	k := d.domain
	lead := d.ring.Table.LCM(d.leadOf(x.First), d.leadOf(x.Second))
	f := d.shift(x.First, lead)
	head = d.ring.Term(f.LeadCoefficient(), lead)
	switch x.Kind {
	case SPolynomial:
		g := d.shift(x.Second, lead)
		gcd := coeff.GCD(k, f.LeadCoefficient(), g.LeadCoefficient())
		d.addTail(coeff.Quotient(k, g.LeadCoefficient(), gcd), f)
		d.addTail(k.Neg(coeff.Quotient(k, f.LeadCoefficient(), gcd)), g)
		return poly.Poly[C]{}
	case GCDPolynomial:
		// Lemma 16 has found no lead term that divides this one.
		g := d.shift(x.Second, lead)
		gcd, u, v := k.Bezout(f.LeadCoefficient(), g.LeadCoefficient())
		d.addTail(u, f)
		d.addTail(v, g)
		return d.ring.Term(gcd, lead)
	case WholeElement:
		d.addTail(k.One(), f)
		d.terms.add(k.One(), head)
		return poly.Poly[C]{}
	default:
		d.addTail(k.One(), f)
		return head
	}
}

// emit makes f, which was the polynomial in hand, a step, and returns it as a source.
func (d *divider[C]) emit(f poly.Poly[C], role Role) basis.Index {
	if d.local && !f.IsZero() {
		f = d.withoutUnit(f)
		d.sugar = d.ring.Grade(f)
	}
	d.found.Steps = append(d.found.Steps, Step[C]{Poly: f, Role: role, Sugar: d.sugar, Origin: d.origin})
	d.sugar, d.origin = 0, Origin[C]{}
	return basis.Index(d.basis.Len() + len(d.found.Steps) - 1)
}

// normalForm reduces the polynomial in hand, behind head, and emits the remainder.
//
// Where that has the lead monomial of an element, it makes the exchange of Lemma 26:
// their GCD-polynomial is a remainder too, which will retire the element at the merge,
// and their S-polynomial goes on.
func (d *divider[C]) normalForm(head poly.Poly[C]) {
	h, role := d.divide(head)
	for head.IsZero() && role == Remainder && !h.IsZero() && !d.failed() {
		g := d.partner(h.LeadCoefficient(), h.Lead())
		if g == basis.None {
			break
		}
		d.found.Exchanges++
		f := d.emit(h, Intermediate)
		d.emit(d.divide(d.load(Dividend{Kind: GCDPolynomial, First: f, Second: g})))
		h, role = d.divide(d.load(Dividend{Kind: SPolynomial, First: f, Second: g}))
	}
	d.emit(h, role)
}

// partner returns the element with which a lead term can make an exchange, or None.
// The paper takes any with that lead monomial, unless there is an lt-reduction. A late
// exchange takes only the one that has reduced the lead coefficient.
func (d *divider[C]) partner(c C, m monomial.ID) basis.Index {
	if !d.Completing || d.domain.IsField() || d.found.Exchanges == maxExchanges {
		return basis.None
	}
	if !d.ExchangeEarly {
		if g := d.basis.Reducer(d.ring.Table, m); g != basis.None && d.leadOf(g) == m {
			return g
		}
		return basis.None
	}
	partner := basis.None
	d.divisors = d.basis.Divisors(d.divisors[:0], d.ring.Table, m)
	for _, i := range d.divisors {
		if coeff.Divides(d.domain, d.leadCoefficientOf(i), c) {
			return basis.None
		}
		if d.leadOf(i) == m && (partner == basis.None || d.basis.Better(i, partner)) {
			partner = i
		}
	}
	return partner
}

// exchangesNow reports whether a lead term goes to an exchange as it stands.
func (d *divider[C]) exchangesNow(c C, m monomial.ID) bool {
	return d.ExchangeEarly && d.partner(c, m) != basis.None
}

// divide reduces the polynomial in hand, and returns it behind head.
func (d *divider[C]) divide(head poly.Poly[C]) (poly.Poly[C], Role) {
	if d.local {
		return d.mora(head)
	}
	for c, m, found := d.terms.pop(); found && !d.failed(); c, m, found = d.terms.pop() {
		c, exchange := d.reduceTerm(c, m, head.IsZero())
		if exchange {
			return d.terms.drain(d.ring.Term(c, m)), Remainder
		}
		if !d.domain.IsZero(c) {
			head.Append(c, m)
		}
	}
	return head, Remainder
}

// reduceTerm returns what is left of the coefficient of one term. A lead term
// looks for an lt-reduction, and then for an early exchange, before it settles for an
// lc-reduction (Definition 23).
func (d *divider[C]) reduceTerm(c C, m monomial.ID, lead bool) (rest C, exchange bool) {
	if d.FirstDivisor {
		d.divisors = d.basis.Divisors(d.divisors[:0], d.ring.Table, m)
		slices.Sort(d.divisors)
		for _, i := range d.divisors {
			c = d.divideBy(i, c, m)
		}
		return c, false
	}
	best := d.basis.Reducer(d.ring.Table, m)
	if best == basis.None {
		return c, false
	}
	if c = d.wrap(c, m); lead && !coeff.Divides(d.domain, d.leadCoefficientOf(best), c) {
		d.divisors = d.basis.Divisors(d.divisors[:0], d.ring.Table, m)
		slices.Sort(d.divisors)
		if at := slices.IndexFunc(d.divisors, func(i basis.Index) bool { return coeff.Divides(d.domain, d.leadCoefficientOf(i), c) }); at >= 0 {
			best = d.divisors[at]
		} else if d.exchangesNow(c, m) {
			return c, true
		}
	}
	return d.divideBy(best, c, m), false
}

// wrap reduces a coefficient by a constant of the basis, if there is one, which
// keeps the next quotient short.
func (d *divider[C]) wrap(c C, m monomial.ID) C {
	if d.domain.IsField() {
		return c
	}
	table, one := d.ring.Table, monomial.One
	if component := table.Component(m); component > 0 {
		one = table.Unit(component)
	}
	if i := d.basis.Reducer(table, one); i != basis.None && d.basis.At(i).Len() == 1 {
		return d.divideBy(i, c, m)
	}
	return c
}

// divideBy reduces the term c*m by a source, and returns the remainder of c.
func (d *divider[C]) divideBy(i basis.Index, c C, m monomial.ID) C {
	return d.divideIn(i, c, d.ring.Table, m)
}

// divideIn is divideBy for a monomial of any table.
func (d *divider[C]) divideIn(i basis.Index, c C, table *monomial.Table, m monomial.ID) C {
	k, lead := d.domain, d.leadCoefficientOf(i)
	if k.IsZero(c) {
		return c
	}
	quotient, remainder := c, k.Zero()
	if !k.IsOne(lead) {
		quotient, remainder = k.DivMod(c, lead)
	}
	if k.IsZero(quotient) {
		return c
	}
	g := d.shiftTo(i, table, m, &d.products)
	if !k.Equal(g.LeadCoefficient(), lead) {
		quotient, remainder = k.DivMod(c, g.LeadCoefficient())
	}
	d.addTail(k.Neg(quotient), g)
	return remainder
}
