package coeff

import (
	"encoding/binary"
	"math/big"
	"math/bits"
	"strconv"
)

// PrimeLimit bounds the primes of Prime, which the vector kernels serve.
const PrimeLimit = 1 << 31

// Prime is the field F_p for a prime below PrimeLimit. Elements lie in [0, p).
type Prime struct {
	p          uint64
	reciprocal uint64 // floor((2^64-1) / p)
}

// NewPrime returns F_p.
func NewPrime(p uint32) *Prime { return &Prime{p: uint64(p), reciprocal: ^uint64(0) / uint64(p)} }

// Modulus returns p.
func (f *Prime) Modulus() uint32 { return uint32(f.p) }

// Reduce returns x modulo p. Barrett's estimate of the quotient is short by at
// most 1.
func (f *Prime) Reduce(x uint64) uint32 {
	q, _ := bits.Mul64(x, f.reciprocal)
	r := x - q*f.p
	return uint32(min(r, r-f.p))
}

// Inverse returns 1/a, for a not zero.
func (f *Prime) Inverse(a uint32) uint32 {
	r0, r1, s0, s1 := uint32(f.p), a, int64(0), int64(1)
	for r1 > 1 {
		q := r0 / r1
		r0, r1, s0, s1 = r1, r0-q*r1, s1, s0-int64(q)*s1
	}
	if s1 < 0 {
		s1 += int64(f.p)
	}
	return uint32(s1)
}

// Symmetric returns the representative of a in (-p/2, p/2].
func (f *Prime) Symmetric(a uint32) int64 {
	if 2*uint64(a) > f.p {
		return int64(a) - int64(f.p)
	}
	return int64(a)
}

func (*Prime) Zero() uint32                { return 0 }
func (*Prime) One() uint32                 { return 1 }
func (*Prime) IsZero(a uint32) bool        { return a == 0 }
func (*Prime) IsOne(a uint32) bool         { return a == 1 }
func (*Prime) Equal(a, b uint32) bool      { return a == b }
func (*Prime) Size(uint32) int             { return 1 }
func (*Prime) IsField() bool               { return true }
func (*Prime) CompareNorm(_, _ uint32) int { return 0 }

func (f *Prime) FromInt(n *big.Int) uint32 {
	if n.IsUint64() {
		return f.Reduce(n.Uint64())
	}
	return uint32(new(big.Int).Mod(n, new(big.Int).SetUint64(f.p)).Uint64())
}

func (f *Prime) Add(a, b uint32) uint32 { return min(a+b, a+b-uint32(f.p)) }
func (f *Prime) Sub(a, b uint32) uint32 { return min(a-b, a-b+uint32(f.p)) }
func (f *Prime) Neg(a uint32) uint32    { return f.Sub(0, a) }
func (f *Prime) Mul(a, b uint32) uint32 { return f.Reduce(uint64(a) * uint64(b)) }

func (f *Prime) DivMod(a, b uint32) (q, r uint32)    { return f.Mul(a, f.Inverse(b)), 0 }
func (f *Prime) Bezout(a, _ uint32) (g, u, v uint32) { return 1, f.Inverse(a), 0 }
func (f *Prime) Normaliser(a uint32) uint32          { return f.Inverse(a) }

func (f *Prime) Canonical(coefficients []uint32) []uint32 { return Normalised(f, coefficients) }

func (f *Prime) AppendText(dst []byte, a uint32) []byte {
	return strconv.AppendInt(dst, f.Symmetric(a), 10)
}

// AppendBinary writes four bytes for each value, the low byte first.
func (*Prime) AppendBinary(dst []byte, values []uint32) []byte {
	for _, v := range values {
		dst = binary.LittleEndian.AppendUint32(dst, v)
	}
	return dst
}

func (f *Prime) ParseBinary(src []byte, n int) ([]uint32, error) {
	if len(src) != 4*n {
		return nil, ErrEncoding
	}
	values := make([]uint32, n)
	for i := range values {
		values[i] = binary.LittleEndian.Uint32(src[4*i:])
		if uint64(values[i]) >= f.p {
			return nil, ErrEncoding
		}
	}
	return values, nil
}
