// Package coeff owns the coefficient domains. A domain is a value that is
// passed in; its elements are immutable and may be shared between goroutines.
// The package never sees the variables of a polynomial ring.
package coeff

import "math/big"

// Domain is a Euclidean domain with elements of type C. A field is the case in
// which every remainder is zero. Each element has one representation.
type Domain[C any] interface {
	Arithmetic[C]

	// IsField reports whether every element but zero is a unit.
	IsField() bool
	// DivMod returns q and r with a = q*b + r, where r is the canonical
	// remainder: in (-|b|/2, |b|/2] over Z, of lower degree than b over k[t].
	DivMod(a, b C) (q, r C)
	// Bezout returns g = u*a + v*b, the normalised greatest common divisor of
	// two elements that are not zero.
	Bezout(a, b C) (g, u, v C)
	// Normaliser returns the unit whose product with a is normalised: 1 in a
	// field, positive over Z, monic over k[t]. a is not zero.
	Normaliser(a C) C
	// CompareNorm compares the Euclidean norms of two elements that are not zero.
	CompareNorm(a, b C) int

	// Canonical returns the coefficients, lead first, of the multiple of a basis
	// element that the plain format prints. It leaves its argument alone.
	Canonical(coefficients []C) []C
	// AppendText spells a as the plain format does in front of a monomial:
	// "-3", "5/2", "(a*b-1)", "(a)/(b+1)".
	AppendText(dst []byte, a C) []byte
}

// Arithmetic is a commutative ring whose elements can be stored and sent.
type Arithmetic[C any] interface {
	Zero() C
	One() C
	// FromInt returns the image of an integer.
	FromInt(n *big.Int) C

	IsZero(a C) bool
	IsOne(a C) bool
	Equal(a, b C) bool
	// Size measures what it costs to compute with a: at least 1, and roughly its
	// machine words.
	Size(a C) int

	Add(a, b C) C
	Sub(a, b C) C
	Neg(a C) C
	Mul(a, b C) C

	// AppendBinary appends the encoding of values that the network and
	// checkpoints use. Once released, an encoding is fixed.
	AppendBinary(dst []byte, values []C) []byte
	// ParseBinary reads exactly n values from all of src. It refuses anything
	// that is not the one representation of an element, and allocates no more
	// than a multiple of len(src).
	ParseBinary(src []byte, n int) ([]C, error)
}

// Parametric is a domain with named generators: the parameters of a function
// field, the root of an algebraic extension, or the t of k[t].
type Parametric[C any] interface {
	// Parameter returns the element that Spec.Parameters[i] names.
	Parameter(i int) C
}

// Bounded is a domain whose elements can outgrow what it is able to hold.
type Bounded interface {
	// Err returns an error once any operation has passed the bound. That operation
	// gave a wrong value, so whoever computes must ask before trusting the outcome.
	Err() error
}

// Err returns the error of a Bounded domain, and nil for any other.
func Err[C any](d Arithmetic[C]) error {
	if bounded, ok := d.(Bounded); ok {
		return bounded.Err()
	}
	return nil
}

// Divides reports whether a, which is not zero, divides b.
func Divides[C any](d Domain[C], a, b C) bool {
	if d.IsField() || d.IsOne(a) {
		return true
	}
	if direct, ok := d.(interface{ Divides(a, b C) bool }); ok {
		return direct.Divides(a, b)
	}
	_, r := d.DivMod(b, a)
	return d.IsZero(r)
}

// Quotient returns a/b, where b divides a.
func Quotient[C any](d Domain[C], a, b C) C {
	q, _ := d.DivMod(a, b)
	return q
}

// Scale returns a new slice of the values times factor.
func Scale[C any](d Arithmetic[C], factor C, values []C) []C {
	scaled := make([]C, len(values))
	for i, v := range values {
		scaled[i] = d.Mul(factor, v)
	}
	return scaled
}

// Normalised returns coefficients, lead first, times the unit that normalises
// the lead. It returns its argument if that unit is 1.
func Normalised[C any](d Domain[C], coefficients []C) []C {
	if unit := d.Normaliser(coefficients[0]); !d.IsOne(unit) {
		return Scale(d, unit, coefficients)
	}
	return coefficients
}
