package matrix

import (
	"slices"

	"staircase/internal/coeff"
	"staircase/internal/monomial"
	"staircase/internal/poly"
)

// A Pivot is a polynomial in a matrix's columns, made ready to reduce by. It never
// changes.
type Pivot[C any] struct {
	poly   poly.Poly[C]
	source source[C]
}

// NewPivot takes a polynomial that is not zero. To reduce by it, its lead coefficient must be normalised.
func (m *Matrix[C]) NewPivot(f poly.Poly[C]) *Pivot[C] {
	return &Pivot[C]{f, m.newSource(f.LeadCoefficient(), f.Coefficients[1:])}
}

// newPivotSweep returns a sweep that may have pivots of its own.
func (m *Matrix[C]) newPivotSweep() *sweep[C] {
	s := m.newSweep()
	s.reducerOf = slices.Clone(m.reducerOf)
	return s
}

// setPivot makes p the reducer of its lead monomial, for this sweep alone.
func (s *sweep[C]) setPivot(p *Pivot[C]) {
	if p.source.digits != nil {
		s.steps = append(s.steps[:len(s.pivots)], stepOf(p.poly.Monomials[1:], any(&p.source).(*source[coeff.Int])))
	}
	s.reducerOf[p.poly.Lead()], s.pivots = int32(len(s.matrix.reducers)+len(s.pivots)), append(s.pivots, p)
}

// reducer returns the tail that an entry of reducerOf names, until the next call.
func (s *sweep[C]) reducer(at int32) ([]monomial.ID, *source[C]) {
	m := s.matrix
	if int(at) < len(m.reducers) {
		l := &m.reducers[at]
		return m.columnsOf(l, &s.room), &m.sources[l.source]
	}
	p := s.pivots[int(at)-len(m.reducers)]
	return p.poly.Monomials[1:], &p.source
}
