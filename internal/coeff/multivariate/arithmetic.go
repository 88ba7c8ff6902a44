package multivariate

import "slices"

// Add returns f + g.
func (r *Ring[C]) Add(f, g Poly[C]) Poly[C] {
	switch {
	case f.Len() == 0:
		return g
	case g.Len() == 0:
		return f
	}
	f, g = r.align(f, g)
	l := r.layout(f)
	words, numbers := make([]uint64, 0, len(f.words)+len(g.words)), make([]C, 0, f.Len()+g.Len())
	i, j := 0, 0
	for i < f.Len() && j < g.Len() {
		x, y := l.monomial(f.words, i), l.monomial(g.words, j)
		var c C
		switch order := slices.Compare(x, y); {
		case order > 0:
			c, i = f.numbers[i], i+1
		case order < 0:
			x, c, j = y, g.numbers[j], j+1
		default:
			c, i, j = r.base.Add(f.numbers[i], g.numbers[j]), i+1, j+1
			if r.base.IsZero(c) {
				continue
			}
		}
		for _, w := range x { //nolint:staticcheck // for a word or two, faster than a call of memmove
			words = append(words, w)
		}
		numbers = append(numbers, c)
	}
	return Poly[C]{
		level:   f.level,
		words:   append(append(words, f.words[i*l.stride:]...), g.words[j*l.stride:]...),
		numbers: append(append(numbers, f.numbers[i:]...), g.numbers[j:]...),
	}
}

// Neg returns -f.
func (r *Ring[C]) Neg(f Poly[C]) Poly[C] { return r.Scale(r.base.Neg(r.base.One()), f) }

// Scale returns f times a number that is not zero.
func (r *Ring[C]) Scale(c C, f Poly[C]) Poly[C] {
	if !r.base.IsOne(c) {
		f.numbers = r.ground.scaled(c, f.numbers)
	}
	return f
}

// shrunk returns f divided by a number, and whether that divides it.
func (r *Ring[C]) shrunk(f Poly[C], c C) (Poly[C], bool) {
	if r.base.IsOne(c) {
		return f, true
	}
	if r.base.IsField() {
		return r.Scale(r.base.Normaliser(c), f), true
	}
	divide, numbers := r.ground.divider(c), make([]C, f.Len())
	for i, a := range f.numbers {
		var ok bool
		if numbers[i], ok = divide(a); !ok {
			return Poly[C]{}, false
		}
	}
	f.numbers = numbers
	return f, true
}

// shifted returns f with a monomial added to each of its own, or with sign -1
// taken from them.
func shifted[C any](f Poly[C], m []uint64, sign int) Poly[C] {
	if slices.Max(m) == 0 {
		return f
	}
	words := make([]uint64, len(f.words))
	for w, shift := range m {
		shift *= uint64(sign)
		for i := w; i < len(words); i += len(m) {
			words[i] = f.words[i] + shift
		}
	}
	f.words = words
	return f
}

// Mul returns f times g.
func (r *Ring[C]) Mul(f, g Poly[C]) Poly[C] {
	if f.Len() > g.Len() {
		f, g = g, f
	}
	switch {
	case f.Len() == 0:
		return f
	case f.IsConstant():
		return r.Scale(f.numbers[0], g)
	case f.Len() == 1:
		f, g = r.align(f, g)
		return r.settled(shifted(r.Scale(f.numbers[0], g), f.words, 1))
	default:
		return r.Dot([]Poly[C]{f}, []Poly[C]{g})
	}
}

// Dot returns the sum of the products left[i]*right[i], none of which it builds.
func (r *Ring[C]) Dot(left, right []Poly[C]) Poly[C] {
	level, expected := 0, 0
	for i, f := range left {
		level, expected = max(level, f.level, right[i].level), max(expected, f.Len()+right[i].Len())
	}
	l := &r.layouts[level]
	t := r.newTally(l, expected)
	for i, f := range left {
		f, g := r.at(level, f), r.at(level, right[i])
		if f.Len() > g.Len() {
			f, g = g, f
		}
		for j, c := range f.numbers {
			t.add(c, l.monomial(f.words, j), g.numbers, g.words)
		}
	}
	sum := Poly[C]{level: level, words: make([]uint64, 0, len(t.keys)), numbers: make([]C, 0, t.count)}
	for m, c, ok := t.next(); ok; m, c, ok = t.next() {
		for _, w := range m { //nolint:staticcheck // for a word or two, faster than a call of memmove
			sum.words = append(sum.words, w)
		}
		sum.numbers = append(sum.numbers, c)
	}
	r.workspace.Put(t)
	return r.settled(sum)
}

// Divide returns f/g and whether g, which is not zero, divides f.
func (r *Ring[C]) Divide(f, g Poly[C]) (Poly[C], bool) {
	if f.Len() == 0 {
		return f, true
	}
	if g.IsConstant() {
		return r.shrunk(f, g.numbers[0])
	}
	f, g = r.align(f, g)
	l := r.layout(f)
	// The first and last terms of a product come from those of its factors, and so
	// do its least and greatest exponents.
	for w := range l.stride {
		if !l.atLeast(f.words[w], g.words[w]) || !l.atLeast(f.words[len(f.words)-1-w], g.words[len(g.words)-1-w]) {
			return Poly[C]{}, false
		}
	}
	low, high := l.extent(f.words)
	divisorLow, divisorHigh := l.extent(g.words)
	for w := range l.stride {
		if !l.atLeast(low[w], divisorLow[w]) || !l.atLeast(high[w], divisorHigh[w]) {
			return Poly[C]{}, false
		}
		low[w], high[w] = low[w]-divisorLow[w], high[w]-divisorHigh[w]
	}
	if g.Len() == 1 {
		return r.shrunk(shifted(f, g.words, -1), g.numbers[0])
	}
	return r.longDivision(f, g, low, high)
}

// longDivision gives up at the first term of the quotient that is not between the
// monomials low and high, so no exponent can overflow.
func (r *Ring[C]) longDivision(f, g Poly[C], low, high []uint64) (Poly[C], bool) {
	l := r.layout(f)
	t := r.newTally(l, f.Len())
	defer r.workspace.Put(t)
	t.add(r.base.One(), make([]uint64, l.stride), f.numbers, f.words)
	divide := r.ground.divider(g.numbers[0])
	room := f.Len()/2 + 1
	q := Poly[C]{level: f.level, words: make([]uint64, 0, room*l.stride), numbers: make([]C, 0, room)}
	for m, c, ok := t.next(); ok; m, c, ok = t.next() {
		c, ok = divide(c)
		for w, x := range m {
			y := x - g.words[w]
			ok = ok && l.atLeast(x, g.words[w]) && l.atLeast(y, low[w]) && l.atLeast(high[w], y)
			q.words = append(q.words, y)
		}
		if !ok {
			t.discard()
			return Poly[C]{}, false
		}
		q.numbers = append(q.numbers, c)
		t.add(r.base.Neg(c), l.monomial(q.words, q.Len()-1), g.numbers[1:], g.words[l.stride:])
	}
	return q, true
}

// Exact returns f/g, where g divides f.
func (r *Ring[C]) Exact(f, g Poly[C]) Poly[C] {
	q, ok := r.Divide(f, g)
	switch {
	case ok:
		return q
	case r.Err() != nil:
		return r.one
	default:
		panic("multivariate: a known divisor left a remainder")
	}
}
