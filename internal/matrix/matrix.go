package matrix

import (
	"sync"
	"sync/atomic"

	"staircase/internal/basis"
	"staircase/internal/coeff"
	"staircase/internal/linalg"
	"staircase/internal/monomial"
	"staircase/internal/poly"
)

// Matrix holds the rows of a plan and one reducer for each of their monomials
// that has any. Its table is numbered in the ring's order, so a monomial's ID is
// its column. Any number of tasks may reduce rows at once.
type Matrix[C any] struct {
	Ring *poly.Ring[C] // on the table of the columns

	multiples []multiple // the rows, and then the reducers from the highest lead down
	rows      []multiple
	reducers  []multiple
	reducerOf []int32 // by column, or none
	sources   []source[C]
	basis     *monomial.Table
	tailsOnly bool
	lists     int // the column lists that multiples share
	// modulus is a constant that the basis holds in every component, or zero.
	modulus C

	aside    *monomial.Table  // what else was met in building it; kept for Recycle
	unsorted []multiple       // the same
	shifts   []monomial.Shift // the same
	descent  monomial.Descent // the same
	legacy   *legacy[C]       // or nil
	sweeps   spares[*sweep[C]]
	hermites spares[*Hermite[C]]
	// lent says that remainders have gone out on the table.
	lent             atomic.Bool
	chunks           chunks
	scheduled, spent *schedule // its own if it has made one, and that of an earlier matrix
	surveyed         func() survey
	schedule         func() *schedule // nil without a field
	field            *linalg.Field    // nil unless the kernels serve the domain
	// These serve sweeps over Z.
	turns  func() []int32
	route  func() *route
	routed *route // if it has been asked for
	overZ  *integerSpares
}

const none = -1

// A multiple is a row or a reducer. Multiples of one element share their
// coefficients, and only the columns are new. It holds no pointer, since the
// collector would else spend a tenth of a worker's time on matrices.
type multiple struct {
	columns place // of the tail, descending
	length  int32 // of the tail
	lead    monomial.ID
	source  int32
	list    int32 // multiples with one list have ends of one slice as columns; or none
}

// A source is the coefficients of a multiple. In a multiple with a list, some may be zero.
type source[C any] struct {
	lead   C
	tail   []C
	digits *digitPlanes // over Z
	// The element and its monomials, unless the coefficients are a multiple's own.
	element   basis.Index
	top       monomial.ID
	monomials []monomial.ID
}

func (m *Matrix[C]) addSource(lead C, tail []C) int32 {
	m.sources = append(m.sources, m.newSource(lead, tail))
	return int32(len(m.sources) - 1)
}

func (m *Matrix[C]) newSource(lead C, tail []C) source[C] {
	s := source[C]{lead: lead, tail: tail, element: basis.None}
	if _, ok := any(m.Ring.Domain).(coeff.Integers); ok {
		s.digits = newDigitPlanes(any(tail).([]coeff.Int))
	}
	return s
}

// Adopt rewrites polynomials in the matrix's columns. It fails if one of their
// monomials is no column.
func (m *Matrix[C]) Adopt(batch poly.Batch[C]) ([]poly.Poly[C], bool) {
	if batch.Table == m.Ring.Table {
		return batch.Polys, true
	}
	columns := make([]monomial.ID, batch.Table.Len())
	for id := range columns {
		var found bool
		if columns[id], found = m.Ring.Table.Find(batch.Table, monomial.ID(id)); !found {
			return nil, false
		}
	}
	polys := make([]poly.Poly[C], len(batch.Polys))
	for i, f := range batch.Polys {
		polys[i] = poly.Poly[C]{Monomials: make([]monomial.ID, f.Len()), Coefficients: f.Coefficients}
		for j, id := range f.Monomials {
			polys[i].Monomials[j] = columns[id]
		}
	}
	return polys, true
}

// spares keeps the scratch space of finished tasks for the next ones. It goes
// with the matrix, so a finished round holds no memory.
type spares[T any] struct {
	mu   sync.Mutex
	idle []T
}

func (s *spares[T]) take(fresh func() T) T {
	s.mu.Lock()
	if n := len(s.idle); n > 0 {
		defer s.mu.Unlock()
		spare := s.idle[n-1]
		s.idle = s.idle[:n-1]
		return spare
	}
	s.mu.Unlock()
	return fresh()
}

func (s *spares[T]) give(spare T) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.idle = append(s.idle, spare)
}
