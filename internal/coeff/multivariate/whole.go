package multivariate

import (
	"math/rand/v2"

	"staircase/internal/coeff"
)

// The methods here make a Field a coeff.Fractions.

func (f Field[C]) IsUnit(a Fraction[C]) bool {
	return a.num.Len() == 1 && a.num.IsConstant() && f.ring.IsOne(f.ring.Normalised(a.num))
}

func (f Field[C]) Split(a, b Fraction[C]) (g, overA, overB Fraction[C]) {
	divisor, x, y := f.ring.GCD(a.num, b.num)
	return Whole(divisor), Whole(x), Whole(y)
}

func (f Field[C]) Divide(a, b Fraction[C]) (Fraction[C], bool) {
	q, ok := f.ring.Divide(a.num, b.num)
	return Whole(q), ok
}

func (f Field[C]) Combine(a, x, b, y Fraction[C]) Fraction[C] {
	r := f.ring
	if min(a.num.Len(), x.num.Len()) == 1 && min(b.num.Len(), y.num.Len()) == 1 {
		return Whole(r.Add(r.Mul(a.num, x.num), r.Mul(b.num, y.num)))
	}
	return Whole(r.Dot([]Poly[C]{a.num, b.num}, []Poly[C]{x.num, y.num}))
}

func (f Field[C]) Specialise(seed uint64) (coeff.Finite[uint32], func(Fraction[C]) uint32) {
	r, random := f.ring, rand.NewPCG(seed, golden)
	s := r.ground.narrowShadow(random)
	if s.field == nil {
		return nil, nil
	}
	at := point[C, uint32]{shadow: s, ring: r}
	for range r.names {
		at.powers = append(at.powers, powers(s.field, s.field.random(random), 1))
	}
	return s.field, func(a Fraction[C]) uint32 { return at.evaluate(a.num) }
}

// point evaluates polynomials in a finite field, on one goroutine.
type point[C, E any] struct {
	shadow[C, E]
	ring   *Ring[C]
	powers [][]E // of each coordinate, from the zeroth to at least the first
	column []uint32
}

// tabulated bounds the powers that a point keeps.
const tabulated = 1 << 12

func (p *point[C, E]) evaluate(a Poly[C]) E {
	f, values := p.field, p.images(a.numbers)
	for v := range p.powers {
		if len(values) == 0 {
			break
		}
		p.column = p.ring.layout(a).column(p.column[:0], a.words, v)
		var degree uint32
		for i, e := range p.column {
			if e >= tabulated {
				values[i], p.column[i] = f.Mul(values[i], raised(f, p.powers[v][1], e)), 0
			}
			degree = max(degree, p.column[i])
		}
		if int(degree) >= len(p.powers[v]) {
			p.powers[v] = powers(f, p.powers[v][1], 2*degree)
		}
		f.mulPicked(values, p.powers[v], p.column)
	}
	var sum E
	for _, c := range values {
		sum = f.Add(sum, c)
	}
	return sum
}

func raised[E any](f vectors[E], c E, e uint32) E {
	power := f.One()
	for ; e > 0; e, c = e/2, f.Mul(c, c) {
		if e%2 == 1 {
			power = f.Mul(power, c)
		}
	}
	return power
}
