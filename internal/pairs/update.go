package pairs

import (
	"cmp"
	"math/bits"
	"slices"

	"staircase/internal/basis"
	"staircase/internal/coeff"
	"staircase/internal/monomial"
)

// A candidate is a would-be pair of the new element h and an older one. It is
// known by the factor that takes the lead term of h to the pair's term.
type candidate struct {
	mask    monomial.Mask
	degree  int64
	at      int32 // of its words and coefficient in the candidates
	element basis.Index
}

// candidates is the scratch space of an update.
type candidates[C any] struct {
	words        []uint64
	coefficients []C // over a field, none
	s, gcd       []candidate
	sorted       []candidate
	minimal      []candidate
	far          []int32 // places among the live elements
	lcm          []uint64
}

// Update forms the pairs of h, which has just become live, and retires the
// elements that it makes redundant. Of the pairs of h it keeps those whose terms
// are minimal under divisibility (criteria M and F of Gebauer and Möller).
func (s *Set[C]) Update(h basis.Index) {
	s.gather(h)
	for _, c := range s.minimal(s.scratch.s, &s.Removed.Chain, func(g basis.Index) bool { return s.useless(g, h) }) {
		// Of the divisors of its lead, those with the least coefficient have the least factor.
		if s.rules.Hermite && c.degree == 0 && (c.at == s.scratch.sorted[0].at || s.hasMet(c.element, h)) {
			s.Removed.Chain++
			continue
		}
		s.Push(Pair{First: c.element, Second: h, Kind: SPolynomial})
	}
	for _, c := range s.minimal(s.scratch.gcd, &s.Removed.GCDChain, func(basis.Index) bool { return false }) {
		s.Push(Pair{First: c.element, Second: h, Kind: GCDPolynomial})
	}
	s.unused = append(s.unused, s.basis.RetireMultiples(h)...)
}

// hasMet reports whether the multiple of g with the lead of h was half of a GCD-pair in the Hermite
// form that h comes from, which has then reduced it by h.
func (s *Set[C]) hasMet(g, h basis.Index) bool {
	table := s.basis.Ring.Table
	lead := func(i basis.Index) []uint64 { return table.Words(s.basis.At(i).Lead()) }
	return slices.ContainsFunc(s.batch, func(p Pair) bool {
		return p.Kind == GCDPolynomial && (p.First == g || p.Second == g) && table.Layout().IsLCM(lead(h), lead(p.First), lead(p.Second))
	})
}

// unweighed reports whether lead coefficients can be left out of account, as over a field.
func (s *Set[C]) unweighed() bool {
	return s.basis.Ring.Domain.IsField() || s.rules.Hermite && s.basis.Monic()
}

// gather lists the candidates. Most of them are multiples of one whose factor is
// one or two variables, and masks alone show that, so they are dropped at once. So are
// their GCD-pairs: the coefficient of that one divides that of h, so its own GCD-pair
// with them has a term that divides theirs. Buchberger's algorithm keeps to the paper
// there, unless h is monic.
func (s *Set[C]) gather(h basis.Index) {
	x, table, field := &s.scratch, s.basis.Ring.Table, s.unweighed()
	x.words, x.coefficients, x.s, x.gcd = x.words[:0], x.coefficients[:0], x.s[:0], x.gcd[:0]
	layout, lead := table.Layout(), table.Words(s.basis.At(h).Lead())
	stride, absent, component := layout.Stride(), ^layout.Mask(lead), layout.Component(lead)
	drops := field || s.rules.Hermite || s.basis.Ring.Domain.IsOne(s.basis.At(h).LeadCoefficient())
	var variables monomial.Mask    // those that are the whole factor of some candidate
	var steps monomial.Mask        // for each of those, its first level above the lead of h
	var partners [64]monomial.Mask // by level: the other level of each factor that is two of them
	take := func(g *basis.Lead, above monomial.Mask) {
		other := table.Words(g.Monomial)
		if g.Index == h || layout.Component(other) != component {
			return
		}
		x.words = slices.Grow(x.words, stride)
		factor := x.words[len(x.words) : len(x.words)+stride]
		c := candidate{degree: layout.Colon(factor, other, lead), at: int32(len(x.words) / stride), element: g.Index}
		c.mask = layout.Mask(factor)
		if drops && c.degree > 1 && c.mask&variables != 0 {
			s.Removed.Chain++
			return
		}
		x.words, x.s = x.words[:len(x.words)+stride], append(x.s, c)
		switch {
		case !field && !s.weigh(c, h) || !drops || !layout.ExactMasks():
		case c.degree == 1:
			variables, steps = variables|c.mask, steps|above
		case c.degree == 2 && bits.OnesCount64(uint64(above)) == 2:
			partners[bits.TrailingZeros64(uint64(above))] |= above & (above - 1)
		}
	}
	// Those with up to two levels above the lead of h go first, since they drop the others.
	live, far := s.basis.Live(), x.far[:0]
	// An equal factor may be lighter, and two levels above the lead rule one out.
	ruledOut := func(above monomial.Mask) bool {
		return above&variables != 0 && s.rules.Weight == nil || above&steps != 0 && above&(above-1) != 0
	}
	for end := len(live); end > 0; end -= maskedAtOnce {
		start := max(end-maskedAtOnce, 0)
		open := unstepped(live[start:end], absent, steps)
		s.Removed.Chain += int64(end - start - bits.OnesCount64(open))
		for ; open != 0; open &= open - 1 {
			i := end - 1 - bits.TrailingZeros64(open)
			above := live[i].Mask & absent
			switch rest := above & (above - 1); {
			case ruledOut(above):
				s.Removed.Chain++
			case rest&(rest-1) != 0:
				far = append(far, int32(i))
			default:
				take(&live[i], above)
			}
		}
	}
	for _, i := range far {
		above, divisors := live[i].Mask&absent, steps
		if above&steps != 0 {
			s.Removed.Chain++
			continue
		}
		for rest := above; rest != 0; rest &= rest - 1 {
			divisors |= partners[bits.TrailingZeros64(uint64(rest))&63]
		}
		if above&divisors != 0 {
			s.Removed.Chain++
		} else {
			take(&live[i], above)
		}
	}
	x.far = far
}

// maskedAtOnce leads have a bit each in a word.
const maskedAtOnce = 64

// unstepped has a bit for each lead, from the last, unless that has two absent levels and one of
// them is a step. Most have, at no regular places, so it takes no branch.
func unstepped(leads []basis.Lead, absent, steps monomial.Mask) (open uint64) {
	for i := range leads {
		above := uint64(leads[i].Mask & absent)
		_, stays := bits.Sub64(min(above&uint64(steps), above&(above-1)), 1, 0)
		open, _ = bits.Add64(open, open, stays)
	}
	return open
}

// weigh records the coefficient of a candidate's factor, and adds its GCD-pair
// unless Pan's criterion removes that. It reports whether the coefficient is 1.
func (s *Set[C]) weigh(c candidate, h basis.Index) bool {
	x, d := &s.scratch, s.basis.Ring.Domain
	a, b := s.basis.At(c.element).LeadCoefficient(), s.basis.At(h).LeadCoefficient()
	if d.IsOne(a) {
		x.coefficients = append(x.coefficients, a)
		s.Removed.Pan++
		return true
	}
	divisor := coeff.GCD(d, a, b)
	factor := d.One()
	if !d.Equal(divisor, a) {
		factor = coeff.Quotient(d, a, divisor)
	}
	x.coefficients = append(x.coefficients, factor)
	if d.Equal(divisor, a) || d.Equal(divisor, b) {
		s.Removed.Pan++
		return d.IsOne(factor)
	}
	stride := s.basis.Ring.Table.Layout().Stride()
	x.words = append(x.words, x.words[len(x.words)-stride:]...)
	c.at++
	x.coefficients, x.gcd = append(x.coefficients, divisor), append(x.gcd, c)
	return false
}

// lastPile takes all higher degrees too.
const lastPile = 31

// deal puts candidates in piles by degree, and returns where each starts. Most come youngest
// first, so a pile is nearly in order.
func (x *candidates[C]) deal(all []candidate) (ends [lastPile + 2]int) {
	for _, c := range all {
		ends[min(c.degree, lastPile)]++
	}
	for pile := range lastPile + 1 {
		ends[pile+1] += ends[pile]
	}
	x.sorted = slices.Grow(x.sorted[:0], len(all))[:len(all)]
	for _, c := range all {
		end := &ends[min(c.degree, lastPile)]
		*end--
		x.sorted[*end] = c
	}
	return ends
}

// ascending sorts candidates by degree, coefficient and age.
func (x *candidates[C]) ascending(pile []candidate, d coeff.Domain[C], field bool) []candidate {
	slices.SortFunc(pile, func(a, b candidate) int {
		if a.degree != b.degree {
			return cmp.Compare(a.degree, b.degree)
		}
		if !field {
			if c := d.CompareNorm(x.coefficients[a.at], x.coefficients[b.at]); c != 0 {
				return c
			}
		}
		return cmp.Compare(a.element, b.element)
	})
	return pile
}

// minimal returns one candidate for each minimal factor, the lightest or else the
// oldest, and none for a factor that some useless candidate has.
func (s *Set[C]) minimal(all []candidate, removed *int64, useless func(basis.Index) bool) []candidate {
	x, d, layout := &s.scratch, s.basis.Ring.Domain, s.basis.Ring.Table.Layout()
	field, stride, starts := s.unweighed(), layout.Stride(), x.deal(all)
	divisor := func(among []candidate, c *candidate) *candidate {
		for i := range among {
			if m := &among[i]; m.mask.Within(c.mask) && layout.Divides(x.words[int(m.at)*stride:], x.words[int(c.at)*stride:][:stride]) &&
				(field || coeff.Divides(d, x.coefficients[m.at], x.coefficients[c.at])) {
				*removed++
				return m
			}
		}
		return nil
	}
	x.minimal = x.minimal[:0]
	for k := 0; starts[k] < len(all); k++ {
		// Lower degrees leave few candidates to sort.
		lower, pile := len(x.minimal), x.sorted[starts[k]:starts[k]]
		for i := starts[k]; i < starts[k+1]; i++ {
			if divisor(x.minimal, &x.sorted[i]) == nil {
				pile = append(pile, x.sorted[i])
			}
		}
		for _, c := range x.ascending(pile, d, field) {
			m := divisor(x.minimal[lower:], &c)
			if m == nil {
				x.minimal = append(x.minimal, c)
				m = &x.minimal[len(x.minimal)-1]
			} else if m.degree != c.degree || !field && !d.Equal(x.coefficients[m.at], x.coefficients[c.at]) {
				continue
			}
			switch {
			case m.element == basis.None:
			case useless(c.element):
				m.element = basis.None
				s.Removed.Product++
			case m.at != c.at && s.rules.Weight != nil && s.rules.Weight(c.element) < s.rules.Weight(m.element):
				m.element = c.element
			}
		}
	}
	return slices.DeleteFunc(x.minimal, func(c candidate) bool { return c.element == basis.None })
}

// useless is the product criterion.
func (s *Set[C]) useless(g, h basis.Index) bool {
	if s.rules.Useless != nil {
		return s.rules.Useless(g, h)
	}
	ring, a, b := s.basis.Ring, s.basis.At(g), s.basis.At(h)
	return ring.HasProductCriterion() && ring.Table.Coprime(a.Lead(), b.Lead()) &&
		ring.Domain.IsOne(coeff.GCD(ring.Domain, a.LeadCoefficient(), b.LeadCoefficient()))
}

// superfluous applies the criteria that ask about a third element. Asking the
// divisor index once, when a pair is selected, does what criterion B of Gebauer
// and Möller does by walking over all pairs for each new element.
func (s *Set[C]) superfluous(p Selected, lcms *monomial.Table, many bool) bool {
	if p.Kind == Generator {
		return false
	}
	d, table := s.basis.Ring.Domain, s.basis.Ring.Table
	f, g, field := s.basis.At(p.First), s.basis.At(p.Second), s.unweighed()
	var term C
	switch {
	case field:
	case p.Kind == SPolynomial:
		term = coeff.LCM(d, f.LeadCoefficient(), g.LeadCoefficient())
	default:
		term = coeff.GCD(d, f.LeadCoefficient(), g.LeadCoefficient())
	}
	// below reports whether the pair of e and k has a smaller term than p.
	below := func(e, k *basis.Element[C]) bool {
		return !table.Layout().IsLCM(lcms.Words(p.LCM), table.Words(e.Lead()), table.Words(k.Lead())) ||
			!field && !d.Equal(term, coeff.LCM(d, e.LeadCoefficient(), k.LeadCoefficient()))
	}
	found := false
	goesOn := func(i basis.Index) bool {
		k := s.basis.At(i)
		found = (field || coeff.Divides(d, k.LeadCoefficient(), term)) && (p.Kind == GCDPolynomial || k != f && k != g && below(f, k) && below(g, k))
		return !found
	}
	if many {
		s.basis.SiftDivisors(lcms, p.LCM)(goesOn)
	} else {
		s.basis.EachDivisor(lcms, p.LCM)(goesOn)
	}
	if found && p.Kind == GCDPolynomial {
		s.Removed.GCDChain++
	} else if found {
		s.Removed.Chain++
	}
	return found
}
