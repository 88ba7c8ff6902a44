package crt

import (
	"math/big"
	"sync"
)

// Margin is the number of bits by which a fraction must be shorter than its modulus
// to be believed. It only keeps the checks from being wasted on accidents.
func Margin(modulus *big.Int) int { return min(mostMargin, modulus.BitLen()/3) }

const mostMargin = 32

// Fraction returns num and den > 0 with num = den*x modulo the modulus, whose
// product is far below the modulus, if there are any. They need not be balanced:
// it stops at the first large quotient of Euclid's algorithm (Monagan, "Maximal
// quotient rational reconstruction").
//
// Nor need they be coprime. If x is wrong modulo a few primes, those divide both,
// and the fraction is still right (Böhm, Decker, Fieker and Pfister, "The use of
// bad primes in rational reconstruction").
func Fraction(x, modulus *big.Int) (num, den *big.Int, ok bool) {
	gap := Margin(modulus)
	if x.BitLen()+gap <= modulus.BitLen() {
		return x, big.NewInt(1), true
	}
	// Throughout, r[i] = s[i]*|x| modulo the modulus.
	e := euclids.Get().(*euclid)
	defer euclids.Put(e)
	r := [2]*big.Int{e.r[0].Set(modulus), e.r[1].Abs(x)}
	s := [2]*big.Int{e.s[0].SetInt64(0), e.s[1].SetInt64(1)}
	for r[1].Sign() != 0 && r[0].BitLen()-r[1].BitLen() < gap {
		e.advance(&r, &s, gap)
	}
	if max(r[1].BitLen(), 1)+s[1].BitLen()+gap > modulus.BitLen()+2 {
		return nil, nil, false
	}
	if s[1].Sign() != x.Sign() {
		r[1].Neg(r[1])
	}
	return new(big.Int).Set(r[1]), new(big.Int).Abs(s[1]), true
}

// euclid is the scratch space of Lehmer's algorithm.
type euclid struct {
	r, s            [2]big.Int
	factor, t, u, v big.Int
}

var euclids = sync.Pool{New: func() any { return new(euclid) }}

// advance takes at least one step of Euclid's algorithm, and as many more as the
// leading words decide (Knuth, Algorithm 4.5.2L), short of a quotient of gap bits.
func (e *euclid) advance(r, s *[2]*big.Int, gap int) {
	shift := uint(max(r[0].BitLen()-62, 0))
	x, y := e.t.Rsh(r[0], shift).Int64(), e.t.Rsh(r[1], shift).Int64()
	a, b, c, d := int64(1), int64(0), int64(0), int64(1)
	for y+c > 0 && y+d > 0 {
		q := (x + a) / (y + c)
		if q != (x+b)/(y+d) || q>>(gap-1) != 0 {
			break
		}
		a, b, c, d, x, y = c, d, a-q*c, b-q*d, y, x-q*y
	}
	if b != 0 {
		e.transform(r, a, b, c, d)
		e.transform(s, a, b, c, d)
		return
	}
	e.t.QuoRem(r[0], r[1], &e.u)
	r[0].Set(&e.u)
	s[0].Sub(s[0], e.u.Mul(&e.t, s[1]))
	r[0], r[1], s[0], s[1] = r[1], r[0], s[1], s[0]
}

func (e *euclid) transform(pair *[2]*big.Int, a, b, c, d int64) {
	e.t.Mul(pair[0], e.factor.SetInt64(a))
	e.u.Mul(pair[1], e.factor.SetInt64(b))
	e.v.Mul(pair[0], e.factor.SetInt64(c))
	pair[0].Add(&e.t, &e.u)
	e.u.Mul(pair[1], e.factor.SetInt64(d))
	pair[1].Add(&e.v, &e.u)
}
