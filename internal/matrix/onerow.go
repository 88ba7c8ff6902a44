package matrix

import (
	"staircase/internal/accumulator"
	"staircase/internal/coeff"
	"staircase/internal/monomial"
	"staircase/internal/poly"
)

// A sweptRow is the cells of a single row.
type sweptRow[C any] interface {
	// add adds factor times a tail.
	add(factor C, columns []monomial.ID, s *source[C])
	// next leaves the frontier's highest column, and may pass over cells that are zero.
	next() (monomial.ID, bool)
	// take returns a cell and clears it.
	take(column monomial.ID) C
	// eliminate takes the cell at a reducer's lead, subtracts the quotient times
	// the reducer's tail, and returns the remainder. If wrap is set, it may first
	// reduce the cell by the matrix's modulus, which keeps the quotient short.
	eliminate(lead monomial.ID, columns []monomial.ID, s *source[C], wrap bool) C
}

// oneRow is the sweptRows of every domain but Z.
type oneRow[C any] struct {
	*sweep[C]
	row sweptRow[C]
}

func (oneRow[C]) open(int)   {}
func (oneRow[C]) width() int { return 1 }

func (s oneRow[C]) add(_ int, factor C, columns []monomial.ID, tail *source[C]) {
	s.row.add(factor, columns, tail)
}

func (s oneRow[C]) finish(heads []poly.Poly[C], reduce bool) {
	d, f := s.matrix.Ring.Domain, &s.scratch
	restart(f, heads[0])
	for wrap := !f.IsZero(); ; wrap = true {
		column, more := s.row.next()
		if !more {
			heads[0] = detached(*f)
			return
		}
		var remainder C
		if s.work += columnWork; reduce && s.reducerOf[column] != none {
			columns, coefficients := s.reducer(s.reducerOf[column])
			remainder = s.row.eliminate(column, columns, coefficients, wrap)
		} else {
			remainder = s.row.take(column)
		}
		if !d.IsZero(remainder) {
			f.Append(remainder, column)
		}
	}
}

// plainAccumulator serves every domain through its interface. With plain cells it is
// the twin of the tuned ones.
type plainAccumulator[C any] struct {
	*sweep[C]
	domain coeff.Domain[C]
	values accumulator.Cells[C]
}

func newPlainAccumulator[C any](s *sweep[C], values accumulator.Cells[C]) *plainAccumulator[C] {
	values.Grow(len(s.matrix.reducerOf))
	return &plainAccumulator[C]{sweep: s, domain: s.matrix.Ring.Domain, values: values}
}

func (a *plainAccumulator[C]) add(factor C, columns []monomial.ID, s *source[C]) {
	a.mark(columns)
	a.work += plainWork * int64(len(columns)) * int64(a.domain.Size(factor))
	a.values.Add(factor, columns, s.tail)
}

func (a *plainAccumulator[C]) take(column monomial.ID) C { return a.values.Take(column) }

func (a *plainAccumulator[C]) eliminate(lead monomial.ID, columns []monomial.ID, s *source[C], wrap bool) C {
	d, value := a.domain, a.take(lead)
	if wrap && !d.IsZero(a.matrix.modulus) {
		_, value = d.DivMod(value, a.matrix.modulus)
	}
	if d.IsZero(value) {
		return value
	}
	quotient, remainder := value, d.Zero()
	if !d.IsOne(s.lead) {
		quotient, remainder = d.DivMod(value, s.lead)
	}
	if !d.IsZero(quotient) {
		a.add(d.Neg(quotient), columns, s)
	}
	return remainder
}

// primeAccumulator serves the small prime fields, whose reducers are monic.
type primeAccumulator struct {
	*sweep[uint32]
	field  *coeff.Prime
	values *accumulator.Prime
}

func newPrimeAccumulator(s *sweep[uint32], field *coeff.Prime) *primeAccumulator {
	values := accumulator.NewPrime(field)
	values.Grow(len(s.matrix.reducerOf))
	return &primeAccumulator{sweep: s, field: field, values: values}
}

func (a *primeAccumulator) add(factor uint32, columns []monomial.ID, s *source[uint32]) {
	a.mark(columns)
	a.work += 2 * int64(len(columns))
	a.values.Add(factor, columns, s.tail)
}

func (a *primeAccumulator) next() (monomial.ID, bool) {
	for {
		if column, more := a.frontier.next(); !more || !a.values.Clear(column) {
			return column, more
		}
	}
}

func (a *primeAccumulator) take(column monomial.ID) uint32 { return a.values.Take(column) }

func (a *primeAccumulator) eliminate(lead monomial.ID, columns []monomial.ID, s *source[uint32], _ bool) uint32 {
	if value := a.take(lead); value != 0 {
		a.add(a.field.Neg(value), columns, s)
	}
	return 0
}
