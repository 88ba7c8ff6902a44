package reduce

import (
	"math/big"
	"math/bits"

	"staircase/internal/coeff"
	"staircase/internal/monomial"
	"staircase/internal/poly"
)

// plainCells serves every domain through its interface.
type plainCells[C any] struct {
	domain coeff.Domain[C]
	values []C
}

func (a *plainCells[C]) grow(monomials int) {
	for zero := a.domain.Zero(); len(a.values) < monomials; {
		a.values = append(a.values, zero)
	}
}

func (a *plainCells[C]) add(factor C, f poly.Poly[C]) {
	for i, m := range f.Monomials {
		a.values[m] = a.domain.Add(a.values[m], a.domain.Mul(factor, f.Coefficients[i]))
	}
}

func (a *plainCells[C]) take(m monomial.ID) (c C) {
	c, a.values[m] = a.values[m], a.domain.Zero()
	return c
}

// primeCells keeps each cell below p^2 < 2^62, and reduces it only when taken.
type primeCells struct {
	field  *coeff.Prime
	square uint64
	values []uint64
}

func newPrimeCells(field *coeff.Prime) *primeCells {
	return &primeCells{field: field, square: uint64(field.Modulus()) * uint64(field.Modulus())}
}

func (a *primeCells) grow(monomials int) {
	a.values = append(a.values, make([]uint64, monomials-len(a.values))...)
}

func (a *primeCells) add(factor uint32, f poly.Poly[uint32]) {
	for i, m := range f.Monomials {
		sum := a.values[m] + uint64(factor)*uint64(f.Coefficients[i])
		a.values[m] = min(sum, sum-a.square)
	}
}

func (a *primeCells) take(m monomial.ID) (c uint32) {
	c, a.values[m] = a.field.Reduce(a.values[m]), 0
	return c
}

// integerCells adds in place. A cell is the sum of a word below 2^62 in size and,
// once that has been too little, a long integer.
type integerCells struct {
	values         []integerCell
	spare          []*big.Int
	short, product big.Int
}

type integerCell struct {
	word int64
	long *big.Int
}

func (a *integerCells) grow(monomials int) {
	a.values = append(a.values, make([]integerCell, monomials-len(a.values))...)
}

func (a *integerCells) add(factor coeff.Int, f poly.Poly[coeff.Int]) {
	const limit = 1 << 62
	x, smallFactor := factor.Small()
	long := factor.Big()
	for i, m := range f.Monomials {
		cell := &a.values[m]
		y, small := f.Coefficients[i].Small()
		if small && smallFactor {
			high, low := bits.Mul64(uint64(max(x, -x)), uint64(max(y, -y)))
			if sum := cell.word + x*y; high == 0 && low < limit && -limit < sum && sum < limit {
				cell.word = sum
				continue
			}
		}
		if small {
			a.product.Mul(long, a.short.SetInt64(y))
		} else {
			a.product.Mul(long, f.Coefficients[i].Big())
		}
		if n := len(a.spare); cell.long == nil && n > 0 {
			cell.long, a.spare = a.spare[n-1], a.spare[:n-1]
		} else if cell.long == nil {
			cell.long = new(big.Int)
		}
		cell.long.Add(cell.long, &a.product)
	}
}

func (a *integerCells) take(m monomial.ID) coeff.Int {
	cell := a.values[m]
	a.values[m] = integerCell{}
	if cell.long == nil {
		return coeff.NewInt(cell.word)
	}
	c := coeff.AdoptInt(new(big.Int).Add(cell.long, a.short.SetInt64(cell.word)))
	a.spare = append(a.spare, cell.long.SetInt64(0))
	return c
}

// rationalCells holds numerators over one denominator, so that a GCD is due for each
// polynomial added and each term taken, and not for each product.
type rationalCells struct {
	numerators  []*big.Int // nil for a cell that is clear
	filled      map[monomial.ID]struct{}
	denominator big.Int
}

func (a *rationalCells) grow(monomials int) {
	a.numerators = append(a.numerators, make([]*big.Int, monomials-len(a.numerators))...)
}

func (a *rationalCells) add(factor coeff.Rat, f poly.Poly[coeff.Rat]) {
	var z coeff.Integers
	common := z.One()
	for _, c := range f.Coefficients {
		if !z.Equal(c.Den(), common) && !coeff.Divides(z, c.Den(), common) {
			common = coeff.LCM(z, common, c.Den())
		}
	}
	factor = coeff.Rationals{}.Mul(factor, coeff.NewRat(z.One(), common))
	scale := a.extend(factor.Den().Big())
	scale.Mul(scale, factor.Num().Big())
	var product big.Int
	for i, m := range f.Monomials {
		c := f.Coefficients[i]
		product.Mul(scale, z.Mul(c.Num(), z.Exact(common, c.Den())).Big())
		if a.numerators[m] == nil {
			a.numerators[m], a.filled[m] = new(big.Int), struct{}{}
		}
		a.numerators[m].Add(a.numerators[m], &product)
	}
}

// extend makes the denominator a multiple of d, and returns their quotient.
func (a *rationalCells) extend(d *big.Int) *big.Int {
	if len(a.filled) == 0 {
		a.filled = map[monomial.ID]struct{}{}
		a.denominator.SetInt64(1)
	}
	gcd := new(big.Int).GCD(nil, nil, &a.denominator, d)
	quotient := new(big.Int).Quo(&a.denominator, gcd)
	if missing := gcd.Quo(d, gcd); missing.BitLen() > 1 {
		a.denominator.Mul(&a.denominator, missing)
		var product big.Int
		for m := range a.filled {
			a.numerators[m].Set(product.Mul(a.numerators[m], missing))
		}
	}
	return quotient
}

func (a *rationalCells) take(m monomial.ID) coeff.Rat {
	numerator := a.numerators[m]
	a.numerators[m] = nil
	if delete(a.filled, m); numerator.Sign() == 0 {
		return coeff.Rat{}
	}
	return coeff.NewRat(coeff.AdoptInt(numerator), coeff.Integers{}.FromInt(&a.denominator))
}
