// Package pairs owns the pair set, the selection of pairs and every criterion
// on lead terms. It never looks at a tail.
//
// Over a Euclidean domain a lead coefficient counts as more exponents, so the
// installation of Gebauer and Möller carries over to lead terms as it stands
// (Eder, Pfister and Popescu, section 3).
package pairs

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"staircase/internal/basis"
	"staircase/internal/monomial"
)

// Kind says which polynomial a pair stands for. The values are stored in
// checkpoints.
type Kind uint8

// The kinds.
const (
	SPolynomial   Kind = iota
	GCDPolynomial      // needed until some lead term divides its own
	Generator          // an input element, named by both indices
)

// Pair names two elements of the basis, the older one first.
type Pair struct {
	First, Second basis.Index
	Kind          Kind
}

// Selected is a pair in a Batch.
type Selected struct {
	Pair
	LCM monomial.ID // of the lead monomials, in the batch's table
}

// Batch is the pairs of one round, ascending by LCM.
type Batch struct {
	Degree int64
	Table  *monomial.Table
	Pairs  []Selected
}

// Rules are a strategy's choices.
type Rules struct {
	// Sugar ranks pairs by their sugar, and not by the grade of their LCM.
	Sugar bool
	// Hermite says that each new element is a pivot of a Hermite form, which had a multiple of
	// a live element with the least lead coefficient in that column, if there was any. The
	// S-polynomial of these two has then been reduced. Both halves of each GCD-pair were rows too.
	Hermite bool
	// Weight, if set, is the weighted length of an element. The lightest pairs of a degree
	// then go first, and of new pairs with one LCM the lightest stays (Brickenstein).
	Weight func(basis.Index) int64
	// Useless, if set, is a further criterion that stands in for the product
	// criterion: it may claim an S-polynomial only if that has a representation
	// below its LCM.
	Useless func(first, second basis.Index) bool
}

// Removed counts the pairs that each criterion has removed.
type Removed struct {
	Product  int64 // Lemma 14
	Chain    int64 // Lemma 15
	Pan      int64 // Lemma 13
	GCDChain int64 // Lemma 16
}

// Set holds the pairs of a basis that are still to be reduced.
type Set[C any] struct {
	Removed Removed

	basis   *basis.Basis[C]
	rules   Rules
	buckets map[int64]*bucket
	batch   []Pair  // selected, and not yet Done
	uses    []int32 // by element: the pairs that name it
	unused  []basis.Index
	count   int
	scratch candidates[C]
}

// A bucket holds the pairs of one degree.
type bucket struct {
	pairs  []Pair
	sorted bool // in the order of selection, as long as no weight changes
}

// NewSet returns an empty set for the elements of b.
func NewSet[C any](b *basis.Basis[C], rules Rules) *Set[C] {
	return &Set[C]{basis: b, rules: rules, buckets: map[int64]*bucket{}}
}

// Len is the number of pairs that wait. The chain criterion may yet remove many.
func (s *Set[C]) Len() int { return s.count }

// Push adds a pair without asking any criterion.
func (s *Set[C]) Push(p Pair) {
	degree := s.degree(p)
	b := s.buckets[degree]
	if b == nil {
		b = &bucket{}
		s.buckets[degree] = b
	}
	b.pairs, b.sorted = append(b.pairs, p), false
	s.uses = append(s.uses, make([]int32, s.basis.Len()-len(s.uses))...)
	s.uses[p.First]++
	s.uses[p.Second]++
	s.count++
}

func (s *Set[C]) degree(p Pair) int64 {
	table := s.basis.Ring.Table
	f, g := s.basis.At(p.First), s.basis.At(p.Second)
	grade := table.Layout().Grade(s.lcm(p))
	if s.rules.Sugar {
		grade += max(f.Sugar-table.Grade(f.Lead()), g.Sugar-table.Grade(g.Lead()))
	}
	return grade
}

// lcm returns the LCM of a pair's lead monomials, until the next call.
func (s *Set[C]) lcm(p Pair) []uint64 {
	table := s.basis.Ring.Table
	s.scratch.lcm = slices.Grow(s.scratch.lcm[:0], table.Layout().Stride())[:table.Layout().Stride()]
	table.Layout().LCM(s.scratch.lcm, table.Words(s.basis.At(p.First).Lead()), table.Words(s.basis.At(p.Second).Lead()))
	return s.scratch.lcm
}

// Select takes up to limit pairs of the least degree, the lightest and then the
// smallest LCMs first.
// The batch is empty only if the set is. Its pairs count as waiting until Done.
func (s *Set[C]) Select(limit int) Batch { return s.selectFrom(math.MinInt64, limit) }

// SelectAbove takes all pairs of the least degree above a given one, if there are any.
func (s *Set[C]) SelectAbove(degree int64) Batch { return s.selectFrom(degree+1, math.MaxInt) }

// Sifting saves a pair about what it costs to put elementsForAPair into a sieve.
const elementsForAPair = 4

func (s *Set[C]) selectFrom(least int64, limit int) Batch {
	batch := Batch{Table: s.basis.Ring.Table.Fork()}
	if s.hasOne() {
		s.dropAll()
	}
	for len(batch.Pairs) == 0 {
		degrees := slices.DeleteFunc(slices.Collect(maps.Keys(s.buckets)), func(degree int64) bool { return degree < least })
		if len(degrees) == 0 {
			break
		}
		batch.Degree = slices.Min(degrees)
		b := s.buckets[batch.Degree]
		if len(b.pairs) > limit && (!b.sorted || s.rules.Weight != nil) {
			s.sort(b)
		}
		many := elementsForAPair*min(len(b.pairs), limit) >= len(s.basis.Live())
		for len(b.pairs) > 0 && len(batch.Pairs) < limit {
			p := Selected{Pair: b.pairs[0], LCM: batch.Table.InternWords(s.lcm(b.pairs[0]))}
			b.pairs = b.pairs[1:]
			if s.superfluous(p, batch.Table, many) {
				s.release(p.Pair)
			} else {
				batch.Pairs, s.batch = append(batch.Pairs, p), append(s.batch, p.Pair)
			}
		}
		if len(b.pairs) == 0 {
			delete(s.buckets, batch.Degree)
		}
	}
	sortByLCM(batch.Table, batch.Pairs)
	return batch
}

// hasOne reports whether the ideal is known to be the whole ring.
func (s *Set[C]) hasOne() bool {
	ring, live := s.basis.Ring, s.basis.Live()
	return len(live) == 1 && live[0].Monomial == monomial.One && ring.Spec.Rank == 0 && ring.Domain.IsOne(s.basis.At(live[0].Index).LeadCoefficient())
}

func (s *Set[C]) dropAll() {
	for _, b := range s.buckets {
		for _, p := range b.pairs {
			s.release(p)
		}
	}
	clear(s.buckets)
}

func (s *Set[C]) sort(b *bucket) {
	table, all := s.basis.Ring.Table.Fork(), make([]Selected, len(b.pairs))
	for i, p := range b.pairs {
		all[i] = Selected{Pair: p, LCM: table.InternWords(s.lcm(p))}
	}
	sortByLCM(table, all)
	if weight := s.rules.Weight; weight != nil {
		slices.SortStableFunc(all, func(a, b Selected) int {
			return cmp.Compare(weight(a.First)+weight(a.Second), weight(b.First)+weight(b.Second))
		})
	}
	for i, p := range all {
		b.pairs[i] = p.Pair
	}
	b.sorted = true
}

// sortByLCM leaves no tie to the order of arrival, so that a resumed run selects
// what the first one did. It renumbers the table.
func sortByLCM(table *monomial.Table, pairs []Selected) {
	renamed := table.Renumber()
	for i := range pairs {
		pairs[i].LCM = renamed[pairs[i].LCM]
	}
	slices.SortFunc(pairs, func(a, b Selected) int {
		switch {
		case a.LCM == b.LCM:
			return cmp.Or(cmp.Compare(b.Kind, a.Kind), cmp.Compare(a.Second, b.Second), cmp.Compare(a.First, b.First))
		case a.LCM == monomial.One || b.LCM == monomial.One: // One keeps its ID under a local order too
			return table.Compare(a.LCM, b.LCM)
		default:
			return cmp.Compare(a.LCM, b.LCM)
		}
	})
}

// Done says that the selected pairs are reduced and their results added.
func (s *Set[C]) Done() {
	for _, p := range s.batch {
		s.release(p)
	}
	s.batch = s.batch[:0]
	s.Forget()
}

// Forget forgets the elements that are not live and that no pair names any longer. Done
// does so too, but a set that is restored in between no longer knows of them.
func (s *Set[C]) Forget() {
	for _, i := range s.unused {
		if s.basis.At(i).State != basis.Live && (int(i) >= len(s.uses) || s.uses[i] == 0) {
			s.basis.SetState(i, basis.Forgotten)
		}
	}
	s.unused = s.unused[:0]
}

func (s *Set[C]) release(p Pair) {
	s.count--
	for _, i := range [2]basis.Index{p.First, p.Second} {
		if s.uses[i]--; s.uses[i] == 0 {
			s.unused = append(s.unused, i)
		}
	}
}

// Waiting lists every pair that is not Done. Pushing them into an empty set
// restores this one.
func (s *Set[C]) Waiting() []Pair {
	all := append(make([]Pair, 0, s.count), s.batch...)
	for _, degree := range slices.Sorted(maps.Keys(s.buckets)) {
		all = append(all, s.buckets[degree].pairs...)
	}
	return all
}
