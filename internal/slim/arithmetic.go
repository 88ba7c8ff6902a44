package slim

import (
	"staircase/internal/coeff"
	"staircase/internal/coeff/gecd"
)

// arithmetic is the way in which rows keep coefficients of type C as values of type W.
// A row stands for any of its multiples by a coefficient.
type arithmetic[C, W any] interface {
	// Load takes the coefficients of a stored polynomial, the lead first.
	Load(coefficients []C) []W
	// Store returns the coefficients of the multiple of a row that is stored.
	Store(values []W) []C
	// Cancel returns a, not zero, and b with a*c + b*lead = 0. lead comes from Load.
	Cancel(c, lead W) (a, b W)
	Mul(a, x W) W
	// Combine returns a*x + b*y.
	Combine(a, x, b, y W) W
	// Tidy removes, in place, a common factor of the values of a row.
	Tidy(values []W)
	IsZero(a W) bool
	IsOne(a W) bool
	Size(a W) int
}

// monic divides: its polynomials have the lead coefficient 1, so Cancel gives a = 1.
type monic[C any] struct{ coeff.Domain[C] }

func (m monic[C]) Load(coefficients []C) []C { return coeff.Normalised(m.Domain, coefficients) }
func (m monic[C]) Store(values []C) []C      { return m.Load(values) }
func (m monic[C]) Cancel(c, _ C) (a, b C)    { return m.One(), m.Neg(c) }
func (m monic[C]) Combine(_, x, b, y C) C    { return m.Add(x, m.Mul(b, y)) }
func (monic[C]) Tidy([]C)                    {}

// primitive never forms a fraction, and removes contents with GCDs.
type primitive[C any] struct{ coeff.Fractions[C] }

func (primitive[C]) Load(coefficients []C) []C { return coefficients }
func (p primitive[C]) Store(values []C) []C    { return p.Canonical(values) }
func (p primitive[C]) Tidy(values []C)         { copy(values, p.Canonical(values)) }

func (p primitive[C]) Cancel(c, lead C) (a, b C) {
	_, b, a = p.Split(c, lead)
	return a, p.Neg(b)
}

// factored never forms a fraction, and removes the common divisors that are easy to
// find.
type factored[C any] struct {
	*gecd.Factors[C]
	ring coeff.Fractions[C]
}

// Store ends with one true GCD, since a content that no lead coefficient has split off
// would stay in the basis for good. Images show cheaply that there usually is none.
func (f factored[C]) Store(values []gecd.Element[C]) []C { return f.ring.Canonical(f.Finish(values)) }

func (f factored[C]) Tidy(values []gecd.Element[C]) { f.Reveal(values) }
