package matrix

import (
	"context"
	"slices"

	"staircase/internal/accumulator"
	"staircase/internal/coeff"
	"staircase/internal/kernel"
	"staircase/internal/monomial"
	"staircase/internal/poly"
	"staircase/internal/turn"
)

// sweptRows are the rows being reduced, with a cell for each column. The domain is chosen
// here, once for a whole reducer and never for a coefficient.
type sweptRows[C any] interface {
	// open prepares for some rows, in place of one. They are at most the width.
	open(rows int)
	// width is the number of rows that suits the numbers that were met since the last call.
	width() int
	// add adds factor times a tail to a row.
	add(row int, factor C, columns []monomial.ID, s *source[C])
	// finish puts each row behind its head, in place, and reduced if that is asked for.
	//
	// The modulus is never used on a row's first term. There the row must meet
	// the pivot alone, or it would not stand for their S-polynomial.
	finish(heads []poly.Poly[C], reduce bool)
}

// The work of a sweep is counted in units of about a nanosecond. A visit to a column and a
// product through the interface of a domain measure about this much.
const columnWork, plainWork = 32, 16

// A sweep reduces one row or a few at a time, from their highest column down.
type sweep[C any] struct {
	matrix *Matrix[C]
	frontier
	cells   sweptRows[C]
	scratch poly.Poly[C]
	loaded  source[C] // room for a polynomial
	heads   [1]poly.Poly[C]
	room    []monomial.ID
	unit    source[C]      // its tail is 1
	single  [1]monomial.ID // a column for that
	// reducerOf is the matrix's, or else a copy that numbers pivots after the reducers.
	reducerOf []int32
	pivots    []*Pivot[C]
	steps     []kernel.Step // of the pivots, over Z
	work      int64         // products of words, roughly
	// upToSign lets a row with no head be replaced by its negative.
	upToSign bool
}

func (m *Matrix[C]) newSweep() *sweep[C] {
	s := &sweep[C]{matrix: m, reducerOf: m.reducerOf}
	s.unit = m.newSource(m.Ring.Domain.One(), []C{m.Ring.Domain.One()})
	s.loaded = m.newSource(m.Ring.Domain.One(), nil)
	// The type of the coefficients does not tell: large prime fields share Int with Z.
	switch domain := any(m.Ring.Domain).(type) {
	case coeff.Integers:
		s.cells = any(&integerRows{sweep: any(s).(*sweep[coeff.Int]), rows: 1}).(sweptRows[C])
		return s
	case *coeff.Prime:
		s.cells = oneRow[C]{s, any(newPrimeAccumulator(any(s).(*sweep[uint32]), domain)).(sweptRow[C])}
	case *coeff.WordPrime, *coeff.BigPrime:
		s.cells = oneRow[C]{s, newPlainAccumulator(s, accumulator.New(m.Ring.Domain))}
	default:
		s.cells = oneRow[C]{s, newPlainAccumulator(s, accumulator.NewPlain(m.Ring.Domain))}
	}
	s.frontier = newFrontier(len(m.reducerOf))
	return s
}

// load adds a polynomial to a row.
func (s *sweep[C]) load(row int, f poly.Poly[C]) {
	if s.loaded.tail = f.Coefficients; s.loaded.digits != nil {
		s.loaded.digits.cut(any(f.Coefficients).([]coeff.Int))
	}
	s.cells.add(row, s.matrix.Ring.Domain.One(), f.Monomials, &s.loaded)
}

// loadMultiple adds one of the matrix's rows, and returns the term that stays out of it, if any.
func (s *sweep[C]) loadMultiple(row int, l *multiple) (head poly.Poly[C]) {
	m := s.matrix
	coefficients := &m.sources[l.source]
	s.cells.add(row, m.Ring.Domain.One(), m.columnsOf(l, &s.room), coefficients)
	if m.tailsOnly {
		return m.Ring.Term(coefficients.lead, l.lead)
	}
	s.single[0] = l.lead
	s.cells.add(row, coefficients.lead, s.single[:], &s.unit)
	return head
}

// restart fills scratch space with a head.
func restart[C any](f *poly.Poly[C], head poly.Poly[C]) {
	f.Monomials, f.Coefficients = append(f.Monomials[:0], head.Monomials...), append(f.Coefficients[:0], head.Coefficients...)
}

// detached copies a polynomial out of scratch space.
func detached[C any](f poly.Poly[C]) poly.Poly[C] {
	if f.IsZero() {
		return poly.Poly[C]{}
	}
	return poly.Poly[C]{Monomials: slices.Clone(f.Monomials), Coefficients: slices.Clone(f.Coefficients)}
}

// behind reduces a polynomial, and returns it behind head.
func (s *sweep[C]) behind(head, f poly.Poly[C]) poly.Poly[C] {
	s.heads[0] = head
	s.load(0, f)
	s.cells.finish(s.heads[:], true)
	return s.heads[0]
}

func (s *sweep[C]) remainder(f poly.Poly[C]) poly.Poly[C] { return s.behind(poly.Poly[C]{}, f) }

// Remainder reduces a polynomial in the matrix's columns.
func (m *Matrix[C]) Remainder(f poly.Poly[C]) poly.Poly[C] {
	s := m.sweeps.take(m.newSweep)
	defer m.sweeps.give(s)
	return s.remainder(f)
}

// sweepRows returns the remainders of the rows from start up to end.
func (m *Matrix[C]) sweepRows(ctx context.Context, start, end int) ([]poly.Poly[C], error) {
	s := m.sweeps.take(m.newSweep)
	defer m.sweeps.give(s)
	return s.remainders(ctx, m.rows[start:end])
}

func (s *sweep[C]) remainders(ctx context.Context, rows []multiple) ([]poly.Poly[C], error) {
	remainders := make([]poly.Poly[C], len(rows))
	for done, width := 0, min(max(s.matrix.firstWidth(), 1), s.cells.width()); done < len(rows); width = s.cells.width() {
		if err := turn.Wait(ctx); err != nil {
			return nil, err
		}
		some := remainders[done:min(done+width, len(rows))]
		s.cells.open(len(some))
		for i := range some {
			some[i] = s.loadMultiple(i, &rows[done+i])
		}
		s.cells.finish(some, true)
		done += len(some)
	}
	return remainders, nil
}
