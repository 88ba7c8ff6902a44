package matrix

import (
	"math/big"
	"math/bits"
	"slices"

	"staircase/internal/coeff"
	"staircase/internal/kernel"
	"staircase/internal/monomial"
	"staircase/internal/poly"
)

// number returns the digits of one of the numbers in hand.
func (a *integerRows) number(row int) []int64 {
	digits, length := a.one.digits[:0], 0
	for i := row; i < a.length; i += a.rows {
		if digits = append(digits, int64(a.padded[padding+i])); digits[len(digits)-1] != 0 {
			length = len(digits)
		}
	}
	a.one.digits = digits[:length]
	return a.one.digits
}

// keep appends the numbers in hand to their rows.
func (a *integerRows) keep(rows []poly.Poly[coeff.Int], column monomial.ID) {
	digits := a.padded[padding:]
	for row := range min(len(rows), a.length) {
		if a.length > 2*a.rows {
			if digits := a.number(row); len(digits) > 0 {
				rows[row].Append(a.one.intOf(digits), column)
			}
		} else if value := int64(digits[row]) + int64(digits[a.rows+row])<<digitBits; value != 0 {
			rows[row].Append(coeff.NewInt(value), column)
		}
	}
}

// takeRests appends what the kernel has found to the rows.
func (a *integerRows) takeRests(rows []poly.Poly[coeff.Int]) {
	rests, some := a.Rests, uint32(0)
	for i := range rests {
		some |= rests[i].Filled
	}
	for ; some != 0; some &= some - 1 {
		row := bits.TrailingZeros32(some) % kernel.Limbs
		f := &rows[row]
		n := f.Len()
		monomials, coefficients := slices.Grow(f.Monomials, len(rests))[:n+len(rests)], slices.Grow(f.Coefficients, len(rests))[:n+len(rests)]
		for i := range rests {
			monomials[n], coefficients[n] = monomial.ID(rests[i].Column), coeff.NewInt(rests[i].Values[row])
			n += int(rests[i].Filled >> row & 1)
		}
		f.Monomials, f.Coefficients = monomials[:n], coefficients[:n]
	}
	a.Rests = a.Rests[:0]
}

// noteLeads tells the kernel of the rows that have got their first term.
func (a *integerRows) noteLeads(rows []poly.Poly[coeff.Int]) {
	for waiting := (1<<len(rows) - 1) &^ a.Begun; waiting != 0; waiting &= waiting - 1 {
		if row := bits.TrailingZeros32(waiting); !rows[row].IsZero() {
			if a.Begun |= 1 << row; a.mirrors(rows[row]) {
				a.Mirrored |= 1 << row
			}
		}
	}
}

// mirrors reports whether a row will be negated at the end of its sweep. Half a lead coefficient is a
// remainder and its negative is not, so that row takes the negative: else it would need another sweep.
func (a *integerRows) mirrors(row poly.Poly[coeff.Int]) bool {
	return a.upToSign && !row.IsZero() && row.Coefficients[0].Sign() < 0
}

// divide leaves the quotients in hand, and appends the remainders to their rows.
func (a *integerRows) divide(rows []poly.Poly[coeff.Int], column monomial.ID, divisor coeff.Int) {
	digits, modulus := a.padded[padding:], a.matrix.modulus
	d, small := divisor.Small()
	if a.rows > 1 && small && d < kernel.ShortDivisor && modulus == (coeff.Int{}) {
		a.length = blocksFor(a.length) * kernel.Limbs
		for filled := kernel.DivideLanes(digits[:a.length], int32(d), a.Mirrored, &a.rests); filled != 0; filled &= filled - 1 {
			row := bits.TrailingZeros32(filled)
			rows[row].Append(coeff.NewInt(int64(a.rests[row])), column)
		}
		for a.length > 0 && [kernel.Limbs]int32(digits[a.length-kernel.Limbs:]) == [kernel.Limbs]int32{} {
			a.length -= kernel.Limbs
		}
		return
	}
	words := small && a.length <= 2*a.rows && modulus == coeff.Int{}
	for row := range rows {
		var remainder coeff.Int
		if words {
			value := int64(digits[row]) + int64(digits[a.rows+row])<<digitBits
			if value == 0 {
				continue
			}
			quotient, rest := coeff.SymmetricDivMod(value, d)
			high := (quotient + halfDigit) >> digitBits
			digits[row], digits[a.rows+row], remainder = int32(quotient-high<<digitBits), int32(high), coeff.NewInt(rest)
		} else if len(a.number(row)) > 0 {
			if column < a.tops[row] && modulus != (coeff.Int{}) {
				a.one.digits = digitsOf(a.one.digits, a.one.divide(modulus))
			}
			remainder = a.one.divide(divisor)
			a.setNumber(row, a.one.digits)
		}
		if remainder == (coeff.Int{}) {
			continue
		}
		if z := (coeff.Integers{}); a.mirrors(rows[row]) && remainder.BitLen()+1 == divisor.BitLen() && z.Equal(z.Add(remainder, remainder), divisor) {
			remainder, a.length = z.Neg(remainder), max(a.length, row+1)
			digits[row]++
		}
		rows[row].Append(remainder, column)
	}
	for a.length > 0 && digits[a.length-1] == 0 {
		a.length--
	}
}

// setNumber replaces a number in hand by one that is no larger, and so at most a digit longer.
func (a *integerRows) setNumber(row int, number []int64) {
	digits, at := a.padded[padding:], row
	for _, digit := range number {
		digits[at], at = int32(digit), at+a.rows
	}
	for a.length = max(a.length, at-a.rows+1); at < a.length; at += a.rows {
		digits[at] = 0
	}
}

// A dividend is one number in digits, with room to divide it.
type dividend struct {
	loans                      // for its remainders
	digits                     []int64
	value, quotient, remainder big.Int
}

// A divisor below shortDivisor, shifted by a digit, fits a word.
const shortDivisor = 1 << (62 - digitBits)

// divide leaves the quotient by a positive divisor in a.digits, and returns the
// symmetric remainder.
func (a *dividend) divide(divisor coeff.Int) coeff.Int {
	d, small := divisor.Small()
	switch {
	case d == 1 || len(a.digits) == 0:
		return coeff.Int{}
	case small && len(a.digits) <= 2:
		value, _ := smallOf(a.digits)
		q, r := coeff.SymmetricDivMod(value, d)
		a.digits = carry(append(a.digits[:0], q))
		return coeff.NewInt(r)
	case small && d < shortDivisor:
		r := int64(0)
		for i := len(a.digits) - 1; i > 0; i-- {
			r = r<<digitBits + a.digits[i]
			a.digits[i], r = r/d, r%d
		}
		a.digits[0], r = coeff.SymmetricDivMod(r<<digitBits+a.digits[0], d)
		a.digits = carry(a.digits)
		return coeff.NewInt(r)
	case len(a.digits)*digitBits+1 < divisor.BitLen():
		remainder := a.intOf(a.digits)
		a.digits = a.digits[:0]
		return remainder
	default:
		return a.divideLong(divisor)
	}
}

func (a *dividend) divideLong(divisor coeff.Int) coeff.Int {
	d := divisor.Big()
	a.quotient.QuoRem(setDigits(&a.value, a.digits), d, &a.remainder)
	a.digits = digitsOfBig(a.digits, &a.quotient)
	sign := a.remainder.Sign()
	if c := a.value.Lsh(&a.remainder, 1).CmpAbs(d); c > 0 || c == 0 && sign < 0 {
		if sign > 0 {
			a.remainder.Sub(&a.remainder, d)
		} else {
			a.remainder.Add(&a.remainder, d)
		}
		a.digits = append(a.digits, 0)
		a.digits[0] += int64(sign)
		a.digits = carry(a.digits)
	}
	return coeff.AdoptInt(a.take().Set(&a.remainder))
}
