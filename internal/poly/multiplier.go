package poly

import (
	"math/big"
	"slices"

	"staircase/internal/monomial"
)

// A multiplier computes the products of a G-algebra on one goroutine, and
// remembers them.
//
// A variable of a left factor that commutes with all variables before it can be
// taken out on the left, and multiplied back in as if everything commuted.
// Likewise on the right. Only the products of what remains, the cores, are
// remembered: in a Weyl algebra, derivations times coordinates.
type multiplier[C any] struct {
	algebra  *Algebra[C]
	ring     *Ring[C] // commutative
	table    *monomial.Table
	products map[uint64]Poly[C] // by pair of cores
	terms    int                // in all products

	rightCores []monomial.ID // by monomial: its core + 1
	places     []int32       // by monomial of a target: its place in a sum + 1; zero between sums
	shifted    []monomial.ID
	summands   Poly[C]
}

// core removes the component and the variables that pass.
func (w *multiplier[C]) core(source *monomial.Table, m monomial.ID, passes []bool) monomial.ID {
	var buffer [32]int32
	exponents := source.Exponents(buffer[:0], m)
	for v := range exponents {
		if passes[v] {
			exponents[v] = 0
		}
	}
	return w.table.Intern(exponents, 0)
}

func (w *multiplier[C]) rightCore(source *monomial.Table, m monomial.ID) monomial.ID {
	m = w.table.Import(source, m)
	if int(m) >= len(w.rightCores) {
		w.rightCores = append(w.rightCores, make([]monomial.ID, w.table.Len()-len(w.rightCores))...)
	}
	if w.rightCores[m] == 0 {
		w.rightCores[m] = w.core(w.table, m, w.algebra.passesRight) + 1
	}
	return w.rightCores[m] - 1
}

// multiple returns m times f in the table of r. After an overflow it returns the
// commutative product.
func (w *multiplier[C]) multiple(r *Ring[C], m monomial.ID, source *monomial.Table, f Poly[C]) Poly[C] {
	plain := Poly[C]{Monomials: make([]monomial.ID, f.Len()), Coefficients: f.Coefficients}
	r.Table.Multiples(plain.Monomials, m, source, f.Monomials)
	left := w.core(r.Table, m, w.algebra.passesLeft)
	if left == monomial.One || r.Table.Err() != nil {
		return plain
	}
	products := make([]Poly[C], f.Len())
	for i, n := range f.Monomials {
		products[i] = w.product(left, w.rightCore(source, n))
	}
	if w.table.Err() != nil {
		return plain
	}
	return w.sum(r, plain, products)
}

// sum replaces each term of plain by the multiple of a product that has the
// term's monomial as its lead. The leads are in order already, so only the
// monomials that they lack are sorted.
func (w *multiplier[C]) sum(r *Ring[C], plain Poly[C], products []Poly[C]) Poly[C] {
	d, leads := r.Domain, plain.Len()
	all := &w.summands
	all.Monomials, all.Coefficients = append(all.Monomials[:0], plain.Monomials...), append(all.Coefficients[:0], plain.Coefficients...)
	w.makeRoom(r.Table)
	for i, m := range plain.Monomials {
		w.places[m] = int32(i + 1)
		if unit := products[i].LeadCoefficient(); !d.IsOne(unit) {
			all.Coefficients[i] = d.Mul(unit, all.Coefficients[i])
		}
	}
	for i, p := range products {
		if p.Len() == 1 {
			continue
		}
		w.shifted = slices.Grow(w.shifted[:0], p.Len())[:p.Len()-1]
		r.Table.Shift(w.shifted, plain.Monomials[i], w.table, p.Lead(), p.Monomials[1:])
		w.makeRoom(r.Table)
		for j, m := range w.shifted {
			c := d.Mul(plain.Coefficients[i], p.Coefficients[j+1])
			if at := w.places[m]; at != 0 {
				all.Coefficients[at-1] = d.Add(all.Coefficients[at-1], c)
			} else {
				all.Append(c, m)
				w.places[m] = int32(all.Len())
			}
		}
	}
	r.Table.SortDescending(all.Monomials[leads:])
	sum := withRoom[C](all.Len())
	for a, b := all.Monomials[:leads], all.Monomials[leads:]; len(a)+len(b) > 0; {
		var m monomial.ID
		if len(b) == 0 || len(a) > 0 && r.Table.Compare(a[0], b[0]) > 0 {
			m, a = a[0], a[1:]
		} else {
			m, b = b[0], b[1:]
		}
		if c := all.Coefficients[w.places[m]-1]; !d.IsZero(c) {
			sum.Append(c, m)
		}
		w.places[m] = 0
	}
	if r.Table.Err() != nil {
		return plain
	}
	return sum
}

func (w *multiplier[C]) makeRoom(target *monomial.Table) {
	if target.Len() > len(w.places) {
		w.places = append(w.places, make([]int32, 2*target.Len()-len(w.places))...)
	}
}

// product returns the product of two cores.
func (w *multiplier[C]) product(m, n monomial.ID) Poly[C] {
	key := uint64(m)<<32 | uint64(n)
	p, known := w.products[key]
	if !known {
		p = w.expand(m, n)
		w.products[key] = p
		w.terms += p.Len() + 8
	}
	return p
}

// times returns m times f, all in the multiplier's own table.
func (w *multiplier[C]) times(m monomial.ID, f Poly[C]) Poly[C] {
	return w.multiple(w.ring, m, w.table, f)
}

// timesOnRight returns f times n.
func (w *multiplier[C]) timesOnRight(f Poly[C], n monomial.ID) Poly[C] {
	parts := make([]Poly[C], f.Len())
	for i, m := range f.Monomials {
		parts[i] = w.times(m, w.ring.Term(f.Coefficients[i], n))
	}
	return w.ring.Sum(parts)
}

func (w *multiplier[C]) monomial(m monomial.ID) Poly[C] { return w.ring.Term(w.ring.Domain.One(), m) }

// expand splits the first power off a factor, until both are powers.
func (w *multiplier[C]) expand(m, n monomial.ID) Poly[C] {
	t := w.table
	a, b := t.Exponents(nil, m), t.Exponents(nil, n)
	if t.Err() != nil || w.ordered(a, b) {
		return w.monomial(t.Mul(m, n))
	}
	occurs := func(e int32) bool { return e > 0 }
	j, i := slices.IndexFunc(a, occurs), slices.IndexFunc(b, occurs)
	if first := t.Power(j, a[j]); first != m {
		return w.times(first, w.times(t.Div(m, first), w.monomial(n)))
	}
	if first := t.Power(i, b[i]); first != n {
		return w.timesOnRight(w.times(m, w.monomial(first)), t.Div(n, first))
	}
	return w.swap(j, a[j], i, b[i])
}

// ordered reports whether each variable of b commutes with those of a that it
// has to pass.
func (w *multiplier[C]) ordered(a, b []int32) bool {
	for j := range a {
		for i := 0; i < j && a[j] > 0; i++ {
			if b[i] > 0 && !w.algebra.commute(i, j) {
				return false
			}
		}
	}
	return true
}

// swap returns y^p * x^q, for the variables y = x_j and x = x_i with i < j.
func (w *multiplier[C]) swap(j int, p int32, i int, q int32) Poly[C] {
	r, t := w.ring, w.table
	factor, tail := w.algebra.relation(i, j)
	c, d := factor.LeadCoefficient(), r.Import(w.algebra.ring.Table, []Poly[C]{tail})[0]
	x, y := t.Power(i, 1), t.Power(j, 1)
	lead, lie := t.Mul(t.Power(i, q), t.Power(j, p)), r.Domain.IsOne(c) && d.Len() == 1
	switch {
	case d.IsZero():
		return r.Term(w.power(c, uint64(p)*uint64(q)), lead)
	case lie && w.central(d.Lead()):
		return w.weyl(lead, t.Mul(x, y), p, q, d)
	case lie && d.Lead() == x: // y*x = x*(y+s), so y^p * x^q = x^q * (y+qs)^p
		return w.shift(lead, y, p, r.Domain.Mul(d.LeadCoefficient(), w.integer(q)))
	case lie && d.Lead() == y: // y*x = (x+s)*y, so y^p * x^q = (x+ps)^q * y^p
		return w.shift(lead, x, q, r.Domain.Mul(d.LeadCoefficient(), w.integer(p)))
	case p > 1:
		return w.times(t.Power(j, step(p)), w.times(t.Power(j, p-step(p)), w.monomial(t.Power(i, q))))
	case q > 1:
		return w.timesOnRight(w.times(y, w.monomial(t.Power(i, q-step(q)))), t.Power(i, step(q)))
	default:
		return r.Add(r.Term(c, lead), d)
	}
}

// step is how much of a power to split off. Single steps reuse the most, and
// halving bounds the depth of the recursion.
func step(exponent int32) int32 {
	if exponent <= 256 {
		return 1
	}
	return exponent / 2
}

func (w *multiplier[C]) central(m monomial.ID) bool {
	return w.core(w.table, m, w.algebra.passesLeft) == monomial.One && w.rightCore(w.table, m) == monomial.One
}

func (w *multiplier[C]) integer(n int32) C { return w.ring.Domain.FromInt(big.NewInt(int64(n))) }

func (w *multiplier[C]) power(c C, exponent uint64) C {
	d := w.ring.Domain
	if exponent == 1 {
		return c
	}
	half := w.power(c, exponent/2)
	if exponent%2 == 1 {
		return d.Mul(c, d.Mul(half, half))
	}
	return d.Mul(half, half)
}

// weyl returns the sum over k of (p choose k) q!/(q-k)! d^k x^(q-k) y^(p-k), for a
// central term d.
func (w *multiplier[C]) weyl(lead, xy monomial.ID, p, q int32, d Poly[C]) Poly[C] {
	p, q = min(p, q), max(p, q)
	return w.binomialSum(lead, p,
		func(m monomial.ID) monomial.ID { return w.table.Mul(w.table.Div(m, xy), d.Lead()) },
		func(k int32) C { return w.ring.Domain.Mul(d.LeadCoefficient(), w.integer(q-k)) })
}

// shift returns lead with v^n replaced by (v+s)^n.
func (w *multiplier[C]) shift(lead, v monomial.ID, n int32, s C) Poly[C] {
	return w.binomialSum(lead, n, func(m monomial.ID) monomial.ID { return w.table.Div(m, v) }, func(int32) C { return s })
}

// binomialSum returns the sum over k of (n choose k) t_k. The term t_0 is lead,
// and t_(k+1) is factor(k) times t_k with its monomial lowered.
func (w *multiplier[C]) binomialSum(lead monomial.ID, n int32, lower func(monomial.ID) monomial.ID, factor func(k int32) C) Poly[C] {
	d := w.ring.Domain
	sum, m, scale, binomial := w.monomial(lead), lead, d.One(), big.NewInt(1)
	for k := int32(0); k < n && w.table.Err() == nil; k++ {
		if scale = d.Mul(scale, factor(k)); d.IsZero(scale) {
			break
		}
		binomial.Mul(binomial, big.NewInt(int64(n-k))).Quo(binomial, big.NewInt(int64(k)+1))
		m = lower(m)
		if c := d.Mul(scale, d.FromInt(new(big.Int).Set(binomial))); !d.IsZero(c) {
			sum.Append(c, m)
		}
	}
	return sum
}
