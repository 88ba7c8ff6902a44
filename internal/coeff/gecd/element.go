package gecd

import (
	"cmp"
	"slices"

	"staircase/internal/coeff"
)

// Element is a generalised element: a coefficient with its known factors.
type Element[C any] struct {
	value  C // as the Form says
	powers powers
	date   int // of the list when powers was last brought up to date
}

// element returns rest times current factors.
func (f *Factors[C]) element(rest C, p powers) Element[C] {
	if f.form == ExplicitDivisors && len(p) > 0 {
		rest = f.ring.Mul(rest, f.product(p))
	}
	return Element[C]{rest, p, f.date}
}

// rest returns the unfactored part of e.
func (f *Factors[C]) rest(e Element[C]) C { return f.without(e, f.known(e)).value }

// without divides e by some of its known factors.
func (f *Factors[C]) without(e Element[C], divisor powers) Element[C] {
	if f.form == ExplicitDivisors && len(divisor) > 0 {
		e.value, _ = f.ring.Divide(e.value, f.product(divisor))
	}
	return Element[C]{e.value, f.known(e).over(divisor), f.date}
}

// revealed adds to the known factors of e those that were found in its unfactored
// part, and left rest.
func (f *Factors[C]) revealed(e Element[C], rest C, found powers) Element[C] {
	if f.form == PartiallyFactored {
		e.value = rest
	}
	return Element[C]{e.value, f.known(e).times(found), f.date}
}

// Load returns whole coefficients as an almost monic polynomial: the lead joins the
// systematic factors, and its factors are retrieved from the others.
func (f *Factors[C]) Load(coefficients []C) []Element[C] {
	unit, lead := f.addAndSplit(coefficients[0])
	elements := make([]Element[C], len(coefficients))
	for i, c := range coefficients {
		rest, found := unit, lead
		if i > 0 {
			rest, found = f.retrieve(c, lead)
		}
		elements[i] = f.revealed(Element[C]{value: c}, rest, found)
	}
	return elements
}

// Values multiplies elements out.
func (f *Factors[C]) Values(elements []Element[C]) []C {
	values := make([]C, len(elements))
	for i, e := range elements {
		if values[i] = e.value; f.form == PartiallyFactored {
			values[i] = f.ring.Mul(e.value, f.product(f.known(e)))
		}
	}
	return values
}

// IsZero reports whether e is 0.
func (f *Factors[C]) IsZero(e Element[C]) bool { return f.ring.IsZero(e.value) }

// IsOne reports whether e is plainly 1.
func (f *Factors[C]) IsOne(e Element[C]) bool { return len(e.powers) == 0 && f.ring.IsOne(e.value) }

// Size estimates the size of the value of e.
func (f *Factors[C]) Size(e Element[C]) int {
	size := f.ring.Size(e.value)
	if f.form == PartiallyFactored {
		extra := 0
		for _, p := range e.powers {
			extra += p.exponent * (f.list[p.factor].size - 1)
		}
		size += size * extra / 2
	}
	return size
}

// Mul returns a times b.
func (f *Factors[C]) Mul(a, b Element[C]) Element[C] {
	return Element[C]{f.ring.Mul(a.value, b.value), f.known(a).times(f.known(b)), f.date}
}

// Combine returns a*x + b*y, with the factors that both products are known to have.
func (f *Factors[C]) Combine(a, x, b, y Element[C]) Element[C] {
	left, right := f.known(a).times(f.known(x)), f.known(b).times(f.known(y))
	common := left.meet(right)
	if f.form == PartiallyFactored {
		a.value, x.value = f.expanded(a.value, x.value, left.over(common))
		b.value, y.value = f.expanded(b.value, y.value, right.over(common))
	}
	return Element[C]{f.ring.Combine(a.value, x.value, b.value, y.value), common, f.date}
}

// expanded returns two factors of a*x*p. It multiplies the two smallest.
func (f *Factors[C]) expanded(a, x C, p powers) (_, _ C) {
	if len(p) == 0 {
		return a, x
	}
	three := []C{a, x, f.product(p)}
	slices.SortFunc(three, func(u, v C) int { return cmp.Compare(f.ring.Size(u), f.ring.Size(v)) })
	return f.ring.Mul(three[0], three[1]), three[2]
}

// Cancel returns a and b with a*c + b*lead = 0, where lead is the first element of a
// Load. It divides both by their concealed GECD.
func (f *Factors[C]) Cancel(c, lead Element[C]) (a, b Element[C]) {
	mine, theirs := f.known(c), f.known(lead)
	rest, found := f.retrieve(f.rest(c), theirs.over(mine))
	mine = mine.times(found)
	common := mine.meet(theirs)
	inverse := coeff.Quotient(f.ring, f.ring.One(), f.rest(lead))
	return f.element(f.ring.One(), theirs.over(common)), f.element(f.ring.Mul(f.ring.Neg(inverse), rest), mine.over(common))
}

// Shrink divides the coefficients of a polynomial, in place, by their plain GECD.
func (f *Factors[C]) Shrink(elements []Element[C]) {
	common := f.known(elements[0])
	for _, e := range elements[1:] {
		if common = common.meet(f.known(e)); len(common) == 0 {
			return
		}
	}
	for i, e := range elements {
		elements[i] = f.without(e, common)
	}
}

// Reveal divides the coefficients of a polynomial, in place, by their concealed GECD.
// Only a factor that divides the smaller coefficients is tried on the larger.
func (f *Factors[C]) Reveal(elements []Element[C]) {
	order := make([]int, len(elements))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int {
		return cmp.Compare(f.ring.Size(elements[i].value), f.ring.Size(elements[j].value))
	})
	common := f.current()
	for _, i := range order {
		e := elements[i]
		rest, found := f.retrieve(f.rest(e), common.over(f.known(e)))
		elements[i] = f.revealed(e, rest, found)
		if common = common.meet(elements[i].powers); len(common) == 0 {
			return
		}
	}
	f.Shrink(elements)
}

// Finish returns the values of a polynomial that is to join the basis: its lead joins
// the systematic factors, and the concealed GECD of its coefficients goes.
func (f *Factors[C]) Finish(elements []Element[C]) []C {
	elements = slices.Clone(elements)
	f.Reveal(elements)
	unit, found := f.addAndSplit(f.rest(elements[0]))
	elements[0] = f.revealed(elements[0], unit, found)
	f.Reveal(elements)
	return f.Values(elements)
}
