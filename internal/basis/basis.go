// Package basis owns the versioned basis, its deltas and the divisor index. It
// decides nothing: the coordinator changes a Basis between waves, and tasks
// only read it.
package basis

import (
	"cmp"
	"iter"
	"slices"
	"sync/atomic"

	"staircase/internal/coeff"
	"staircase/internal/monomial"
	"staircase/internal/poly"
)

// Index names an element for good. Indices count up in the order of arrival.
type Index int32

// None is no element.
const None Index = -1

// State is an element's part in the run. The values are stored in checkpoints.
type State uint8

// The states.
const (
	Forgotten State = iota // nothing refers to it, and its polynomial is gone
	Input                  // waits to be reduced, and reduces nothing
	Live                   // in the divisor index
	Retired                // a live lead term divides its own; pairs may still name it
)

// Version counts the changes that a basis has seen.
type Version int

// Element is a polynomial of the basis. Only a Forgotten one is zero.
type Element[C any] struct {
	poly.Padded[C]
	Sugar int64
	State State
	// Written is the version at which the polynomial last changed.
	Written Version
	stated  Version
}

// Basis is a growing list of elements of one ring.
type Basis[C any] struct {
	Ring *poly.Ring[C]
	// LeastLength is the number of terms that a search for reducers takes any element to have. It is
	// set before any is live, and no replica knows of it.
	LeastLength int

	elements []Element[C]
	live     []Lead // ascending by index
	divisors divisorIndex
	changes  []Index // changes[v] is the element that made version v+1
	terms    int
	nonMonic int                // elements
	supports []*poly.Support[C] // the latest few

	// Tasks make these on demand, for one version.
	sieve   atomic.Pointer[sieve]
	sharing atomic.Pointer[sharing]
}

// Lead is a live element's lead monomial.
type Lead struct {
	Mask     monomial.Mask
	Monomial monomial.ID
	Index    Index
}

// New returns an empty basis whose monomials will stand in the ring's table.
func New[C any](ring *poly.Ring[C]) *Basis[C] { return &Basis[C]{Ring: ring} }

// Len is the number of elements, whatever their state.
func (b *Basis[C]) Len() int { return len(b.elements) }

// Terms is the number of terms in all elements.
func (b *Basis[C]) Terms() int { return b.terms }

// At returns an element, to be read before the basis next changes.
func (b *Basis[C]) At(i Index) *Element[C] { return &b.elements[i] }

// Has reports whether i names an element that is not Forgotten.
func (b *Basis[C]) Has(i Index) bool {
	return i >= 0 && int(i) < len(b.elements) && b.elements[i].State != Forgotten
}

// Live lists the live elements by index, until the basis next changes.
func (b *Basis[C]) Live() []Lead { return b.live }

// Version is the present version.
func (b *Basis[C]) Version() Version { return Version(len(b.changes)) }

// Append adds a polynomial that is not zero, and retires nothing.
func (b *Basis[C]) Append(f poly.Poly[C], sugar int64, state State) Index {
	return b.AppendPadded(f.Padded(), sugar, state)
}

// AppendPadded is Append for a polynomial that may stand on a support.
func (b *Basis[C]) AppendPadded(f poly.Padded[C], sugar int64, state State) Index {
	i := Index(len(b.elements))
	b.elements = append(b.elements, Element[C]{Sugar: sugar})
	b.rewrite(i, f)
	b.SetState(i, state)
	return i
}

// Rewrite replaces the polynomial of an element. A live one must keep its lead
// monomial.
func (b *Basis[C]) Rewrite(i Index, f poly.Poly[C]) { b.rewrite(i, f.Padded()) }

func (b *Basis[C]) rewrite(i Index, f poly.Padded[C]) {
	e := &b.elements[i]
	b.terms += f.Len() - e.Len()
	b.nonMonic += b.countNonMonic(&f) - b.countNonMonic(&e.Padded)
	b.changes = append(b.changes, i)
	e.Padded, e.Written, e.stated = f, b.Version(), b.Version()
}

func (b *Basis[C]) countNonMonic(f *poly.Padded[C]) int {
	if d := b.Ring.Domain; d.IsField() || f.Len() == 0 || d.IsOne(f.LeadCoefficient()) {
		return 0
	}
	return 1
}

// Monic reports whether all lead coefficients are units, so that only the monomials of lead terms count.
func (b *Basis[C]) Monic() bool { return b.nonMonic == 0 }

// SetState moves an element to another state.
func (b *Basis[C]) SetState(i Index, state State) {
	e, table := &b.elements[i], b.Ring.Table
	if e.State == state {
		return
	}
	at, _ := slices.BinarySearchFunc(b.live, i, func(l Lead, i Index) int { return int(l.Index - i) })
	if e.State == Live {
		b.live = slices.Delete(b.live, at, at+1)
		b.divisors.remove(table, e.Lead(), i)
		if b.divisors.removed > len(b.live)+16 {
			b.divisors.rebuild(table, b.live)
		}
	}
	if state == Live {
		lead := Lead{Mask: table.Mask(e.Lead()), Monomial: e.Lead(), Index: i}
		b.live = slices.Insert(b.live, at, lead)
		b.divisors.insert(table, lead)
	}
	if state == Forgotten {
		b.Rewrite(i, poly.Poly[C]{})
	}
	b.changes = append(b.changes, i)
	e.State, e.stated = state, b.Version()
}

// RetireMultiples retires the other live elements whose lead terms are
// multiples of the lead term of i, and returns them.
func (b *Basis[C]) RetireMultiples(i Index) []Index {
	f, table := b.At(i), b.Ring.Table
	mask := table.Mask(f.Lead())
	var multiples []Index
	for rest := withMask(b.live, mask); len(rest) > 0; rest = withMask(rest[1:], mask) {
		if g := rest[0]; g.Index != i && table.Divides(f.Lead(), g.Monomial) &&
			coeff.Divides(b.Ring.Domain, f.LeadCoefficient(), b.At(g.Index).LeadCoefficient()) {
			multiples = append(multiples, g.Index)
		}
	}
	for _, g := range multiples {
		b.SetState(g, Retired)
	}
	return multiples
}

// withMask drops the first leads, as long as their masks lack some of a given one.
//
//go:noinline
func withMask(leads []Lead, mask monomial.Mask) []Lead {
	i := 0
	for ; i+4 <= len(leads); i += 4 {
		if four := leads[i : i+4]; mask.Within(four[0].Mask) || mask.Within(four[1].Mask) || mask.Within(four[2].Mask) || mask.Within(four[3].Mask) {
			break
		}
	}
	for i < len(leads) && !mask.Within(leads[i].Mask) {
		i++
	}
	return leads[i:]
}

// Divisors appends the live elements whose lead monomials divide m. Their order
// depends on the live elements alone. The table is the ring's or a fork of it.
func (b *Basis[C]) Divisors(dst []Index, table *monomial.Table, m monomial.ID) []Index {
	for i := range b.EachDivisor(table, m) {
		dst = append(dst, i)
	}
	return dst
}

// EachDivisor gives the Divisors one by one.
func (b *Basis[C]) EachDivisor(table *monomial.Table, m monomial.ID) iter.Seq[Index] {
	return func(visit func(Index) bool) { b.divisors.each(table.Layout(), table.Words(m), visit) }
}

// Among short elements it pays to look at a few for the shortest: on sparse problems
// that saves a third of the columns. Among long ones the first is the best.
const shortElement, reducersTried = 32, 8

// Long is the length from which that holds.
const Long = shortElement + 1

// looksFurther says whether a search goes on. One that seeks a short element passes over
// the long ones after the first, and does not count them.
func looksFurther(shortest, tried int, seeksShort bool) bool {
	return 2 < shortest && (shortest <= shortElement || seeksShort) && tried < reducersTried
}

// Reducer returns one of the Divisors with the least lead coefficient, or None. Every
// replica makes the same choice.
func (b *Basis[C]) Reducer(table *monomial.Table, m monomial.ID) Index {
	return b.reducer(table.Layout(), table.Words(m), false)
}

func (b *Basis[C]) reducer(layout *monomial.Layout, m []uint64, seeksShort bool) Index {
	best, length, tried, d := None, 0, 0, b.Ring.Domain
	field := d.IsField()
	b.divisors.each(layout, m, func(i Index) bool {
		f, order := &b.elements[i], 0
		if seeksShort && best != None && f.Len() > shortElement {
			return true
		}
		if !field && best != None {
			order = d.CompareNorm(f.LeadCoefficient(), b.elements[best].LeadCoefficient())
		}
		if best == None || order < 0 || order == 0 && f.Len() < length && (length <= shortElement || seeksShort) {
			best, length = i, max(f.Len(), b.LeastLength)
		}
		tried++
		return looksFurther(length, tried, seeksShort) || !field && !d.IsOne(b.elements[best].LeadCoefficient())
	})
	return best
}

// Better reports whether i has a smaller lead coefficient than j, or else is
// shorter, or else older.
func (b *Basis[C]) Better(i, j Index) bool {
	f, g := &b.elements[i], &b.elements[j]
	return cmp.Or(b.Ring.Domain.CompareNorm(f.LeadCoefficient(), g.LeadCoefficient()), cmp.Compare(f.Len(), g.Len()), cmp.Compare(i, j)) < 0
}
