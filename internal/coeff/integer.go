package coeff

import (
	"cmp"
	"encoding/binary"
	"math/big"
	"math/bits"
	"slices"
	"strconv"
)

// smallLimit bounds the integers that need no heap. The sum of two of them
// cannot overflow.
const smallLimit = 1 << 62

// Int is an integer of any size. The zero value is 0.
type Int struct {
	small int64
	large *big.Int // nil exactly if the value lies strictly between ±smallLimit
}

// NewInt returns n as an Int.
func NewInt(n int64) Int {
	if n > -smallLimit && n < smallLimit {
		return Int{small: n}
	}
	return Int{large: big.NewInt(n)}
}

// AdoptInt returns n as an Int. Nobody may change n afterwards.
func AdoptInt(n *big.Int) Int {
	if n.BitLen() <= 62 {
		return Int{small: n.Int64()}
	}
	return Int{large: n}
}

// Small returns the value, if it is below 2^62 in size.
func (a Int) Small() (int64, bool) { return a.small, a.large == nil }

// Big returns the value, which the caller must not change.
func (a Int) Big() *big.Int {
	if a.large != nil {
		return a.large
	}
	return big.NewInt(a.small)
}

// Sign returns -1, 0 or 1.
func (a Int) Sign() int {
	if a.large != nil {
		return a.large.Sign()
	}
	return cmp.Compare(a.small, 0)
}

// BitLen returns the length of the absolute value in bits.
func (a Int) BitLen() int {
	if a.large != nil {
		return a.large.BitLen()
	}
	return bits.Len64(uint64(abs(a.small)))
}

func (a Int) String() string { return string(Integers{}.AppendText(nil, a)) }

func abs(n int64) int64 { return max(n, -n) }

// Integers is Z.
type Integers struct{}

func (Integers) Zero() Int              { return Int{} }
func (Integers) One() Int               { return Int{small: 1} }
func (Integers) IsZero(a Int) bool      { return a == Int{} }
func (Integers) IsOne(a Int) bool       { return a.small == 1 }
func (Integers) IsField() bool          { return false }
func (Integers) Size(a Int) int         { return 1 + a.BitLen()/64 }
func (Integers) FromInt(n *big.Int) Int { return AdoptInt(new(big.Int).Set(n)) }
func (Integers) Normaliser(a Int) Int   { return Int{small: int64(a.Sign())} }

func (Integers) Equal(a, b Int) bool {
	return a == b || a.large != nil && b.large != nil && a.large.Cmp(b.large) == 0
}

func (Integers) CompareNorm(a, b Int) int {
	switch {
	case a.large == nil && b.large == nil:
		return cmp.Compare(abs(a.small), abs(b.small))
	case a.large == nil:
		return -1
	case b.large == nil:
		return 1
	default:
		return a.large.CmpAbs(b.large)
	}
}

func (Integers) Add(a, b Int) Int {
	if a.large == nil && b.large == nil {
		return NewInt(a.small + b.small)
	}
	return AdoptInt(new(big.Int).Add(a.Big(), b.Big()))
}

func (Integers) Sub(a, b Int) Int {
	if a.large == nil && b.large == nil {
		return NewInt(a.small - b.small)
	}
	return AdoptInt(new(big.Int).Sub(a.Big(), b.Big()))
}

func (Integers) Neg(a Int) Int {
	if a.large == nil {
		return Int{small: -a.small}
	}
	return Int{large: new(big.Int).Neg(a.large)}
}

func (Integers) Mul(a, b Int) Int {
	if a.large == nil && b.large == nil {
		if hi, lo := bits.Mul64(uint64(abs(a.small)), uint64(abs(b.small))); hi == 0 && lo < smallLimit {
			return Int{small: a.small * b.small}
		}
	}
	return AdoptInt(new(big.Int).Mul(a.Big(), b.Big()))
}

// SymmetricDivMod divides a by b > 0, with the remainder in (-b/2, b/2]. Both
// are below 2^62 in size.
func SymmetricDivMod(a, b int64) (q, r int64) {
	q, r = a/b, a%b
	switch {
	case 2*r > b:
		return q + 1, r - b
	case 2*r <= -b:
		return q - 1, r + b
	default:
		return q, r
	}
}

func (z Integers) DivMod(a, b Int) (q, r Int) {
	if b.Sign() < 0 {
		q, r = z.DivMod(a, z.Neg(b))
		return z.Neg(q), r
	}
	if a.large == nil && b.large == nil {
		x, y := SymmetricDivMod(a.small, b.small)
		return Int{small: x}, Int{small: y}
	}
	switch {
	case a.BitLen()+1 < b.BitLen():
		return Int{}, a
	case z.Equal(a, b):
		return z.One(), Int{}
	}
	divisor := b.Big()
	x, y := new(big.Int).DivMod(a.Big(), divisor, new(big.Int))
	if y.BitLen()+1 >= divisor.BitLen() {
		if below := new(big.Int).Sub(y, divisor); below.CmpAbs(y) < 0 {
			x, y = x.Add(x, big.NewInt(1)), below
		}
	}
	return AdoptInt(x), AdoptInt(y)
}

func (Integers) Bezout(a, b Int) (g, u, v Int) {
	if a.large != nil || b.large != nil {
		x, y := new(big.Int), new(big.Int)
		return AdoptInt(new(big.Int).GCD(x, y, a.Big(), b.Big())), AdoptInt(x), AdoptInt(y)
	}
	r0, r1, u0, u1, v0, v1 := a.small, b.small, int64(1), int64(0), int64(0), int64(1)
	for r1 != 0 {
		q := r0 / r1
		r0, r1, u0, u1, v0, v1 = r1, r0-q*r1, u1, u0-q*u1, v1, v0-q*v1
	}
	if r0 < 0 {
		r0, u0, v0 = -r0, -u0, -v0
	}
	return Int{small: r0}, Int{small: u0}, Int{small: v0}
}

// GCD returns the greatest common divisor, which is never negative.
func (z Integers) GCD(a, b Int) Int {
	if abs(a.small) == 1 || abs(b.small) == 1 {
		return z.One()
	}
	if z.CompareNorm(a, b) > 0 {
		a, b = b, a
	}
	switch {
	case b.large == nil:
	case a.small != 0:
		b = Int{small: remainderOf(b.large, a.small)}
	case a.Sign() > 0 && z.Equal(a, b):
		return a
	default:
		return AdoptInt(new(big.Int).GCD(nil, nil, a.Big(), b.Big()))
	}
	x, y := abs(a.small), abs(b.small)
	for y != 0 {
		x, y = y, x%y
	}
	return Int{small: x}
}

// remainderOf returns |n| modulo |d|.
func remainderOf(n *big.Int, d int64) int64 {
	r := uint64(0)
	for _, word := range slices.Backward(n.Bits()) {
		_, r = bits.Div64(r>>(64-bits.UintSize), r<<1<<(bits.UintSize-1)|uint64(word), uint64(abs(d)))
	}
	return int64(r)
}

// Divides reports whether a, which is not zero, divides b.
func (z Integers) Divides(a, b Int) bool {
	switch {
	case b.large == nil:
		return b.small == 0 || a.large == nil && b.small%a.small == 0
	case a.large == nil:
		return remainderOf(b.large, a.small) == 0
	}
	if c := a.large.CmpAbs(b.large); c >= 0 || a.large.TrailingZeroBits() > b.large.TrailingZeroBits() {
		return c == 0
	}
	return new(big.Int).Rem(b.large, a.large).Sign() == 0
}

// Exact returns a/b, where b divides a.
func (Integers) Exact(a, b Int) Int {
	switch {
	case b.small == 1:
		return a
	case a.large == nil && b.large == nil:
		return Int{small: a.small / b.small}
	default:
		return AdoptInt(new(big.Int).Quo(a.Big(), b.Big()))
	}
}

func (z Integers) Canonical(coefficients []Int) []Int { return Normalised(z, coefficients) }

func (Integers) AppendText(dst []byte, a Int) []byte {
	if a.large != nil {
		return appendDecimal(dst, a.large)
	}
	return strconv.AppendInt(dst, a.small, 10)
}

// AppendInt appends one integer as a signed varint v. An even v is twice the
// value. An odd v has the value's sign, and |v|/2 bytes of the absolute value
// follow, the high byte first.
func AppendInt(dst []byte, a Int) []byte {
	if a.large == nil {
		return binary.AppendVarint(dst, 2*a.small)
	}
	magnitude := a.large.Bytes()
	return append(binary.AppendVarint(dst, int64(a.Sign())*int64(2*len(magnitude)+1)), magnitude...)
}

// ParseInt reads what AppendInt wrote, and returns the bytes after it.
func ParseInt(src []byte) (a Int, rest []byte, err error) {
	v, used := binary.Varint(src)
	if used <= 0 {
		return Int{}, nil, ErrEncoding
	}
	src = src[used:]
	if v%2 == 0 {
		return NewInt(v / 2), src, nil
	}
	length := abs(v) / 2
	if length > int64(len(src)) {
		return Int{}, nil, ErrEncoding
	}
	n := new(big.Int).SetBytes(src[:length])
	if v < 0 {
		n.Neg(n)
	}
	return AdoptInt(n), src[length:], nil
}

func (Integers) AppendBinary(dst []byte, values []Int) []byte {
	for _, a := range values {
		dst = AppendInt(dst, a)
	}
	return dst
}

func (Integers) ParseBinary(src []byte, n int) ([]Int, error) { return ParseEach(src, n, ParseInt) }
