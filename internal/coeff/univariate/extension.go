package univariate

import (
	"errors"
	"fmt"
	"math/big"

	"staircase/internal/coeff"
)

// ErrReducible says that a minimal polynomial has a proper factor.
var ErrReducible = errors.New("is reducible, so it defines no field")

// Extension is the field k[a] modulo an irreducible polynomial. Its elements are
// the polynomials of lower degree.
type Extension[C any] struct {
	*Ring[C]
	minimal Poly[C] // monic
}

// ExtendRationals returns Q extended by a root of minimal, whose constant comes
// first.
func ExtendRationals(name string, minimal []*big.Rat) (*Extension[coeff.Rat], error) {
	return extend(NewRing[coeff.Rat](coeff.Rationals{}, name), minimal, reducibleOverQ)
}

// ExtendPrime returns the field F_p extended by a root of minimal, whose constant
// comes first.
func ExtendPrime[C any](field coeff.Domain[C], p *big.Int, name string, minimal []*big.Rat) (*Extension[C], error) {
	return extend(NewRing(field, name), minimal, func(r *Ring[C], f Poly[C]) (bool, error) {
		first, _ := r.distinctDegrees(f, p, true)
		return len(first) > 0, nil
	})
}

func extend[C any](r *Ring[C], minimal []*big.Rat, reducible func(*Ring[C], Poly[C]) (bool, error)) (*Extension[C], error) {
	f := zeros[C](len(minimal))
	for i, c := range minimal {
		den := r.field.FromInt(c.Denom())
		if r.field.IsZero(den) {
			return nil, fmt.Errorf("the minimal polynomial divides by %s, which is zero in this characteristic", c.Denom())
		}
		f[i] = coeff.Quotient(r.field, r.field.FromInt(c.Num()), den)
	}
	if f = r.Of(f...); f.Degree() < 1 {
		return nil, errors.New("the minimal polynomial is constant")
	}
	splits, err := reducible(r, r.monic(f))
	if splits {
		err = ErrReducible
	}
	if err != nil {
		return nil, fmt.Errorf("the minimal polynomial %s %w", r.AppendText(nil, f), err)
	}
	return &Extension[C]{Ring: r, minimal: r.monic(f)}, nil
}

// Minimal returns the monic minimal polynomial.
func (e *Extension[C]) Minimal() Poly[C] { return e.minimal }

// Parameter returns the root.
func (e *Extension[C]) Parameter(int) Poly[C] { return e.mod(e.Ring.Parameter(0), e.minimal) }

func (*Extension[C]) IsField() bool                { return true }
func (*Extension[C]) CompareNorm(_, _ Poly[C]) int { return 0 }
func (e *Extension[C]) Mul(a, b Poly[C]) Poly[C]   { return e.mod(e.Ring.Mul(a, b), e.minimal) }

func (e *Extension[C]) Normaliser(a Poly[C]) Poly[C] {
	_, inverse := e.halfBezout(a, e.minimal)
	return inverse
}

func (e *Extension[C]) DivMod(a, b Poly[C]) (q, r Poly[C])    { return e.Mul(a, e.Normaliser(b)), nil }
func (e *Extension[C]) Bezout(a, _ Poly[C]) (g, u, v Poly[C]) { return e.One(), e.Normaliser(a), nil }

func (e *Extension[C]) Canonical(coefficients []Poly[C]) []Poly[C] {
	return coeff.Normalised(e, coefficients)
}

func (e *Extension[C]) ParseBinary(src []byte, n int) ([]Poly[C], error) {
	return e.parseBelow(src, n, e.minimal.Degree())
}
