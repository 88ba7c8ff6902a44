package univariate

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"

	"staircase/internal/coeff"
)

// wide is an extension of F_p whose elements need no heap.
type wide struct {
	prime    coeff.Prime
	degree   int
	overflow coeff.Wide // the power of the root that has the degree of the field
	slow     Extension[uint32]
}

// WideExtension returns the least extension of F_p that is a coeff.WideField, or nil if p
// is so small that its elements would not fit.
func WideExtension(prime *coeff.Prime) coeff.WideField {
	p := prime.Modulus()
	w := &wide{prime: *prime, degree: int(math.Ceil(coeff.WideBits / math.Log2(float64(p))))}
	if w.degree > len(w.overflow) {
		return nil
	}
	r, random := NewRing[uint32](prime, ""), rand.NewPCG(1, 2)
	for {
		w.overflow = w.Random(random)
		negated := w.Neg(w.overflow)
		minimal := append(slices.Clone(negated[:w.degree]), 1)
		if parts, _ := r.distinctDegrees(minimal, big.NewInt(int64(p)), true); len(parts) == 0 {
			w.slow = Extension[uint32]{r, minimal}
			return w
		}
	}
}

func (*wide) One() coeff.Wide          { return coeff.Wide{1} }
func (*wide) IsZero(a coeff.Wide) bool { return a == coeff.Wide{} }

func (w *wide) Random(source *rand.PCG) (a coeff.Wide) {
	for i := range w.degree {
		a[i] = rand.New(source).Uint32N(w.prime.Modulus())
	}
	return a
}

func (w *wide) Add(a, b coeff.Wide) coeff.Wide {
	for i := range a[:w.degree] {
		a[i] = w.prime.Add(a[i], b[i])
	}
	return a
}

func (w *wide) Neg(a coeff.Wide) coeff.Wide {
	for i := range a[:w.degree] {
		a[i] = w.prime.Neg(a[i])
	}
	return a
}

// Mul adds fewer than 2*degree products in one word. They fit: p is below 2^31 in
// degree 2, and below 2^30 in any higher one.
func (w *wide) Mul(a, b coeff.Wide) coeff.Wide {
	var sums [2 * len(a)]uint64
	n := w.degree
	for i, x := range a[:n] {
		if x != 0 {
			for j, y := range b[:n] {
				sums[i+j] += uint64(x) * uint64(y)
			}
		}
	}
	for i := n - 2; i >= 0; i-- {
		if sums[n+i] != 0 {
			x := uint64(w.prime.Reduce(sums[n+i]))
			for j, y := range w.overflow[:n] {
				sums[i+j] += x * uint64(y)
			}
		}
	}
	for i := range a[:n] {
		a[i] = w.prime.Reduce(sums[i])
	}
	return a
}

func (w *wide) Normaliser(a coeff.Wide) (inverse coeff.Wide) {
	copy(inverse[:], w.slow.Normaliser(w.slow.Of(a[:]...)))
	return inverse
}
