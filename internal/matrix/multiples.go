package matrix

import (
	"slices"

	"staircase/internal/basis"
	"staircase/internal/coeff"
	"staircase/internal/monomial"
	"staircase/internal/poly"
)

// A list is the columns of one multiple of a shared support. It is filled from
// the end, as far as any multiple has needed.
type list struct {
	columns place
	length  int32
	filled  int32
	reached int32 // as far as a multiple of this matrix has
	earlier int32 // as far as an earlier matrix has filled it
}

// A listSet is the lists of one support. That of a round often ends in that of an earlier one,
// and its lists then end in the other's.
type listSet struct {
	monomials []monomial.ID
	numbers   []int32  // by multiplier, and plus 1
	like      *listSet // or nil
	common    int      // the length of the end that they share
}

// listSets is those of a matrix.
type listSets[C any] struct {
	of  map[*poly.Support[C]]*listSet
	all []*listSet
}

// setsCompared are the latest, among which a new set looks for its like.
const setsCompared = 16

func (s *listSets[C]) find(support *poly.Support[C]) *listSet {
	if set := s.of[support]; set != nil {
		return set
	}
	set := &listSet{monomials: support.Monomials}
	for _, other := range s.all[max(len(s.all)-setsCompared, 0):] {
		a, b, n := set.monomials, other.monomials, 0
		for n < min(len(a), len(b)) && a[len(a)-1-n] == b[len(b)-1-n] {
			n++
		}
		if n > set.common {
			set.like, set.common = other, n
		}
	}
	if s.of == nil {
		s.of = map[*poly.Support[C]]*listSet{}
	}
	s.of[support], s.all = set, append(s.all, set)
	return set
}

// A use is what the multiples of one element have in common.
type use struct {
	source    int32         // plus 1
	top       monomial.ID   // its lead
	monomials []monomial.ID // of its tail
	lists     *listSet      // of its support, or nil
}

// multiple returns the multiple of an element with a given lead.
func (x *expansion[C]) multiple(lead monomial.ID, element basis.Index) multiple {
	if x.basis.Ring.Algebra != nil {
		return x.twistedMultiple(lead, x.basis.At(element).Poly())
	}
	u := x.use(element)
	l := multiple{lead: lead, length: int32(len(u.monomials)), source: u.source - 1, list: none}
	if u.lists == nil {
		l.columns, x.stored = x.allocate(len(u.monomials)), x.stored+len(u.monomials)
		x.shift(&l, u, u.monomials)
		return l
	}
	l.list = x.list(u.lists, x.multiplier(lead, u.top))
	shared := &x.lists[l.list]
	if l.columns = shared.columns.plus(int(shared.length - l.length)); shared.length-l.length < shared.reached {
		x.extend(&l, u)
	}
	return l
}

// shift sees to the columns of a multiple for the first monomials of its tail. A search lets them wait.
func (x *expansion[C]) shift(l *multiple, u *use, monomials []monomial.ID) {
	products := x.matrix.chunks.at(l.columns, len(monomials))
	if !x.descending {
		x.shifts = append(x.shifts, monomial.Shift{Products: products, Top: l.lead, Source: x.basis.Ring.Table, Lead: u.top, Monomials: monomials})
		return
	}
	if products == nil {
		x.passing = slices.Grow(x.passing[:0], len(monomials))[:len(monomials)]
		products = x.passing
	}
	x.matrix.descent.Shift(products, u.top, monomials)
	x.work += len(monomials)
}

func (x *expansion[C]) use(element basis.Index) *use {
	u := &x.uses[element]
	if u.source == 0 {
		x.firstUse(u, element)
	}
	return u
}

func (x *expansion[C]) firstUse(u *use, element basis.Index) {
	f := x.basis.At(element)
	monomials, tail := f.Tail()
	if x.highestOnly {
		n := x.highestForm(f)
		monomials, tail = monomials[:n], tail[:n]
	}
	s := source[C]{lead: f.LeadCoefficient(), tail: tail, element: element, top: f.Lead(), monomials: monomials}
	if _, ok := any(x.basis.Ring.Domain).(coeff.Integers); ok {
		s.digits = x.planes.get(element, any(tail).([]coeff.Int), x.basis.Has)
	}
	x.matrix.sources = append(x.matrix.sources, s)
	u.source, u.top, u.monomials = int32(len(x.matrix.sources)), f.Lead(), monomials
	if s := f.Support(); s != nil && !x.highestOnly {
		u.lists = x.sets.find(s)
	}
}

// extend sees to the part of its list that only this multiple has needed so far.
func (x *expansion[C]) extend(l *multiple, u *use) {
	shared, support := &x.lists[l.list], u.lists.monomials
	start := shared.length - l.length
	if start >= shared.reached {
		return
	}
	if shared.reached == shared.length {
		x.stored += len(support)
	}
	if known := max(start, shared.filled); known < shared.reached {
		x.reach(x.matrix.chunks.at(shared.columns.plus(int(known)), int(shared.reached-known))...)
	}
	if start < shared.filled {
		x.shift(l, u, support[start:shared.filled])
		shared.filled = start
	}
	shared.reached = start
}

// list returns the number of the list of a multiplier, among those of one support.
func (x *expansion[C]) list(set *listSet, multiplier monomial.ID) int32 {
	if lack := int(multiplier) + 1 - len(set.numbers); lack > 0 {
		set.numbers = append(set.numbers, make([]int32, lack)...)
	}
	number := &set.numbers[multiplier]
	if *number == 0 {
		n := int32(len(set.monomials))
		l := list{columns: x.allocate(int(n)), length: n, filled: n, reached: n, earlier: n}
		if like := set.like; like != nil && l.columns.kept() && int(multiplier) < len(like.numbers) && like.numbers[multiplier] > 0 {
			other, chunks := &x.lists[like.numbers[multiplier]-1], x.matrix.chunks
			if known := min(int(other.length-other.earlier), set.common); other.columns.kept() {
				l.filled -= int32(copy(chunks.at(l.columns.plus(int(n)-known), known), chunks.at(other.columns.plus(int(other.length)-known), known)))
			}
		}
		x.lists = append(x.lists, l)
		*number = int32(len(x.lists))
	}
	return *number - 1
}

func (x *expansion[C]) multiplier(lead, of monomial.ID) monomial.ID {
	return x.aside.Table.Quotient(x.matrix.Ring.Table, lead, x.basis.Ring.Table, of)
}

// twistedMultiple serves G-algebras, where a multiple has coefficients of its own.
func (x *expansion[C]) twistedMultiple(lead monomial.ID, f poly.Poly[C]) multiple {
	g := x.aside.Normalised(x.aside.Multiple(x.multiplier(lead, f.Lead()), x.basis.Ring.Table, f))
	l := multiple{lead: lead, length: int32(g.Len() - 1), list: none, columns: x.cut(g.Len() - 1)}
	x.columnOf.Into(x.matrix.chunks.at(l.columns, g.Len()-1), g.Monomials[1:])
	l.source = x.matrix.addSource(g.LeadCoefficient(), g.Coefficients[1:])
	return l
}
