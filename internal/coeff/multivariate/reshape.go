package multivariate

import (
	"cmp"
	"slices"
)

// coefficients returns those of f as a polynomial in some of the variables, the lead
// first and without zeros.
func (r *Ring[C]) coefficients(f Poly[C], variables ...int) []Poly[C] {
	l := r.layout(f)
	mask := make([]uint64, l.stride)
	for _, v := range variables {
		mask[l.fields[v].word] |= uint64(l.limit()) << l.fields[v].shift
	}
	compare := func(i, j int) int {
		for w, m := range mask {
			if order := cmp.Compare(f.words[j*l.stride+w]&m, f.words[i*l.stride+w]&m); order != 0 {
				return order
			}
		}
		return 0
	}
	// Both lists hold one entry for each coefficient: its first term, and its terms.
	var firsts []int
	var parts []Poly[C]
	at := 0
	for i, c := range f.numbers {
		if i == 0 || compare(firsts[at], i) != 0 {
			var found bool
			if at, found = slices.BinarySearchFunc(firsts, i, compare); !found {
				firsts, parts = slices.Insert(firsts, at, i), slices.Insert(parts, at, Poly[C]{level: f.level})
			}
		}
		part := &parts[at]
		for w, m := range mask {
			part.words = append(part.words, f.words[i*l.stride+w]&^m)
		}
		part.numbers = append(part.numbers, c)
	}
	return parts
}

// leadTerms counts the terms of greatest degree in a variable.
func (o operand[C]) leadTerms(v int) int {
	count := 0
	for _, e := range o.columns[v] {
		if e == o.degrees[v] {
			count++
		}
	}
	return count
}

func (o operand[C]) homogeneous() bool {
	degree := func(term int) (sum uint64) {
		for _, column := range o.columns {
			if column != nil {
				sum += uint64(column[term])
			}
		}
		return sum
	}
	first := degree(0)
	for term := range o.Len() {
		if degree(term) != first {
			return false
		}
	}
	return true
}

// rewritten applies a change that keeps their order to the monomials of f.
func (r *Ring[C]) rewritten(f Poly[C], change func(monomial []uint32)) Poly[C] {
	exponents := r.Exponents(f)
	for monomial := range slices.Chunk(exponents, len(r.names)) {
		change(monomial)
	}
	return r.packed(exponents, f.numbers)
}

// dehomogenised finds the divisor of homogeneous polynomials with their last variable
// set to 1. That variable divides neither, so no factor is lost.
func (r *Ring[C]) dehomogenised(a, b Poly[C], last int) split[C] {
	drop := func(monomial []uint32) { monomial[last] = 0 }
	total := func(monomial []uint32) (sum uint64) {
		for _, e := range monomial {
			sum += uint64(e)
		}
		return sum
	}
	restore := func(f Poly[C]) Poly[C] {
		var degree uint64
		for monomial := range slices.Chunk(r.Exponents(f), len(r.names)) {
			degree = max(degree, total(monomial))
		}
		return r.rewritten(f, func(monomial []uint32) { monomial[last] = uint32(degree - total(monomial)) })
	}
	s := r.primitiveGCD(r.rewritten(a, drop), r.rewritten(b, drop))
	return split[C]{restore(s.gcd), restore(s.a), restore(s.b)}
}

// deflated finds the divisor of polynomials in powers of the variables, if a and b
// are such.
func (r *Ring[C]) deflated(a, b operand[C]) (split[C], bool) {
	steps := make([]uint32, len(r.names))
	for v := range steps {
		for _, e := range slices.Concat(a.columns[v], b.columns[v]) {
			for e != 0 {
				steps[v], e = e, steps[v]%e
			}
		}
		steps[v] = max(steps[v], 1)
	}
	if slices.Max(steps) == 1 {
		return split[C]{}, false
	}
	deflate := func(monomial []uint32) {
		for v, step := range steps {
			monomial[v] /= step
		}
	}
	inflate := func(monomial []uint32) {
		for v, step := range steps {
			monomial[v] *= step
		}
	}
	s := r.primitiveGCD(r.rewritten(a.Poly, deflate), r.rewritten(b.Poly, deflate))
	return split[C]{r.rewritten(s.gcd, inflate), r.rewritten(s.a, inflate), r.rewritten(s.b, inflate)}, true
}
