package crt

import (
	"context"
	"math/big"
	"math/bits"
	"slices"

	"staircase/internal/coeff"
)

// A Vector is fractions over their least common denominator. The numerators lie in one
// array without pointers, so a Vector is sent and saved as it is.
type Vector struct {
	Denominator *big.Int
	Len, Stride int
	// Words has Stride words for each magnitude, the low one first, and then a bit for
	// each sign.
	Words []big.Word
}

// VectorWords is the number of Words for a length and a stride.
func VectorWords(n, stride int) int { return n*stride + (n+63)/64 }

func (v *Vector) magnitude(i int) []big.Word { return v.Words[i*v.Stride:][:v.Stride:v.Stride] }

func (v *Vector) negative(i int) bool { return v.Words[v.Len*v.Stride+i/64]>>(i%64)&1 != 0 }

func (v *Vector) setSign(i int, negative big.Word) {
	word := &v.Words[v.Len*v.Stride+i/64]
	*word = *word&^(1<<(i%64)) | negative<<(i%64)
}

// Numerator sets n to numerator i, and returns it. It shares the Vector's memory.
func (v *Vector) Numerator(n *big.Int, i int) *big.Int {
	if n.SetBits(v.magnitude(i)); v.negative(i) {
		n.Neg(n)
	}
	return n
}

// IsZero reports whether fraction i is.
func (v *Vector) IsZero(i int) bool {
	return !slices.ContainsFunc(v.magnitude(i), func(w big.Word) bool { return w != 0 })
}

// Agrees reports whether the fractions have the given residues modulo a prime.
func (v *Vector) Agrees(field *coeff.Prime, residues []uint32) bool {
	denominator := uint64(magnitudeModulo(v.Denominator, field.Modulus()))
	factors := [2]uint64{uint64(field.Modulus()) - denominator, denominator} // by sign
	radix, powers := field.Add(field.Reduce(^uint64(0)), 1), make([]uint64, v.Stride)
	for j, power := 0, uint32(1); j < v.Stride; j, power = j+1, field.Mul(power, radix) {
		powers[j] = uint64(power)
	}
	signs := v.Words[v.Len*v.Stride:]
	for i, r := range residues[:v.Len] {
		high, low := uint64(0), factors[signs[i/64]>>(i%64)&1]*uint64(r)
		for j, word := range v.magnitude(i)[:len(powers)] {
			hi, lo := bits.Mul64(uint64(word), powers[j])
			var carry uint64
			low, carry = bits.Add64(low, lo, 0)
			high, _ = bits.Add64(high, hi, carry)
		}
		if field.Reduce(uint64(field.Reduce(high))*uint64(radix)+uint64(field.Reduce(low))) != 0 {
			return false
		}
	}
	return denominator != 0
}

// Lift finds fractions from their residues, which come by prime. It returns nil if it
// needs more primes, or if it finds that the residues of some primes are wrong. A guess
// that is near the denominator halves the number of primes needed.
//
// It keeps a running common denominator. Times that, nearly every fraction is a short
// integer and needs no Euclid.
func (r *Remainders) Lift(ctx context.Context, residues [][]uint32, guess *big.Int) (_ *Vector, wrong []uint32) {
	l := lifting{Remainders: r, residues: residues, column: make([]uint32, len(residues))}
	ok := l.sample(ctx, guess)
	if !ok && guess.BitLen() > 1 && l.wrong == nil {
		ok = l.sample(ctx, big.NewInt(1))
	}
	if !ok || !l.completeDenominator(ctx) {
		return nil, l.wrong
	}
	// A new factor of the denominator takes more primes than the numerators do once it is known.
	if few := r.first(l.denominator.BitLen() + l.excess + spareBits); few != r && len(residues[0]) >= leastSampled {
		short := lifting{Remainders: few, residues: residues[:len(few.fields)], column: l.column[:len(few.fields)]}
		short.setDenominator(l.denominator)
		if v := short.vector(ctx); v != nil {
			return v, nil
		}
	}
	v := l.vector(ctx)
	return v, l.wrong
}

const (
	// spareBits is how much longer than those of the samples a numerator is expected to be.
	spareBits = 20
	// leastSampled fractions repay the tables for fewer primes.
	leastSampled = 256
)

// vector goes round until it has met all numerators without a new factor. It returns nil
// if it fails.
func (l *lifting) vector(ctx context.Context) *Vector {
	n := len(l.residues[0])
	v := &Vector{Len: n, Stride: (l.shortBits() + 63) / 64}
	v.Words = make([]big.Word, VectorWords(n, v.Stride))
	for at, done, limit := 0, 0, l.limit(); done < n; at %= n {
		end := min(n, at+n-done)
		stop := l.combiner.fill(ctx, v, l.residues, at, end)
		if at, done = stop, done+stop-at; stop < end {
			if _, ok := l.numerator(stop); !ok || ctx.Err() != nil || l.denominator.BitLen() > limit {
				return nil
			}
			done = 0
		}
	}
	v.Denominator = l.denominator
	return v
}

// shortBits is the length up to which a number is believed to be an integer.
func (r *Remainders) shortBits() int { return r.Modulus().BitLen() - Margin(r.Modulus()) }

type lifting struct {
	*Remainders
	residues    [][]uint32
	column      []uint32
	denominator *big.Int
	combiner    *Combiner
	wrong       []uint32
	excess      int // the most bits that a numerator has been seen to have beyond the denominator
}

// samples is the number of fractions that fix the denominator before the others are
// tried. Each costs about 50 of those.
const samples = 8

// sample sets the least denominator of a few fractions. The last tends to be the
// longest, so a lack of primes shows at once.
func (l *lifting) sample(ctx context.Context, guess *big.Int) bool {
	if l.setDenominator(guess); l.wrong != nil {
		// A guess is no evidence against a prime.
		l.wrong = nil
		return false
	}
	n, content := len(l.residues[0]), new(big.Int).Set(guess)
	l.excess = -guess.BitLen()
	for i := n - 1; i >= 0; i -= 1 + n/samples {
		numerator, ok := l.numerator(i)
		if !ok || ctx.Err() != nil {
			return false
		}
		l.excess = max(l.excess, numerator.BitLen()-l.denominator.BitLen())
		// A new factor of the denominator is prime to this numerator.
		if content.BitLen() > 1 {
			content.GCD(nil, nil, content, numerator)
		}
	}
	if content.BitLen() > 1 {
		l.setDenominator(content.Quo(l.denominator, content))
	}
	return true
}

// completeDenominator finds the factors that the samples have missed, at a fraction of the cost
// of the numerators. Each would else have those before it computed again.
func (l *lifting) completeDenominator(ctx context.Context) bool {
	n, limit := len(l.residues[0]), l.limit()
	if len(l.fields) > digitPrimes || n < 2*batch || Margin(l.Modulus()) <= screenedBits {
		return true
	}
	for at := l.combiner.screen(l.residues, 0); at < n; at = l.combiner.screen(l.residues, at+1) {
		numerator, ok := l.numerator(at)
		if !ok || ctx.Err() != nil || l.denominator.BitLen() > limit {
			return false
		}
		l.excess = max(l.excess, numerator.BitLen()-l.denominator.BitLen())
	}
	return true
}

// limit is the length beyond which a growing denominator is given up.
func (l *lifting) limit() int { return l.denominator.BitLen() + 2*l.Modulus().BitLen() }

// numerator returns that of one fraction, after giving the denominator what it lacks.
func (l *lifting) numerator(i int) (*big.Int, bool) {
	for k, residues := range l.residues {
		l.column[k] = residues[i]
	}
	x := l.combiner.Combine(l.column)
	if x.BitLen() <= l.shortBits() {
		return x, true
	}
	numerator, factor, ok := Fraction(x, l.Modulus())
	if ok {
		l.combiner.scale(factor)
		l.denominator = factor.Mul(factor, l.denominator)
		l.noteWrong()
	}
	return numerator, ok && l.wrong == nil
}

func (l *lifting) setDenominator(d *big.Int) {
	l.denominator, l.combiner = d, l.Times(d)
	l.noteWrong()
}

// noteWrong notes the primes that divide the denominator. No true one has any, since the
// fractions have residues there, but Fraction puts in each that has a wrong residue.
func (l *lifting) noteWrong() {
	for k, weight := range l.combiner.weights {
		if weight == 0 {
			l.wrong = append(l.wrong, l.fields[k].Modulus())
		}
	}
}

// fill sets the numerators from start on, and returns end or the first that is not short.
func (c *Combiner) fill(ctx context.Context, v *Vector, residues [][]uint32, start, end int) int {
	if len(c.fields) <= digitPrimes && end-start >= leastBatch {
		return c.fillByDigits(v, residues, start, end)
	}
	column := make([]uint32, len(residues))
	for i := start; i < end; i++ {
		for k := range column {
			column[k] = residues[k][i]
		}
		x := c.Combine(column)
		if x.BitLen() > c.shortBits() || ctx.Err() != nil {
			return i
		}
		clear(v.magnitude(i)[copy(v.magnitude(i), x.Bits()):])
		v.setSign(i, big.Word(x.Sign()>>1&1))
	}
	return end
}
