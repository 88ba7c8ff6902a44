package multivariate

import (
	"math/rand/v2"

	"staircase/internal/coeff"
)

// vectors is a finite field with the loops in which evaluation and interpolation
// spend their time.
type vectors[E any] interface {
	coeff.Finite[E]
	// random returns an element that is not zero.
	random(source *rand.PCG) E
	// addScaled adds c*src[i] to dst[i].
	addScaled(dst []E, c E, src []E)
	// dot returns the sum of a[i]*b[i] over all of a.
	dot(a, b []E) E
	// step multiplies each dst[i] by ratios[i], and returns their sum.
	step(dst, ratios []E) E
	// mulPicked multiplies each dst[i] by table[index[i]].
	mulPicked(dst, table []E, index []uint32)
	// addAt adds src[i] to dst[index[i]].
	addAt(dst []E, index []uint32, src []E)
}

type plainVectors[E any] struct {
	coeff.Finite[E]
	pick func(*rand.PCG) E
}

func (v plainVectors[E]) random(source *rand.PCG) E { return v.pick(source) }

func (v plainVectors[E]) addScaled(dst []E, c E, src []E) {
	for i, a := range src {
		dst[i] = v.Add(dst[i], v.Mul(c, a))
	}
}

func (v plainVectors[E]) dot(a, b []E) (sum E) {
	for i, x := range a {
		sum = v.Add(sum, v.Mul(x, b[i]))
	}
	return sum
}

func (v plainVectors[E]) step(dst, ratios []E) (sum E) {
	for i, a := range dst {
		dst[i] = v.Mul(a, ratios[i])
		sum = v.Add(sum, dst[i])
	}
	return sum
}

func (v plainVectors[E]) mulPicked(dst, table []E, index []uint32) {
	for i, at := range index {
		dst[i] = v.Mul(dst[i], table[at])
	}
}

func (v plainVectors[E]) addAt(dst []E, index []uint32, src []E) {
	for i, at := range index {
		dst[at] = v.Add(dst[at], src[i])
	}
}

// primeVectors is plainVectors with the arithmetic inlined. A sum of reduced
// numbers cannot overflow 64 bits.
type primeVectors struct{ *coeff.Prime }

func (v primeVectors) random(source *rand.PCG) uint32 {
	return 1 + uint32(source.Uint64()>>32*uint64(v.Modulus()-1)>>32)
}

func (v primeVectors) addScaled(dst []uint32, c uint32, src []uint32) {
	f := *v.Prime
	for i, a := range src {
		dst[i] = f.Reduce(uint64(dst[i]) + uint64(c)*uint64(a))
	}
}

func (v primeVectors) dot(a, b []uint32) uint32 {
	f, sum := *v.Prime, uint64(0)
	for i, x := range a {
		sum += uint64(f.Mul(x, b[i]))
	}
	return f.Reduce(sum)
}

func (v primeVectors) step(dst, ratios []uint32) uint32 {
	f, sum := *v.Prime, uint64(0)
	for i, a := range dst {
		dst[i] = f.Mul(a, ratios[i])
		sum += uint64(dst[i])
	}
	return f.Reduce(sum)
}

func (v primeVectors) mulPicked(dst, table, index []uint32) {
	f := *v.Prime
	for i, at := range index {
		dst[i] = f.Mul(dst[i], table[at])
	}
}

func (v primeVectors) addAt(dst, index, src []uint32) {
	f := *v.Prime
	for i, at := range index {
		dst[at] = f.Add(dst[at], src[i])
	}
}

// powers returns c^0 to c^degree.
func powers[E any](v vectors[E], c E, degree uint32) []E {
	table := make([]E, degree+1)
	table[0] = v.One()
	for i := range degree {
		table[i+1] = v.Mul(table[i], c)
	}
	return table
}

// The polynomials below are dense and in one variable, the constant first.

func trimmed[E any](v vectors[E], a []E) []E {
	for len(a) > 0 && v.IsZero(a[len(a)-1]) {
		a = a[:len(a)-1]
	}
	return a
}

func rescale[E any](v vectors[E], a []E, c E) {
	for i, x := range a {
		a[i] = v.Mul(x, c)
	}
}

// divideInPlace leaves the remainder by b at the start of a, and the quotient
// after it.
func divideInPlace[E any](v vectors[E], a, b []E) {
	n := len(b) - 1
	inverse := v.Normaliser(b[n])
	for i := len(a) - 1; i >= n; i-- {
		if !v.IsZero(a[i]) {
			a[i] = v.Mul(a[i], inverse)
			v.addScaled(a[i-n:], v.Neg(a[i]), b[:n])
		}
	}
}

// euclid returns a greatest common divisor, in the room of a or b.
func euclid[E any](v vectors[E], a, b []E) []E {
	a, b = trimmed(v, a), trimmed(v, b)
	if len(a) < len(b) {
		a, b = b, a
	}
	for len(b) > 1 {
		divideInPlace(v, a, b)
		a, b = b, trimmed(v, a[:len(b)-1])
	}
	if len(b) == 1 {
		return b
	}
	return a
}

// timesLinear returns a times (z - root).
func timesLinear[E any](v vectors[E], a []E, root E) []E {
	product := make([]E, len(a)+1)
	copy(product[1:], a)
	v.addScaled(product, v.Neg(root), a)
	return product
}
