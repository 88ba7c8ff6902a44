package coeff

import (
	"math/big"
	"math/rand/v2"
)

// Wide is an element of a finite field so large that a polynomial is all but sure not
// to vanish at a random point by chance.
type Wide [8]uint32

// WideBits is the least length in bits of the size of a WideField.
const WideBits = 59

// WideField is a field with at least 2^WideBits elements.
type WideField interface {
	Finite[Wide]
	// Random returns an element, each with nearly the same chance.
	Random(source *rand.PCG) Wide
}

// WidePrime is a WordPrime as a WideField.
type WidePrime struct{ f WordPrime }

// RandomWidePrime returns the field of a random prime of 63 bits.
func RandomWidePrime(source *rand.PCG) *WidePrime {
	for {
		p := source.Uint64()>>1 | 1<<62 | 1
		// Fermat's test spares most candidates the far slower proof.
		if f := NewWordPrime(p); f.powerOfTwo(p-1) == 1 && new(big.Int).SetUint64(p).ProbablyPrime(0) {
			return &WidePrime{*f}
		}
	}
}

func (f *WordPrime) powerOfTwo(e uint64) uint64 {
	power := uint64(1)
	for square := uint64(2); e > 0; e, square = e/2, f.Mul(square, square) {
		if e%2 == 1 {
			power = f.Mul(power, square)
		}
	}
	return power
}

func widen(a uint64) Wide  { return Wide{uint32(a), uint32(a >> 32)} }
func narrow(a Wide) uint64 { return uint64(a[0]) | uint64(a[1])<<32 }

// Residue returns a modulo the prime.
func (w *WidePrime) Residue(a Int) Wide { return widen(residue(a, w.f.p)) }

func (*WidePrime) One() Wide                      { return Wide{1} }
func (*WidePrime) IsZero(a Wide) bool             { return narrow(a) == 0 }
func (w *WidePrime) Add(a, b Wide) Wide           { return widen(w.f.Add(narrow(a), narrow(b))) }
func (w *WidePrime) Neg(a Wide) Wide              { return widen(w.f.Neg(narrow(a))) }
func (w *WidePrime) Mul(a, b Wide) Wide           { return widen(w.f.Mul(narrow(a), narrow(b))) }
func (w *WidePrime) Normaliser(a Wide) Wide       { return widen(w.f.Normaliser(narrow(a))) }
func (w *WidePrime) Random(source *rand.PCG) Wide { return widen(rand.New(source).Uint64N(w.f.p)) }
