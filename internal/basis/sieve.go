package basis

import (
	"cmp"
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
	s := b.sieve.Load()
	if s == nil || s.version != b.Version() {
		s = newSieve(b)
		b.sieve.Store(s)
	}
	if s.elements == nil {
		return func(layout *monomial.Layout, m []uint64) Index { return b.reducer(layout, m, s.seeksShort) }
	}
	return s.reducer
}

// A sieve has, for each variable and exponent, the set of the live elements whose leads do
// not exceed that. The divisors of a monomial are the intersection of one set for each
// variable, which takes no branch. The bits of one coefficient and grade are in the order of the divisor index, where
// neighbours have like exponents, so the same intersection of summaries passes over most words.
type sieve struct {
	version   Version
	elements  []sieved // nil if the index is faster
	meshes    []mesh
	sets      []uint64 // the first word of every set, then the second, and so on
	summaries []uint64 // the same for a bit for each word, which says that it is not zero
	size      int      // the number of sets

	seeksShort bool
	counted    []uint64 // the set of the elements that a search tries after the first
}

type sieved struct {
	index  Index
	length int32
	rank   int32 // of its lead coefficient
}

// A mesh is the sets of one variable, from the exponent 0 to the highest of any lead.
type mesh struct{ variable, first, highest int32 }

const (
	// mostMeshes and mostSets keep a word of all sets in the first cache.
	mostMeshes, mostSets = 32, 1024
)

func newSieve[C any](b *Basis[C]) *sieve {
	table := b.Ring.Table
	s := &sieve{version: b.Version(), seeksShort: b.Ring.Domain.IsField() && !table.Graded()}
	n, words := table.Variables(), (len(b.live)+63)/64
	if len(b.live) == 0 || n > mostMeshes || b.Ring.Spec.Rank > 0 {
		return s
	}
	for v := range n {
		m := mesh{variable: int32(v), first: int32(s.size)}
		for _, lead := range b.live {
			m.highest = max(m.highest, table.Exponent(lead.Monomial, v))
		}
		if int(m.highest) >= mostSets-s.size {
			return s
		}
		if m.highest > 0 || v == 0 {
			s.meshes, s.size = append(s.meshes, m), s.size+int(m.highest)+1
		}
	}
	s.sets, s.elements = make([]uint64, words*s.size), make([]sieved, 0, len(b.live))
	s.counted, s.summaries = make([]uint64, words), make([]uint64, (words+63)/64*s.size)
	order, rank := b.sieveOrder(), int32(0)
	for at, i := range order {
		f := &b.elements[i]
		if at > 0 && !b.Monic() && b.compareCoefficients(order[at-1], i) != 0 {
			rank++
		}
		for _, m := range s.meshes {
			s.sets[at/64*s.size+int(m.first+table.Exponent(f.Lead(), int(m.variable)))] |= 1 << (at % 64)
		}
		if !s.seeksShort || f.Len() <= shortElement {
			s.counted[at/64] |= 1 << (at % 64)
		}
		s.elements = append(s.elements, sieved{i, int32(max(f.Len(), b.LeastLength)), rank})
	}
	for word := range words {
		for _, m := range s.meshes {
			sets := s.sets[word*s.size+int(m.first):][:m.highest+1]
			for e := 1; e < len(sets); e++ {
				sets[e] |= sets[e-1]
			}
		}
		for i, set := range s.sets[word*s.size:][:s.size] {
			s.summaries[word/64*s.size+i] |= min(set, 1) << (word % 64)
		}
	}
	return s
}

func (b *Basis[C]) sieveOrder() []Index {
	table, order := b.Ring.Table, make([]Index, 0, len(b.live))
	b.divisors.all(0, func(i Index) { order = append(order, i) })
	if table.Graded() {
		slices.SortStableFunc(order, func(i, j Index) int {
			return cmp.Compare(table.Grade(b.elements[i].Lead()), table.Grade(b.elements[j].Lead()))
		})
	}
	if !b.Monic() {
		slices.SortStableFunc(order, b.compareCoefficients)
	}
	return order
}

func (b *Basis[C]) compareCoefficients(i, j Index) int {
	return b.Ring.Domain.CompareNorm(b.elements[i].LeadCoefficient(), b.elements[j].LeadCoefficient())
}

// meet returns one word of the intersection of some sets.
func meet(words []uint64, sets []int32) uint64 {
	common := ^uint64(0)
	for ; len(sets) >= 4; sets = sets[4:] {
		common &= words[sets[0]] & words[sets[1]] & (words[sets[2]] & words[sets[3]])
	}
	for _, set := range sets {
		common &= words[set]
	}
	return common
}

func (s *sieve) reducer(layout *monomial.Layout, m []uint64) Index {
	var room [mostMeshes]int32
	chosen := room[:len(s.meshes)]
	for i, mesh := range s.meshes {
		chosen[i] = mesh.first + min(layout.Exponent(m, int(mesh.variable)), mesh.highest)
	}
	best, tried := sieved{index: None}, 0
	for group := 0; 64*group < len(s.counted); group++ {
		words := uint64(1)
		if len(s.counted) > 1 {
			words = meet(s.summaries[group*s.size:], chosen)
		}
		for ; words != 0; words &= words - 1 {
			word := 64*group + bits.TrailingZeros64(words)
			divisors := meet(s.sets[word*s.size:], chosen)
			if tried > 0 {
				divisors &= s.counted[word]
			}
			for ; divisors != 0; divisors &= (divisors - 1) & s.counted[word] {
				if f := s.elements[64*word+bits.TrailingZeros64(divisors)]; tried > 0 && f.rank != best.rank {
					return best.index
				} else if tried == 0 || f.length < best.length {
					best = f
				}
				if tried++; !looksFurther(int(best.length), tried, s.seeksShort) {
					return best.index
				}
			}
		}
	}
	return best.index
}
