// Package univariate owns dense polynomials in one parameter over a field, and
// the two domains made of them: k[t] and the algebraic extensions of k.
package univariate

import (
	"cmp"
	"fmt"
	"math/big"
	"slices"
	"sync/atomic"

	"staircase/internal/coeff"
)

// MaxDegree bounds the degree of a polynomial, each of whose coefficients takes
// room even if it is zero.
const MaxDegree = 1 << 22

// ErrDegree says that a product had a degree above MaxDegree.
var ErrDegree = fmt.Errorf("the degree of a polynomial coefficient grew past %d, the largest that Staircase can hold", MaxDegree)

// Poly lists the coefficients of a polynomial, the constant first. The last is
// not zero, and the zero polynomial has none.
type Poly[C any] []C

// Degree returns the degree, which is -1 for zero.
func (f Poly[C]) Degree() int { return len(f) - 1 }

func (f Poly[C]) lead() C { return f[len(f)-1] }

// Ring is the Euclidean domain k[t].
type Ring[C any] struct {
	field    coeff.Domain[C]
	name     string
	overflow atomic.Bool
}

// NewRing returns the polynomials over a field in the named parameter.
func NewRing[C any](field coeff.Domain[C], name string) *Ring[C] {
	return &Ring[C]{field: field, name: name}
}

// Base returns the field of the coefficients.
func (r *Ring[C]) Base() coeff.Domain[C] { return r.field }

// Err returns ErrDegree once a product has overflowed.
func (r *Ring[C]) Err() error {
	if r.overflow.Load() {
		return ErrDegree
	}
	return nil
}

// Of returns the polynomial with these coefficients, the constant first.
func (r *Ring[C]) Of(coefficients ...C) Poly[C] {
	for len(coefficients) > 0 && r.field.IsZero(coefficients[len(coefficients)-1]) {
		coefficients = coefficients[:len(coefficients)-1]
	}
	return coefficients
}

// Parameter returns t.
func (r *Ring[C]) Parameter(int) Poly[C] { return Poly[C]{r.field.Zero(), r.field.One()} }

func (*Ring[C]) Zero() Poly[C]                  { return nil }
func (r *Ring[C]) One() Poly[C]                 { return Poly[C]{r.field.One()} }
func (r *Ring[C]) FromInt(n *big.Int) Poly[C]   { return r.Of(r.field.FromInt(n)) }
func (*Ring[C]) IsZero(a Poly[C]) bool          { return len(a) == 0 }
func (r *Ring[C]) IsOne(a Poly[C]) bool         { return len(a) == 1 && r.field.IsOne(a[0]) }
func (r *Ring[C]) Equal(a, b Poly[C]) bool      { return slices.EqualFunc(a, b, r.field.Equal) }
func (*Ring[C]) IsField() bool                  { return false }
func (*Ring[C]) CompareNorm(a, b Poly[C]) int   { return cmp.Compare(len(a), len(b)) }
func (r *Ring[C]) Normaliser(a Poly[C]) Poly[C] { return Poly[C]{r.field.Normaliser(a.lead())} }
func (r *Ring[C]) Add(a, b Poly[C]) Poly[C]     { return r.termwise(a, b, r.field.Add) }
func (r *Ring[C]) Sub(a, b Poly[C]) Poly[C]     { return r.termwise(a, b, r.field.Sub) }
func (r *Ring[C]) Neg(a Poly[C]) Poly[C]        { return r.Sub(nil, a) }

func (r *Ring[C]) Size(a Poly[C]) int {
	size := 0
	for _, c := range a {
		size += r.field.Size(c)
	}
	return max(size, 1)
}

// zeros relies on the zero value of C being the field's zero, as it is in every
// field of the parent package.
func zeros[C any](n int) Poly[C] { return make(Poly[C], n) }

func (r *Ring[C]) termwise(a, b Poly[C], op func(x, y C) C) Poly[C] {
	result := zeros[C](max(len(a), len(b)))
	copy(result, a)
	for i, c := range b {
		result[i] = op(result[i], c)
	}
	return r.Of(result...)
}

// addScaled adds c times src to the start of dst.
func (r *Ring[C]) addScaled(dst Poly[C], c C, src Poly[C]) {
	if r.field.IsZero(c) {
		return
	}
	for i, s := range src {
		dst[i] = r.field.Add(dst[i], r.field.Mul(c, s))
	}
}

func (r *Ring[C]) Mul(a, b Poly[C]) Poly[C] {
	if len(a) > len(b) {
		a, b = b, a
	}
	switch {
	case len(a) == 0:
		return nil
	case r.IsOne(a):
		return b
	case a.Degree()+b.Degree() > MaxDegree:
		r.overflow.Store(true)
		return r.One()
	}
	product := zeros[C](len(a) + len(b) - 1)
	for i, c := range a {
		r.addScaled(product[i:], c, b)
	}
	return r.Of(product...)
}

func (r *Ring[C]) DivMod(a, b Poly[C]) (q, rest Poly[C]) {
	if len(a) < len(b) {
		return nil, a
	}
	n, inverse := b.Degree(), r.field.Normaliser(b.lead())
	q, rest = zeros[C](len(a)-n), slices.Clone(a)
	for i := len(q) - 1; i >= 0; i-- {
		q[i] = r.field.Mul(rest[i+n], inverse)
		r.addScaled(rest[i:], r.field.Neg(q[i]), b[:n])
	}
	return q, r.Of(rest[:n]...)
}

func (r *Ring[C]) mod(a, b Poly[C]) Poly[C] {
	_, rest := r.DivMod(a, b)
	return rest
}

func (r *Ring[C]) monic(a Poly[C]) Poly[C] { return r.Mul(r.Normaliser(a), a) }

// gcd returns the monic greatest common divisor, for a not zero.
func (r *Ring[C]) gcd(a, b Poly[C]) Poly[C] {
	for len(b) > 0 {
		b = r.monic(b)
		a, b = b, r.mod(a, b)
	}
	return r.monic(a)
}

// halfBezout returns the monic divisor g and u with g = u*a modulo b. Monic
// remainders keep the numbers small over Q.
func (r *Ring[C]) halfBezout(a, b Poly[C]) (g, u Poly[C]) {
	u = r.Normaliser(a)
	g = r.Mul(u, a)
	var previous Poly[C]
	for {
		q, rest := r.DivMod(b, g)
		if len(rest) == 0 {
			return g, u
		}
		unit := r.Normaliser(rest)
		b, g = g, r.Mul(unit, rest)
		previous, u = u, r.Mul(unit, r.Sub(previous, r.Mul(q, u)))
	}
}

func (r *Ring[C]) Bezout(a, b Poly[C]) (g, u, v Poly[C]) {
	g, u = r.halfBezout(a, b)
	v, _ = r.DivMod(r.Sub(g, r.Mul(u, a)), b)
	return g, u, v
}

func (r *Ring[C]) derivative(a Poly[C]) Poly[C] {
	result := zeros[C](max(a.Degree(), 0))
	for i := range result {
		result[i] = r.field.Mul(r.field.FromInt(big.NewInt(int64(i+1))), a[i+1])
	}
	return r.Of(result...)
}

func (r *Ring[C]) Canonical(coefficients []Poly[C]) []Poly[C] {
	return coeff.Normalised(r, coefficients)
}

func (r *Ring[C]) AppendText(dst []byte, a Poly[C]) []byte {
	switch len(a) {
	case 0:
		return append(dst, '0')
	case 1:
		return r.field.AppendText(dst, a[0])
	}
	dst = append(dst, '(')
	for e, c := range slices.Backward(a) {
		if !r.field.IsZero(c) {
			dst = coeff.AppendTerm(dst, r.field, e == a.Degree(), c, []string{r.name}, []uint32{uint32(e)})
		}
	}
	return append(dst, ')')
}

// AppendBinary writes the coefficients of each value with coeff.AppendList.
func (r *Ring[C]) AppendBinary(dst []byte, values []Poly[C]) []byte {
	for _, a := range values {
		dst = coeff.AppendList(dst, r.field, a)
	}
	return dst
}

func (r *Ring[C]) ParseBinary(src []byte, n int) ([]Poly[C], error) {
	return r.parseBelow(src, n, MaxDegree+1)
}

// parseBelow reads polynomials whose degrees are below a bound.
func (r *Ring[C]) parseBelow(src []byte, n, bound int) ([]Poly[C], error) {
	return coeff.ParseEach(src, n, func(src []byte) (Poly[C], []byte, error) {
		a, rest, err := coeff.ParseList(src, r.field)
		if err != nil || len(a) > bound || len(r.Of(a...)) != len(a) {
			return nil, nil, coeff.ErrEncoding
		}
		return a, rest, nil
	})
}
