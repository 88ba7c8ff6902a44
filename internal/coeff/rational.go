package coeff

import (
	"math/big"
	"slices"
)

// Rat is a fraction in lowest terms with a positive denominator. The zero value
// is 0.
type Rat struct {
	num Int
	den Int // 0 stands for 1
}

// NewRat returns num/den, for den not zero.
func NewRat(num, den Int) Rat {
	var z Integers
	g := z.GCD(num, den)
	if den.Sign() < 0 {
		g = z.Neg(g)
	}
	return lowest(z.Exact(num, g), z.Exact(den, g))
}

// IntRat returns n as a fraction.
func IntRat(n Int) Rat { return Rat{num: n} }

// FromBigRat returns r as a Rat.
func FromBigRat(r *big.Rat) Rat {
	var z Integers
	return lowest(z.FromInt(r.Num()), z.FromInt(r.Denom()))
}

// lowest takes a coprime pair with den > 0.
func lowest(num, den Int) Rat {
	if den.small == 1 {
		return Rat{num: num}
	}
	return Rat{num: num, den: den}
}

// Num returns the numerator.
func (a Rat) Num() Int { return a.num }

// Den returns the denominator, which is positive.
func (a Rat) Den() Int {
	if a.IsInt() {
		return Int{small: 1}
	}
	return a.den
}

// IsInt reports whether the denominator is 1.
func (a Rat) IsInt() bool { return a.den == Int{} }

func (a Rat) String() string { return string(Rationals{}.AppendText(nil, a)) }

// Rationals is Q.
type Rationals struct{}

func (Rationals) Zero() Rat                { return Rat{} }
func (Rationals) One() Rat                 { return Rat{num: Int{small: 1}} }
func (Rationals) IsZero(a Rat) bool        { return a.num == Int{} }
func (Rationals) IsOne(a Rat) bool         { return a.num.small == 1 && a.IsInt() }
func (Rationals) IsField() bool            { return true }
func (Rationals) CompareNorm(_, _ Rat) int { return 0 }
func (Rationals) Size(a Rat) int           { return 1 + (a.num.BitLen()+a.den.BitLen())/64 }
func (Rationals) FromInt(n *big.Int) Rat   { return Rat{num: Integers{}.FromInt(n)} }
func (Rationals) Neg(a Rat) Rat            { return Rat{num: Integers{}.Neg(a.num), den: a.den} }

func (Rationals) Equal(a, b Rat) bool {
	var z Integers
	return z.Equal(a.num, b.num) && z.Equal(a.den, b.den)
}

// Add follows Henrici: only the common factor of the denominators can cancel.
func (Rationals) Add(a, b Rat) Rat {
	var z Integers
	switch {
	case a.IsInt() && b.IsInt():
		return Rat{num: z.Add(a.num, b.num)}
	case a.IsInt():
		return Rat{num: z.Add(z.Mul(a.num, b.den), b.num), den: b.den}
	case b.IsInt():
		return Rat{num: z.Add(z.Mul(b.num, a.den), a.num), den: a.den}
	}
	g := z.GCD(a.den, b.den)
	x, y := z.Exact(a.den, g), z.Exact(b.den, g)
	sum := z.Add(z.Mul(a.num, y), z.Mul(b.num, x))
	g = z.GCD(sum, g)
	return lowest(z.Exact(sum, g), z.Mul(x, z.Exact(b.den, g)))
}

func (q Rationals) Sub(a, b Rat) Rat { return q.Add(a, q.Neg(b)) }

func (Rationals) Mul(a, b Rat) Rat {
	var z Integers
	if a.IsInt() && b.IsInt() {
		return Rat{num: z.Mul(a.num, b.num)}
	}
	g, h := z.GCD(a.num, b.Den()), z.GCD(b.num, a.Den())
	return lowest(z.Mul(z.Exact(a.num, g), z.Exact(b.num, h)), z.Mul(z.Exact(a.Den(), h), z.Exact(b.Den(), g)))
}

func (Rationals) Normaliser(a Rat) Rat {
	var z Integers
	if a.num.Sign() < 0 {
		return lowest(z.Neg(a.Den()), z.Neg(a.num))
	}
	return lowest(a.Den(), a.num)
}

func (q Rationals) DivMod(a, b Rat) (quotient, r Rat) { return q.Mul(a, q.Normaliser(b)), Rat{} }
func (q Rationals) Bezout(a, _ Rat) (g, u, v Rat)     { return q.One(), q.Normaliser(a), Rat{} }

// Primitive returns the multiple of values, not all zero, that lies in Z, has no
// common factor, and whose first entry is not negative.
func (Rationals) Primitive(values []Rat) []Int {
	var z Integers
	// The first and the last coefficient of a polynomial tend to share the least.
	content, multiple := values[0].num, z.One()
	for _, a := range slices.Backward(values) {
		content = z.GCD(content, a.num)
		if !a.IsInt() {
			multiple = z.Mul(multiple, z.Exact(a.den, z.GCD(multiple, a.den)))
		}
	}
	if values[0].num.Sign() < 0 {
		content = z.Neg(content)
	}
	primitive := make([]Int, len(values))
	for i, a := range values {
		if primitive[i] = z.Exact(a.num, content); !z.IsOne(multiple) {
			primitive[i] = z.Mul(primitive[i], z.Exact(multiple, a.Den()))
		}
	}
	return primitive
}

// Canonical returns the primitive multiple over Z with a positive lead.
func (q Rationals) Canonical(coefficients []Rat) []Rat {
	if isPrimitive(coefficients) {
		return coefficients
	}
	canonical := make([]Rat, len(coefficients))
	for i, n := range q.Primitive(coefficients) {
		canonical[i] = Rat{num: n}
	}
	return canonical
}

func isPrimitive(values []Rat) bool {
	var z Integers
	content := values[0].num
	if content.Sign() <= 0 || slices.ContainsFunc(values, func(a Rat) bool { return !a.IsInt() }) {
		return false
	}
	for i := len(values) - 1; i > 0 && !z.IsOne(content); i-- {
		content = z.GCD(content, values[i].num)
	}
	return z.IsOne(content)
}

func (Rationals) AppendText(dst []byte, a Rat) []byte {
	var z Integers
	dst = z.AppendText(dst, a.num)
	if a.IsInt() {
		return dst
	}
	return z.AppendText(append(dst, '/'), a.den)
}

// AppendBinary writes the numerator and the denominator of each value with
// AppendInt.
func (Rationals) AppendBinary(dst []byte, values []Rat) []byte {
	for _, a := range values {
		dst = AppendInt(AppendInt(dst, a.num), a.Den())
	}
	return dst
}

func (Rationals) ParseBinary(src []byte, n int) ([]Rat, error) { return ParseEach(src, n, parseRat) }

func parseRat(src []byte) (Rat, []byte, error) {
	num, src, err := ParseInt(src)
	if err != nil {
		return Rat{}, nil, err
	}
	den, src, err := ParseInt(src)
	if err != nil {
		return Rat{}, nil, err
	}
	if z := (Integers{}); den.Sign() <= 0 || !z.IsOne(z.GCD(num, den)) {
		return Rat{}, nil, ErrEncoding
	}
	return lowest(num, den), src, nil
}
