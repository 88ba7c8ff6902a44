package basis

import (
	"cmp"
	"iter"
	"math/bits"
	"slices"

	"staircase/internal/monomial"
)

// A Chooser gives the reducer of a packed monomial in a matrix. Like the Reducer, it has the least
// lead coefficient. Over a field and under an order that does not follow the degree, short elements
// stand beside huge ones, and taking them wherever they divide can save half the entries. Where it does
// follow the degree, a sieve tries the lower grades first, which saves up to a fifth on sparse systems.
type Chooser func(layout *monomial.Layout, m []uint64) Index

// In asks about a monomial of the ring's table, or of a fork.
func (c Chooser) In(table *monomial.Table, m monomial.ID) Index {
	return c(table.Layout(), table.Words(m))
}

// Chooser returns the fastest way to many reducers. It serves until the basis next changes.
func (b *Basis[C]) Chooser() Chooser {
	s := b.presentSieve()
	if s.elements == nil {
		return func(layout *monomial.Layout, m []uint64) Index { return b.reducer(layout, m, s.seeksShort) }
	}
	return s.reducer
}

// SiftDivisors is EachDivisor in another order. It is faster for one who asks often of one version.
func (b *Basis[C]) SiftDivisors(table *monomial.Table, m monomial.ID) iter.Seq[Index] {
	return func(visit func(Index) bool) { b.sift(table.Layout(), table.Words(m), visit) }
}

func (b *Basis[C]) sift(layout *monomial.Layout, m []uint64, visit func(Index) bool) {
	if s := b.presentSieve(); s.elements != nil {
		s.each(layout, m, visit)
	} else {
		b.divisors.each(layout, m, visit)
	}
}

func (b *Basis[C]) presentSieve() *sieve {
	s := b.sieve.Load()
	if s == nil || s.version != b.Version() {
		s = newSieve(b)
		b.sieve.Store(s)
	}
	return s
}

// A sieve has, for each of a few meshes of variables and for all exponents of those, the set of the live
// elements whose leads do not exceed them. The divisors of a monomial are the intersection of one set for each
// mesh, which takes no branch. The bits of one coefficient and grade are in the order of the divisor index, where
// neighbours have like exponents, so the same intersection of summaries passes over most words.
type sieve struct {
	version  Version
	elements []sieved // nil if the index is faster
	grid     *monomial.Grid
	// Each set is a summary, with a bit for each word that is not zero, and then the words.
	sets      []uint64
	summaries int // the words of a summary

	seeksShort bool
	counted    []uint64 // the set of the elements that a search tries after the first
}

type sieved struct {
	index  Index
	length int32
	rank   int32 // of its lead coefficient
	last   int32 // the place of the last element that may take over from this one, or its own
}

// Beyond mostLevels exponents in all, the index is faster.
const mostLevels = 1024

func newSieve[C any](b *Basis[C]) *sieve {
	table := b.Ring.Table
	s := &sieve{version: b.Version(), seeksShort: b.Ring.Domain.IsField() && !table.Graded()}
	n, words := table.Variables(), (len(b.live)+63)/64
	if len(b.live) == 0 || n == 0 || n > monomial.MostGridded || b.Ring.Spec.Rank > 0 {
		return s
	}
	highest, levels := make([]int32, n), 0
	for _, lead := range b.live {
		for v, m := 0, table.Words(lead.Monomial); v < n; v++ {
			highest[v] = max(highest[v], table.Layout().Exponent(m, v))
		}
	}
	for v, e := range highest {
		if e > 0 || v == 0 {
			levels += int(e) + 1
		}
	}
	if levels > mostLevels {
		return s
	}
	s.summaries, s.counted, s.elements = (words+63)/64, make([]uint64, words), b.sieveOrder()
	size := s.summaries + words
	s.grid = monomial.NewGrid(table.Layout(), highest, size)
	s.sets = make([]uint64, s.grid.Size())
	var room monomial.Points
	for at, f := range s.elements {
		for _, set := range s.grid.Locate(&room, table.Layout(), table.Words(b.elements[f.index].Lead())) {
			s.sets[int(set)+s.summaries+at/64] |= 1 << (at % 64)
			s.sets[int(set)+at/64/64] |= 1 << (at / 64 % 64)
		}
		if !s.seeksShort || b.elements[f.index].Len() <= shortElement {
			s.counted[at/64] |= 1 << (at % 64)
		}
	}
	for lower, higher := range s.grid.Steps() {
		for i, word := range s.sets[lower:][:size] {
			s.sets[higher+i] |= word
		}
	}
	s.findLasts()
	return s
}

// findLasts goes backwards, and keeps the last place of each short length.
func (s *sieve) findLasts() {
	var lasts [Long + 1]int32 // by length: the last place of a shorter element
	for at := len(s.elements) - 1; at >= 0; at-- {
		f := &s.elements[at]
		if f.last = int32(at); looksFurther(int(f.length), 1, s.seeksShort) {
			f.last = max(f.last, lasts[min(f.length, Long)])
		}
		for length := f.length + 1; length <= Long && lasts[length] == 0; length++ {
			lasts[length] = int32(at)
		}
	}
}

// sieveOrder sorts the elements by lead coefficient, then by grade if the order follows that, and then as the index does.
func (b *Basis[C]) sieveOrder() []sieved {
	type graded struct {
		grade     int64
		at, index Index
	}
	table, order := b.Ring.Table, make([]graded, 0, len(b.live))
	b.divisors.all(0, func(i Index) { order = append(order, graded{table.Grade(b.elements[i].Lead()), Index(len(order)), i}) })
	if table.Graded() {
		slices.SortFunc(order, func(f, g graded) int {
			if f.grade != g.grade {
				return cmp.Compare(f.grade, g.grade)
			}
			return int(f.at - g.at)
		})
	}
	byCoefficient := func(f, g graded) int {
		return b.Ring.Domain.CompareNorm(b.elements[f.index].LeadCoefficient(), b.elements[g.index].LeadCoefficient())
	}
	if !b.Monic() {
		slices.SortStableFunc(order, byCoefficient)
	}
	all, rank := make([]sieved, len(order)), int32(0)
	for at, f := range order {
		if at > 0 && !b.Monic() && byCoefficient(order[at-1], f) != 0 {
			rank++
		}
		all[at] = sieved{index: f.index, length: int32(max(b.elements[f.index].Len(), b.LeastLength)), rank: rank}
	}
	return all
}

// meet returns one word of the intersection of one or more sets.
func meet(words []uint64, sets []uint32) uint64 {
	common := words[sets[len(sets)-1]]
	for i := 1; i < len(sets); i += 2 {
		common &= words[sets[i-1]] & words[sets[i]]
	}
	return common
}

func (s *sieve) each(layout *monomial.Layout, m []uint64, visit func(Index) bool) {
	var room monomial.Points
	chosen := s.grid.Locate(&room, layout, m)
	for group := range s.summaries {
		for words := meet(s.sets[group:], chosen); words != 0; words &= words - 1 {
			word := 64*group + bits.TrailingZeros64(words)
			for divisors := meet(s.sets[s.summaries+word:], chosen); divisors != 0; divisors &= divisors - 1 {
				if !visit(s.elements[64*word+bits.TrailingZeros64(divisors)].index) {
					return
				}
			}
		}
	}
}

func (s *sieve) reducer(layout *monomial.Layout, m []uint64) Index {
	var room monomial.Points
	chosen := s.grid.Locate(&room, layout, m)
	best, tried := sieved{index: None, last: int32(len(s.elements))}, 0
	for group := range s.summaries {
		words := uint64(1)
		if len(s.counted) > 1 {
			words = meet(s.sets[group:], chosen)
		}
		for ; words != 0; words &= words - 1 {
			word := 64*group + bits.TrailingZeros64(words)
			if 64*word > int(best.last) {
				return best.index
			}
			divisors := meet(s.sets[s.summaries+word:], chosen)
			if tried > 0 {
				divisors &= s.counted[word]
			}
			for ; divisors != 0; divisors &= (divisors - 1) & s.counted[word] {
				at := 64*word + bits.TrailingZeros64(divisors)
				if f := &s.elements[at]; tried > 0 && f.rank != best.rank {
					return best.index
				} else if tried == 0 || f.length < best.length {
					best = *f
				}
				if tried++; at >= int(best.last) || tried == reducersTried {
					return best.index
				}
			}
		}
	}
	return best.index
}
