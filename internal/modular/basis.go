package modular

import (
	"io"
	"math/big"

	"staircase/internal/coeff"
	"staircase/internal/engine"
	"staircase/internal/monomial"
	"staircase/internal/poly"
	"staircase/internal/syntax"
	"staircase/internal/task"
)

// Basis is a lifted basis, whose numbers lie in flat arrays.
type Basis struct {
	Ring     *poly.Ring[coeff.Rat]
	Progress task.Progress
	elements []element
}

// Result returns the elements primitive over Z, and not monic.
func (b Basis) Result(threads int) engine.Result[coeff.Rat] {
	result := engine.Result[coeff.Rat]{Ring: b.Ring, Progress: b.Progress, Basis: make([]poly.Poly[coeff.Rat], len(b.elements))}
	inParallel(threads, len(b.elements), func(i int) { result.Basis[i] = b.elements[i].poly() })
	return result
}

// Write prints the whole elements, and unpacks only those that it is at.
func (b Basis) Write(w io.Writer, ring *poly.Ring[coeff.Rat], style syntax.Style) error {
	supports := make([]poly.Poly[coeff.Rat], len(b.elements))
	inParallel(style.Threads, len(b.elements), func(i int) { supports[i].Monomials = b.elements[i].monomials() })
	return syntax.WriteUnpacking(w, ring, supports, func() syntax.Unpacker[coeff.Rat] {
		room := new(unpacked)
		return func(i int) []coeff.Rat { return room.unpack(b.elements[i]) }
	}, style)
}

// Leads is Result with the lead terms alone, which costs next to nothing.
func (b Basis) Leads() engine.Result[coeff.Rat] {
	result := engine.Result[coeff.Rat]{Ring: b.Ring, Progress: b.Progress}
	for _, f := range b.elements {
		result.Basis = append(result.Basis, b.Ring.Term(coeff.IntRat(coeff.AdoptInt(f.Denominator)), f.lead))
	}
	return result
}

// poly returns a lifted element without its zero terms. The numbers share its memory.
func (f element) poly() poly.Poly[coeff.Rat] {
	return poly.Poly[coeff.Rat]{Monomials: f.monomials(), Coefficients: new(unpacked).unpack(f)}
}

// monomials returns those of the terms that are not zero.
func (f element) monomials() []monomial.ID {
	monomials := append(make([]monomial.ID, 0, 1+f.Len), f.lead)
	for i, m := range f.tail {
		if !f.IsZero(i) {
			monomials = append(monomials, m)
		}
	}
	return monomials
}

// unpacked is the memory for the coefficients of one element after another.
type unpacked struct {
	coefficients []coeff.Rat
	numerators   []big.Int
}

// unpack returns the coefficients that are not zero.
func (u *unpacked) unpack(f element) []coeff.Rat {
	if cap(u.coefficients) <= f.Len {
		n := max(f.Len, 2*len(u.numerators))
		u.coefficients, u.numerators = make([]coeff.Rat, 0, 1+n), make([]big.Int, n)
	}
	coefficients := u.coefficients[:1]
	coefficients[0] = coeff.IntRat(coeff.AdoptInt(f.Denominator))
	for i := range f.Len {
		if n := f.Numerator(&u.numerators[i], i); n.Sign() != 0 {
			coefficients = append(coefficients, coeff.IntRat(coeff.AdoptInt(n)))
		}
	}
	return coefficients
}
