package matrix

import (
	"math/big"

	"staircase/internal/coeff"
	"staircase/internal/poly"
)

// loans are the long numbers of the rows in a sweep. They serve sweep after sweep, and a finished
// row gets copies in two allocations, where each number would take two.
type loans struct {
	numbers []*big.Int
	lent    int
}

// take returns a number that lasts until the end of the sweep.
func (l *loans) take() *big.Int {
	if l.lent++; l.lent > len(l.numbers) {
		l.numbers = append(l.numbers, new(big.Int))
	}
	return l.numbers[l.lent-1]
}

func (l *loans) intOf(digits []int64) coeff.Int {
	if value, small := smallOf(digits); small {
		return coeff.NewInt(value)
	}
	return coeff.AdoptInt(setDigits(l.take(), digits))
}

// settled returns a row, or its negative, with no part of it lent. The lead coefficient stands
// apart, since it outlives the tail.
func settled(row poly.Poly[coeff.Int], negate bool) poly.Poly[coeff.Int] {
	f, long, length := detached(row), 0, 0
	for i, c := range f.Coefficients {
		if value, small := c.Small(); !small {
			long, length = long+1, length+len(c.Big().Bits())
		} else if negate {
			f.Coefficients[i] = coeff.NewInt(-value)
		}
	}
	if long == 0 {
		return f
	}
	numbers, words := make([]big.Int, long), make([]big.Word, length)
	for i, c := range f.Coefficients {
		if _, small := c.Small(); small {
			continue
		}
		size := len(c.Big().Bits())
		n := numbers[0].SetBits(words[:0:size])
		if numbers, words = numbers[1:], words[size:]; i == 0 {
			n = new(big.Int)
		}
		if negate {
			n.Neg(c.Big())
		} else {
			n.Set(c.Big())
		}
		f.Coefficients[i] = coeff.AdoptInt(n)
	}
	return f
}
